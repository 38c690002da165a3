"""Real refusals and warnings speak to people, and keep an integrator's advice in `hint`."""

import pytest

from tests.support.rounds import SETTINGS, Round, email, submission
from tests.support.wording import api_talk_in


@pytest.mark.parametrize(
    ("method", "path", "body", "detail", "hint"),
    [
        ("POST", "/open", None, "There is no assignment.", "POST to `assignments`"),
        ("POST", "/close", None, "The round has not opened yet", "`state` is draft"),
        ("POST", "/submissions", submission(0, title="New"), "s0 exists already", "PUT it"),
        ("POST", "/mailings", {"kind": "invitation"}, "start the bidding", "`bidding_until`"),
        ("POST", "/tokens", {"role": "auditor", "email": email(0)}, "an author", "allow_author"),
        ("PATCH", "", {"lottery_slots": -1}, "Lottery slots: This must be at least 0.", "equal"),
        ("PATCH", "", {"rule": "best"}, "not one of the choices", "impartial_borda"),
        ("POST", "/submissions", [{"id": 20}], "Item 1, title: This is required.", "required"),
        ("POST", "/reviewers", [{}] * 5, "goes on with 2 more", "`errors` lists all 5."),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_routes_in_its_hint(
    draft, method, path, body, detail, hint
):
    problem = draft.call(method, path, body).json()
    assert detail in problem["detail"]
    assert api_talk_in(problem["detail"]) == []
    assert hint in problem["hint"]


def test_a_hint_is_left_out_where_there_is_none(client):
    round_ = Round(client, deadline="2001-01-01T17:00+05:30").with_submissions()
    assert "hint" not in round_.refused("GET", "/submissions/s99", code="not_found").json()
    blockers = {blocker["code"]: blocker for blocker in round_.get("/preflight")["blockers"]}
    assert "hint" in blockers["no_assignment"]
    assert "hint" not in blockers["deadline_passed"]
    assert "Monday, 2001-01-01 11:30 UTC" in blockers["deadline_passed"]["message"]


@pytest.mark.parametrize(
    "settings",
    [
        {"exponent": 2, "equivalent_domains": [["a.edu", "b.edu"]]},
        {"rule": "partition", "bidding_until": "2099-01-01 AoE"},
        {"rule": "impartial_borda", "lottery": "contest", "lottery_slots": 1},
    ],
)
def test_a_rounds_warnings_hold_no_api_talk(client, settings):
    round_ = Round(client, **settings).with_submissions()
    warnings = round_.get("/preflight")["warnings"] + round_.get("/forecast")["warnings"]
    round_.open().cast_all(but=[email(0)])
    warnings += round_.close(force=True)["warnings"]
    assert len(warnings) > 2
    assert api_talk_in(" ".join(warnings)) == []


def test_settings_that_the_opening_fixed_are_named_in_words(opened):
    problem = opened.refused("PATCH", "", SETTINGS | {"lottery_slots": 1}, code="wrong_state")
    assert "lottery slots" in problem.json()["detail"]


def test_the_reference_gives_each_refusal_with_its_hint(client):
    paths = client.call("GET", "/openapi.json").json()["paths"]
    refusals = paths["/v1/rounds/{round}/close"]["post"]["responses"]["409"]
    example = refusals["content"]["application/problem+json"]["examples"]["ballots_missing"]
    assert "`force: true`" in refusals["description"]
    assert "`force: true`" in example["value"]["hint"]


def test_a_submissions_id_is_quoted_as_it_is(opened):
    ballot = {"ranking": [], "predictions": {"my_paper.v2": 7}}
    refusal = opened.cast(opened.seat_of(email(0)), ballot, expect=422).json()
    assert "Predictions, my_paper.v2: This must be from 0 to 1." in refusal["detail"]
