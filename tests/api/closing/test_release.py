"""The manual release, and the comments that the chair reads before it."""

import pytest

from tests.support.exports import exported
from tests.support.rounds import Round, email, faults


@pytest.fixture
def commented(client):
    round_ = Round(client, release="manual", comments="required").with_submissions().open()
    for seat in round_.seats():
        ballot = round_.ballot_for(seat)
        comments = {id_: f"={seat['id']} on {id_}" for id_ in ballot["ranking"]}
        round_.cast(seat, ballot | {"comments": comments})
    return round_


def test_participants_see_nothing_until_the_release(commented):
    token = commented.tokens[email(0)]
    for method, path in (("POST", "/release"), ("GET", "/comments"), ("GET", "/exports/comments")):
        commented.refused(method, path, code="wrong_state")
    commented.close()
    commented.refused("GET", "/me/result", token=token, code="wrong_state")
    commented.refused("POST", "/publish", code="wrong_state")
    assert commented.get(token=token)["released_at"] is None

    released = commented.post("/release")
    assert commented.post("/release") == released == commented.get(token=token)
    assert len(commented.get("/me/result", token=token)["submissions"][0]["comments"]) == 3
    assert len(commented.events("round.released")) == 1
    commented.verify()


def test_by_default_the_close_releases(closed):
    assert closed.post("/release")["released_at"] == closed.get()["closed_at"]
    assert closed.bundle()["version"] == 1


def test_a_hidden_comment_is_withheld_and_its_authors_are_told(commented):
    struck = commented.all("/assignments")[0]
    commented.post(
        "/conflicts", {"reviewer": struck["reviewer"], "submission": struck["submission"]}
    )
    commented.close()
    commented.post("/release")
    listed = commented.all("/comments", limit=2)
    assert len({(one["seat"], one["submission"]) for one in listed}) == len(listed) == 35
    assert [row["text"] for row in exported(commented, "comments")] == [
        f"'{one['text']}" for one in listed
    ]

    abusive, *others = commented.all("/comments", submission="s0")
    path = f"/comments/{abusive['seat']}/s0"
    for hidden, shown in ((True, others), (False, [abusive, *others])):
        assert commented.call("PATCH", path, {"hidden": hidden}).json() == abusive | {
            "hidden": hidden
        }
        [mine] = commented.get("/me/result", token=commented.tokens[email(0)])["submissions"]
        assert mine["comments"] == sorted(one["text"] for one in shown)
        assert mine["withheld_comments"] == hidden
    commented.refused("PATCH", "/comments/1/s0", {"hidden": True}, code="not_found")
    commented.verify()


def test_a_required_comment_may_not_be_blank(commented):
    seat = commented.seat_of(email(0))
    first = seat["pool"][0]["id"]
    ballot = seat["ballot"] | {"comments": seat["ballot"]["comments"] | {first: " "}}
    assert first in faults(commented.cast(seat, ballot, expect=422))["body.comments"]


def test_instructions_and_the_release_can_change_while_open_but_the_rule_on_comments_not(opened):
    opened.call("PATCH", "", {"instructions": "Judge by clarity.", "release": "manual"}, expect=200)
    assert opened.get(token=opened.tokens[email(0)])["instructions"] == "Judge by clarity."
    opened.refused("PATCH", "", {"comments": "required"}, code="wrong_state")
    opened.close(force=True)
    opened.verify()


def test_the_result_names_free_riders_and_seats_that_recused_from_most(opened):
    seat = opened.seat_of(email(11))
    for entry in seat["pool"][:2]:
        assert opened.get("/progress")["warnings"] == []
        opened.post(
            f"/seats/{seat['id']}/recusals", {"submission": entry["id"]}, token=seat["token"]
        )
    [warning] = opened.get("/progress")["warnings"]
    assert warning.endswith("no. 12 (2 of 3).")

    opened.cast_all(but=[email(0)])
    result = opened.close(force=True)
    assert warning in result["warnings"]
    assert (
        "These submissions were selected, although no ballot was sent on their behalf: s0."
        in result["warnings"]
    )
