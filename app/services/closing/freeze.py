"""Fix a round's inputs, and log their digest.

With a public random value, this must be seen to happen before the value exists. So once the freeze
is due, the first request for a checkpoint logs it, and the checkpoint then covers it.
"""

import asyncio
from typing import Any

import msgspec
from msgspec.structs import replace
from sqlalchemy import func, select

from app.assignment.committee import Seat
from app.audit import events, row_tree
from app.audit.canonical import digest, encoded_list, optional_timestamp
from app.audit.records import Ballot, BallotVotes, Inputs
from app.audit.tally import RoundSnapshot
from app.db.expressions import in_round
from app.db.tables import Ballots, Events, Rounds, Seats, Submissions
from app.mechanism.rules import RULES
from app.services import log, records, stored_round
from app.services.closing import audit
from app.services.context import Caller, Transaction
from app.services.setup.submissions import WAS_IN_AT_THE_OPENING

_IDS = select(Submissions.id).where(in_round(Submissions), WAS_IN_AT_THE_OPENING)
_IN_ORDER = _IDS.order_by(Submissions.pseudonym)
_AUTHORS = _IN_ORDER.with_only_columns(Submissions.author_ids)
_CLUSTERS = _IN_ORDER.with_only_columns(Submissions.cluster)
_SEATS = (
    select(Seats.id, Seats.person, Seats.submission.label("backs"), Seats.cluster)
    .where(in_round(Seats))
    .order_by(Seats.pseudonym)
)
_VACATED = select(Seats.id).where(in_round(Seats), Seats.vacated)
_VERSIONS = select(Ballots.seat, Ballots.version).where(in_round(Ballots))
_CAST = select(Ballots.seat, Ballots.record).where(in_round(Ballots), Ballots.record.is_not(None))
# A subquery makes this a lookup by key, whatever the planner believes of the round's size.
_POOL_OF_ITS_BALLOT = _CAST.with_only_columns(Ballots.covers).where(Ballots.seat == Seats.id)
_UNCOVERED_POOLS = select(Seats.id, Seats.pool).where(
    in_round(Seats), Seats.pool.is_distinct_from(_POOL_OF_ITS_BALLOT.scalar_subquery())
)
_INDEX_OF_THE_FREEZE = select(func.max(Events.index)).where(
    in_round(Events), Events.type == events.type_of(events.RoundFrozen)
)


async def freeze_if_due_and_sign(caller: Caller) -> str:
    """Return the log's signed head, after logging the freeze if that is due."""
    async with caller.read() as tx:
        audit.require_may_see_size(tx)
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
    pools = await tx.mapping(_UNCOVERED_POOLS)

    def seat(**columns: Any) -> Seat:
        return Seat(**columns, pool=pools.get(columns["id"], []))

    ballots = await asyncio.to_thread(_decode, await tx.mapping(_CAST))
    return RoundSnapshot(
        submissions=await tx.values(_IN_ORDER),
        authors=await tx.values(_AUTHORS) if RULES[tx.round.terms.rule].needs_sides else [],
        clusters=[one for one in await tx.values(_CLUSTERS) if one is not None],
        seats=await tx.all(seat, _SEATS),
        ballots=ballots,
        versions=await tx.mapping(_VERSIONS),
        withdrawn=set(await tx.values(_IDS.where(Submissions.withdrawn))),
        vacated=set(await tx.values(_VACATED)),
        covered=ballots.keys() - pools.keys(),
    )


def _decode(cast: dict[int, bytes | None]) -> dict[int, Ballot | BallotVotes]:
    decode = msgspec.json.Decoder(BallotVotes).decode
    return {seat: decode(record) for seat, record in cast.items() if record}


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
