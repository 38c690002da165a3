"""Make the signed receipt that proves what a seat cast."""

from typing import Any

import msgspec

from app.audit import events, merkle, records
from app.audit.bundle import Receipt
from app.audit.labels import label_salt
from app.services import log
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.reviewing.seat_ballots import SeatBallot


def for_new_ballot(
    tx: Transaction,
    ballot: records.Ballot,
    comments: records.Comments | None,
    event: events.BallotCast,
    proof: list[bytes],
) -> Receipt:
    """Make the receipt of the ballot whose event was logged last. It needs no query."""
    return _receipt(tx, ballot, comments, msgspec.to_builtins(event), proof, tx.checkpoint())


async def for_stored_ballot(tx: Transaction, seat: SeatBallot) -> Receipt:
    """Make the receipt of the seat's latest ballot again. Ed25519 signatures are deterministic,
    so it is the same as the first, byte for byte."""
    ballot = seat.stored_ballot()
    if ballot is None or seat.event is None:
        raise NotFound("No ballot has been sent yet.")
    size_then = seat.event + 1
    return _receipt(
        tx,
        ballot,
        seat.stored_comments(),
        event=await log.event_at(tx, seat.event),
        proof=await log.roots_of(tx, merkle.inclusion_spans(seat.event, size_then)),
        checkpoint=await tx.checkpoint_at(size_then),
    )


def _receipt(
    tx: Transaction,
    ballot: records.Ballot,
    comments: records.Comments | None,
    event: dict[str, Any],
    proof: list[bytes],
    checkpoint: str,
) -> Receipt:
    return Receipt(
        format="peerbts-receipt",
        version=tx.round.terms.version,
        round=tx.round.id,
        ballot=ballot,
        comments=comments,
        salts=[label_salt(tx.round.roster_salt, pseudonym) for pseudonym in ballot.pseudonyms],
        event=event,
        proof=[node.hex() for node in proof],
        checkpoint=checkpoint,
    )
