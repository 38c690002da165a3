"""Check a reviewer's receipts against their own proof, in place of a bundle."""

import re
from collections.abc import Sequence

from msgspec import UNSET

from app.audit import merkle, receipt_checks, row_tree
from app.audit.bundle import BallotProof
from app.audit.canonical import canonical, digest
from app.audit.checkpoints import Checkpoint
from app.audit.errors import require
from app.audit.events import Event, RoundFrozen, RoundOpened, parse_event
from app.audit.timeline import single_event
from app.audit.verdict import Verdict
from app.audit.verifier import Pins, check_checkpoint, check_key


def verify_proof(proof: BallotProof, pins: Pins) -> Verdict:
    """Check the proof and the pins, and raise Mismatch at the first thing that doesn't hold."""
    key = check_key(proof.key, pins)
    head = check_checkpoint(key, proof.checkpoint, proof.round, "The proof's checkpoint")
    events, roots = _check_events(proof, head)
    opened, frozen = single_event(events, RoundOpened), single_event(events, RoundFrozen)
    require(frozen.opening == opened.index, "The freeze follows another opening.")
    require(pins.commitment in (None, opened.commitment), "The round has another commitment.")
    require(digest(proof.labels) == opened.labels, "The labels are not those of the opening.")
    _check_rows(proof, frozen)
    version = max(event.format_version for event in events)
    require(proof.version == version, f"The proof's `version` should be {version}.")

    notes = [*(receipt.checkpoint for receipt in pins.receipts), *pins.checkpoints]
    pinned = [check_checkpoint(key, note, proof.round, "A pinned checkpoint") for note in notes]
    for checkpoint in pinned:
        require(
            roots.get(checkpoint.size, checkpoint.root) == checkpoint.root,
            f"The log's first {checkpoint.size} events have been rewritten since you saw them. "
            "Both versions are signed, so keep both files as evidence.",
        )
    rows = {one.seat_pseudonym: one.row for one in proof.rows}
    for receipt, checkpoint in zip(pins.receipts, pinned, strict=False):
        receipt_checks.check_receipt(receipt, checkpoint, proof.round, opened, proof.labels)
        require(
            receipt.ballot.seat_pseudonym in rows,
            f"The proof has no row for seat {receipt.ballot.seat}. If the seat was handed over, "
            "your ballot was set aside. Otherwise object.",
        )
    return Verdict(
        headline=f"The proof holds for round {proof.round}.",
        fates=[receipt_checks.fate_of(receipt, rows, (), events) for receipt in pins.receipts],
        proved=[f"Your seats' rows are among the inputs frozen in a log signed by {proof.key}."],
        unproved=_unproved(pins, has_unchecked_pins=any(one.size not in roots for one in pinned)),
    )


def _check_events(proof: BallotProof, head: Checkpoint) -> tuple[list[Event], dict[int, bytes]]:
    """Return the events, and each root of the log that their paths show, by the log's size."""
    events, roots = [], {head.size: head.root}
    for at, logged in enumerate(proof.events):
        event = parse_event(logged.event, f"events[{at}]")
        leaf, path = merkle.leaf_hash(canonical(logged.event)), _hashes(logged.proof)
        require(
            merkle.proves_inclusion(leaf, event.index, head.size, path, head.root),
            f"events[{at}] is not in the signed log.",
        )
        events.append(event)
        roots[event.index + 1] = merkle.root_up_to(leaf, event.index, head.size, path)
    return events, roots


def _check_rows(proof: BallotProof, frozen: RoundFrozen) -> None:
    [root] = _hashes(["" if frozen.rows is UNSET else frozen.rows])
    for at, one in enumerate(proof.rows):
        require(re.fullmatch("[0-9a-f]{32}", one.salt), f"rows[{at}] has no valid salt.")
        leaf = row_tree.leaf_of(one.seat_pseudonym, bytes.fromhex(one.salt), canonical(one.row))
        require(
            merkle.proves_inclusion(
                leaf, one.seat_pseudonym, proof.seats, _hashes(one.proof), root
            ),
            f"rows[{at}] is not among the frozen inputs.",
        )


def _hashes(texts: Sequence[str]) -> list[bytes]:
    require(all(re.fullmatch("[0-9a-f]{64}", one) for one in texts), "The proof lacks a hash.")
    return list(map(bytes.fromhex, texts))


def _unproved(pins: Pins, *, has_unchecked_pins: bool) -> list[str]:
    unproved = [
        "That the result follows from the inputs, and that the log has no second freeze. An "
        "auditor's bundle shows those."
    ]
    if not pins.receipts:
        unproved.append("That the rows hold what you sent. Give your --receipt.")
    if not (pins.key or pins.receipts or pins.checkpoints):
        unproved.append("Whose key that is. Pin it with --key.")
    if has_unchecked_pins:
        unproved.append("That the log extends each checkpoint that you gave. That takes a bundle.")
    return unproved
