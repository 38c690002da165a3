"""Connections, and one error for every way in which the database can be away."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, Any

import asyncpg
import msgspec
from asyncpg.pool import PoolConnectionProxy

if TYPE_CHECKING:
    Connection = PoolConnectionProxy[asyncpg.Record]
    Pool = asyncpg.Pool[asyncpg.Record]
else:
    Connection, Pool = PoolConnectionProxy, asyncpg.Pool

Row = asyncpg.Record

PROMPT_SECONDS = 3
"""How long a request waits for a connection, or for its first answer from the database."""

_AWAY = (
    OSError,  # TimeoutError is one.
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.LockNotAvailableError,
    asyncpg.ReadOnlySQLTransactionError,
)

_SESSION = {
    "application_name": "peerbts",
    "jit": "off",
    "lock_timeout": "60s",
    "synchronous_commit": "on",
    # A replica that vanishes while it holds a round's lock is noticed within a minute.
    "tcp_keepalives_idle": "30",
    "tcp_keepalives_interval": "10",
    "tcp_keepalives_count": "3",
}


class DatabaseAway(Exception):
    pass


async def open_pool(url: str, size: int) -> Pool:
    """A pool that connects on demand, and so outlives any absence of the database."""
    return await asyncpg.create_pool(
        url,
        min_size=0,
        max_size=size,
        timeout=PROMPT_SECONDS,
        command_timeout=300,
        server_settings=_SESSION,
        init=_speak_json,
        reset=_leave_as_is,
    )


@asynccontextmanager
async def connection(pool: Pool) -> AsyncIterator[Connection]:
    try:
        async with asyncio.timeout(PROMPT_SECONDS):
            conn = await pool.acquire()
    except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise DatabaseAway from error
    try:
        yield conn
    except Exception as error:
        if isinstance(error, _AWAY) or _is_lost(conn):
            raise DatabaseAway from error
        raise
    finally:
        await pool.release(conn)


async def fetch_promptly(pool: Pool, query: str, *args: object) -> Row | None:
    """For a request's first query: a database that hangs is as good as away."""
    async with connection(pool) as conn:
        try:
            return await conn.fetchrow(query, *args, timeout=PROMPT_SECONDS)
        except TimeoutError:
            conn.terminate()
            raise


async def copy(conn: Connection, table: str, columns: str, rows: Iterable[Sequence[Any]]) -> None:
    await conn.copy_records_to_table(table, columns=columns.split(), records=rows)


async def refresh_statistics(conn: Connection, rows: int, *tables: str) -> None:
    """Until it is told of a bulk load, the planner takes a new round to have one row."""
    if rows > 2_000:
        await conn.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")


def _is_lost(conn: Connection) -> bool:
    try:
        return conn.is_closed()
    except asyncpg.InterfaceError:  # The pool has taken a dead connection back already.
        return True


async def _speak_json(conn: "asyncpg.Connection[Row]") -> None:
    await conn.set_type_codec(
        "jsonb",
        schema="pg_catalog",
        format="binary",  # A version byte, then the text.
        encoder=lambda value: b"\x01" + msgspec.json.encode(value),
        decoder=lambda data: msgspec.json.decode(data[1:]),
    )


async def _leave_as_is(conn: "asyncpg.Connection[Row]") -> None:
    """Nothing here changes a session, so a release needs no round trip to reset it."""
