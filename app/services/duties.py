"""A seat as its holder meets it: its pool, its deadline and its latest ballot."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

import msgspec

from app.audit import records
from app.mechanism import quota
from app.mechanism.model import SCALE
from app.schemas.ballots import Ballot, Draft, MySeat, PoolEntry
from app.schemas.fields import Page
from app.schemas.rounds import RoundSettings
from app.services.context import Caller, Tx
from app.services.errors import Forbidden
from app.services.paging import Window

_LOAD = """
    SELECT seats.id, person, pseudonym, pool, deadline,
           ARRAY(SELECT (SELECT pseudonym FROM submissions WHERE round_id = $1 AND id = entry)
                 FROM unnest(pool) AS entry),
           coalesce(version, 0), event, record, comments
    FROM unnest($2::int[]) AS wanted,
         LATERAL (SELECT * FROM seats WHERE round_id = $1 AND id = wanted LIMIT 1) AS seats
         LEFT JOIN LATERAL (SELECT * FROM ballots WHERE round_id = $1 AND seat = wanted LIMIT 1)
             AS ballots ON true
"""


@dataclass
class Duty:
    seat: int
    person: int
    pseudonym: int
    pool: list[str]
    extension: datetime | None
    pseudonyms: list[int]
    """Of the pool."""
    version: int
    event: int | None
    record: bytes | None
    comments: bytes | None

    @property
    def etag(self) -> str:
        return f'"{self.version}"'

    def stored(self) -> tuple[records.Ballot | None, records.Comments | None]:
        return (
            msgspec.json.decode(self.record, type=records.Ballot) if self.record else None,
            msgspec.json.decode(self.comments, type=records.Comments) if self.comments else None,
        )

    def ballot(self) -> Ballot | None:
        """In the form in which it was sent, less anything that has left the pool."""
        record, comments = self.stored()
        if record is None:
            return None
        listed = record.submissions[: record.approvals]
        predictions = zip(record.submissions, record.predictions, strict=True)
        sent = {
            "ranking" if record.approvals is None else "approvals": listed,
            "predictions": {item: prediction / SCALE for item, prediction in predictions},
            "comments": dict(comments.texts) if comments else {},
        }
        return Ballot.model_validate(sent).within(set(self.pool))


def deadline_of(settings: RoundSettings, extension: datetime | None) -> datetime | None:
    """The last moment at which a seat's ballot is taken."""
    deadline = settings.deadline and max(settings.deadline, extension or settings.deadline)
    return min(filter(None, (deadline, settings.randomness.freeze_at)), default=None)


async def load(tx: Tx, seats: Iterable[int]) -> dict[int, Duty]:
    return {row["id"]: Duty(*row) for row in await tx.rows(_LOAD, list(set(seats)))}


def owned(duties: Mapping[int, Duty], seat: int, caller: Caller) -> Duty:
    """Another's seat and no seat at all get the same answer, which so tells nothing."""
    if seat not in duties or duties[seat].person != caller.person:
        raise Forbidden("That is not one of your seats. `me/seats` lists them.")
    return duties[seat]


async def own(tx: Tx, seat: int) -> Duty:
    return owned(await load(tx, [seat]), seat, tx.caller)


async def list_mine(tx: Tx, window: Window) -> Page[MySeat]:
    tx.require("open", "closed")
    rows = await tx.rows(
        "SELECT id FROM seats WHERE round_id = $1 AND person = $2 AND id > $3 ORDER BY id LIMIT $4",
        tx.caller.person,
        window.after,
        window.fetch,
    )
    mine = await views(tx, [row["id"] for row in rows])
    return window.page(mine, lambda seat: seat, lambda seat: seat.id)


async def views(tx: Tx, seats: list[int]) -> list[MySeat]:
    duties = sorted((await load(tx, seats)).values(), key=lambda duty: duty.seat)
    saved = await tx.rows(
        "SELECT seat, version, body FROM drafts WHERE round_id = $1 AND seat = ANY($2)", seats
    )
    drafts = {(seat, version): Draft.model_validate(body) for seat, version, body in saved}
    texts = await tx.rows(
        "SELECT id, title, abstract, url FROM submissions WHERE round_id = $1 AND id = ANY($2)",
        [item for duty in duties for item in duty.pool],
    )
    entries = {row["id"]: PoolEntry(**row) for row in texts}
    settings = tx.round.terms.mechanism()

    def view(duty: Duty) -> MySeat:
        size, draft = len(duty.pool), drafts.get((duty.seat, duty.version))
        places = quota.quota(settings, size)
        approving = quota.quota_ceiling(settings, size) if settings.ballot == "approval" else places
        return MySeat(
            id=duty.seat,
            quota=float(places),
            max_approvals=quota.max_approvals(settings, size),
            base_rate=float(approving / max(size, 1)),
            deadline=deadline_of(tx.round.settings, duty.extension),
            pool=[entries[item] for item in duty.pool],
            ballot=duty.ballot(),
            draft=draft and draft.within(set(duty.pool)),
            etag=duty.etag,
        )

    return [view(duty) for duty in duties]


async def out_of_time(tx: Tx, seats: Iterable[int]) -> set[int]:
    """Those of the seats whose deadline has passed."""
    query = "SELECT id, deadline FROM seats WHERE round_id = $1 AND deadline IS NOT NULL"
    extensions = {row["id"]: row["deadline"] for row in await tx.rows(query)}
    deadlines = ((seat, deadline_of(tx.round.settings, extensions.get(seat))) for seat in seats)
    return {seat for seat, deadline in deadlines if deadline is not None and tx.now > deadline}
