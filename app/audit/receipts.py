"""Check a receipt on its own, and say what became of its ballot."""

import re
from collections.abc import Sequence

from app.audit import merkle
from app.audit.bundle import Receipt
from app.audit.canonical import canonical, digest
from app.audit.checkpoints import Checkpoint
from app.audit.errors import require
from app.audit.events import BallotCast, Event, RoundOpened, SeatHandedOver, SeatsVacated
from app.audit.labels import label
from app.audit.records import Ballot, Inputs, SeatRow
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


def check_names(receipt: Receipt, opened: RoundOpened, labels: Sequence[str]) -> None:
    """The ballot must be under the bundle's terms, and use the pseudonyms that those fixed."""
    require(receipt.event["opening"] == opened.index, "The receipt is under another opening.")
    ballot = receipt.ballot
    require(
        len(ballot.submissions) == len(ballot.pseudonyms) == len(receipt.salts),
        "The receipt's submissions, pseudonyms and salts are not as many as each other.",
    )
    for id_, at, salt in zip(ballot.submissions, ballot.pseudonyms, receipt.salts, strict=True):
        require(
            at in range(len(labels)) and labels[at] == label(id_, salt),
            f"The receipt gives submission {id_} the pseudonym {at}, which the opening did not.",
        )


def fate(receipt: Receipt, inputs: Inputs, events: Sequence[Event]) -> str:
    """In plain words: counted as sent, or replaced by what."""
    ballot = receipt.ballot
    mine = f"Your ballot for seat {ballot.seat} (version {ballot.version})"
    require(
        ballot.seat_pseudonym in range(len(inputs.inputs))
        and len(ballot.pseudonyms) == len(ballot.predictions),
        f"{mine} belongs to no seat among the inputs.",
    )
    row = inputs.inputs[ballot.seat_pseudonym]
    require(row.version >= ballot.version, f"{mine} was not counted: inputs holds an older one.")
    if row.version > ballot.version:
        return f"{mine} {_superseded(ballot, receipt.event['index'], row, events)}"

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


def _superseded(ballot: Ballot, cast_at: int, row: SeatRow, events: Sequence[Event]) -> str:
    """A public bundle has none of these events, and so can say less."""
    story = None
    for event in events[cast_at + 1 :]:
        when = f"at {event.time} (event {event.index}) by {event.actor}"
        if isinstance(event, SeatHandedOver) and event.seat == ballot.seat:
            return f"was set aside when the seat was handed over, {when}."
        if isinstance(event, SeatsVacated) and ballot.seat in event.seats:
            return f"was set aside when the seat was vacated, {when}."
        if isinstance(event, BallotCast) and event.seat == ballot.seat:
            story = f"was replaced by version {event.version}, cast {when}."
    if story is None and not row.reviewed:
        return "was set aside, and nothing counts for the seat. If you still held it, object."
    return f"{story or f'was replaced by version {row.version}.'} If you didn't send that, object."
