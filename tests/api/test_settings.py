"""Creating, changing and opening a round."""

import pytest

from tests.support.rounds import SETTINGS, Round, email, faults, submission


def test_the_defaults(client):
    created = Round(client).created
    expected = {
        "state": "draft",
        "ballot": "ranking",
        "fraction": "points",
        "slack": "auto",
        "exponent": 1,
        "missing_ballot": "forfeit_lottery",
        "rule": "peer_nomination",
        "commitment": None,
        "warnings": [],
    }
    assert created.items() >= (SETTINGS | expected).items()
    assert created["randomness"]["source"] == "commit_reveal"


def test_every_fault_is_listed(client):
    body = {"name": " ", "slots": True, "lottery_slots": -1, "exponent": 17, "slak": 0, "slack": 2}
    assert set(faults(client.call("POST", "/v1/rounds", body, expect=422))) == {
        f"body.{field}" for field in (*body, "reviews_per_submission")
    }


@pytest.mark.parametrize(
    ("settings", "location"),
    [
        ({"lottery_slots": 5}, "lottery_slots"),
        ({"reviews_per_submission": 2}, "reviews_per_submission"),
        ({"randomness": {"source": "drand"}}, "randomness.draw_at"),
        ({"randomness": {"draw_at": "2099-01-01 AoE"}}, "randomness.draw_at"),
        (
            {"randomness": {"source": "announced", "draw_at": "2099-01-01Z"}},
            "randomness.description",
        ),
        (
            {
                "deadline": "2099-01-01Z",
                "randomness": {"source": "drand", "draw_at": "2099-01-01Z"},
            },
            "deadline",
        ),
    ],
)
def test_settings_that_contradict_each_other(client, settings, location):
    response = client.call("POST", "/v1/rounds", SETTINGS | settings, expect=422)
    assert list(faults(response)) == [f"body.{location}"]


def test_a_high_exponent_carries_a_warning(client):
    assert "exaggerating" in Round(client, exponent=2).created["warnings"][0]


def test_a_retried_creation_makes_one_round(client):
    key = {"Idempotency-Key": "workshop-2027"}
    first, second = (client.call("POST", "/v1/rounds", SETTINGS, headers=key) for _ in range(2))
    assert first.json() == second.json()
    assert first.json()["id"] != Round(client).id


def test_a_draft_can_change_and_an_open_round_is_frozen(draft):
    changed = draft.call("PATCH", "", {"slots": 6, "slack": 0.12345}, expect=200).json()
    assert (changed["slots"], changed["slack"], changed["name"]) == (6, 0.1234, "Workshop")
    draft.refused("PATCH", "", {"slots": 2}, code="invalid")
    draft.refused("PATCH", "", {"slots": None}, code="invalid")

    draft.open()
    refusal = draft.refused("PATCH", "", {"slots": 7, "exponent": 2}, code="wrong_state")
    assert "exponent, slots" in refusal.json()["detail"]
    assert draft.call("PATCH", "", {"name": "New", "slots": 6}, expect=200).json()["name"] == "New"
    for path, body in [("/submissions", submission(99)), ("/assignments", {})]:
        draft.refused("POST", path, body, code="wrong_state")
    draft.close(force=True)
    draft.refused("POST", "/open", code="wrong_state")
    draft.verify()


def test_opening_lists_every_blocker(client):
    round_ = Round(client, deadline="2020-01-01 AoE")
    round_.token("auditor", email(1))
    round_.with_submissions(4)
    blockers = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert [blocker["code"] for blocker in blockers] == [
        "too_few_submissions",
        "no_assignment",
        "deadline_passed",
        "author_role",
    ]
    assert len(round_.get("/preflight")["blockers"]) == 4


def test_an_assignment_that_went_out_of_date_blocks_the_opening(draft):
    draft.post("/assignments", {})
    draft.post("/submissions", submission(12))
    assert "s12 has 0 reviewers" in draft.refused("POST", "/open", code="blocked").text


def test_the_papers_own_setting_needs_slack(client):
    round_ = Round(client, slots=20, slack=0).with_submissions(120)
    round_.post("/assignments", {})
    [blocker] = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert blocker["code"] == "nothing_selectable"
    assert "least slack that selects anything is 0.05" in blocker["message"]

    round_.call("PATCH", "", {"slack": "auto", "fraction": "coin"}, expect=200)
    opened = round_.post("/open")
    assert (opened["slack"], round(opened["expected_size"])) == (0.1377, 18)
    assert round_.post("/open") == opened


def test_the_organizer_is_told_when_points_cannot_hit_the_aim(client):
    opened = Round(client, slots=14).with_submissions(120).open().opened
    assert "expect about 17 quality selections, where 12 are aimed at" in opened["warnings"][0]
