"""The second verifier's events and versions of docs/format.md, and nothing from `app`."""

from datetime import datetime, timedelta

from tests.audit.second_records import assert_exact_fields, leaf, read_checkpoint, root

# Each type's phases and further fields. An effect on a replay is a method of Replay.
EVENTS = {
    "round.created": ("D", ""),
    "round.updated": ("DO", "fields"),
    "submissions.added": ("D", "submissions"),
    "submissions.updated": ("D", "submissions"),
    "submission.removed": ("D", "submission"),
    "submission.withdrawn": ("DO", "submission"),
    "reviewers.added": ("D", "people"),
    "reviewer.removed": ("D", "person"),
    "conflicts.added": ("DO", "conflicts"),
    "conflict.removed": ("D", "person submission"),
    "aliases.added": ("D", "people"),
    "bids.set": ("D", "count"),
    "clusters.set": ("D", "count"),
    "assignment.set": ("D", "method reviews"),
    "round.opened": ("D", "derivation commitment terms roster labels"),
    "ballot.cast": ("O", "opening seat person version digest"),
    "review.recused": ("O", "seat submission"),
    "seat.handed_over": ("O", "seat person domains dropped"),
    "seats.vacated": ("O", "seats"),
    "gaps.refilled": ("O", "reviews"),
    "deadline.extended": ("O", "seat deadline"),
    "draw.postponed": ("O", "previous draw_at"),
    "round.frozen": ("O", "opening inputs draw_at"),
    "round.closed": ("F", "forced beacon announced outcome"),
    "bundle.published": ("C", ""),
    "acceptance.recorded": ("C", "submission reason"),
    "acceptance.retracted": ("C", "submission"),
    "person.erased": ("C", "person"),
    "tokens.issued": ("DOFC", "role tokens author_allowed"),
    "token.expiry_set": ("DOFC", "token expires_at"),
    "token.revoked": ("DOFC", "token"),
}
NEW_IN_2 = {
    "round.amended": ("O", "fields"),
    "submission.reinstated": ("DO", "submission seats"),
    "submission.corrected": ("OFC", "submission fields"),
    "person.corrected": ("DOFC", "person fields domains"),
    "round.released": ("C", ""),
    "comment.hidden": ("C", "seat submission hidden"),
}
NEW_IN_3 = {
    "call.extended": ("D", "person deadline"),
    "round.details_changed": ("O", "fields"),
    "papers.removed": ("C", ""),
}
EVENTS |= NEW_IN_2 | NEW_IN_3
NEW_FIELDS = {"round.frozen": "rows", "round.closed": "interventions"}
CHANGEABLE = {"round.amended": {"instructions", "release"}, "person.corrected": {"email", "name"}}
STARTS = {"round.opened": "O", "round.frozen": "F", "round.closed": "C"}
PUBLIC_EVENTS = {*STARTS, "draw.postponed"}
TERMS = """submissions slots lottery_slots reviews_per_submission ballot approval_limit fraction
    slack exponent rule missing_ballot coauthor_conflicts deadline source source_description
    draw_at margin_seconds"""


def is_of_version_3(event):
    if event["type"] == "round.opened":
        return "lottery_floor" in event["terms"]
    return event["type"] in NEW_IN_3 or (
        event["type"] == "submission.corrected" and "paper" in event
    )


def is_of_version_2(event):
    if is_of_version_3(event):
        return True
    if event["type"] == "round.opened":
        return "lottery" in event["terms"]
    return event["type"] in NEW_IN_2 or NEW_FIELDS.get(event["type"]) in event


def check_fields(event, after_version_2=False):
    kind = event["type"]
    fields = f"index type time actor nonce {EVENTS[kind][1]}"
    if kind in NEW_FIELDS and (after_version_2 or NEW_FIELDS[kind] in event):
        fields += f" {NEW_FIELDS[kind]}"
    if kind == "submission.corrected" and "paper" in event:
        fields += " paper"
    assert_exact_fields(event, fields)
    assert kind not in CHANGEABLE or set(event["fields"]) <= CHANGEABLE[kind], "changed fields"


def check_log(bundle):
    """Check the log and the version. Return the leaves, and each event with its phase."""
    events, public = bundle["events"], bundle["kind"] == "public"
    leaves = list(map(bytes.fromhex, bundle["leaves"]) if public else map(leaf, events))
    size, top = read_checkpoint(bundle["checkpoint"], bundle)
    assert size == len(leaves), "size"
    assert top == root(leaves), "root"
    log, phase, last, is_2 = [], "D", -1, False
    for event in events:
        check_fields(event, after_version_2=is_2)
        is_2 = is_2 or is_of_version_2(event)
        assert event["index"] > last, "order of events"
        assert leaf(event) == leaves[event["index"]], "leaf"
        assert phase in EVENTS[event["type"]][0], f"{event['type']} in phase {phase}"
        assert not public or event["type"] in PUBLIC_EVENTS, "not a public event"
        log.append((phase, event))
        phase, last = STARTS.get(event["type"], phase), event["index"]
    assert phase == "C", "not closed"
    assert bundle["version"] == 1 + is_2 + any(map(is_of_version_3, events)), "version"
    return leaves, log


def version_of_terms(terms):
    return 3 if "lottery_floor" in terms else 2 if "lottery" in terms else 1


def check_terms(opened):
    """Check the terms' fields, and return the derivation."""
    terms, version = opened["terms"], version_of_terms(opened["terms"])
    added = ["", "lottery access", "contest_scoring lottery_floor"][:version]
    assert_exact_fields(terms, " ".join([TERMS, *added]))
    scoring, floor = terms.get("contest_scoring", "pairs"), terms.get("lottery_floor", 0)
    assert terms.get("lottery", "rbts") in ("rbts", "contest"), "lottery"
    assert terms.get("access", "organizer") in ("organizer", "mail"), "access"
    assert scoring in ("pairs", "level"), "contest_scoring"
    assert floor in range(0, 9001, 100), "lottery_floor"
    assert floor == 0 or terms["rule"] == "impartial_borda", "a floor with no places"
    needs_2 = terms["rule"] == "impartial_borda" or terms.get("lottery") == "contest"
    needs_3 = scoring == "level" or floor > 0
    assert opened["derivation"] == (3 if needs_3 else 2 if needs_2 else 1), "derivation"
    assert opened["derivation"] <= version, "derivation"
    return opened["derivation"]


def is_frozen(time, draw_at, terms):
    moment, margin = datetime.fromisoformat, timedelta(seconds=terms["margin_seconds"])
    return draw_at is not None and moment(time) >= moment(draw_at) - margin


def check_times(log, terms):
    draw_at = terms["draw_at"]
    for phase, event in log:
        kind, frozen = event["type"], is_frozen(event["time"], draw_at, terms)
        if kind == "round.frozen":
            assert event["draw_at"] == draw_at, "the last draw_at"
            assert not draw_at or frozen, "frozen early"
        elif kind == "round.closed":
            assert not draw_at or event["time"] >= draw_at, "closed early"
        elif kind == "round.opened" or (phase == "O" and "F" not in EVENTS[kind][0]):
            assert not frozen, "after the freeze"
        if kind == "draw.postponed":
            assert draw_at == event["previous"] < event["draw_at"], "postponement"
            draw_at = event["draw_at"]
