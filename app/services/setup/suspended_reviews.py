"""Keep the reviews that a withdrawal takes out of the pools, so that it can be undone.

This module owns the writes to `suspended_reviews`.
"""

from collections.abc import Collection, Iterable

from sqlalchemy import delete, exists, func, select, true
from sqlalchemy.dialects.postgresql import insert

from app.audit.events import Review
from app.db.expressions import THIS_ROUND, in_round, is_in_set, is_one_of
from app.db.tables import Seats, Submissions, SuspendedReviews
from app.services.context import Transaction
from app.services.setup.pairs import Pair

_DELETE = delete(SuspendedReviews).where(in_round(SuspendedReviews))


async def keep(tx: Transaction, withdrawing: Collection[str]) -> None:
    """Store the reviews of these submissions and, in a draft, those by their seats too."""
    entries = func.unnest(Seats.pool).table_valued("id").render_derived()
    of_them = is_in_set(entries.c.id, withdrawing)
    by_them = is_in_set(Seats.submission, withdrawing if tx.round.state == "draft" else [])
    reviews = (
        select(THIS_ROUND, Seats.id, entries.c.id)
        .join_from(Seats, entries, true())
        .where(in_round(Seats), of_them | by_them)
    )
    columns = [SuspendedReviews.round_id, SuspendedReviews.seat, SuspendedReviews.submission]
    await tx.execute(
        insert(SuspendedReviews).from_select(columns, reviews).on_conflict_do_nothing()
    )


async def by_holder(tx: Transaction) -> list[Pair]:
    """Return the reviews that could come back, each with the present holder of its seat."""

    def pair(person: int, submission: str) -> Pair:
        return person, submission

    query = select(Seats.person, SuspendedReviews.submission).where(
        in_round(SuspendedReviews), in_round(Seats), Seats.id == SuspendedReviews.seat
    )
    return await tx.all(pair, query)


async def take_back(tx: Transaction) -> list[Review]:
    """Remove and return the reviews whose seat and submission are both in the round again."""

    def review(seat: int, submission: str) -> Review:
        return seat, submission

    ready = _DELETE.where(
        exists().where(in_round(Seats), Seats.id == SuspendedReviews.seat),
        exists().where(
            in_round(Submissions),
            Submissions.id == SuspendedReviews.submission,
            ~Submissions.withdrawn,
        ),
    )
    return await tx.all(review, ready.returning(SuspendedReviews.seat, SuspendedReviews.submission))


async def remove_of_seats(tx: Transaction, seats: Iterable[int]) -> None:
    await tx.execute(_DELETE.where(is_one_of(SuspendedReviews.seat, seats)))


async def remove_all_on(tx: Transaction, submission: str) -> None:
    await tx.execute(_DELETE.where(SuspendedReviews.submission == submission))


async def remove_all(tx: Transaction) -> None:
    await tx.execute(_DELETE)
