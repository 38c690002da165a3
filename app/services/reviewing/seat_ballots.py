"""Load seats with their latest ballots, and store those. This module owns the writes to `ballots`.

Each seat counts versions. A new ballot raises the version, and so does setting a ballot aside.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import msgspec
from sqlalchemy import bindparam, func, select, true, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import aliased

from app.audit import events, records
from app.db.expressions import THIS_ROUND, Query, each_of, in_round, is_one_of
from app.db.queries import RowValues
from app.db.tables import Ballots, Seats, Submissions
from app.mechanism.model import SCALE
from app.schemas.reviewing.ballots import Ballot
from app.services.context import Caller, Transaction
from app.services.errors import Forbidden, Stale


def _select_seat_ballots() -> Query:
    """Build the query for the parameter `seats`.

    Every row is found by its own key, in a lateral subquery whose LIMIT stops the planner from
    making a plain join of it. In a join, a planner that thinks the round small would scan it all.
    """
    wanted = select(each_of(Seats.id, bindparam("seats"))).subquery()
    one_seat = select(Seats).where(in_round(Seats), Seats.id == wanted.c.id)
    one_ballot = select(Ballots).where(in_round(Ballots), Ballots.seat == wanted.c.id)
    seat = aliased(Seats, one_seat.limit(1).lateral())
    ballot = aliased(Ballots, one_ballot.limit(1).lateral())

    # The pseudonym of each submission in the pool, in the pool's order.
    pool = func.unnest(seat.pool).table_valued("id").render_derived()
    pseudonym = select(Submissions.pseudonym).where(
        in_round(Submissions), Submissions.id == pool.c.id
    )
    pseudonyms = select(pseudonym.scalar_subquery()).select_from(pool)
    return (
        select(seat.id, seat.person, seat.pseudonym, seat.pool, seat.vacated)
        .add_columns(
            seat.submission.label("backs"),
            seat.deadline.label("extension"),
            func.array(pseudonyms.scalar_subquery()).label("pool_pseudonyms"),
            func.coalesce(ballot.version, 0).label("version"),
            ballot.event,
            ballot.record,
            ballot.comments,
            func.coalesce(ballot.sealed, False).label("sealed"),
        )
        .join_from(wanted, seat, true())
        .outerjoin(ballot, true())
    )


_LOAD = _select_seat_ballots()

_INSERT = insert(Ballots).values({Ballots.round_id: THIS_ROUND})
_KEY = [Ballots.round_id, Ballots.seat]
_REPLACED = [
    Ballots.version,
    Ballots.event,
    Ballots.covers,
    Ballots.record,
    Ballots.comments,
    Ballots.sealed,
]
_STORE = _INSERT.on_conflict_do_update(
    index_elements=_KEY, set_={column: _INSERT.excluded[column.key] for column in _REPLACED}
)


@dataclass
class SeatBallot:
    """A seat of an opened round, with its latest ballot if it has one."""

    id: int
    person: int
    backs: str | None
    pseudonym: int
    pool: list[str]
    pool_pseudonyms: list[int]
    vacated: bool
    extension: datetime | None
    """The seat's own deadline, if the organizer gave it one."""
    version: int
    event: int | None
    """The index in the log of the event that made this version."""
    record: bytes | None
    comments: bytes | None
    sealed: bool
    """Whether its holder's address has changed since, under `access: mail`. The ballot counts, but
    is not shown."""

    @property
    def etag(self) -> str:
        return f'"{self.version}"'

    def stored_ballot(self) -> records.Ballot | None:
        """Return the ballot, if there is one that its holder may see."""
        if self.record is None or self.sealed:
            return None
        return msgspec.json.decode(self.record, type=records.Ballot)

    def stored_comments(self) -> records.Comments | None:
        return msgspec.json.decode(self.comments, type=records.Comments) if self.comments else None

    def what_counts(self) -> Ballot | None:
        """Return the ballot as the API has it, without anything that has since left the pool."""
        record, comments = self.stored_ballot(), self.stored_comments()
        if record is None:
            return None
        kind = "ranking" if record.approvals is None else "approvals"
        predictions = zip(record.submissions, record.predictions, strict=True)
        fields = {
            kind: record.submissions[: record.approvals],
            "predictions": {item: prediction / SCALE for item, prediction in predictions},
            "comments": dict(comments.texts if comments else []),
        }
        return Ballot.model_validate(fields).limited_to(set(self.pool))

    def require_version(self, if_match: str | None) -> None:
        """Refuse if the request's If-Match header names another version than this one."""
        if if_match is None:
            return
        tags = {tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")}
        any_ballot_will_do = "*" in tags and self.record is not None
        if str(self.version) not in tags and not any_ballot_will_do:
            raise Stale


async def load(tx: Transaction, seats: Iterable[int]) -> dict[int, SeatBallot]:
    """Return those of the seats that exist, by id."""
    return {found.id: found for found in await tx.all(SeatBallot, _LOAD, seats=list(set(seats)))}


def pick_own(loaded: Mapping[int, SeatBallot], seat: int, caller: Caller) -> SeatBallot:
    """Return the caller's seat. A missing seat is refused in the same words as somebody else's, so
    that ids can't be probed."""
    if seat not in loaded or loaded[seat].person != caller.person:
        raise Forbidden("That ballot is not one of yours.", hint="`me/seats` lists your seats.")
    return loaded[seat]


async def load_own(tx: Transaction, seat: int) -> SeatBallot:
    return pick_own(await load(tx, [seat]), seat, tx.caller)


async def store(tx: Transaction, changed: Iterable[SeatBallot]) -> None:
    await tx.execute_many(
        _STORE,
        (
            {
                Ballots.seat: seat.id,
                Ballots.version: seat.version,
                Ballots.event: seat.event,
                Ballots.covers: seat.pool,
                Ballots.record: seat.record,
                Ballots.comments: seat.comments,
                Ballots.sealed: seat.sealed,
            }
            for seat in changed
        ),
    )


async def seal(tx: Transaction, seats: Iterable[int]) -> None:
    cast = update(Ballots).where(
        in_round(Ballots), is_one_of(Ballots.seat, seats), Ballots.record.is_not(None)
    )
    await tx.execute(cast.values({Ballots.sealed: True}))


async def set_aside(tx: Transaction, seats: Sequence[int], cause: events.Event) -> None:
    """Make the seats' ballots count no more, and delete their content. Each seat moves to a new
    version, whether it had a ballot or not."""
    emptied: RowValues = {
        Ballots.event: cause.index,
        Ballots.covers: [],
        Ballots.record: None,
        Ballots.comments: None,
        Ballots.sealed: False,
    }
    statement = _INSERT.on_conflict_do_update(
        index_elements=_KEY, set_={**emptied, Ballots.version: Ballots.version + 1}
    )
    await tx.execute_many(
        statement, ({Ballots.seat: seat, Ballots.version: 1, **emptied} for seat in seats)
    )
