"""Check a receipt on its own, and say what became of its ballot."""

import re
from collections.abc import Sequence

from app.audit import merkle
from app.audit.bundle import Receipt
from app.audit.canonical import canonical, digest
from app.audit.checkpoints import Checkpoint
from app.audit.errors import require
from app.audit.events import BallotCast, Event
from app.audit.records import Inputs
from app.audit.tally import counted_part


def check_receipt(receipt: Receipt, event: Event, checkpoint: Checkpoint) -> None:
    """The signed checkpoint must end with the event, and the event must bind the content."""
    require(
        all(re.fullmatch("[0-9a-f]{64}", node) for node in receipt.proof)
        and merkle.proves_inclusion(
            merkle.leaf_hash(canonical(receipt.event)),
            checkpoint.size - 1,
            checkpoint.size,
            [bytes.fromhex(node) for node in receipt.proof],
            checkpoint.root,
        ),
        "The receipt's proof does not lead from its event to its checkpoint.",
    )
    require(
        isinstance(event, BallotCast) and event.digest == digest(receipt.ballot),
        "The receipt's ballot is not the one that its event records.",
    )
    require(
        receipt.ballot.comments == (receipt.comments and digest(receipt.comments)),
        "The receipt's comments are not those of its ballot.",
    )


def fate(receipt: Receipt, inputs: Inputs, events: Sequence[Event]) -> str:
    """In plain words: counted as sent, or replaced by what."""
    ballot = receipt.ballot
    mine = f"Your ballot for seat {ballot.seat} (version {ballot.version})"
    require(
        ballot.seat_pseudonym in range(len(inputs.inputs))
        and len(ballot.submissions) == len(ballot.pseudonyms) == len(ballot.predictions),
        f"{mine} belongs to no seat among the inputs.",
    )
    row = inputs.inputs[ballot.seat_pseudonym]
    require(row.version >= ballot.version, f"{mine} was not counted: inputs holds an older one.")
    if row.version > ballot.version:
        return f"{mine} {_superseded(ballot.seat, row.version, bool(row.reviewed), events)}"

    pool = set(row.pool)
    require(
        (row.reviewed, row.approvals, row.predictions) == counted_part(ballot, pool),
        f"{mine} was not counted as sent: inputs[{ballot.seat_pseudonym}] differs from it.",
    )
    named = zip(ballot.submissions, ballot.pseudonyms, strict=True)
    dropped = [
        f"{submission} ({'withdrawn' if at in inputs.withdrawn else 'taken out of your pool'})"
        for submission, at in named
        if at not in pool
    ]
    return f"{mine} was counted as sent{', but for ' if dropped else ''}{', '.join(dropped)}."


def _superseded(seat: int, version: int, counted: bool, events: Sequence[Event]) -> str:
    for event in events:
        if isinstance(event, BallotCast) and (event.seat, event.version) == (seat, version):
            when = f"cast at {event.time} (event {event.index}) by {event.actor}"
            return f"was replaced by version {version}, {when}. If you didn't send that, object."
    if counted:
        return f"was replaced by version {version}. If you didn't send that, object."
    return "was set aside, and nothing counts for the seat. If it wasn't taken from you, object."
