"""Read and change seats and their pools. This module owns the writes to `seats`.

The use cases that call these functions check the round's state, and log the change.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Update, bindparam, delete, func, select, update
from sqlalchemy.orm import aliased

from app.assignment import committee
from app.audit import events
from app.db import bulk
from app.db.bulk import NewPools
from app.db.expressions import array_of, in_round, is_in_set, is_one_of, update_each
from app.db.queries import RowValues
from app.db.tables import People, Rounds, Seats, Submissions
from app.schemas.fields import Page
from app.schemas.setup.people import Seat
from app.services import stored_round
from app.services.access import notices, people
from app.services.access.notices import Part
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.paging import PageRequest, fetch_page

HOLDER_EMAIL = people.email_of(Seats.person).label("reviewer")
"""Selects the address of a seat's holder."""

_TOPICS_OF_BACKED = select(Submissions.topics).where(
    in_round(Submissions), Submissions.id == Seats.submission
)
_CHOSEN_BY_HOLDER = select(People.topics).where(in_round(People), People.id == Seats.person)
TOPICS = func.coalesce(
    Seats.topics,
    _CHOSEN_BY_HOLDER.correlate(Seats).scalar_subquery(),
    _TOPICS_OF_BACKED.scalar_subquery(),
    array_of(Submissions.id, []),
).label("topics")
"""Selects a seat's topics: its own, or else any that its holder has chosen before, or else those of
the submission that it backs."""

_SELECT = select(Seats.id, HOLDER_EMAIL, Seats.submission, TOPICS).where(in_round(Seats))
_UPDATE = update(Seats).where(in_round(Seats))
_DELETE = delete(Seats).where(in_round(Seats))
_IN_POOL = func.unnest(Seats.pool).table_valued("id", with_ordinality="place").render_derived()


class NewSeat(NamedTuple):
    person: int
    backs: str | None
    former_id: int | None = None
    """The id that the seat had, if it returns with a reinstated submission."""


async def get(tx: Transaction, seat: int) -> Seat:
    found = await tx.first(Seat, _SELECT.where(Seats.id == seat))
    if found is None:
        raise NotFound(f"The round has no seat {seat}.")
    return found


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Seat]:
    return await fetch_page(tx, Seat, _SELECT, Seats.id, paging)


async def vacated_ids(tx: Transaction) -> set[int]:
    return set(await tx.values(select(Seats.id).where(in_round(Seats), Seats.vacated)))


# Before the opening, seats come and go.


async def add(tx: Transaction, new: Sequence[NewSeat]) -> None:
    if not new:
        return
    needed = sum(seat.former_id is None for seat in new)
    ids = iter(await stored_round.take_numbers(tx, Rounds.last_seat, needed))
    await bulk.copy(
        tx.conn,
        Seats,
        [Seats.round_id, Seats.id, Seats.person, Seats.submission],
        ((tx.round.id, seat.former_id or next(ids), seat.person, seat.backs) for seat in new),
    )
    await bulk.refresh_statistics(tx.conn, Seats, len(new))


async def remove_for_submissions(tx: Transaction, submissions: Iterable[str]) -> None:
    """Delete the seats that back these submissions."""
    await _remove(tx, is_one_of(Seats.submission, submissions))


async def remove_all_of(tx: Transaction, person: int) -> list[str]:
    """Delete the person's seats, and return the submissions that those backed."""
    return [backed for _, backed in await _remove(tx, Seats.person == person) if backed is not None]


async def remove_volunteer(tx: Transaction, seat: int) -> int | None:
    """Delete a volunteer's seat and return its holder. Return None if it is no such seat."""
    removed = await _remove(tx, (Seats.id == seat) & Seats.submission.is_(None))
    return next((person for person, _ in removed), None)


async def _remove(tx: Transaction, which: ColumnElement[bool]) -> list[Part]:
    """Delete seats, and tell their holders. Nobody loses a seat of a draft in any other way."""
    removed = await tx.all(Part, _DELETE.where(which).returning(Seats.person, Seats.submission))
    own = []  # What authors do to their own submissions has messages of its own.
    if removed and tx.caller.is_a_participant:
        sent_by_them = in_round(Submissions) & (Submissions.submitter == tx.caller.person)
        own = await tx.values(select(Submissions.id).where(sent_by_them))
    lost = [part for part in removed if part.submission not in own]
    await notices.tell_of_losses(tx, "reviews_taken", lost)
    return removed


async def remove_all(tx: Transaction) -> None:
    await tx.execute(_DELETE)


async def set_topics(tx: Transaction, topics_by_seat: Mapping[int, list[str]]) -> None:
    which = bindparam("which", type_=Seats.id.type)
    rows: Iterable[RowValues] = (
        {which: seat, Seats.topics: topics} for seat, topics in topics_by_seat.items()
    )
    await tx.execute_many(_UPDATE.where(Seats.id == which), rows)


async def choose_topics(tx: Transaction, person: int, topics: list[str]) -> None:
    """Give these topics to all of the person's seats, and to any that they get later."""
    await tx.execute(_UPDATE.where(Seats.person == person).values({Seats.topics: topics}))
    await people.set_topics(tx, person, topics)


async def merge_people(tx: Transaction, merges: people.Merges) -> None:
    """Move the merged people's seats. Somebody who volunteered twice keeps their first seat."""
    await tx.execute(people.replace_merged(Seats, Seats.person, merges))
    others = aliased(Seats)
    first_volunteered = select(func.min(others.id)).where(
        in_round(others), others.person == Seats.person, others.submission.is_(None)
    )
    await tx.execute(
        _DELETE.where(
            Seats.submission.is_(None),
            is_one_of(Seats.person, merges.values()),
            Seats.id > first_volunteered.scalar_subquery(),
        )
    )


async def store_pseudonyms_and_clusters(
    tx: Transaction, in_order: Sequence[committee.Seat]
) -> None:
    """Store each seat's place in the roster as its pseudonym, and store its cluster."""
    values = {
        Seats.pseudonym: range(len(in_order)),
        Seats.cluster: [seat.cluster for seat in in_order],
    }
    await tx.execute(update_each(Seats, Seats.id, [seat.id for seat in in_order], values))


# Pools change both before and after the opening.


async def store_pools(tx: Transaction, seats: Iterable[committee.Seat]) -> None:
    rows = ((seat.id, seat.pool) for seat in seats)
    await bulk.stage(tx.conn, NewPools, [NewPools.seat, NewPools.pool], rows)
    await tx.execute(_UPDATE.where(Seats.id == NewPools.seat).values({Seats.pool: NewPools.pool}))


async def drop_from_all_pools(tx: Transaction, submissions: Iterable[str]) -> None:
    await tx.execute(_drop_from_pools(is_in_set(_IN_POOL.c.id, submissions)))


async def drop_conflicted_reviews(tx: Transaction, conflicts: Sequence[events.Conflict]) -> None:
    """Take each conflict's submission out of the pools of that conflict's person."""
    review = func.concat(Seats.person, " ", _IN_POOL.c.id)
    is_barred = is_in_set(review, (f"{person} {submission}" for person, submission in conflicts))
    is_theirs = is_one_of(Seats.person, {person for person, _ in conflicts})
    await tx.execute(_drop_from_pools(is_barred).where(is_theirs))


def _drop_from_pools(is_dropped: ColumnElement[bool]) -> Update:
    """Build an UPDATE that takes some of `_IN_POOL` out of pools. The rest stay in order."""
    entries = select(_IN_POOL.c.id).correlate(Seats)
    kept = entries.where(~is_dropped).order_by(_IN_POOL.c.place)
    affected = _UPDATE.where(entries.where(is_dropped).exists())
    return affected.values({Seats.pool: func.array(kept.scalar_subquery())})


# After the opening, a seat stays, but its holder and its deadline may change.


async def set_holder(tx: Transaction, seat: int, person: int) -> None:
    values = {Seats.person: person, Seats.vacated: False, Seats.recusals: 0, Seats.topics: None}
    await tx.execute(_UPDATE.where(Seats.id == seat).values(values))


async def count_recusal(tx: Transaction, seat: int) -> None:
    await tx.execute(_UPDATE.where(Seats.id == seat).values({Seats.recusals: Seats.recusals + 1}))


async def set_deadline(tx: Transaction, seat: int, deadline: datetime) -> None:
    await tx.execute(_UPDATE.where(Seats.id == seat).values({Seats.deadline: deadline}))


async def mark_vacated(tx: Transaction, seats: Iterable[int]) -> None:
    vacating = _UPDATE.where(is_one_of(Seats.id, seats)).values({Seats.vacated: True})
    vacated = await tx.all(Part, vacating.returning(Seats.person, Seats.submission))
    await notices.tell_of_losses(tx, "reviews_taken", vacated)
