"""How near each reviewer's predictions came to the approval rates."""

import asyncio

import msgspec

from app.db.pool import Row
from app.mechanism.accuracy import absolute_errors
from app.mechanism.rbts import ScoredBoards
from app.schemas.results import Accuracy, ReviewerAccuracy
from app.services import people, records
from app.services.context import Tx
from app.services.paging import Window

_PAGE = f"""
    SELECT person, {people.email_of("seats.person")} AS reviewer, array_agg(pseudonym) AS seats
    FROM seats WHERE round_id = $1 AND person > $2 GROUP BY person ORDER BY person LIMIT $3
"""


async def store(tx: Tx, boards: ScoredBoards, seats: int) -> None:
    errors, counts = await asyncio.to_thread(absolute_errors, boards, seats)
    await records.store(tx, "accuracy", [(errors.round(9).tolist(), counts.tolist())])


async def report(tx: Tx, window: Window) -> Accuracy:
    tx.require("closed")
    stored = await records.only(tx, "accuracy")
    errors, counts = msgspec.json.decode(stored, type=tuple[list[float], list[int]])

    def reviewer(row: Row) -> ReviewerAccuracy:
        reviews = sum(counts[seat] for seat in row["seats"])
        error = sum(errors[seat] for seat in row["seats"])
        mean = error / reviews if reviews else None
        return ReviewerAccuracy(
            reviewer=row["reviewer"], reviews=reviews, mean_absolute_difference=mean
        )

    page = window.page(
        await tx.rows(_PAGE, window.after, window.fetch), reviewer, lambda row: row["person"]
    )
    overall = sum(errors) / sum(counts) if any(counts) else None
    return Accuracy(**dict(page), reviews=sum(counts), mean_absolute_difference=overall)
