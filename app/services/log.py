"""Append to a round's log, and read events and Merkle hashes back. It owns the writes to `events`.

Each event's row holds the roots of the perfect subtrees that end with it, smallest first. The
round's row holds the *frontier*: the roots of the largest perfect subtrees, which cover the whole
log between them. So an append reads no event, and a proof reads O(log n) of them.
"""

import secrets
from collections.abc import Sequence
from datetime import datetime
from typing import Any, TypeVar, cast

import msgspec
from sqlalchemy import bindparam, insert, select

from app.audit import merkle, versions
from app.audit.canonical import canonical, timestamp
from app.audit.events import KINDS, Event, parse_event, type_of
from app.db.expressions import THIS_ROUND, each_of, in_round, is_one_of
from app.db.queries import RoundQueries
from app.db.tables import Events
from app.services.stored_round import SAVE_LOG_HEAD, StoredRound

E = TypeVar("E", bound=Event)

_COLUMNS = (Events.index, Events.type, Events.body, Events.hashes)
_NEW_EVENTS = select(THIS_ROUND, *(each_of(column, bindparam(column.key)) for column in _COLUMNS))
_APPEND = (
    insert(Events)
    .from_select([Events.round_id, *_COLUMNS], _NEW_EVENTS)
    .add_cte(SAVE_LOG_HEAD.cte())
)
_BODY = select(Events.body).where(in_round(Events), Events.index == bindparam("index"))
_HASHES = select(Events.index, Events.hashes).where(
    in_round(Events), is_one_of(Events.index, bindparam("indexes"))
)


class Appender:
    """The end of a round's log. Events are hashed as they come, and written together."""

    def __init__(self, stored: StoredRound) -> None:
        self.frontier = merkle.Frontier(stored.log_size, merkle.split_hashes(stored.log_frontier))
        self._unwritten: list[dict[str, object]] = []
        self._time: datetime | None = None

    def append(self, event: Event, time: datetime, actor: str) -> None:
        """Fill in the event's index, time, actor and nonce, and add it to the tree."""
        event.index = self.frontier.size
        event.time, self._time = timestamp(time), time
        event.actor = actor
        event.nonce = secrets.token_hex(16)
        body = canonical(event)
        subtrees = self.frontier.append(merkle.leaf_hash(body))
        self._unwritten.append(
            {
                Events.index.key: event.index,
                Events.type.key: type_of(type(event)),
                Events.body.key: body,
                Events.hashes.key: b"".join(subtrees),
            }
        )

    async def write(self, db: RoundQueries) -> None:
        rows, self._unwritten = self._unwritten, []
        if rows:
            columns = {name: [row[name] for row in rows] for name in rows[0]}
            size, frontier = self.frontier.size, b"".join(self.frontier.subtrees)
            await db.execute(_APPEND, size=size, frontier=frontier, time=self._time, **columns)


async def event_at(db: RoundQueries, index: int) -> dict[str, Any]:
    return msgspec.json.decode(await db.value(_BODY, index=index), type=dict[str, Any])


async def events_of(db: RoundQueries, *kinds: type[E]) -> list[E]:
    """Return the log's events of these kinds, in order."""
    query = select(Events.body).where(in_round(Events), is_one_of(Events.type, map(type_of, kinds)))
    found = await db.values(query.order_by(Events.index))
    return [cast(E, parse_event(msgspec.json.decode(body), "An event")) for body in found]


async def version_so_far(db: RoundQueries, stored: StoredRound) -> int:
    """Return the version of the audit format that the round needs by now."""
    version = stored.opening.format_version if stored.opening else 1
    newer = [name for name, kind in KINDS.items() if kind.since > version]
    logged = select(Events.type).distinct().where(in_round(Events), is_one_of(Events.type, newer))
    since = [KINDS[name].since for name in await db.values(logged)] if newer else []
    extended = [
        kind
        for name, kind in KINDS.items()
        if any(added > version for added in versions.added_fields(name).values())
    ]
    stated = [event.format_version for event in await events_of(db, *extended)] if extended else []
    return max([version, *since, *stated])


async def root_at(db: RoundQueries, size: int) -> bytes:
    """Return the root that the tree had when it held that many events."""
    [root] = await roots_of(db, [(0, size)])
    return root


async def roots_of(db: RoundQueries, spans: Sequence[merkle.Span]) -> list[bytes]:
    """Return the Merkle root over each span of events."""
    subtrees_by_span = [merkle.perfect_subtrees(span) for span in spans]
    last_events = [last for subtrees in subtrees_by_span for last, _ in subtrees]
    stored = await db.mapping(_HASHES, indexes=last_events)
    ending_at = {index: merkle.split_hashes(hashes) for index, hashes in stored.items()}
    return [
        merkle.root_of_subtrees([ending_at[last][height] for last, height in subtrees])
        for subtrees in subtrees_by_span
    ]
