"""Fix a round's inputs, and log their digest.

With a public random value, this must be seen to happen before the value exists. So once the freeze
is due, the first request for a checkpoint logs it, and the checkpoint then covers it.
"""

import asyncio
from dataclasses import dataclass

import msgspec
from msgspec.structs import replace
from sqlalchemy import func, select

from app.assignment.committee import Seat
from app.audit import events, row_tree
from app.audit.canonical import digest, encoded_list, optional_timestamp
from app.audit.records import BallotVotes, Inputs
from app.audit.tally import RoundSnapshot
from app.db.expressions import in_round
from app.db.tables import Ballots, Events, Rounds, Seats, Submissions
from app.mechanism.rules import RULES
from app.services import log, records, stored_round
from app.services.context import Caller, Transaction
from app.services.setup.submissions import WAS_IN_AT_THE_OPENING

_SUBMISSIONS = (
    select(Submissions.id, Submissions.cluster, Submissions.withdrawn)
    .where(in_round(Submissions), WAS_IN_AT_THE_OPENING)
    .order_by(Submissions.pseudonym)
)
_AUTHORS = _SUBMISSIONS.with_only_columns(Submissions.author_ids)
# Pools come as lines of one text, and only those that differ from their ballot's are split. No id
# holds a line end.
_SEATS = (
    select(Seats.id, Seats.person, Seats.submission.label("backs"), Seats.cluster, Seats.vacated)
    .add_columns(func.array_to_string(Seats.pool, "\n").label("pool"))
    .where(in_round(Seats))
    .order_by(Seats.pseudonym)
)
_BALLOTS = select(
    Ballots.seat,
    Ballots.version,
    Ballots.record,
    func.array_to_string(Ballots.covers, "\n").label("pool"),
).where(in_round(Ballots))
_INDEX_OF_THE_FREEZE = select(func.max(Events.index)).where(
    in_round(Events), Events.type == events.type_of(events.RoundFrozen)
)


@dataclass(slots=True)
class _Submission:
    id: str
    cluster: int | None
    withdrawn: bool


@dataclass(slots=True)
class _Ballot:
    seat: int
    version: int
    record: bytes | None
    pool: str


@dataclass(slots=True)
class _Seat:
    id: int
    person: int
    backs: str | None
    cluster: int | None
    vacated: bool
    pool: str


async def freeze_if_due_and_sign(caller: Caller) -> str:
    """Return the log's signed head, after logging the freeze if that is due."""
    async with caller.read() as tx:
        if not _freeze_is_due(tx):
            return await _checkpoint(tx)
    async with caller.write() as tx:
        if not _freeze_is_due(tx):  # Another request froze it, or the draw was just postponed.
            return await _checkpoint(tx)
        snapshot = await load_snapshot(tx)
        inputs = await asyncio.to_thread(snapshot.inputs, tx.round.terms)
        await log_freeze(tx, inputs, await log.version_so_far(tx, tx.round))
        return tx.checkpoint()


def _freeze_is_due(tx: Transaction) -> bool:
    return tx.is_past_freeze and not tx.round.freeze_logged


async def _checkpoint(tx: Transaction) -> str:
    """Sign the whole log or, between the freeze and the close, the log up to the freeze.

    Ending at the freeze shows which freeze counts. A public bundle hides most of the log, so an
    operator could otherwise log several, and choose among them after the draw.
    """
    if tx.round.freeze_logged and tx.round.state == "open":
        return await tx.checkpoint_at(await tx.value(_INDEX_OF_THE_FREEZE) + 1)
    return tx.checkpoint()


async def load_snapshot(tx: Transaction) -> RoundSnapshot:
    """Load all that the tally reads: the submissions, the seats and their ballots."""
    needs_authors = RULES[tx.round.terms.rule].needs_sides
    return await asyncio.to_thread(
        _snapshot,
        authors=await tx.values(_AUTHORS) if needs_authors else [],
        submissions=await tx.all(_Submission, _SUBMISSIONS),
        seats=await tx.all(_Seat, _SEATS),
        ballots=await tx.all(_Ballot, _BALLOTS),
    )


def _snapshot(
    authors: list[list[int]],
    submissions: list[_Submission],
    seats: list[_Seat],
    ballots: list[_Ballot],
) -> RoundSnapshot:
    decode = msgspec.json.Decoder(BallotVotes).decode
    snapshot = RoundSnapshot(
        submissions=[submission.id for submission in submissions],
        authors=authors,
        clusters=[one.cluster for one in submissions if one.cluster is not None],
        seats=[Seat(one.id, one.person, one.backs, [], one.cluster) for one in seats],
        withdrawn={submission.id for submission in submissions if submission.withdrawn},
        vacated={seat.id for seat in seats if seat.vacated},
    )
    # Decoding in the order in which the tally will read is kinder to the cache.
    by_seat = {ballot.seat: ballot for ballot in ballots}
    for stored, seat in zip(seats, snapshot.seats, strict=True):
        if ballot := by_seat.get(seat.id):
            snapshot.versions[seat.id] = ballot.version
        if ballot and ballot.record:
            snapshot.ballots[seat.id] = decode(ballot.record)
        if ballot and ballot.record and ballot.pool == stored.pool:
            snapshot.covered.add(seat.id)
        elif stored.pool:
            seat.pool = stored.pool.split("\n")
    return snapshot


async def log_freeze(tx: Transaction, inputs: Inputs, version: int) -> None:
    """Store the inputs and log their digest in that version of the format, unless it is done."""
    if tx.round.freeze_logged:
        return
    await records.store(tx, "withdrawn", inputs.withdrawn)
    await records.store(tx, "clusters", inputs.clusters)
    rows = await records.encode(inputs.inputs)
    await records.store_encoded(tx, "inputs", rows)
    inputs_digest = await asyncio.to_thread(digest, replace(inputs, inputs=encoded_list(rows)))
    await stored_round.change(tx, {Rounds.frozen: True})
    frozen = events.RoundFrozen(
        opening=tx.round.opened.index,
        inputs=inputs_digest,
        draw_at=optional_timestamp(tx.round.settings.randomness.draw_at),
    )
    if version >= 2:
        frozen.rows = await _store_row_tree(tx, rows)
    tx.log(frozen)


async def _store_row_tree(tx: Transaction, rows: list[bytes]) -> str:
    """Store each level of the tree as its nodes end to end, and return the root."""
    levels = await asyncio.to_thread(row_tree.levels_of, await stored_round.read_secret(tx), rows)
    await records.store_encoded(tx, "row_tree", map(b"".join, levels))
    return levels[-1][0].hex()
