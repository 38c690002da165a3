"""Undoing a withdrawal."""

import pytest

from app.audit.errors import Mismatch
from tests.audit import second_verifier
from tests.audit.forgery import sign_again, signer_of
from tests.support.rounds import Round, check, email, submission


def reviews(round_):
    return {(row["seat"], row["submission"]) for row in round_.all("/assignments")}


def board(round_, id_):
    return [seat for seat in round_.seats() if id_ in [entry["id"] for entry in seat["pool"]]]


def test_in_a_draft_all_comes_back_in_any_order(draft):
    draft.call("PUT", "/submissions/s1", submission(1, reviewer="named@example.org"), expect=200)
    draft.post("/conflicts", {"reviewer": email(5), "submission": "s1"})
    draft.post("/bids", {"reviewer": email(6), "submission": "s1", "bid": "yes"})
    draft.post("/assignments", {"seed": 1})
    lists = ("/submissions", "/seats", "/conflicts", "/bids")
    before = [draft.all(path) for path in lists], reviews(draft)

    ids = ["s1", "s6", "s2", "s3"]
    for action in ("withdraw", "reinstate"):
        for id_ in ids:
            assert draft.post(f"/submissions/{id_}/{action}")["withdrawn"] == (action == "withdraw")
    assert ([draft.all(path) for path in lists], reviews(draft)) == before
    draft.post("/open")
    draft.close(force=True)
    draft.verify()
    assert second_verifier.verify(draft.bundle())["boards"]


def test_it_counts_on_the_ballots_that_cover_it(opened):
    early, late, _ = board(opened, "s0")
    receipt = opened.cast(early).json()["receipt"]
    before = reviews(opened)
    opened.post("/submissions/s0/withdraw")
    opened.cast_all(but=[early["email"]])
    opened.post("/submissions/s0/reinstate")
    assert reviews(opened) == before
    assert opened.get("/progress")["partial"] == 2

    opened.cast(opened.seat_of(late["email"]))
    opened.close(force=True)
    assert opened.all("/result/submissions")[0]["reviews"] == 2
    assert opened.verify(receipt)[0].endswith("counted as sent.")
    assert second_verifier.verify(opened.bundle(), [receipt])["fates"] == ["counted"]


def test_it_stays_out_of_a_vacated_or_conflicted_seat_and_a_verifier_checks_that(server, opened):
    vacated, conflicted, kept = board(opened, "s0")
    opened.post("/submissions/s0/withdraw")
    opened.post("/assignments/refill", {"vacate": [vacated["id"]]})
    opened.post("/conflicts", {"reviewer": conflicted["email"], "submission": "s0"})
    opened.post("/submissions/s0/reinstate")
    opened.post("/submissions/s0/reinstate")
    assert [seat["id"] for seat in board(opened, "s0")] == [kept["id"]]
    opened.close(force=True)
    opened.verify()

    bundle = opened.bundle()
    [event] = [one for one in bundle["events"] if one["type"] == "submission.reinstated"]
    event["seats"] = []
    with pytest.raises(Mismatch, match="should have returned it"):
        check(sign_again(signer_of(server), bundle))


def test_it_is_refused_where_it_would_break_a_promise(draft):
    draft.post("/submissions/s0/withdraw")
    draft.open()
    draft.refused("POST", "/submissions/s0/reinstate", code="wrong_state")
    draft.post("/submissions/s1/withdraw")
    draft.token("auditor", email(1))
    draft.refused("POST", "/submissions/s1/reinstate", code="author_role")
    draft.close(force=True)
    draft.refused("POST", "/submissions/s1/reinstate", code="wrong_state")


def test_in_a_draft_its_reviewer_keeps_the_topics_that_they_chose(client):
    round_ = Round(client, bidding_until="2090-01-01Z").with_submissions()
    token = round_.tokens[email(0)]
    round_.call("PUT", "/me/topics", {"topics": ["Voting"]}, token=token, expect=200)
    round_.post("/submissions/s0/withdraw")
    round_.post("/submissions/s0/reinstate")
    assert round_.get("/me/topics", token=token)["topics"] == ["Voting"]


def test_it_disqualifies_nobody_who_could_not_send_a_ballot(client, set_clock):
    round_ = Round(client, missing_ballot="disqualify", deadline="2090-01-01Z").with_submissions()
    round_.open()
    for id_ in ("s0", "s1", "s2"):
        round_.post(f"/submissions/{id_}/withdraw")
    round_.post("/assignments/refill", {"vacate": [2]})
    round_.cast_all(but=[email(0), email(1)])
    round_.refused("POST", "/submissions/s1/reinstate", code="wrong_state")

    set_clock("2090-02-01Z")
    refusal = round_.refused("POST", "/submissions/s0/reinstate", code="deadline_passed")
    assert email(0) in refusal.json()["detail"]
    round_.post("/submissions/s2/reinstate")
    round_.call("POST", "/seats/1/extension", {"deadline": "2090-03-01Z"})
    round_.post("/submissions/s0/reinstate")
    round_.refused("POST", "/close", {}, code="ballots_missing")
    round_.cast(round_.seat_of(email(0)))
    assert round_.close()["disqualified"] == []
    round_.verify()
