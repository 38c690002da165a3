"""Let the organizer read a closed round's comments, and hide some from their authors.

A hidden comment stays in its ballot and receipt. This module owns the writes to `hidden_comments`.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import msgspec
from sqlalchemy import delete, func, select
from sqlalchemy.dialects.postgresql import insert

from app.audit import events, records
from app.db.expressions import THIS_ROUND, in_round, is_one_of
from app.db.tables import Ballots, HiddenComments, Seats
from app.schemas.closing.comments import Comment
from app.schemas.fields import Page
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.paging import PageRequest
from app.services.setup import seats

_HIDDEN = select(HiddenComments.submission).where(
    in_round(HiddenComments), HiddenComments.seat == Seats.id
)
_SEATS_WITH_COMMENTS = (
    select(Seats.id, seats.HOLDER_EMAIL, Seats.pool, Ballots.comments)
    .add_columns(func.array(_HIDDEN.scalar_subquery()).label("hidden"))
    .where(in_round(Seats), in_round(Ballots), Ballots.seat == Seats.id)
    .where(Ballots.comments.is_not(None))
    .order_by(Seats.id)
)
_SEATS_AT_A_TIME = 200


@dataclass(frozen=True)
class _Seat:
    id: int
    reviewer: str | None
    pool: list[str]
    comments: bytes
    hidden: list[str]

    def counted(self) -> list[Comment]:
        """Return its comments, but for those on submissions that have left its pool."""
        return [
            Comment(
                seat=self.id,
                reviewer=self.reviewer,
                submission=id_,
                text=text,
                hidden=id_ in self.hidden,
            )
            for id_, text in msgspec.json.decode(self.comments, type=records.Comments).texts
            if id_ in self.pool
        ]


async def list_all(
    tx: Transaction, paging: PageRequest, submission: str | None = None
) -> Page[Comment]:
    """List the comments seat by seat. The cursor is a seat and a place among its comments."""
    tx.require_state("closed")
    query = _SEATS_WITH_COMMENTS.limit(_SEATS_AT_A_TIME)
    if submission is not None:
        query = query.where(Seats.pool.contains([submission]))
    found: list[tuple[int, Comment]] = []
    first = paging.after  # The cursor's own seat may have comments left.
    while len(found) < paging.rows_to_fetch and (
        some := await tx.all(_Seat, query.where(Seats.id >= first))
    ):
        first = some[-1].id + 1
        found += [
            (place, comment)
            for seat in some
            for place, comment in enumerate(seat.counted())
            if (seat.id, place) > (paging.after, paging.after_subkey)
            if submission in (None, comment.submission)
        ]
    return paging.page(
        found, make_item=lambda one: one[1], cursor_of=lambda one: f"{one[1].seat}.{one[0]}"
    )


async def by_seats(tx: Transaction, seat_ids: Iterable[int]) -> list[Comment]:
    found = await tx.all(_Seat, _SEATS_WITH_COMMENTS.where(is_one_of(Seats.id, seat_ids)))
    return [comment for seat in found for comment in seat.counted()]


async def set_hidden(tx: Transaction, seat: int, submission: str, *, hidden: bool) -> Comment:
    tx.require_state("closed")
    comment = next(
        (one for one in await by_seats(tx, [seat]) if one.submission == submission), None
    )
    if comment is None:
        raise NotFound(f"Ballot no. {seat} has no comment on submission {submission}.")
    if comment.hidden == hidden:
        return comment

    row = {HiddenComments.seat: seat, HiddenComments.submission: submission}
    if hidden:
        await tx.execute(
            insert(HiddenComments).values({HiddenComments.round_id: THIS_ROUND, **row})
        )
    else:
        is_it = (column == value for column, value in row.items())
        await tx.execute(delete(HiddenComments).where(in_round(HiddenComments), *is_it))
    tx.log(events.CommentHidden(seat, submission, hidden))
    return comment.model_copy(update={"hidden": hidden})
