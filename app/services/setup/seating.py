"""Give the seat that backs each submission to the right person, in a draft.

That is whom the organizer named, or else its first author. Under `max_seats_per_person`, it may be
a co-author, and then depends on all the other seats.
"""

import asyncio
from collections import Counter
from collections.abc import Collection, Sequence

from sqlalchemy import func, select

from app.assignment.seat_sharing import share_seats
from app.audit import events
from app.db.expressions import in_round, is_one_of
from app.db.tables import Seats, Submissions
from app.services.context import Transaction
from app.services.setup import seats
from app.services.setup.seats import NewSeat
from app.services.setup.submissions import SELECT_STORED, StoredSubmission

_LIVE = SELECT_STORED.where(~Submissions.withdrawn).order_by(Submissions.position)
_VOLUNTEERS_SEATS = (
    select(Seats.person, func.count())
    .where(in_round(Seats), Seats.submission.is_(None))
    .group_by(Seats.person)
)


async def update(tx: Transaction, changed: Collection[str] = ()) -> None:
    """Bring a draft's seats into line with its people. `changed` submissions have new people."""
    if tx.round.settings.max_seats_per_person is not None:
        await update_all(tx)
    elif changed:
        stored = await tx.all(StoredSubmission, _LIVE.where(is_one_of(Submissions.id, changed)))
        await _move_seats(tx, stored, shared={})


async def update_all(tx: Transaction) -> None:
    stored, cap = await tx.all(StoredSubmission, _LIVE), tx.round.settings.max_seats_per_person
    shared = {}
    if cap is not None:
        free = {
            one.id: one.author_ids for one in stored if one.author_ids and not one.reviewer_named
        }
        other_seats = Counter(await tx.mapping(_VOLUNTEERS_SEATS))
        other_seats.update(one.named_reviewer for one in stored if one.named_reviewer is not None)
        shared = await asyncio.to_thread(share_seats, free, other_seats, cap)
    if moved := await _move_seats(tx, stored, shared):
        tx.log(events.SubmissionsUpdated(moved))


async def _move_seats(
    tx: Transaction, stored: Sequence[StoredSubmission], shared: dict[str, int]
) -> list[str]:
    """Replace each seat that has the wrong holder with a new one, whose pool is empty. Return the
    submissions that had a seat before."""
    wanted = {one.id: shared.get(one.id, one.wanted_holder) for one in stored}
    wrong = [one for one in stored if one.holder != wanted[one.id]]
    had_a_seat = [one.id for one in wrong if one.holder is not None]
    await seats.remove_for_submissions(tx, had_a_seat)
    await seats.add(
        tx,
        [
            NewSeat(person, one.id, one.former_seat)
            for one in wrong
            if (person := wanted[one.id]) is not None
        ],
    )
    return had_a_seat
