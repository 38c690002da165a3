"""Authors whose names and addresses are spread over several columns, or over several rows."""

import pytest

from tests.formats.reading import authors, content, refusal, warnings
from tests.formats.saving import as_csv

ANA, BEN, CHEN = (f"{user}@example.org" for user in ("ana", "ben", "chen"))
X, Y = "x1@example.org", "y2@example.org"


def table(cells):
    return as_csv([["id", "title", *cells], ["1", "T", *cells.values()]])


@pytest.mark.parametrize(
    ("names", "addresses", "expected", "warns"),
    [
        ("Eli Stone; Ben Okafor", f"Ben Okafor <{X}>", f"Eli Stone; Ben Okafor <{X}>", False),
        ("Eli Stone", f"Ben Stone <{X}>", f"Eli Stone; Ben Stone <{X}>", True),
        (
            "Dr. Zoë Lund; B. Okafor",
            f"Okafor, Ben <{X}>; Zoe Lund <{Y}>",
            f"Dr. Zoë Lund <{Y}>; B. Okafor <{X}>",
            False,
        ),
        (
            "Eli Stone; Ben Okafor",
            f"Ben Okafor <{X}>; {Y}",
            f"Eli Stone <{Y}>; Ben Okafor <{X}>",
            False,
        ),
        ("Eli Stone, Ben Okafor", BEN, f"Eli Stone; Ben Okafor <{BEN}>", True),
        ("Eli Stone; Ben Okafor", X, f"{X}; Eli Stone; Ben Okafor", True),
        ("Ana Silva; Ana Costa", ANA, f"{ANA}; Ana Silva; Ana Costa", True),
        ("Ben Okafor", f"{X}; {BEN}", f"{X}; Ben Okafor <{BEN}>", True),
        (
            "Ana Silva; Ben Okafor",
            "bokafor@example.org; ana.silva@example.org",
            "Ana Silva <ana.silva@example.org>; Ben Okafor <bokafor@example.org>",
            True,
        ),
        ("Jo Lund & Al Roy", "{x1, y2}@example.org", f"Jo Lund <{X}>; Al Roy <{Y}>", False),
        ("Silva, Ana", X, f"Silva, Ana <{X}>", False),
        ("Silva, Ana; Roy, Al", f"{X}, {Y}", f"Silva, Ana <{X}>; Roy, Al <{Y}>", False),
        ("Jo Lund, Al Roy", "", "Jo Lund; Al Roy", False),
    ],
)
def test_a_name_gets_only_its_own_address(names, addresses, expected, warns):
    for cells, first in [
        ({"authors": names, "emails": addresses}, ""),
        ({"Author emails": addresses, "Author names": names}, ""),
        ({"authors": CHEN, "Co-author emails": addresses, "Co-authors": names}, f"{CHEN}; "),
    ]:
        assert authors(table(cells)) == {"1": first + expected}
        assert ("Check the authors at: row 2" in warnings(table(cells), "submissions")) == warns


@pytest.mark.parametrize(
    ("names", "addresses"),
    [
        ("authors", "authors"),
        ("authors", "author_emails"),
        ("coauthors", "coauthors"),
        ("coauthors", "coauthor_emails"),
        ("coauthors", "author_emails"),
    ],
)
def test_coauthors_names_find_their_addresses_however_they_are_mapped(names, addresses):
    cells = {"You": ANA, "E-mails of co-speakers": f"{X}, {Y}"}
    cells["Co-speakers' names (if any)"] = "Jo Lund and Al Roy"
    _, of_addresses, of_names = cells
    entries = ["authors:You", f"{addresses}:{of_addresses}", f"{names}:{of_names}"]
    assert authors(table(cells), map=entries) == {"1": f"{ANA}; Jo Lund <{X}>; Al Roy <{Y}>"}


def test_numbered_columns_pair_by_their_number_though_some_are_blank():
    cells = {"authors": ANA, "Co-author 1": "Eli Stone", "Co-author 1 email": ""}
    cells |= {"Co-author 2": "", "Co-author 2 email": X}
    assert authors(table(cells)) == {"1": f"{ANA}; Eli Stone; {X}"}


def test_the_senders_address_is_not_given_to_a_coauthor():
    data = table({"Email": ANA, "Co-authors": "Ana Costa, Al Roy"})
    entries = ["authors:Email", "authors:Co-authors"]
    assert authors(data, map=entries) == {"1": f"{ANA}; Ana Costa; Al Roy"}


def test_columns_whose_headers_say_nothing_pair_by_field_or_by_spelling():
    data = table({"Q1": ANA, "Q2": "Ben Okafor; Al Roy", "Q3": f"{BEN}; {X}"})
    by_field = authors(data, map=["authors:Q1", "coauthors:Q2", "coauthor_emails:Q3"])
    assert by_field == {"1": f"{ANA}; Ben Okafor <{BEN}>; Al Roy <{X}>"}
    by_spelling = authors(data, map=["authors:Q1", "coauthors:Q2", "coauthors:Q3"])
    assert by_spelling == {"1": f"{ANA}; Al Roy; Ben Okafor <{BEN}>; {X}"}


def test_a_speaker_who_is_also_an_author_is_listed_once():
    cells = {"Speakers": "Al Roy; Eli Stone", "Authors": "Eli Stone; Al Roy"}
    data = table(cells | {"Authors (email)": f"Al Roy <{X}>"})
    entries = ["authors:Authors", "authors:Speakers"]
    assert authors(data, map=entries) == {"1": f"Eli Stone; Al Roy <{X}>"}


SPEAKERS = [
    ["No", "Title", "About", "Owner", "Last name", "First name", "Email", "Bio", "Topic"],
    ["7", "Queues", "We pose it.", BEN, "Silva", "Ana", ANA, "Astronomer", "Sky"],
    ["8", "Ranking", "We rank.", CHEN, "Wei", "Chen", CHEN, "", ""],
    ["7", "Queues", "", BEN, "Okafor", "Ben", BEN, "Engineer", "Law"],
    ["7", "Queues", "We pose it.", BEN, "Stone", "Eli", "", "", ""],
]
BY_SPEAKER = ["id:No", "abstract:About", "contacts:Owner", "author_emails:Email"]
BY_SPEAKER += ["authors:Last name", "authors:First name"]


def test_a_row_for_each_speaker_gives_one_submission():
    data = as_csv(SPEAKERS + SPEAKERS)
    assert authors(data, map=BY_SPEAKER) == {
        "7": f"Ana Silva <{ANA}>; Ben Okafor <{BEN}>; Eli Stone",
        "8": f"Chen Wei <{CHEN}>",
    }
    found = content(data, "submissions", map=BY_SPEAKER)
    first = found["submissions"][0]
    assert (first["abstract"], first["topics"]) == ("We pose it.", ["Sky", "Law"])
    assert "conflicts" not in found
    assert "the authors of them all: 7." in warnings(data, "submissions", map=BY_SPEAKER)


@pytest.mark.parametrize("column", [1, 2])
def test_rows_with_one_id_and_another_title_or_abstract_are_refused(column):
    row = [*SPEAKERS[3][:column], "Other", *SPEAKERS[3][column + 1 :]]
    assert content(as_csv([*SPEAKERS, row]), "submissions", map=BY_SPEAKER)["faults"] == [
        (6, "Submission 7 is at row 2 too, with other content")
    ]


def test_without_a_map_rows_are_joined_only_under_the_header_author():
    rows = f"\n1,T,{ANA}\n1,T,{BEN}"
    assert authors(f"id,title,author{rows}") == {"1": f"{ANA}; {BEN}"}
    [(line, message)] = content(f"id,title,authors{rows}", "submissions")["faults"]
    assert (line, "the header Author" in message) == (3, True)


@pytest.mark.parametrize(
    ("names", "addresses"),
    [
        ("Second speaker name", "Second speaker email"),
        ("Author 2", "Author 2 email"),
        ("Co-authors", "Their emails"),
    ],
)
def test_whoever_filled_in_the_form_is_first_even_if_only_the_others_have_names(names, addresses):
    data = f"Timestamp,Email Address,Title,{names},{addresses}\n1,{X},T,Ben Okafor,{Y}"
    suggested = refusal(data, "submissions").mapping.suggested
    assert list(authors(data, map=suggested).values()) == [f"{X}; Ben Okafor <{Y}>"]
