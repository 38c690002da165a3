"""Who is calling, and the transaction that a use case runs in."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from app.audit.checkpoints import Signer
from app.audit.events import MAIL, Event
from app.config import Config
from app.db import connections
from app.db.queries import RoundQueries
from app.pdf.cleaners import Cleaners
from app.schemas.access.tokens import Role
from app.schemas.setup.rounds import State
from app.services import log, stored_round, token_status
from app.services.batching import Batcher
from app.services.errors import Frozen, Unavailable, WrongState
from app.services.keyring import Keyring
from app.services.stored_round import CurrentRound
from app.wording import time_in_words

E = TypeVar("E", bound=Event)
T = TypeVar("T")

_LONGEST_WAIT_SECONDS = 60
_MOST_REMEMBERED = 100
_IS = {"draft": "has not opened yet", "open": "is open", "closed": "is closed"}
_WHEN = {"draft": "before it opens", "open": "while it is open", "closed": "after it closes"}


@dataclass(frozen=True)
class Service:
    """What one worker process holds. None of it goes stale, so any worker can serve any call."""

    config: Config
    engine: AsyncEngine
    keys: Keyring
    admin_token_hash: bytes
    batcher: Batcher = field(default_factory=Batcher)
    write_locks: WeakValueDictionary[str, asyncio.Lock] = field(default_factory=WeakValueDictionary)
    cleaners: Cleaners = field(default_factory=Cleaners)
    memory: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def bulky_writes(self) -> asyncio.Semaphore:
        """Keeps uploads to a third of the connections, or to one if there are few."""
        return asyncio.Semaphore(max(self.config.pool_size // 3, 1))

    async def remember(self, key: Hashable, work: Callable[[], Awaitable[T]]) -> T:
        """Return the work's result, from memory if it is there. The key must fix that result."""
        if key not in self.memory:
            self.memory[key] = await work()
        result: T = self.memory[key]
        if len(self.memory) > _MOST_REMEMBERED:
            del self.memory[next(iter(self.memory))]
        return result


@dataclass(frozen=True)
class Guest:
    """Somebody who has followed a link from a call, and has no part in its round so far."""

    email: str
    link_hash: bytes


@dataclass(frozen=True)
class Caller:
    """Somebody who acts on one round. The admin has no token id, and may have no round yet. A guest
    is a reviewer with neither a token id nor a person."""

    service: Service
    round_id: str
    role: Role
    token_id: int | None = None
    person: int | None = None
    guest: Guest | None = None

    @property
    def is_a_participant(self) -> bool:
        """Whether this is an author or a reviewer. During a call, anybody can be one."""
        return self.role == "reviewer"

    @property
    def actor(self) -> str:
        """The caller's name in the log, such as `organizer:3`."""
        return self.role if self.token_id is None else f"{self.role}:{self.token_id}"

    @asynccontextmanager
    async def read(self) -> AsyncIterator["Transaction"]:
        """Begin one consistent view of the round, which blocks nobody."""
        start = time.monotonic()
        async with connections.snapshot(self.service.engine) as conn:
            tx = await self.load_round(conn, lock=False)
            tx.waited = timedelta(seconds=time.monotonic() - start)
            yield tx

    @asynccontextmanager
    async def write(self) -> AsyncIterator["Transaction"]:
        """Lock the round against all other writers. Leaving the block commits the change together
        with its events.

        The lock puts the log in one order with no gaps. It also makes a ballot that races the
        close either land wholly before it, or be refused. The caller's token is checked again once
        the lock is held, so no write comes after its token's revocation or expiry.
        """
        start = time.monotonic()
        async with self._wait_for_turn(), connections.transaction(self.service.engine) as conn:
            tx = await self._lock_round(conn)
            tx.waited = timedelta(seconds=time.monotonic() - start)
            yield tx
            await tx.write_log()

    @asynccontextmanager
    async def write_after(
        self, bulky_work: Callable[[RoundQueries], Awaitable[T]]
    ) -> AsyncIterator[tuple["Transaction", T]]:
        """Like `write`, but the same transaction first does work that is too long for the lock.

        It has a connection by then, so it waits in Postgres. Those in this worker's queue may be
        waiting for that connection.
        """
        async with self.service.bulky_writes, connections.transaction(self.service.engine) as conn:
            result = await bulky_work(RoundQueries(conn, self.round_id))
            tx = await self._lock_round(conn)
            yield tx, result
            await tx.write_log()

    @asynccontextmanager
    async def write_unlogged(self) -> AsyncIterator["Transaction"]:
        """Begin a write that is no part of the round's record, and so needs no lock or event."""
        async with connections.transaction(self.service.engine) as conn:
            tx = await self.load_round(conn, lock=False)
            await self._require_live_token(tx, hold=True)
            yield tx

    async def load_round(self, conn: AsyncConnection, *, lock: bool) -> "Transaction":
        """Load the round on a connection whose transaction somebody else will end."""
        current = await stored_round.load(RoundQueries(conn, self.round_id), lock=lock)
        return Transaction(
            self, conn, current, await self.service.keys.signer_for(conn, current.key)
        )

    async def _lock_round(self, conn: AsyncConnection) -> "Transaction":
        tx = await self.load_round(conn, lock=True)
        await self._require_live_token(tx, hold=False)
        return tx

    async def _require_live_token(self, tx: "Transaction", *, hold: bool) -> None:
        for status in (await token_status.load(tx, [self.token_id], hold=hold)).values():
            status.require_live(tx.now)

    @asynccontextmanager
    async def _wait_for_turn(self) -> AsyncIterator[None]:
        """Queue behind this worker's other writers to the round. If they all queued in Postgres,
        one busy round could take every connection."""
        lock = self.service.write_locks.setdefault(self.round_id, asyncio.Lock())
        try:
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS):
                await lock.acquire()
        except TimeoutError:
            raise Unavailable("The round is busy with a long change.", retry_after=5) from None
        try:
            yield
        finally:
            lock.release()


class Mailer(Caller):
    """The service itself, as the log names it when it makes a token for a link."""

    @property
    def actor(self) -> str:
        return MAIL


class Transaction(RoundQueries):
    """One transaction on one round.

    `now` is the database's time when the round was read. For a write, that is after any wait for
    the lock. It is never before the log's last event, even if the clock was put back.
    """

    def __init__(
        self, caller: Caller, conn: AsyncConnection, current: CurrentRound, signer: Signer
    ) -> None:
        super().__init__(conn, current.id)
        self.caller = caller
        self.round = current
        self.now = current.read_at
        self.waited = timedelta()
        """How long before `now` the transaction was asked for."""
        self._signer = signer
        self._appender = log.Appender(current)
        self.frontier = self._appender.frontier
        """The log's size and root, counting this transaction's events."""

    @property
    def is_past_freeze(self) -> bool:
        """Whether the time of the freeze has come, even if nobody has logged the freeze yet."""
        freeze_at = self.round.settings.randomness.freeze_at
        due = self.round.state == "open" and freeze_at is not None and self.now >= freeze_at
        return self.round.freeze_logged or due

    @property
    def call_is_open(self) -> bool:
        """Whether anybody may submit now. Some people may have been given longer."""
        until = self.round.settings.submissions_until
        return self.round.state == "draft" and until is not None and self.now <= until

    def require_state(self, *states: State) -> None:
        if self.round.state not in states:
            when = " or ".join(_WHEN[state] for state in states)
            raise WrongState(
                f"The round {_IS[self.round.state]}, and this can be done only {when}.",
                hint=f"Its `state` is {self.round.state}, and this needs {' or '.join(states)}.",
            )

    def require_changeable(self, *states: State) -> None:
        """Refuse unless the round is in one of the states, and its inputs have not frozen."""
        self.require_state(*states)
        if self.round.state == "open" and self.is_past_freeze:
            randomness = self.round.settings.randomness
            freeze_at, draw_at = randomness.freeze_at, randomness.draw_at
            assert freeze_at is not None, "only a round with a draw freezes while it is open"
            assert draw_at is not None
            raise Frozen(
                f"Nothing can change after {time_in_words(freeze_at)}, ahead of the draw on "
                f"{time_in_words(draw_at)}. All that is left is to close the round."
            )

    def require_released(self) -> None:
        self.require_state("closed")
        if self.round.released_at is None:
            raise WrongState("The organizer has not released the results yet.")

    def log(self, event: E, by: Caller | None = None) -> E:
        """Append an event to the log. It is committed with this transaction, or not at all."""
        self._appender.append(event, self.now, (by or self.caller).actor)
        return event

    async def write_log(self) -> None:
        """Store the events that were appended so far. `Caller.write` does this at its end."""
        await self._appender.write(self)

    def checkpoint(self) -> str:
        """Sign the log as it stands now."""
        return self._sign(self.frontier.size, self.frontier.root())

    async def checkpoint_at(self, size: int) -> str:
        """Sign the log as it stood when it held that many events."""
        return self._sign(size, await log.root_at(self, size))

    def _sign(self, size: int, root: bytes) -> str:
        return self._signer.checkpoint(self.round.id, size, root)
