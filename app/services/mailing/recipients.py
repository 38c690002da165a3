"""Gather what a message says about the person who gets it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import func, select

from app.db.expressions import array_of, in_round, is_one_of
from app.db.tables import People, Seats, Submissions
from app.services.closing import results
from app.services.context import Transaction
from app.services.reviewing import deadlines
from app.services.reviewing.seat_status import OWES_A_BALLOT


@dataclass
class Recipient:
    id: int
    email: str | None
    name: str | None
    submits_until: datetime | None = None
    reviews: int = 0
    ballots_owed: int = 0
    deadline: datetime | None = None
    """The earliest of the ballots that they owe or, if they owe none, the round's."""
    decisions: list[tuple[str, str]] = field(default_factory=list)
    """The title of each of their submissions, and what came of it."""


@dataclass(frozen=True)
class _Seat:
    person: int
    reviews: int
    extension: datetime | None
    owes: bool


async def load(tx: Transaction, persons: Collection[int]) -> dict[int, Recipient]:
    query = select(People.id, People.email, People.name, People.submits_until).where(
        in_round(People), is_one_of(People.id, persons)
    )
    found = {one.id: one for one in await tx.all(Recipient, query)}
    seats = select(
        Seats.person,
        func.cardinality(Seats.pool).label("reviews"),
        Seats.deadline.label("extension"),
        OWES_A_BALLOT.label("owes"),
    ).where(in_round(Seats), is_one_of(Seats.person, found))
    for seat in await tx.all(_Seat, seats):
        recipient = found[seat.person]
        recipient.reviews += seat.reviews
        recipient.ballots_owed += seat.owes
        deadline = deadlines.deadline_of(tx.round.settings, seat.extension)
        if seat.owes and deadline:
            recipient.deadline = min(deadline, recipient.deadline or deadline)
    for recipient in found.values():
        recipient.deadline = recipient.deadline or deadlines.deadline_of(tx.round.settings, None)
    if tx.round.released_at:
        await _add_decisions(tx, found)
    return found


async def _add_decisions(tx: Transaction, recipients: dict[int, Recipient]) -> None:
    theirs = Submissions.author_ids.overlap(array_of(People.id, recipients))
    authors = await tx.mapping(
        select(Submissions.id, Submissions.author_ids).where(in_round(Submissions), theirs)
    )
    judged = await results.load_judged(
        tx, results.SELECT_JUDGED.where(theirs).order_by(Submissions.position)
    )
    for decision in await results.decisions_on(tx, judged):
        outcome = "Accepted" if decision.accepted else "Not accepted"
        for author in recipients.keys() & authors[decision.id]:
            recipients[author].decisions.append(
                (decision.title, "Withdrawn" if decision.withdrawn else outcome)
            )


def guest(address: str | None) -> Recipient:
    return Recipient(id=0, email=address, name=None)


def made_up(tx: Transaction) -> Recipient:
    """Return somebody for a preview."""
    return Recipient(
        id=0,
        email="ana@example.org",
        name="Ana Silva",
        reviews=tx.round.settings.reviews_per_submission,
        ballots_owed=1,
        deadline=deadlines.deadline_of(tx.round.settings, None),
        decisions=[("The title of their submission", "Accepted")],
    )
