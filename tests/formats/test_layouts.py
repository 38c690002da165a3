"""What each system's file is read as."""

import json

import pytest

from app.formats.errors import Malformed
from tests.formats.reading import KINDS, content, sample

ANA = {"email": "ana@example.org", "name": "Ana Müller"}
BEN = {"email": "ben@example.org", "name": "Ben Okafor"}
CHEN = {"email": "chen@example.org", "name": "Chen Wei"}
ZOE = {"name": "Zoë Noaddress"}
PC1, PC2 = "pc1@example.org", "pc2@example.org"


def read(name):
    return content(sample(name), KINDS[name])


@pytest.mark.parametrize(
    ("name", "first_authors", "second_authors"),
    [
        (
            "own-submissions.csv",
            [{"email": ANA["email"]}, {"email": BEN["email"]}],
            [{"email": CHEN["email"]}],
        ),
        ("hotcrp-authors.csv", [ANA, BEN], [ZOE, CHEN]),
        ("hotcrp-papers.json", [ANA, ZOE], [CHEN]),
        ("cmt-papers.csv", [ANA, BEN], [CHEN]),
        ("softconf-submissions.csv", [ANA, BEN], [CHEN]),
        ("openreview-notes-1.json", [ANA, BEN], [CHEN | {"email": "~Chen_Wei1"}]),
        ("openreview-notes-2.json", [ANA, BEN], [CHEN | {"email": "~Chen_Wei1"}]),
        (
            "easychair-submission.csv",
            [{"name": ANA["name"]}, {"name": BEN["name"]}, ZOE],
            [{"name": CHEN["name"]}],
        ),
    ],
)
def test_each_systems_submissions_are_read(name, first_authors, second_authors):
    found = [(row["id"], row["title"], row["authors"]) for row in read(name)["submissions"]]
    assert found[:2] == [
        ("1", "Voting, fast and slow", first_authors),
        ("2", "Café économique", second_authors),
    ]


@pytest.mark.parametrize(
    ("name", "part", "expected"),
    [
        ("own-conflicts.csv", "conflicts", [(PC1, "1"), (PC2, "3")]),
        ("hotcrp-pcconflicts.csv", "conflicts", [(PC1, "1"), (PC2, "3")]),
        ("hotcrp-authors.csv", "conflicts", [("office@example.org", "1")]),
        ("hotcrp-papers.json", "conflicts", [(PC1, "1"), (PC2, "1")]),
        ("hotcrp-papers.json", "withdrawn", ["2"]),
        ("hotcrp-allprefs.csv", "conflicts", [(PC1, "1"), (PC2, "1")]),
        ("hotcrp-allprefs.csv", "bids", {(PC1, "2"): 200_000, (PC1, "3"): 0}),
        ("hotcrp-revprefs.csv", "conflicts", [(PC1, "1"), (PC1, "4")]),
        ("hotcrp-revprefs.csv", "bids", {(PC1, "2"): 70_000, (PC1, "3"): -20_000}),
        ("cmt-conflicts.txt", "conflicts", [(PC1, "1"), (PC2, "3")]),
        ("softconf-submissions.csv", "withdrawn", ["3"]),
        ("pretalx-sessions.csv", "withdrawn", ["BBB222"]),
        ("pretalx-api.json", "withdrawn", ["BBB222"]),
        ("openreview-notes-1.json", "withdrawn", ["2"]),
        ("openreview-notes-2.json", "withdrawn", ["2"]),
        ("hotcrp-assignments.csv", "reviews", [(PC2, "1"), (PC1, "2"), (PC1, "3")]),
        ("own-bids.csv", "conflicts", [(PC1, "1")]),
        (
            "own-bids.csv",
            "bids",
            {(PC1, "2"): 20_000, (PC1, "3"): 2_500, (PC2, "1"): -15_000, (PC2, "2"): -10_000},
        ),
        (
            "openreview-scores.csv",
            "bids",
            {(PC2, "1"): 8_125, (PC1, "2"): 2_500, ("~Jose_Garcia1", "3"): 400},
        ),
        ("openreview-constraints.csv", "conflicts", [(PC1, "1")]),
        ("openreview-constraints.csv", "bids", {(PC2, "2"): "forced"}),
        ("easychair-submission.csv", "withdrawn", ["3"]),
    ],
)
def test_conflicts_bids_reviews_and_withdrawals_are_read(name, part, expected):
    assert read(name)[part] == expected


def test_hotcrps_older_column_names():
    older = sample("hotcrp-authors.csv").replace(b"given_name,family_name", b"first,last")
    assert content(older, "submissions") == read("hotcrp-authors.csv")


@pytest.mark.parametrize(
    "cell",
    [
        "ana@example.org; BEN@example.org;",
        "ana@example.org, ben@example.org",
        "mailto:ana@example.org\nben@example.org",
        "Silva, Ana <ana@example.org>, Ben (ben@example.org)",
        "Ana Silva <ana@example.org> and ben@example.org",
        "ana@example.org (Example Labs, Oslo) & Ben Okafor: ben@example.org.",
        "Ana Silva ana@example.org, and ben@example.org; none",
        "Ana (Example Labs, ana@example.org) AND Ben (Oslo, ben@example.org)",
        "ana@example.org/ben@example.org",
        "ana@example.org / ben@example.org ana@example.org",
    ],
)
def test_ways_to_type_a_list_of_authors(cell):
    [row] = content(f'id,title,authors\n1,T,"{cell}"'.encode(), "submissions")["submissions"]
    assert [author["email"] for author in row["authors"]] == [ANA["email"], BEN["email"]]


@pytest.mark.parametrize(
    "cell", ["ana silva@example.org", "ana@example.org and ben.example.org", "ana@example", "#N/A"]
)
def test_a_slip_in_a_list_of_authors_is_a_bad_row(cell):
    assert "submissions" not in content(f'id,title,authors\n1,T,"{cell}"', "submissions")


@pytest.mark.parametrize(
    ("columns", "cells", "authors"),
    [
        (
            "authors,Author e-mails",
            "Ana Müller;Ben Okafor,ana@example.org;ben@example.org",
            [ANA, BEN],
        ),
        ("authors,emails", "Zoë Noaddress;Chen Wei,;chen@example.org", [ZOE, CHEN]),
        ("authors,emails", f'"Ana Müller, Chen Wei",{ANA["email"]} {CHEN["email"]}', [ANA, CHEN]),
        ("Co-authors,authors", "Ben Okafor <ben@example.org>,Zoë Noaddress", [ZOE, BEN]),
        ("Author 2 email,Author 1 email", f"{PC2},{PC1}", [{"email": PC1}, {"email": PC2}]),
    ],
)
def test_authors_in_several_columns(columns, cells, authors):
    [row] = content(f"id,title,{columns}\n1,T,{cells}", "submissions")["submissions"]
    assert row["authors"] == authors


@pytest.mark.parametrize(
    ("name", "second_name"),
    [
        ("hotcrp-pcinfo.csv", "José García"),
        ("easychair-assignment-reviewer.csv", "José García"),
        ("cmt-reviewers.txt", "José M García"),
        ("softconf-profiles.csv", "José García"),
    ],
)
def test_each_systems_reviewers_are_read(name, second_name):
    expected = [{"email": PC1, "name": "Jürgen Müller"}, {"email": PC2, "name": second_name}]
    found = read(name)["reviewers"]
    assert [{"email": row["email"], "name": row["name"]} for row in found] == expected


@pytest.mark.parametrize(
    ("name", "topics"),
    [
        ("easychair-submission.csv", ["voting", "speed"]),
        ("softconf-submissions.csv", ["Voting"]),
        ("pretalx-sessions.csv", ["Voting"]),
        ("pretalx-api.json", ["Voting"]),
        ("openreview-notes-2.json", ["Voting", "Speed"]),
        ("hotcrp-pcinfo.csv", ["Voting"]),
        ("cmt-reviewers.txt", ["Voting", "Cafés", "Grading"]),
    ],
)
def test_each_systems_topics_are_read(name, topics):
    assert read(name)[KINDS[name]][0]["topics"] == topics


@pytest.mark.parametrize(
    "data",
    [
        'id,title,authors,Keywords\n1,T,,"Law, order;voting;VOTING"',
        "Paper ID,Paper Title,Author Emails,Primary Subject Area,Secondary Subject Areas\n"
        '1,T,,"Law, order",voting',
        'paper,title,topic\n1,T,"Law, order"\n1,T,voting\n2,U,<none>',
        'submission #,topic\n1,"Law, order"\n1,voting',
        '1,"Law, order"\n1,voting',
        '[{"pid": 1, "title": "T", "topics": {"Law, order": true, "voting": true}}]',
    ],
)
def test_ways_to_list_topics(data):
    assert content(data, "submissions")["submissions"][0]["topics"] == ["Law, order", "voting"]


def test_ones_own_preferences_need_the_address():
    data = "paper,title,preference\n1,T,3\n2,U,c"
    with pytest.raises(Malformed, match="whose it is") as refusal:
        content(data, "bids")
    assert "?reviewer=" in refusal.value.fault.hint
    assert content(data, "bids", reviewer=PC1) == {
        "bids": {(PC1, "1"): 30_000},
        "conflicts": [(PC1, "2")],
    }


def test_cmts_bids_keep_their_order():
    words = ["Eager", "4 - Willing", "In a pinch", "Not Entered", "Not Willing"]
    rows = "".join(f"\n{number},{PC1},{word}" for number, word in enumerate(words))
    bids = content(f"Paper ID,Reviewer Email,Bid{rows}", "bids")["bids"]
    assert list(bids.values()) == [30_000, 20_000, 10_000, 0, -10_000]


@pytest.mark.parametrize(
    ("items", "advice"),
    [
        ({"code": "A", "title": "T", "speakers": ["QX7"]}, "?expand=speakers"),
        (
            {"number": 1, "content": {"title": "T", "authorids": ["V/1/Authors"]}},
            "details=original",
        ),
        ({"id": 1, "title": "T", "authors": [{"name": "Jo", "contact": PC1}]}, "under 'email'"),
    ],
)
def test_json_that_hides_the_authors_is_a_bad_row(items, advice):
    [(_, message)] = content(json.dumps([items]), "submissions")["faults"]
    assert advice in message


def test_json_as_the_api_writes_it():
    items = [
        {"id": 1, "title": "T", "authors": [ANA], "reviewer": None},
        {"id": "2", "title": "U", "authors": [BEN["email"]]},
    ]
    expected = [items[0] | {"id": "1"}, items[1] | {"authors": [{"email": BEN["email"]}]}]
    spellings = [
        json.dumps(items, indent=1),
        json.dumps({"items": items, "next": None}),
        json.dumps([items[0] | {"authors": [ANA | {"affiliation": "X"}], "tags": {}}, items[1]]),
        "\n".join(map(json.dumps, items)),
    ]
    for text in spellings:
        assert content(text.encode(), "submissions") == {"submissions": expected}


def test_a_bare_list_of_addresses_is_a_list_of_reviewers():
    found = content(f"{PC1}\n{PC2}\n".encode(), "reviewers")["reviewers"]
    assert [row["email"] for row in found] == [PC1, PC2]


@pytest.mark.parametrize(
    ("name", "route", "advice"),
    [
        ("own-bids.csv", "conflicts", "imports/bids"),
        ("hotcrp-authors.csv", "reviewers", "imports/submissions"),
        ("hotcrp-pcconflicts.csv", "submissions", "imports/conflicts"),
        ("hotcrp-assignments.csv", "submissions", "imports/assignments"),
        ("hotcrp-allprefs.csv", "reviewers", "imports/bids"),
        ("easychair-author.csv", "reviewers", "imports/submissions"),
        ("openreview-constraints.csv", "bids", "imports/conflicts"),
        ("cmt-conflicts.txt", "bids", "imports/conflicts"),
    ],
)
def test_a_file_sent_to_the_wrong_route_is_not_misread(name, route, advice):
    with pytest.raises(Malformed) as refusal:
        content(sample(name), route)
    assert advice in refusal.value.fault.hint
    assert f"as {advice.removeprefix('imports/')}" in refusal.value.fault.message


def test_easychairs_conflicts_without_a_header_are_not_read_as_bids():
    with pytest.raises(Malformed, match="No header"):
        content(sample("easychair-assignment-conflict.csv"), "bids")


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("conflicts", f"Paper,Reviewer,Conflict\n2,{PC1},1", "No header"),
        ("bids", f"reviewer,submission,liking\n{PC1},2,1", "lacks bid"),
        ("reviewers", f"email\n{PC1}\nemail,name\n{PC2},Jo", "one list at a time"),
    ],
)
def test_an_ambiguous_header_is_refused(kind, text, cause):
    with pytest.raises(Malformed, match=cause):
        content(text.encode(), kind)


@pytest.mark.parametrize(
    ("kind", "text", "line"),
    [
        ("submissions", f"id;title;authors;abstract\n1;T;{PC1};{PC2}", 2),
        ("submissions", f'id\ttitle\tauthors\n1\t"A\t{PC1}\n2\tB"\t{PC2}', 2),
        ("reviewers", f"{PC1}, {PC2}", 1),
        ("bids", f"1,a2@u2,conflict\n1,{PC1},0.5\n2,{PC1},0.5", 1),
    ],
)
def test_a_row_with_misplaced_cells_is_a_bad_row(kind, text, line):
    assert [at for at, _ in content(text.encode(), kind)["faults"]] == [line]


@pytest.mark.parametrize(
    "text", [f"Committee\nJo <{PC1}>\n'{PC2}'", json.dumps([PC1, PC2]), f"{PC1}*\n{PC2}."]
)
def test_ways_to_type_a_list_of_reviewers(text):
    assert [row["email"] for row in content(text.encode(), "reviewers")["reviewers"]] == [PC1, PC2]


def test_a_numbered_list_with_addresses_and_one_word_names():
    [row] = content(f"#,Title,Authors\n1,T,{PC1}; Sukarno; 王伟".encode(), "submissions")[
        "submissions"
    ]
    assert row["authors"] == [{"email": PC1}, {"name": "Sukarno"}, {"name": "王伟"}]
