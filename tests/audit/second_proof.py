"""The second verifier's "A reviewer's proof" of docs/format.md, and nothing from `app`."""

from tests.audit.second_log import check_fields, check_terms, version_of_terms
from tests.audit.second_receipts import check_receipt
from tests.audit.second_records import (
    assert_exact_fields,
    check_path,
    digest,
    leaf,
    read_checkpoint,
)
from tests.audit.second_rows import check_row


def check_events(proof):
    """Check each event's path. Return the roots that the proof shows, by size of the log."""
    size, top = read_checkpoint(proof["checkpoint"], proof)
    roots = {size: top}
    for shown in proof["events"]:
        assert_exact_fields(shown, "event proof")
        event, index = shown["event"], shown["event"]["index"]
        check_fields(event)
        roots[index + 1] = check_path(leaf(event), index, size, shown["proof"], top, "event's path")
    return roots


def only(kind, proof):
    events = [shown["event"] for shown in proof["events"] if shown["event"]["type"] == kind]
    assert len(events) == 1, f"one {kind}"
    return events[0]


def check_proof(proof, receipts):
    assert_exact_fields(proof, "format version round key checkpoint labels events seats rows")
    roots = check_events(proof)
    opened, frozen = only("round.opened", proof), only("round.frozen", proof)
    check_terms(opened)
    assert proof["version"] == max(version_of_terms(opened["terms"]), 2), "version"
    assert frozen["opening"] == opened["index"], "opening"
    assert digest(proof["labels"]) == opened["labels"], "labels"
    for shown in proof["rows"]:
        assert_exact_fields(shown, "seat_pseudonym row salt proof")
        check_row(shown, proof["seats"], frozen)
    rows = {shown["seat_pseudonym"]: shown["row"] for shown in proof["rows"]}
    fates = [check_receipt(receipt, proof, roots.get, rows, opened) for receipt in receipts]
    return {"rows": rows, "fates": fates}
