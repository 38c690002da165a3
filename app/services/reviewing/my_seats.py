"""Show reviewers their seats: what to review, by when, and what they have sent."""

import hmac
from collections.abc import Sequence

from sqlalchemy import bindparam, select

from app.assignment.committee import Seat
from app.db.expressions import in_round, is_one_of
from app.db.tables import Seats, Submissions
from app.mechanism import quota
from app.schemas.fields import Page
from app.schemas.reviewing.ballots import Draft, MySeat, PoolEntry
from app.services import records
from app.services.context import Transaction
from app.services.paging import PageRequest
from app.services.reviewing import deadlines, seat_ballots, unsent_ballots
from app.services.reviewing.seat_ballots import SeatBallot
from app.services.setup.submissions import PAPER
from app.services.stored_round import StoredRound

_SEAT_IDS = (
    select(Seats.id)
    .where(in_round(Seats), Seats.person == bindparam("person"), Seats.id > bindparam("after"))
    .order_by(Seats.id)
    .limit(bindparam("limit"))
)
_POOL_ENTRIES = select(
    Submissions.id,
    Submissions.title,
    Submissions.abstract,
    Submissions.url,
    PAPER,
    Submissions.corrected_at,
).where(in_round(Submissions), is_one_of(Submissions.id, bindparam("ids")))
_WITHDRAWN = select(Submissions.id).where(
    in_round(Submissions), is_one_of(Submissions.id, bindparam("ids")), Submissions.withdrawn
)


async def list_all(tx: Transaction, paging: PageRequest) -> Page[MySeat]:
    tx.require_state("open", "closed")
    ids = await tx.values(
        _SEAT_IDS, person=tx.caller.person, after=paging.after, limit=paging.rows_to_fetch
    )
    return paging.page(
        await describe(tx, ids), make_item=lambda seat: seat, cursor_of=lambda seat: seat.id
    )


async def describe(tx: Transaction, ids: Sequence[int]) -> list[MySeat]:
    """Describe the seats as their holder sees them. The caller has checked whose they are."""
    seats = await seat_ballots.load(tx, ids)
    unsent = await unsent_ballots.load(tx, seats)
    reviewed = [item for seat in seats.values() for item in seat.pool]
    entries = {entry.id: entry for entry in await tx.all(PoolEntry, _POOL_ENTRIES, ids=reviewed)}
    roster = await records.load(tx, "seats", (seat.pseudonym for seat in seats.values()), Seat)

    withdrawn = await tx.values(_WITHDRAWN, ids=[seat.backs for seat in seats.values()])

    def pool_of(seat: SeatBallot) -> list[PoolEntry]:
        at_the_opening = set(roster[seat.pseudonym].pool)
        return [
            entries[item].model_copy(update={"added": item not in at_the_opening})
            for item in _in_its_own_order(tx.round, seat)
        ]

    return [
        _describe_one(tx.round, seats[id_], pool_of(seats[id_]), unsent.get(id_), withdrawn)
        for id_ in ids
    ]


def _describe_one(
    stored: StoredRound,
    seat: SeatBallot,
    pool: list[PoolEntry],
    unsent: Draft | None,
    withdrawn: Sequence[str],
) -> MySeat:
    settings, size = stored.terms.mechanism(), len(seat.pool)
    places = quota.quota(settings, size)
    approved = quota.quota_ceiling(settings, size) if settings.ballot == "approval" else places
    return MySeat(
        id=seat.id,
        volunteer=seat.backs is None,
        excused=seat.backs in withdrawn,
        quota=float(places),
        max_approvals=quota.max_approvals(settings, size),
        base_rate=float(approved / size) if size else 0,
        deadline=deadlines.deadline_of(stored.settings, seat.extension),
        pool=pool,
        ballot=seat.what_counts(),
        sealed=seat.sealed,
        draft=unsent,
        etag=seat.etag,
    )


def _in_its_own_order(stored: StoredRound, seat: SeatBallot) -> list[str]:
    """Shuffle the pool, so that reviewers who leave it as it is don't all favour the same ids.

    The order is the same at every visit, and a change to the pool moves no other submission. It is
    keyed by the round's pepper, and so tells nothing about the secret.
    """

    def sort_key(submission: str) -> bytes:
        return hmac.digest(stored.pepper, f"order\n{seat.id}\n{submission}".encode(), "sha256")

    return sorted(seat.pool, key=sort_key)
