"""Find out at the start whether a database will do, so that no request has to find out later."""

import re
import ssl

import asyncpg

from app.db import urls
from app.db.errors import UnusableDatabase

START_UP_SECONDS = 10
"""How long a command waits for a connection, unless the URL has a connect_timeout."""

_OLDEST_POSTGRES = 15

_FACTS = """
    SELECT current_database() AS database,
           quote_ident(current_database()) AS quoted_database,
           quote_ident(current_user) AS quoted_role,
           current_setting('server_encoding') AS encoding,
           current_setting('transaction_read_only')::boolean AS read_only,
           current_setting('synchronous_commit') AS synchronous_commit,
           has_database_privilege(current_database(), 'TEMPORARY') AS has_temporary
"""


async def check(url: str) -> None:
    """Check that the database will do. If not, raise UnusableDatabase with cause and remedy."""
    try:
        conn = await urls.parse(url).connect(START_UP_SECONDS)
    except (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise UnusableDatabase(_explain(error)) from None
    try:
        [facts] = await conn.fetch(_FACTS)
        version = conn.get_server_version().major
    finally:
        await conn.close()
    if complaint := _complaint(facts, version):
        raise UnusableDatabase(f"Can't use the database {facts['database']}. {complaint}")


def _complaint(facts: asyncpg.Record, version: int) -> str | None:
    if version < _OLDEST_POSTGRES:
        return f"It runs on Postgres {version}, and PeerBTS needs {_OLDEST_POSTGRES} or later."
    # SQL_ASCII stores whatever bytes it is given, so UTF-8 goes in and comes out whole.
    if facts["encoding"] not in ("UTF8", "SQL_ASCII"):
        return (
            f"Its encoding is {facts['encoding']}, which can't hold every name and title. Make one "
            "with CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0. If this one holds "
            "rounds, move them there with pg_dump and pg_restore."
        )
    if facts["read_only"]:
        return "It is read-only. Connect to the primary server, as a role that may write."
    if not facts["has_temporary"]:
        return (
            "The role may not create temporary tables, which assignments and bids need. Run GRANT "
            f"TEMPORARY ON DATABASE {facts['quoted_database']} TO {facts['quoted_role']}."
        )
    if facts["synchronous_commit"] == "off":
        return (
            "The URL turns synchronous_commit off, so a ballot could be lost after its receipt was "
            "given. Remove that option."
        )
    return None


def _explain(error: Exception) -> str:
    """Say why no connection could be made."""
    text = str(error)
    if unknown := re.search(r'(?:configuration|startup) parameter:? "?([\w.]+)', text):
        return (
            f"PEERBTS_DATABASE_URL has the option {unknown[1]}, which the server or its pooler "
            f"doesn't take. Remove it. ({text})"
        )
    if isinstance(error, asyncpg.InvalidPasswordError) or "authentication failed" in text:
        advice = "It refused the user name or the password. Check them in PEERBTS_DATABASE_URL."
    elif isinstance(error, ssl.SSLCertVerificationError):
        advice = "Its certificate can't be verified. Check the host's name, and sslrootcert."
    elif isinstance(error, FileNotFoundError):
        advice = "A socket or certificate file that PEERBTS_DATABASE_URL names doesn't exist."
    elif isinstance(error, TimeoutError):
        advice = "It didn't answer in time. Check PEERBTS_DATABASE_URL, or raise connect_timeout."
    else:
        advice = "Check PEERBTS_DATABASE_URL."
    return f"Can't use the database. {advice} ({text or type(error).__name__})"
