"""Who is calling, and the transaction that a use case runs in."""

import asyncio
import hmac
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TypeVar
from weakref import WeakValueDictionary

import msgspec

from app.audit import merkle
from app.audit.canonical import canonical, timestamp
from app.audit.checkpoints import Signer
from app.audit.events import Event, RoundOpened, type_of
from app.audit.terms import Terms
from app.config import Config
from app.db.pool import Connection, Pool, Row, connection
from app.schemas.rounds import RoundSettings, State
from app.schemas.tokens import Role
from app.services.errors import Frozen, NotFound, Unavailable, WrongState

E = TypeVar("E", bound=Event)

ROUND_COLUMNS = """
    id::text, state, settings, pepper, opening, expected_size, frozen, published, closed_at,
    log_size, log_frontier
"""
_READ_ROUND = f"SELECT {ROUND_COLUMNS}, peerbts_now() AS now FROM rounds WHERE id = $1"

# The clock is read outside the subquery, and so only once the lock is ours.
_LOCK_ROUND = f"""
    SELECT *, peerbts_now() AS now
    FROM (SELECT {ROUND_COLUMNS} FROM rounds WHERE id = $1 FOR NO KEY UPDATE) AS locked
"""
_APPEND = """
    WITH appended AS (
        INSERT INTO events (round_id, index, type, body, hashes)
        SELECT $1, * FROM unnest($2::bigint[], $3::text[], $4::bytea[], $5::bytea[])
    )
    UPDATE rounds SET log_size = $6, log_frontier = $7 WHERE id = $1
"""
_LONGEST_WAIT = 60


@dataclass(frozen=True)
class Service:
    """What a worker holds. Nothing in it outlasts a request, so any worker can serve any call."""

    config: Config
    pool: Pool
    signer: Signer
    admin_hash: bytes
    turns: WeakValueDictionary[str, asyncio.Lock] = field(default_factory=WeakValueDictionary)


@dataclass
class StoredRound:
    id: str
    state: State
    settings: RoundSettings
    pepper: bytes
    """Keys the roster's salt, and the tags that stand for e-mail domains. Never revealed."""
    opening: RoundOpened | None
    expected_size: float | None
    frozen: bool
    published: bool
    closed_at: datetime | None
    log: merkle.Frontier

    @classmethod
    def of(cls, row: Row) -> "StoredRound":
        return cls(
            row["id"],
            row["state"],
            RoundSettings.model_validate(row["settings"]),
            row["pepper"],
            msgspec.convert(row["opening"], RoundOpened | None),
            row["expected_size"],
            row["frozen"],
            row["published"],
            row["closed_at"],
            merkle.Frontier(row["log_size"], merkle.unpack(row["log_frontier"])),
        )

    @property
    def opened(self) -> RoundOpened:
        assert self.opening is not None, "the caller has checked the round's state"
        return self.opening

    @property
    def terms(self) -> Terms:
        return self.opened.terms

    @cached_property
    def roster_salt(self) -> str:
        return hmac.digest(self.pepper, b"the roster's salt", "sha256")[:16].hex()


class Tx:
    """One transaction on one round. `now` is the database's time at its start."""

    def __init__(self, caller: "Caller", conn: Connection, row: Row | None) -> None:
        if row is None:
            raise NotFound("There is no such round.")
        self.caller = caller
        self.conn = conn
        self.round = StoredRound.of(row)
        self.now: datetime = row["now"]
        self._unwritten: list[tuple[int, str, bytes, bytes]] = []

    # In these three, $1 is always the round's id.

    async def rows(self, query: str, *args: object) -> list[Row]:
        return await self.conn.fetch(query, self.round.id, *args)

    async def row(self, query: str, *args: object) -> Row | None:
        return await self.conn.fetchrow(query, self.round.id, *args)

    async def run(self, query: str, *args: object) -> None:
        await self.conn.execute(query, self.round.id, *args)

    async def number(self, query: str, *args: object) -> int:
        """The one number that the query answers, or 0 for null."""
        return int(await self.conn.fetchval(query, self.round.id, *args) or 0)

    @property
    def inputs_frozen(self) -> bool:
        freeze_at = self.round.settings.randomness.freeze_at
        due = self.round.state == "open" and freeze_at is not None and self.now >= freeze_at
        return self.round.frozen or due

    def require(self, *states: State) -> None:
        if self.round.state not in states:
            raise WrongState(
                f"The round's state is {self.round.state}, and this needs {' or '.join(states)}."
            )

    def require_changeable(self, *states: State) -> None:
        self.require(*states)
        if self.round.state == "open" and self.inputs_frozen:
            randomness = self.round.settings.randomness
            raise Frozen(
                f"Every input froze at {randomness.freeze_at}, ahead of the draw at "
                f"{randomness.draw_at}. All that is left is to close the round."
            )

    def log(self, event: E, by: "Caller | None" = None) -> E:
        """Append an event. It is committed with this transaction, or not at all."""
        event.index, event.time = self.round.log.size, timestamp(self.now)
        event.actor, event.nonce = (by or self.caller).actor, secrets.token_hex(16)
        body = canonical(event)
        hashes = b"".join(self.round.log.append(merkle.leaf_hash(body)))
        self._unwritten.append((event.index, type_of(type(event)), body, hashes))
        return event

    def checkpoint(self) -> str:
        log = self.round.log
        return self.caller.service.signer.checkpoint(self.round.id, log.size, log.root())

    async def write_log(self) -> None:
        if self._unwritten:
            log, columns = self.round.log, zip(*self._unwritten, strict=True)
            await self.run(_APPEND, *columns, log.size, b"".join(log.subtrees))
            self._unwritten = []


@dataclass(frozen=True)
class Caller:
    service: Service
    round_id: str
    role: Role
    token: int | None = None
    person: int | None = None

    @property
    def actor(self) -> str:
        return self.role if self.token is None else f"{self.role}:{self.token}"

    @asynccontextmanager
    async def read(self) -> AsyncIterator[Tx]:
        """One consistent view of the round, which blocks nobody."""
        async with (
            connection(self.service.pool) as conn,
            conn.transaction(isolation="repeatable_read", readonly=True),
        ):
            yield Tx(self, conn, await conn.fetchrow(_READ_ROUND, self.round_id))

    @asynccontextmanager
    async def aside(self) -> AsyncIterator[Tx]:
        """For writes that are no part of the round's record, and so need no lock and no event."""
        async with connection(self.service.pool) as conn, conn.transaction():
            yield Tx(self, conn, await conn.fetchrow(_READ_ROUND, self.round_id))

    @asynccontextmanager
    async def write(self) -> AsyncIterator[Tx]:
        """The round, locked against all other writers, and committed on leaving the block.

        The lock is what puts the log in one order with no gaps, and what makes a ballot that
        races the close land wholly before it or be refused.
        """
        async with (
            self._turn(),
            connection(self.service.pool) as conn,
            conn.transaction(),
            self.within(conn) as tx,
        ):
            yield tx

    @asynccontextmanager
    async def within(self, conn: Connection) -> AsyncIterator[Tx]:
        """Lock the round inside a transaction that is under way."""
        tx = Tx(self, conn, await conn.fetchrow(_LOCK_ROUND, self.round_id))
        yield tx
        await tx.write_log()

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        """Queue here, not in Postgres, so that one busy round can't take every connection."""
        lock = self.service.turns.setdefault(self.round_id, asyncio.Lock())
        try:
            async with asyncio.timeout(_LONGEST_WAIT):
                await lock.acquire()
        except TimeoutError:
            raise Unavailable("The round is busy with a long change.", retry_after=5) from None
        try:
            yield
        finally:
            lock.release()
