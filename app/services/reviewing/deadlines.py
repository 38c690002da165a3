"""Work out until when each seat may act."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.tables import Seats
from app.schemas.setup.rounds import RoundSettings
from app.services.context import Transaction
from app.services.errors import DeadlinePassed
from app.wording import time_in_words

_EXTENSIONS = select(Seats.id, Seats.deadline).where(in_round(Seats), Seats.deadline.is_not(None))


def deadline_of(settings: RoundSettings, extension: datetime | None) -> datetime | None:
    """Return the last moment at which a seat's ballot is taken, or None if there is no limit.

    That is the round's deadline or the seat's extension, whichever is later, but never after the
    freeze. Lifting the round's deadline lifts the extensions too.
    """
    freeze_at = settings.randomness.freeze_at
    if settings.deadline is None:
        return freeze_at
    deadline = max(settings.deadline, extension) if extension else settings.deadline
    return min(deadline, freeze_at) if freeze_at else deadline


def require_in_time(tx: Transaction, extension: datetime | None) -> None:
    """Refuse unless the round is open, and a seat with this extension still has time."""
    tx.require_changeable("open")
    deadline = deadline_of(tx.round.settings, extension)
    if deadline is not None and tx.now > deadline:
        raise DeadlinePassed(
            f"The deadline was {time_in_words(deadline)}. The organizer can extend it."
        )


async def out_of_time(tx: Transaction, seats: Iterable[int]) -> set[int]:
    """Return those of the seats whose deadline has passed."""
    extensions = await tx.mapping(_EXTENSIONS)
    return {seat for seat in seats if _has_passed(tx, extensions.get(seat))}


def _has_passed(tx: Transaction, extension: datetime | None) -> bool:
    deadline = deadline_of(tx.round.settings, extension)
    return deadline is not None and tx.now > deadline
