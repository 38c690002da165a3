"""What was changed while a round was open, as each role sees it."""

import json

from app.audit.verdict import verdict
from tests.support.rounds import Round, check, email


def test_they_are_counted_and_each_participant_sees_those_that_touched_them(client):
    round_ = Round(client, release="manual", deadline="2090-01-01Z").with_submissions().open()
    seat, token = round_.seat_of(email(0)), round_.tokens[email(0)]
    recused, withdrawn, _ = (entry["id"] for entry in seat["pool"])
    struck, vacated, _ = (row for row in round_.all("/assignments") if row["submission"] == "s0")
    round_.post("/seats/1/recusals", {"submission": recused}, token=token)
    round_.post("/conflicts", {"reviewer": struck["reviewer"], "submission": "s0"})
    round_.post(f"/submissions/{withdrawn}/withdraw")
    round_.post(f"/submissions/{withdrawn}/reinstate")
    added = round_.post("/assignments/refill", {"vacate": [vacated["seat"]], "spare": [1]})["added"]
    round_.post("/seats/2/extension", {"deadline": "2090-02-01Z"})
    round_.call("PATCH", f"/people/{email(3)}", {"email": "new@example.org"}, expect=200)
    round_.call("PATCH", f"/people/{email(4)}", {"name": "Only a name"}, expect=200)
    round_.post("/seats/1/handover", {"email": "heir@example.org"})
    round_.refused("GET", "/interventions", code="wrong_state")
    round_.close(force=True)
    round_.refused("GET", "/interventions", token=token, code="wrong_state")

    seen = round_.get("/interventions")
    by_organizer = [
        "conflicts.added",
        "submission.withdrawn",
        "submission.reinstated",
        "seats.vacated",
        "gaps.refilled",
        "deadline.extended",
        "person.corrected",
        "seat.handed_over",
        "round.closed",
    ]
    assert seen["by_organizer"] == dict.fromkeys(by_organizer, 1)
    assert seen["counts"] == seen["by_organizer"] | {"review.recused": 1}
    assert (seen["items"]["gaps.refilled"], seen["mine"]) == (len(added), None)
    assert seen["names"].keys() >= seen["counts"].keys()
    assert seen["names"]["review.recused"] == "A reviewer stepped back from a paper"
    for kind in ("auditor", "public"):
        printed = verdict(check(round_.bundle(kind))).interventions
        assert (len(printed), "Recusals (review.recused), by a reviewer: 1." in printed) == (
            10,
            True,
        )

    round_.post("/release")
    mine = round_.get("/interventions", token=token)
    assert mine["counts"] == seen["counts"]
    assert [(one["type"], one["seat"], one["submission"]) for one in mine["mine"]] == [
        ("review.recused", 1, recused),
        ("conflicts.added", None, "s0"),
        ("submission.withdrawn", 1, withdrawn),
        ("submission.reinstated", 1, withdrawn),
        ("seats.vacated", None, "s0"),
        ("gaps.refilled", None, "s0"),
        ("seat.handed_over", 1, None),
        ("seat.handed_over", None, "s0"),
    ]
    assert "@" not in json.dumps(mine)
    assert round_.get("/interventions", token=token) == mine
    heirs = round_.get("/interventions", token=round_.token("reviewer", "heir@example.org"))
    assert [(one["type"], one["seat"]) for one in heirs["mine"]] == [("seat.handed_over", 1)]


def test_a_quiet_round_of_version_1_says_so(closed):
    assert closed.get("/interventions")["counts"] == {}
    assert verdict(check(closed.bundle())).interventions == ["None."]
    assert "doesn't count them" in verdict(check(closed.bundle("public"))).interventions[0]
