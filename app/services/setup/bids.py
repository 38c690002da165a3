"""Store and load bids. This module owns the writes to `bids`.

A later bid on the same pair replaces the earlier one. A pair that is forced into the assignment is
stored as a bid with no score.
"""

import asyncio
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from sqlalchemy import delete, exists, func, select, update
from sqlalchemy.dialects.postgresql import insert

from app.audit import events
from app.db import bulk
from app.db.bulk import NewBids
from app.db.expressions import THIS_ROUND, in_round, is_one_of
from app.db.tables import Bids
from app.mechanism.model import SCALE
from app.schemas.batches import Added
from app.schemas.fields import Page
from app.schemas.setup.bids import Bid, BidValue, NewBid
from app.services.access import people
from app.services.context import Transaction
from app.services.paging import PageRequest
from app.services.setup import conflicts, pairs
from app.services.setup.pairs import Pair

_UPDATE_FROM_STAGED = (
    update(Bids)
    .where(
        in_round(Bids),
        Bids.person == NewBids.person,
        Bids.submission == NewBids.submission,
        Bids.score.is_distinct_from(NewBids.score),
    )
    .values({Bids.score: NewBids.score})
)
_INSERT_FROM_STAGED = (
    insert(Bids)
    .from_select(
        [Bids.round_id, Bids.person, Bids.submission, Bids.score],
        select(THIS_ROUND, NewBids.person, NewBids.submission, NewBids.score).order_by(
            NewBids.person, NewBids.submission
        ),
    )
    .on_conflict_do_nothing()
)
_DELETE = delete(Bids).where(in_round(Bids))


@dataclass
class LoadedBids:
    scores: dict[Pair, int] = field(default_factory=dict)
    """The scores other than 0."""
    forced: list[Pair] = field(default_factory=list)


@dataclass(frozen=True)
class _BidsOfPerson:
    person: int
    submissions: list[str]
    scores: list[int | None]


async def add(tx: Transaction, given: Sequence[NewBid]) -> Added:
    """Store bids that were sent as JSON. The bid `conflict` declares a conflict instead."""
    tx.require_state("draft")
    values = (item["bid"] for item in given)
    bids = list(zip(await pairs.resolve(tx, given), values, strict=True))
    declared = await conflicts.declare(tx, [pair for pair, bid in bids if bid == "conflict"])
    others = {pair: bid for pair, bid in bids if bid != "conflict"}
    stored = await store(tx, others.items(), keep_forced=False)
    created = stored.created + declared.created
    return Added(
        created=created, updated=stored.updated, unchanged=len(given) - created - stored.updated
    )


async def store(
    tx: Transaction, bids: Iterable[tuple[Pair, BidValue]], *, keep_forced: bool
) -> Added:
    """Store bids on distinct pairs, and log how many changed.

    With `keep_forced`, a pair that is forced stays so. That suits a file of scores, which covers
    the forced pairs too and doesn't mean to undo them.
    """
    tx.require_state("draft")
    rows = ((*pair, None if bid == "forced" else bid) for pair, bid in bids)
    if await tx.value(select(exists().where(in_round(Bids)))):
        given, updated, created = await _merge(tx, rows, keep_forced=keep_forced)
    else:  # The first file is usually the large one, and can go straight in.
        columns = [Bids.round_id, Bids.person, Bids.submission, Bids.score]
        round_id = UUID(tx.round.id)
        given = created = await bulk.copy(
            tx.conn, Bids, columns, ((round_id, *row) for row in rows)
        )
        updated = 0
    await bulk.refresh_statistics(tx.conn, Bids, created)
    if created or updated:
        tx.log(events.BidsSet(created + updated))
    return Added(created=created, updated=updated, unchanged=given - created - updated)


async def _merge(
    tx: Transaction, rows: Iterable[tuple[int, str, object]], *, keep_forced: bool
) -> tuple[int, int, int]:
    """Merge bids into the stored ones, and count those given, those changed and those new."""
    given = await _stage(tx, rows)
    changes = _UPDATE_FROM_STAGED
    if keep_forced:
        changes = changes.where(Bids.score.is_not(None))
    updated = (await tx.execute(changes)).rowcount
    return given, updated, (await tx.execute(_INSERT_FROM_STAGED)).rowcount


async def load(tx: Transaction, submissions: Container[str]) -> LoadedBids:
    """Load the bids on these submissions. One row for each person keeps a million bids quick."""
    query = (
        select(
            Bids.person,
            func.array_agg(Bids.submission).label("submissions"),
            func.array_agg(Bids.score).label("scores"),
        )
        .where(in_round(Bids), Bids.score.is_distinct_from(0))
        .group_by(Bids.person)
    )
    return await asyncio.to_thread(_by_pair, await tx.all(_BidsOfPerson, query), submissions)


def _by_pair(rows: Iterable[_BidsOfPerson], submissions: Container[str]) -> LoadedBids:
    loaded = LoadedBids()
    for row in rows:
        for submission, score in zip(row.submissions, row.scores, strict=True):
            if submission not in submissions:
                continue
            if score is None:
                loaded.forced.append((row.person, submission))
            else:
                loaded.scores[row.person, submission] = score
    return loaded


async def forced_pairs(tx: Transaction) -> list[Pair]:
    query = select(Bids.person, Bids.submission).where(in_round(Bids), Bids.score.is_(None))
    return await tx.all(pairs.pair_of, query.order_by(Bids.person, Bids.submission))


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Bid]:
    def bid(reviewer: str | None, submission: str, score: int | None) -> Bid:
        value = "forced" if score is None else score / SCALE
        return Bid(reviewer=reviewer, submission=submission, bid=value)

    return await pairs.fetch_page(tx, bid, Bids, paging, Bids.score)


async def remove_all_on(tx: Transaction, submission: str) -> list[int]:
    """Delete the bids on the submission, and return the people who made them."""
    return await tx.values(_DELETE.where(Bids.submission == submission).returning(Bids.person))


async def remove_all_of(tx: Transaction, person: int) -> int:
    """Delete the person's bids, and return how many they were."""
    return (await tx.execute(_DELETE.where(Bids.person == person))).rowcount


async def remove_all(tx: Transaction) -> None:
    await tx.execute(_DELETE)


async def merge_people(tx: Transaction, merges: people.Merges) -> None:
    """Move each merged person's bids to the person who stays. Where both bid on a submission, the
    bid of the one who stays is kept, unless the other's pair was forced."""

    def moved(person: int, submission: str, score: int | None) -> tuple[int, str, int | None]:
        return merges[person], submission, score

    removal = _DELETE.where(is_one_of(Bids.person, merges))
    await _stage(
        tx, await tx.all(moved, removal.returning(Bids.person, Bids.submission, Bids.score))
    )
    await tx.execute(_INSERT_FROM_STAGED)
    await tx.execute(_UPDATE_FROM_STAGED.where(NewBids.score.is_(None)))


async def _stage(tx: Transaction, rows: Iterable[tuple[int, str, object]]) -> int:
    return await bulk.stage(
        tx.conn, NewBids, [NewBids.person, NewBids.submission, NewBids.score], rows
    )
