"""Report how near each reviewer's predictions came to the approval rates."""

import asyncio
from collections.abc import Sequence

from sqlalchemy import func, select

from app.db.expressions import in_round
from app.db.tables import Seats
from app.mechanism.accuracy import absolute_errors
from app.mechanism.rbts import ScoredBoards
from app.schemas.closing.results import Accuracy, ReviewerAccuracy
from app.services import records
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page
from app.services.setup import seats

_SEATS_BY_REVIEWER = (
    select(seats.HOLDER_EMAIL, func.array_agg(Seats.pseudonym).label("pseudonyms"))
    .where(in_round(Seats))
    .group_by(Seats.person)
)


async def store(tx: Transaction, boards: ScoredBoards, seat_count: int) -> None:
    """Store two lists in the order of the seats' pseudonyms: summed errors, and review counts."""
    errors, counts = await asyncio.to_thread(absolute_errors, boards, seat_count)
    await records.store(tx, "accuracy", [(errors.round(9).tolist(), counts.tolist())])


async def report(tx: Transaction, paging: PageRequest) -> Accuracy:
    tx.require_state("closed")
    errors, counts = await records.load_one(tx, "accuracy", tuple[list[float], list[int]])

    def of_reviewer(reviewer: str | None, pseudonyms: Sequence[int]) -> ReviewerAccuracy:
        reviews = sum(counts[seat] for seat in pseudonyms)
        error = sum(errors[seat] for seat in pseudonyms)
        mean = error / reviews if reviews else None
        return ReviewerAccuracy(reviewer=reviewer, reviews=reviews, mean_absolute_difference=mean)

    page = await fetch_page(tx, of_reviewer, _SEATS_BY_REVIEWER, Seats.person, paging)
    reviews = sum(counts)
    overall = sum(errors) / reviews if reviews else None
    return Accuracy(
        items=page.items, next=page.next, reviews=reviews, mean_absolute_difference=overall
    )
