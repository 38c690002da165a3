"""The searches, filters and samples with which a page shows a part of a long list."""

import pytest

from tests.support.rounds import Round, email, submission
from tests.support.searches import assert_search_finds_either_form


def test_submissions_by_id_and_conflicts_by_words(draft):
    assert [one["id"] for one in draft.all("/submissions", id=["s7", "s2", "x"])] == ["s2", "s7"]
    pairs = [{"reviewer": email(n), "submission": f"s{n + 1}"} for n in (1, 2, 3)]
    draft.post("/conflicts", pairs)
    assert draft.all("/conflicts", q="AUTHOR2") == draft.all("/conflicts", q="s3") == [pairs[1]]


def test_progress_lists_who_is_awaited_or_late_and_keeps_its_totals(client, set_clock):
    round_ = Round(client, deadline="2099-03-01 AoE").with_submissions().open()
    round_.cast_all(but=[email(3), email(4)])
    round_.post("/seats/4/extension", {"deadline": "2099-04-01 AoE"})

    def listed(**query):
        return [seat["reviewer"] for seat in round_.all("/progress", **query)]

    assert (listed(only="awaited"), listed(only="late")) == ([email(3), email(4)], [])
    set_clock("2099-03-10T00:00Z")
    assert (listed(only="late"), listed(q="author11")) == ([email(4)], [email(11)])
    totals = round_.get("/progress", params={"only": "late"})
    assert (totals["submissions"], totals["delivered"], totals["late"]) == (12, 10, 1)


@pytest.mark.parametrize(
    ("kind", "file", "record"),
    [
        (
            "submissions",
            "id,title,authors\n1,A talk,Ana Silva <ANA@example.org>",
            {"id": "1", "title": "A talk", "authors": "Ana Silva <ana@example.org>"},
        ),
        ("reviewers", "email,name\nb@example.org,Ben", {"email": "b@example.org", "name": "Ben"}),
        (
            "bids",
            f"reviewer,submission,bid\n{email(0)},s1,yes",
            {"reviewer": email(0), "submission": "s1", "bid": "2"},
        ),
    ],
)
def test_an_import_shows_its_first_records_if_asked(draft, kind, file, record):
    assert "sample" not in draft.upload(kind, file, dry_run=True)
    assert draft.upload(kind, file, dry_run=True, sample=True)["sample"] == [record]


def test_a_search_passes_over_case_and_accents_and_takes_signs_as_they_are(draft):
    titles = {"a": "Café Müller", "b": "C++ (50%) [a.b] \\d", "c": "Ολυμπία 東京"}
    draft.post("/submissions", [submission(0, id=id_, title=one) for id_, one in titles.items()])
    queries = ["cafe MULLER", "cafe\u0301", "c++ (50%)", "[a.b] \\d", "ΟΛΥΜΠΙΑ 東京", "c.f"]
    found = [[one["id"] for one in draft.all("/submissions", q=query)] for query in queries]
    assert found == [["a"], ["a"], ["b"], ["b"], ["c"], []]


def test_either_unicode_form_finds_either_in_every_list(client):
    assert_search_finds_either_form(client)


def test_every_word_of_a_long_search_counts(draft):
    words = [f"w{number}x" for number in range(40)]
    draft.post("/submissions", submission(12, abstract="\n".join(words)))
    assert len(draft.all("/submissions", q=" ".join(reversed(words)))) == 1
    assert draft.all("/submissions", q=" ".join([*words, "absent"])) == []


def test_a_web_forms_name_column_is_paired_with_its_address(draft):
    file = "Email Address,Your name,Talk title,Co-speakers\na@example.org,Ana,T,b@example.org"
    [fault] = draft.call("POST", "/imports/submissions", content=file).json()["errors"]
    [record] = draft.upload("submissions", file, map=fault["mapping"]["suggested"], sample=True)[
        "sample"
    ]
    assert record["authors"] == "Ana <a@example.org>; b@example.org"
