"""Give a reviewer the proof that their ballots are among a round's frozen inputs."""

from msgspec import UNSET
from sqlalchemy import select

from app.audit import events, merkle, row_tree
from app.audit.bundle import BallotProof, FrozenRow, LoggedEvent
from app.audit.checkpoints import PublicKey
from app.audit.records import SeatRow
from app.db.expressions import in_round
from app.db.tables import Seats
from app.services import log, records, stored_round
from app.services.context import Transaction
from app.services.errors import WrongState
from app.services.reviewing import seat_ballots


async def for_caller(tx: Transaction) -> BallotProof:
    tx.require_state("closed")
    [frozen] = await log.events_of(tx, events.RoundFrozen)
    if frozen.rows is UNSET:
        raise WrongState(
            "This round offers no personal proof. Check your receipt against the public record.",
            hint="The round is in version 1 of the audit format. Use the public bundle.",
        )
    own = select(Seats.id).where(in_round(Seats), Seats.person == tx.caller.person)
    seats = (await seat_ballots.load(tx, await tx.values(own))).values()
    indexes = {tx.round.opened.index, frozen.index, *(one.event for one in seats if one.event)}

    levels = await records.all_rows(tx, "row_tree")
    seat_count = len(levels[0]) // merkle.HASH_SIZE
    salts = row_tree.salts_of(await stored_round.read_secret(tx), seat_count)
    rows = await records.load(tx, "inputs", (seat.pseudonym for seat in seats), SeatRow)
    return BallotProof(
        format="peerbts-proof",
        version=max(tx.round.opened.format_version, frozen.format_version),
        round=tx.round.id,
        key=str(PublicKey(tx.round.key)),
        checkpoint=tx.checkpoint(),
        events=[await _with_its_path(tx, index) for index in sorted(indexes)],
        labels=await records.load_all(tx, "labels", str),
        seats=seat_count,
        rows=[
            FrozenRow(
                at, row, salts[at].hex(), [node.hex() for node in row_tree.path_in(levels, at)]
            )
            for at, row in sorted(rows.items())
        ],
    )


async def _with_its_path(tx: Transaction, index: int) -> LoggedEvent:
    path = await log.roots_of(tx, merkle.inclusion_spans(index, tx.frontier.size))
    return LoggedEvent(await log.event_at(tx, index), [node.hex() for node in path])
