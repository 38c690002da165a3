"""Computing or uploading the assignment of who reviews what."""

import pytest

from tests.support.rounds import Round, email


def ring(shifts):
    """Assign each of 12 seats the submissions that are these many places after its own."""
    return [
        {"seat": i + 1, "submission": f"s{(i + shift) % 12}"} for i in range(12) for shift in shifts
    ]


def test_an_uploaded_assignment_is_validated(draft):
    def refusal(reviews):
        return draft.refused("PUT", "/assignments", reviews, code="invalid").text

    assert f"{email(0)} is an author of it" in refusal(ring([0, 1, 2]))
    assert "already reviews it" in refusal(ring([1, 1, 2]))
    assert "s0 has 2 reviewers, and needs 3" in refusal(ring([1, 2]))
    assert "no seat 99" in refusal([{"seat": 99, "submission": "s1"}])
    lopsided = [{"seat": 6, "submission": "s1"}, *ring([1, 2, 3])[1:]]
    assert "differ in size" in refusal(lopsided)

    summary = draft.call("PUT", "/assignments", ring([1, 2, 6]), expect=200).json()
    assert (summary["reviews"], summary["mutual_reviews"]) == (36, 6)
    listed = draft.all("/assignments")
    assert [{key: row[key] for key in ("seat", "submission")} for row in listed] == ring([1, 2, 6])


def test_an_assignment_that_a_greedy_pass_misses_is_found(client):
    round_ = Round(client, lottery_slots=0, reviews_per_submission=1).with_submissions(20)
    conflicts = [{"reviewer": email(i), "submission": f"s{j}"} for i in range(19) for j in range(i)]
    round_.post("/conflicts", conflicts)
    round_.post("/assignments", {})
    chain = [f"s{(i + 1) % 20}" for i in range(20)]
    assert [row["submission"] for row in round_.all("/assignments")] == chain


def test_a_submission_with_too_few_reviewers_is_named_with_the_counts(draft):
    draft.post("/conflicts", [{"reviewer": email(i), "submission": "s0"} for i in range(3, 12)])
    refusal = draft.refused("POST", "/assignments", {}, code="no_valid_assignment")
    assert "s0 needs 3 reviewers, but only 2 of the 12" in refusal.json()["detail"]


def test_there_is_nothing_to_assign_in_an_empty_round(client):
    Round(client).refused("POST", "/assignments", {}, code="no_valid_assignment")


def test_an_assignment_is_taken_back_as_read(draft):
    draft.post("/assignments", {})
    page = draft.get("/assignments")
    for body in (page, page["items"]):
        assert draft.call("PUT", "/assignments", body, expect=200).json()["warnings"] == []
    assert draft.get("/assignments") == page

    refusal = draft.refused(
        "PUT", "/assignments", draft.get("/assignments?limit=5"), code="invalid"
    )
    assert "more pages" in refusal.text
    edited = [page["items"][0] | {"reviewer": email(5)}, *page["items"][1:]]
    assert "Seat 1 is held by" in draft.refused("PUT", "/assignments", edited, code="invalid").text

    draft.post("/submissions/s3/withdraw")
    before = draft.checkpoint()
    answer = draft.call("PUT", "/assignments", draft.get("/assignments"), expect=200).json()
    assert "out of date" in answer["warnings"][0]
    assert draft.checkpoint() == before


def test_the_summary_can_be_read_again_and_says_when_it_is_out_of_date(draft):
    assert draft.get("/assignments/summary")["reviews"] == 0
    made = draft.post("/assignments", {})
    assert draft.get("/assignments/summary") == made
    draft.post("/submissions/s1/withdraw")
    assert "out of date" in draft.get("/assignments/summary")["warnings"][0]


@pytest.mark.parametrize(("field", "value"), [("reviewer", email(4)), ("submission", "s4")])
def test_the_reviews_by_one_person_or_of_one_submission(opened, field, value):
    expected = [review for review in opened.all("/assignments") if review[field] == value]
    assert len(expected) == 3
    assert opened.all("/assignments", limit=2, **{field: value}) == expected
