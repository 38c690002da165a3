"""Report who has delivered, and who has not. Nothing here reads what a ballot says."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import func, literal, select

from app.db.expressions import Query, in_round
from app.db.tables import Seats, Submissions
from app.schemas.fields import Page
from app.schemas.reviewing.progress import Progress, SeatFilter, SeatProgress, SeatStatus
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page
from app.services.reviewing import deadlines
from app.services.reviewing.seat_status import HAS_BID, OWES_A_BALLOT, POOL_SIZE, STATUS
from app.services.searching import holds_words
from app.services.setup import seats
from app.wording import short_list

_SEATS = select(
    Seats.id.label("seat"),
    seats.HOLDER_EMAIL,
    Seats.submission,
    STATUS.label("status"),
    POOL_SIZE.label("pool_size"),
    Seats.deadline.label("extension"),
    Seats.recusals,
    HAS_BID.label("has_bid"),
).where(in_round(Seats))
_COUNT_SUBMISSIONS = select(func.count(), func.count(Submissions.paper)).where(
    in_round(Submissions), ~Submissions.withdrawn
)
_COUNT_BIDDERS = select(func.count()).where(in_round(Seats), HAS_BID)
_MOSTLY_RECUSED = (
    select(Seats.id.label("seat"), Seats.recusals, POOL_SIZE.label("left"))
    .where(in_round(Seats), ~Seats.vacated, Seats.recusals > 0, Seats.recusals > POOL_SIZE)
    .order_by(Seats.id)
)
_GROUPS = (
    select(
        STATUS.label("status"),
        POOL_SIZE.label("pool_size"),
        Seats.deadline.label("extension"),
        func.count().label("seats"),
    )
    .where(in_round(Seats))
    .group_by("status", "pool_size", "extension")
)


@dataclass(frozen=True)
class _Group:
    """Seats that are alike in all that the totals count."""

    status: SeatStatus
    pool_size: int
    extension: datetime | None
    seats: int


@dataclass(frozen=True)
class _Counts:
    """All that the totals need from the database. None of it changes without an event."""

    groups: list[_Group]
    submissions: int
    without_a_paper: int
    bidders: int | None
    warnings: list[str]


async def _count_all(tx: Transaction) -> _Counts:
    live, with_a_paper = (await tx.execute(_COUNT_SUBMISSIONS)).one()
    return _Counts(
        groups=await tx.all(_Group, _GROUPS),
        submissions=live,
        without_a_paper=live - with_a_paper,
        bidders=await tx.value(_COUNT_BIDDERS) if tx.round.takes_bids else None,
        warnings=await warn_of_recusals(tx),
    )


def narrowed(
    tx: Transaction, status: SeatStatus | None, only: SeatFilter | None, words: str | None
) -> Query:
    """Select the seats that a request asks for."""
    query = _SEATS.where(holds_words(words, seats.HOLDER_EMAIL, Seats.submission))
    if status is not None:
        query = query.where(STATUS.in_([status]))
    if only == "awaited":
        query = query.where(OWES_A_BALLOT)
    elif only == "late":
        no_time_left = Seats.deadline.is_(None) | (Seats.deadline < tx.now)
        query = query.where(STATUS.in_(["missing"]), no_time_left)
        query = query.where(literal(_is_late(tx, "missing", extension=None)))
    return query


async def report(tx: Transaction, paging: PageRequest, wanted: Query) -> Progress:
    """Give the round's totals, and a page of the wanted seats."""
    page = await list_seats(tx, paging, wanted)
    key = ("progress", tx.round.id, tx.round.log_frontier)  # Counts change only with an event.
    counts = await tx.caller.service.remember(key, lambda: _count_all(tx))
    groups = counts.groups

    def seats_with(*statuses: SeatStatus) -> int:
        return sum(group.seats for group in groups if group.status in statuses)

    assigned = sum(group.seats * group.pool_size for group in groups)
    return Progress(
        items=page.items,
        next=page.next,
        submissions=counts.submissions,
        without_a_paper=counts.without_a_paper,
        seats=sum(group.seats for group in groups),
        delivered=seats_with("delivered", "partial"),
        partial=seats_with("partial"),
        missing=seats_with("missing"),
        excused=sum(one.seats for one in groups if one.status == "excused" and one.pool_size),
        late=sum(one.seats for one in groups if _is_late(tx, one.status, one.extension)),
        gaps=tx.round.settings.reviews_per_submission * counts.submissions - assigned,
        have_bid=counts.bidders,
        warnings=counts.warnings,
    )


async def warn_of_recusals(tx: Transaction) -> list[str]:
    """Name the seats that recused from more than half, which is a way to escape the work."""

    def described(seat: int, recusals: int, left: int) -> str:
        return f"ballot no. {seat} ({recusals} of {recusals + left})"

    if named := await tx.all(described, _MOSTLY_RECUSED):
        return [
            f"These reviewers stepped back from over half of their papers: {short_list(named)}."
        ]
    return []


async def list_seats(
    tx: Transaction, paging: PageRequest, wanted: Query = _SEATS
) -> Page[SeatProgress]:
    def item(status: SeatStatus, extension: datetime | None, **columns: Any) -> SeatProgress:
        deadline = deadlines.deadline_of(tx.round.settings, extension)
        late = _is_late(tx, status, extension)
        return SeatProgress(**columns, status=status, deadline=deadline, late=late)

    return await fetch_page(tx, item, wanted, Seats.id, paging)


def _is_late(tx: Transaction, status: SeatStatus, extension: datetime | None) -> bool:
    """Whether a ballot is missing past its deadline. With no deadline, nobody is ever late."""
    deadline = tx.round.settings.deadline
    if status != "missing" or deadline is None:
        return False
    return tx.now > deadline and (extension is None or tx.now > extension)
