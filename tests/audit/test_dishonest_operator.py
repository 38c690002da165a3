"""Logs that are correctly signed, and wrong."""

import copy

import pytest

from app.audit.errors import Mismatch
from app.audit.verdict import verdict
from tests.audit.forgery import rewrite_ballot, sign_again, signer_of
from tests.support.rounds import check


def test_an_edited_ballot_under_a_rebuilt_log_is_caught_by_its_receipt(server, opened):
    receipt = opened.cast_all()[5]
    forged = copy.deepcopy(receipt["ballot"])
    forged["submissions"].reverse()
    forged["pseudonyms"].reverse()
    rewrite_ballot(server, opened, forged)
    opened.close()

    for kind in ("auditor", "public"):
        check(opened.bundle(kind), commitment=opened.opened["commitment"])
        with pytest.raises(Mismatch, match=r"receipt's checkpoint shows other history"):
            check(opened.bundle(kind), receipt)


@pytest.mark.parametrize(
    ("change", "public_says"),
    [
        ("record = replace(encode(record, 'escape'), '0,0,0', '0,0,1')::bytea", "not counted as"),
        ("record = NULL", "not counted as sent"),
        ("record = NULL, version = 0", "was not counted"),
    ],
)
def test_a_ballot_changed_under_an_untouched_log_is_caught(server, opened, change, public_says):
    seat = opened.seats()[0]
    ballot = opened.ballot_for(seat)
    ballot["predictions"] = dict.fromkeys(ballot["ranking"], 0)
    receipt = opened.cast(seat, ballot).json()["receipt"]
    server.sql(f"UPDATE ballots SET {change} WHERE round_id = $1", opened.id)
    opened.close(force=True)

    with pytest.raises(Mismatch, match="lack the one that seat 1 cast"):
        check(opened.bundle())
    with pytest.raises(Mismatch, match=public_says):
        check(opened.bundle("public"), receipt)


def last_event(bundle, kind):
    return [event for event in bundle["events"] if event["type"] == kind][-1]


def move_before_the_close(bundle, event):
    bundle["events"].remove(event)
    bundle["events"].insert(-1, event)


def review_own_submission(bundle):
    seat = next(seat for seat in bundle["seats"] if seat["backs"])
    seat["pool"][0] = seat["backs"]
    other = next(s for s in bundle["seats"] if s is not seat and seat["backs"] in s["pool"])
    other["pool"].remove(seat["backs"])


def add_submissions_after_the_opening(bundle):
    ballot = last_event(bundle, "ballot.cast")
    late = last_event(bundle, "submissions.added") | {"time": ballot["time"]}
    bundle["events"].insert(bundle["events"].index(ballot), late)


def correct_a_submission_before_the_opening(bundle):
    event = last_event(bundle, "reviewers.added")
    del event["people"]
    event.update(type="submission.corrected", submission="s1", fields=["title"])
    bundle["version"] = 2


LIES = {
    "came before the round opened": correct_a_submission_before_the_opening,
    "may not happen in an open round": add_submissions_after_the_opening,
    "is not by the seat's holder": lambda b: last_event(b, "ballot.cast").update(person=1),
    "came after the deadline": lambda b: last_event(b, "ballot.cast").update(
        time="2099-01-01T12:00:00.000001Z"
    ),
    "came after the freeze": lambda b: last_event(b, "submission.withdrawn").update(
        time="2099-01-02T11:50:00.000000Z"
    ),
    "came after the inputs were frozen": lambda b: move_before_the_close(
        b, last_event(b, "ballot.cast")
    ),
    "could no longer be postponed": lambda b: last_event(b, "draw.postponed").update(
        time="2099-01-02T11:55:00.000000Z"
    ),
    "came before the draw": lambda b: last_event(b, "round.closed").update(
        time="2099-01-03T11:59:00.000000Z"
    ),
    "does not use the source": lambda b: last_event(b, "round.closed").update(announced=None),
    "but the mechanism gives": lambda b: last_event(b, "round.closed").update(announced="rerolled"),
    "records another outcome": lambda b: last_event(b, "round.closed").update(outcome="0" * 64),
    "2 of type round.closed": lambda b: b["events"].append(dict(last_event(b, "round.closed"))),
    "skips a version": lambda b: last_event(b, "ballot.cast").update(version=3),
    "cast a ballot that is not valid": lambda b: b["ballots"][0]["pseudonyms"].reverse(),
    "are not those that event": lambda b: b["events"].remove(last_event(b, "submission.withdrawn")),
    "the log counts none": lambda b: b["events"].remove(last_event(b, "ballot.cast")),
    "The assignment was not valid": review_own_submission,
    "omits the logged conflict": lambda b: b["people"].clear(),
    "whether s8 was submitted": lambda b: last_event(b, "submissions.added")["submissions"].pop(),
    "is not a valid event": lambda b: last_event(b, "round.opened")["terms"].update(exponent=10**9),
    "lacks `nonce`": lambda b: last_event(b, "ballot.cast").pop("nonce"),
    "follows another opening": lambda b: last_event(b, "ballot.cast").update(opening=0),
    "labels are not those": lambda b: last_event(b, "round.opened").update(labels="0" * 64),
    "does not put a deadline later": lambda b: last_event(b, "deadline.extended").update(
        deadline="2098-01-01T00:00:00.000000Z"
    ),
    "no round may open": lambda b: last_event(b, "round.opened")["terms"].update(slots=9),
}


@pytest.mark.parametrize("message", LIES)
def test_a_signed_log_that_breaks_the_rules_fails(server, eventful, message):
    bundle = copy.deepcopy(eventful.bundles["auditor"])
    assert sign_again(signer_of(server), copy.deepcopy(bundle)) == bundle
    LIES[message](bundle)
    with pytest.raises(Mismatch, match=message):
        check(sign_again(signer_of(server), bundle))


def test_a_refill_that_breaks_a_conflict_or_fills_no_gap_fails(server, opened):
    seat = opened.seats()[0]
    recused, kept, _ = (entry["id"] for entry in seat["pool"])
    opened.post(f"/seats/{seat['id']}/recusals", {"submission": recused}, token=seat["token"])
    opened.post("/assignments/refill")
    opened.close(force=True)
    for submission, message in ((recused, "has a declared conflict"), (kept, "that was no gap")):
        bundle = opened.bundle()
        last_event(bundle, "gaps.refilled").update(reviews=[[seat["id"], submission]])
        with pytest.raises(Mismatch, match=message):
            check(sign_again(signer_of(server), bundle))


def test_a_reviewer_who_was_given_false_pseudonyms_finds_out(server, opened):
    seat = opened.seats()[0]
    swap = """
        UPDATE submissions SET pseudonym = (
            SELECT sum(pseudonym) FROM submissions WHERE round_id = $1 AND id = ANY($2)
        ) - pseudonym WHERE round_id = $1 AND id = ANY($2)
    """
    two = [entry["id"] for entry in seat["pool"][:2]]
    server.sql(swap, opened.id, two)
    receipt = opened.cast(seat).json()["receipt"]
    server.sql(swap, opened.id, two)
    opened.close(force=True)
    with pytest.raises(Mismatch, match="which the opening did not"):
        check(opened.bundle("public"), receipt)


def test_a_public_bundle_claims_no_more_than_a_checkpoint_singles_out(eventful):
    """Any other checkpoint could cover several openings and freezes, hidden among the leaves."""
    some_ballots_later = eventful.receipts[2]["checkpoint"]
    findings = check(eventful.bundles["public"], checkpoints=[some_ballots_later])
    unproved = " ".join(verdict(findings).unproved)
    assert "That the secret was fixed" in unproved
    assert "That the inputs were fixed" in unproved
