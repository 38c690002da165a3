"""Tables from systems that have no layout: their headers, the suggested map, and `map` itself."""

import json

import pytest

from tests.formats.reading import authors, content, parsed, refusal, rows_of, sample, warnings
from tests.formats.saving import as_csv, as_workbook

ANA, BEN, PC = (f"{user}@example.org" for user in ("ana", "ben", "pc"))
PDF, HOME = "https://example.org/papers/1.pdf", "https://example.org/silva"


def suggested(data, kind="submissions"):
    return refusal(data, kind).mapping.suggested


def one_row(cells):
    return as_csv([cells, cells.values()])


def as_suggested(data):
    """Read a file of one submission through the map that its refusal suggests."""
    [text] = authors(data, map=suggested(data)).values()
    [found] = content(data, "submissions", map=suggested(data))["submissions"]
    return {name: value for name, value in found.items() if name != "id"} | {"authors": text}


CODES = ["StartDate", "Status", "Finished", "Q1", "Q2"]
QUESTIONS = ["Start Date", "Response Type", "Finished", "Your e-mail address", "Title of your talk"]
IMPORT_IDS = [json.dumps({"ImportId": code, "timeZone": "UTC"}) for code in CODES]
ANSWERS = ["2027-02-01 10:00:00", "IP Address", "True", ANA, "Queues"]
QUEUES = {"title": "Queues", "authors": ANA}


@pytest.mark.parametrize(
    "data",
    [
        as_csv([CODES, QUESTIONS, IMPORT_IDS, ANSWERS]),
        as_csv([CODES, QUESTIONS, IMPORT_IDS, ANSWERS], "utf-16", delimiter="\t"),
        as_csv([CODES, QUESTIONS, ANSWERS]),
        as_csv(row[3:] for row in (CODES, QUESTIONS, ANSWERS)),
        as_workbook(Sheet0=[CODES, QUESTIONS, ANSWERS]),
    ],
    ids=["three rows", "utf-16", "two rows", "only the questions", "xlsx"],
)
def test_qualtrics_further_headers_are_no_submissions(data):
    entries = ["title:Q2", "authors:Q1"]
    assert list(authors(data, map=entries).values()) == [ANA]
    [warning] = parsed(data, "submissions", map=entries).content.warnings
    assert "further headings" in warning
    assert as_suggested(data) == QUEUES


def test_further_headers_are_passed_over_in_joined_files_and_in_other_kinds():
    data = as_csv([CODES, QUESTIONS, IMPORT_IDS, ANSWERS] * 2)
    assert list(authors(data, map=["title:Q2", "authors:Q1"]).values()) == [ANA, ANA]
    assert list(content(data, "reviewers", map=["email:Q1"])) == ["reviewers"]


@pytest.mark.parametrize("kind_of_answer", ["Open-Ended Response", ""])
def test_surveymonkeys_second_header_names_the_parts_of_a_question(kind_of_answer):
    rows = [
        ["Respondent ID", "Email Address", "Talk title", "About you", ""],
        ["", "", kind_of_answer, "Company", "Email Address"],
        ["1001", "", "Queues", "Example Labs", ANA],
    ]
    assert suggested(as_csv(rows)) == ["title:Talk title", "authors:About you: Email Address"]
    assert as_suggested(as_csv(rows)) == as_suggested(as_workbook(S=rows)) == QUEUES


def test_a_second_header_is_no_second_list_of_reviewers():
    data = f"Respondent ID,About you,\n,Name,Email\n1001,Ana Silva,{ANA}"
    assert content(data, "reviewers") == {"reviewers": [{"email": ANA, "name": ""}]}


@pytest.mark.parametrize("first", ["Title,Ana Silva", "What is your name?,no email"])
def test_a_first_row_without_an_address_is_still_a_submission(first):
    data = f"Title,Who\n{first}\nRanking,{BEN}"
    assert len(authors(data, map=["authors:Who"])) == 2


TALK = {"id": 1, "title": "Queues", "authors": [ANA]}
ROOMS = [{"id": number, "title": "Hall", "size": 9, "floor": 1} for number in range(3)]


@pytest.mark.parametrize(
    "document",
    [
        {"rooms": ROOMS, "talks": [TALK], "tags": ["a"], "none": []},
        {"speakers": [{"name": "Ana", "email": ANA}], "talks": [TALK]},
        {"id": 5, "title": "Workshop", "speakers": [BEN], "talks": [TALK]},
        {"data": {"rooms": ROOMS, "talks": [TALK]}, "errors": []},
        {"keynotes": [TALK | {"id": 2}], "submissions": [TALK]},
        TALK | {"reviews": ROOMS},
    ],
)
def test_of_several_lists_in_json_the_one_that_fits_is_read(document):
    assert authors(json.dumps(document)) == {"1": ANA}


def test_the_advice_and_a_faults_line_are_of_the_list_that_fits():
    talk = {"code": 1, "title": "Queues", "persons": [{"email": ANA}], "judge": {"email": PC}}
    assert as_suggested(json.dumps({"rooms": ROOMS, "talks": [talk]})) == QUEUES
    data = f'{{"rooms": {json.dumps(ROOMS)},\n"talks": [\n{json.dumps(TALK | {"id": "-"})}]}}'
    assert [line for line, _ in content(data, "submissions")["faults"]] == [3]
    assert "lists were not read: 'rooms'" in warnings(data, "submissions")


def test_two_lists_that_fit_are_refused_until_one_is_named():
    data = json.dumps({"authors": [{"email": ANA}], "committee": [PC]})
    fault = refusal(data, "reviewers")
    assert (fault.code, "'authors', 'committee'" in fault.message) == ("sheet_unknown", True)
    assert content(data, "reviewers", sheet="committee")["reviewers"][0]["email"] == PC


PAPERCALL = {"name": "Ana Silva", "email": ANA, "avatar": "https://example.org/a", "bio": "Hello"}
PAPERCALL |= {"url": HOME, "title": "Queues", "abstract": "We pose it.", "state": "submitted"}
OJS = {"Submission ID": "1", "Title": "Queues", "Abstract": "We pose it."}
OJS |= {"Given Name (Author 1)": "Ana", "Family Name (Author 1)": "Silva", "Email (Author 1)": ANA}
OJS |= {"Homepage URL (Author 1)": HOME, "Given Name (Author 2)": "", "Email (Author 2)": ""}
OJS |= {"Section title": "Articles", "URL": "https://example.org/workflow/access/1"}
OJS |= {"Given Name (Editor 1)": "Pia", "Family Name (Editor 1)": "Lund", "Email (Editor 1)": PC}
SESSIONIZE = {"Session Id": "1", "Title": "Queues", "Description": "We pose it.", "Owner": "Pia"}
SESSIONIZE |= {"Owner Email": PC, "FirstName": "Ana", "LastName": "Silva", "Email": ANA}
SESSIONIZE |= {"Speak at Bay Area meetup?": "Yes", "LinkedIn": HOME, "Profile Picture": HOME}


@pytest.mark.parametrize(
    "data",
    [one_row(PAPERCALL), json.dumps([PAPERCALL]), one_row(OJS), one_row(SESSIONIZE)],
    ids=["PaperCall", "PaperCall's JSON", "OJS", "Sessionize"],
)
def test_the_suggested_map_gives_only_the_authors_and_no_link_to_them(data):
    expected = {"title": "Queues", "abstract": "We pose it.", "authors": f"Ana Silva <{ANA}>"}
    assert as_suggested(data) == expected


@pytest.mark.parametrize(
    ("header", "cell", "is_the_link"),
    [
        ("Link to your paper", PDF, True),
        ("Link", PDF, True),
        ("Link", "https://www.linkedin.com/in/someone", False),
        ("URL", "https://silva.example/", False),
        ("Upload", PDF, False),
        ("Photo for the poster", HOME, False),
        ("Slides of a previous talk", PDF, False),
    ],
)
def test_a_link_is_suggested_only_if_it_plainly_leads_to_the_paper(header, cell, is_the_link):
    data = one_row({"Talk title": "Queues", "Email": ANA, header: cell})
    assert as_suggested(data).get("url") == (cell if is_the_link else None)


def link_in(cells, *entries):
    return content(one_row(cells), "submissions", map=entries)["submissions"][0].get("url")


def test_a_column_called_url_in_a_profile_is_read_only_when_asked_for():
    assert link_in(PAPERCALL, "authors:email") is None
    assert link_in({"email": ANA, "url": HOME, "title": "T"}, "authors:email") is None
    assert "'url' was not read" in warnings(
        one_row(PAPERCALL), "submissions", map=["authors:email"]
    )
    assert link_in(PAPERCALL, "authors:email", "url:url") == HOME
    assert link_in({"title": "T", "email": ANA, "url": PDF}, "authors:email") == PDF
    assert link_in({"id": "1", "title": "T", "authors": ANA, "bio": "", "url": PDF}) == PDF


@pytest.mark.parametrize("entry", [":url", "url:", ": URL"])
def test_a_column_can_be_unmapped(entry):
    file = parsed(sample("own-submissions.csv"), "submissions", map=[entry])
    assert ("url" in file.columns_passed_over, "url" in file.fields_read) == (True, False)
    assert not any("url" in one.fields for one in file.content.submissions.values())


def test_to_unmap_a_column_of_one_sheet_keeps_the_other_sheets():
    data = as_workbook(A=rows_of("easychair-submission.csv"), B=rows_of("easychair-author.csv"))
    assert parsed(data, "submissions", map=[":abstract"]).sheets == ["A", "B"]


def test_to_unmap_a_column_keeps_the_files_format():
    data = sample("hotcrp-authors.csv")
    assert authors(data, map=[":given_name"])["1"].startswith(f"Müller <{ANA}>; Okafor")
    assert "No column has the header 'PDF'" in refusal(data, "submissions", map=[":PDF"]).message
    own = sample("own-submissions.csv")
    assert "a column for title" in refusal(own, "submissions", map=["title:"]).message


@pytest.mark.parametrize(
    ("header", "row", "named"),
    [
        (
            "Paper ID,Reviewer Email,Reason",
            f"1,{PC},Advisor",
            "CMT's conflicts, this file has 'Reason'",
        ),
        ("submission #,member #,Reason", "1,7,Advisor", "'Reason'"),
        ("reviewer,submission,bid,Reason", f"{PC},1,yes,Advisor", "'bid', 'Reason'"),
    ],
)
def test_an_extra_column_among_conflicts_is_named(header, row, named):
    assert named in refusal(f"{header}\n{row}", "conflicts").message


def test_cmts_conflicts_with_an_extra_column_are_read_as_suggested_or_without_it():
    data = f"Paper ID,Paper Title,Reviewer Email,Reason\n1,T,{PC},Advisor"
    for entries in (suggested(data, "conflicts"), [":Reason"]):
        assert content(data, "conflicts", map=entries) == {"conflicts": [(PC, "1")]}


def test_json_without_keys_is_refused_in_a_whole_sentence():
    assert refusal("[{}]", "bids").message == "This JSON holds no objects that could be bids."
