"""Workbooks: their sheets, their formulas, and where a fault in a file is said to be."""

import pytest

from app.formats.errors import Malformed, Oversized
from tests.formats import saving
from tests.formats.reading import content, parsed, rows_of, sample, warnings
from tests.formats.saving import as_workbook, as_xml_workbook, with_part_edited

WORKBOOKS = [as_workbook, saving.as_binary_workbook, as_xml_workbook, saving.as_open_document]
BIDS = [["reviewer", "submission", "bid", "sum"], ["a@example.org", "1", "=1-1", "=C2"]]


def locations(data, kind):
    return [fault.location for fault in parsed(data, kind).content.faults]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_sheet_for_each_track_all_comes_in(save):
    *top, first, second = rows_of("cmt-papers.csv")
    data = save(Main=[*top, first], Notes=[["Read me"]], Short=[*top, second])
    assert content(data, "submissions") == content(sample("cmt-papers.csv"), "submissions")
    assert parsed(data, "submissions").sheets == ["Main", "Short"]
    assert "not read: 'Notes'" in warnings(data, "submissions")
    assert [row["id"] for row in content(data, "submissions", sheet="Short")["submissions"]] == [
        "2"
    ]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_fault_is_cited_by_sheet_and_cell(save):
    data = save(Old=[["email"], ["a@example.org"]], New=[[], ["", "email"], [], ["", "b"]])
    [fault] = parsed(data, "reviewers").content.faults
    assert (fault.sheet, fault.row, fault.cell) == ("New", 4, "B4")
    assert fault.location == "sheet 'New', row 4, cell B4"


@pytest.mark.parametrize(
    ("data", "location"),
    [
        ('id,title,authors\n1,"Two\nlines",a@example.org\n\n2,T,b', "row 4, cell C4"),
        ("sep=;\nid;title;authors\n#REF!;T;a@example.org", "row 2, cell A2"),
        ('{"id": 1, "title": "T", "authors": []}\n\n{"id": 2, "authors": []}', "item 2, line 3"),
    ],
)
def test_a_fault_in_text_is_cited_as_its_owner_sees_it(data, location):
    assert locations(data, "submissions") == [location]


def test_a_syntax_error_in_json_lines_keeps_its_line_below_blank_ones():
    with pytest.raises(Malformed) as refusal:
        content('{"email": "a"}\n\n\n{"email": "b"}\n{"email" 1}', "reviewers")
    assert refusal.value.fault.line == 5


def test_easychairs_workbook_gives_submissions_with_their_authors_and_the_committee():
    names = {"Authors": "author", "Committee": "committee", "Submissions": "submission"}
    data = as_workbook(**{sheet: rows_of(f"easychair-{name}.csv") for sheet, name in names.items()})
    first = content(data, "submissions")["submissions"][0]
    assert (first["title"], first["authors"][1]["email"]) == (
        "Voting, fast and slow",
        "ben@example.org",
    )
    assert content(data, "reviewers") == content(sample("easychair-committee.csv"), "reviewers")


def test_easychairs_author_list_is_read_from_the_sheet_of_all_authors():
    header, ana, ben, chen = rows_of("easychair-author-list.csv")
    data = as_workbook(Corresponding=[header, ben, chen], All=[header, ana, ben, chen])
    assert content(data, "submissions") == content(
        sample("easychair-author-list.csv"), "submissions"
    )


def test_a_sheets_name_tells_conflicts_from_assignments_and_withdrawn_from_live():
    header = ["reviewer", "submission"]
    pairs = as_workbook(
        Assigned=[header, ["a@example.org", "1"]], Conflicts=[header, ["a@example.org", "2"]]
    )
    assert content(pairs, "conflicts") == {"conflicts": [("a@example.org", "2")]}
    assert content(pairs, "assignments") == {"reviews": [("a@example.org", "1")]}
    header, first, second, _ = rows_of("own-submissions.csv")
    papers = as_workbook(Papers=[header, first], Withdrawn=[header, second])
    assert content(papers, "submissions")["withdrawn"] == ["2"]


def test_easychairs_other_lists_of_pairs_are_not_taken_for_conflicts():
    pairs = [["member #", "member name", "submission #"], ["7", "Jo", "1"]]
    reviews = [[*pairs[0], "scores"], [*pairs[1], "3"]]
    data = as_workbook(**{"Submission assignment": pairs, "Watch list": pairs, "Sheet3": reviews})
    with pytest.raises(Malformed, match="has 'scores', so it may list something else"):
        content(data, "conflicts")


def test_sheets_from_different_systems_need_a_choice():
    data = as_workbook(Old=rows_of("own-submissions.csv"), New=rows_of("cmt-papers.csv"))
    with pytest.raises(Malformed, match="'Old', 'New'"):
        content(data, "submissions")


@pytest.mark.parametrize(
    ("cell", "asks_to_calculate", "bid"),
    [
        ("<c r='C2'><f>1-1</f></c>", False, None),
        ("<c r='C2'><f>1-1</f><v>0</v></c>", True, None),
        ("<c r='C2'><f>1-1</f><v>0</v></c>", False, 0),
        ("<c r='C2'><f>1+1</f><v>2</v></c>", True, 20_000),
        ("<c r='C2' t='str'><f>T(1)</f><v></v></c>", False, 0),
        ("<c r='C2' t='e'><f>1/0</f><v>#DIV/0!</v></c>", False, None),
    ],
)
def test_a_formula_counts_only_with_a_saved_value(cell, asks_to_calculate, bid):
    """The formula in the column `sum` has none, and does no harm, as that column isn't read."""

    def with_cell(xml):
        return xml[: xml.index('<c r="C2"')] + cell + xml[xml.index('<c r="D2"') :]

    data = with_part_edited(as_workbook(Bids=BIDS), "sheet2.xml", with_cell)
    if not asks_to_calculate:
        data = with_part_edited(
            data, "workbook.xml", lambda xml: xml.replace("fullCalcOnLoad", "calcOnSave")
        )
    if bid is None:
        assert locations(data, "bids") == ["sheet 'Bids', row 2, cell C2"]
    else:
        assert content(data, "bids") == {"bids": {("a@example.org", "1"): bid}}


def test_an_xml_workbook_with_a_control_character_or_an_unsaved_formula():
    data = as_xml_workbook(PC=[["email", "name"], ["a@example.org", "Jo\x02 Lund"]])
    assert content(data, "reviewers")["reviewers"][0]["name"] == "Jo Lund"
    unsaved = data.replace(b'><Data ss:Type="String">a@example.org</Data>', b' ss:Formula="=Z1">')
    assert locations(unsaved, "reviewers") == ["sheet 'PC', row 2, cell A2"]


def test_an_xml_workbook_may_define_no_entities():
    data = as_xml_workbook(PC=[["email"]]).replace(b"?>", b'?><!DOCTYPE x [<!ENTITY a "b">]>')
    with pytest.raises(Malformed, match="damaged"):
        content(data, "reviewers")


def test_a_small_workbook_that_would_fill_the_memory_is_refused():
    with pytest.raises(Oversized):
        content(saving.open_document_of_many_cells(), "reviewers")
