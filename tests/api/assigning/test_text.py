"""Assigning by text."""

import pytest

from tests.support.rounds import Round, email, submission

FIELDS = ["Sparse neural networks", "Auctions with budgets", "Protein folding dynamics"]


def field_of(name):
    return int("".join(filter(str.isdigit, name))) % len(FIELDS)


def strangers(reviews):
    """The reviews by somebody from another field."""
    return [row for row in reviews if field_of(row["reviewer"]) != field_of(row["submission"])]


def papers(numbers):
    return [submission(number, abstract=FIELDS[number % len(FIELDS)]) for number in numbers]


@pytest.fixture
def by_text(client):
    round_ = Round(client)
    round_.post("/submissions", papers(range(24)))
    assert round_.post("/assignments", {"use_text": True, "seed": 1})["used_text"]
    return round_


def test_people_get_papers_like_their_own_but_any_bid_outweighs_that(by_text):
    assert strangers(by_text.all("/assignments")) == []
    by_text.post("/bids", {"reviewer": email(0), "submission": "s1", "bid": 0.0001})
    assert by_text.post("/assignments", {"use_text": True})["bids"]["wanted"] == 1
    assert len(strangers(by_text.all("/assignments"))) == 2
    assert not by_text.post("/assignments", {"seed": 1})["used_text"]
    assert len(strangers(by_text.all("/assignments"))) > 24


def test_an_update_goes_on_matching_by_text_unless_told_not_to(by_text):
    by_text.post("/submissions", papers([24]))
    by_text.post("/assignments/refill", {"seed": 1})
    assert by_text.get("/assignments/summary")["used_text"]
    assert strangers(by_text.all("/assignments")) == []
    by_text.post("/assignments/refill", {"use_text": False})
    assert not by_text.get("/assignments/summary")["used_text"]


def test_so_does_a_refill_of_an_open_round(by_text):
    by_text.post("/open")
    added = by_text.post("/assignments/refill", {"vacate": [1, 2, 3], "seed": 1})["added"]
    assert (len(added), strangers(added)) == (9, [])


def test_somebody_who_wrote_nothing_is_matched_by_their_topics(by_text):
    by_text.post("/reviewers", {"email": email(101), "topics": ["Protein folding"]})
    by_text.post("/assignments", {"use_text": True, "seed": 1})
    assert strangers(by_text.all("/assignments")) == []


def test_with_nothing_to_go_by_the_option_brings_a_warning(draft):
    [warning] = draft.post("/assignments", {"use_text": True})["warnings"]
    assert "matching by text had no effect" in warning
