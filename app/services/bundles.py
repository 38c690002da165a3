"""Stream a closed round's bundles, and publish the public one."""

from collections.abc import AsyncIterator

from app.audit import events
from app.audit.bundle import VERSION, checksums
from app.audit.canonical import canonical
from app.db.pool import Pool, connection
from app.schemas.audit import BundleKind
from app.services import records
from app.services.auth import checked_round_id
from app.services.context import Caller, Service, Tx
from app.services.errors import NotFound

_BATCH = 2_000

# Each query gives (key, row) for keys above $2. Only the log can still grow, so it is cut at the
# size that the bundle's checkpoint signs.
_RECORDS = (
    "SELECT position, body FROM records WHERE round_id = $1 AND position > $2 AND section = $3"
)
_BALLOTS = (
    "SELECT seat, record FROM ballots WHERE round_id = $1 AND seat > $2 AND record IS NOT NULL"
)
_LOG = "FROM events WHERE round_id = $1 AND index > $2 AND index < $3"
_LEAF = """convert_to('"' || encode(substr(hashes, 1, 32), 'hex') || '"', 'UTF8')"""

_Query = tuple[str, *tuple[object, ...]]


async def stream(tx: Tx, kind: BundleKind) -> AsyncIterator[bytes]:
    """Check the state now, and return a stream that can be read after the transaction."""
    tx.require("closed")
    service, size = tx.caller.service, tx.round.log.size
    [(secret,)] = await tx.rows("SELECT secret FROM rounds WHERE id = $1")
    head = {
        "format": canonical("peerbts-bundle"),
        "version": canonical(VERSION),
        "kind": canonical(kind),
        "round": canonical(tx.round.id),
        "key": canonical(str(service.signer.public_key)),
        "checkpoint": canonical(tx.checkpoint()),
        "secret": canonical(secret.hex()),
    }
    sections: dict[str, _Query]
    if kind == "auditor":
        head |= {name: await records.only(tx, name) for name in ("salt", "result")}
        sections = {"events": (f"SELECT index, body {_LOG}", size), "ballots": (_BALLOTS,)}
        stored = ["submissions", "seats", "people"]
    else:
        public = [events.type_of(event) for event in events.PUBLIC]
        sections = {
            "events": (f"SELECT index, body {_LOG} AND type = ANY($4)", size, public),
            "leaves": (f"SELECT index, {_LEAF} {_LOG}", size),
        }
        stored = ["withdrawn", "clusters", "inputs"]
    sections |= {name: (_RECORDS, name) for name in (*stored, "boards", "tickets")}
    return _write(service.pool, tx.round.id, head, sections)


async def _write(
    pool: Pool, round_id: str, head: dict[str, bytes], sections: dict[str, _Query]
) -> AsyncIterator[bytes]:
    """One row a line, so that a bundle can be read with grep and compared with diff."""
    yield b"{\n" + b"".join(b'"%s":%s,\n' % (name.encode(), head[name]) for name in head)
    sums: dict[str, str] = {}
    for name, query in sections.items():
        yield b'"%s":[' % name.encode()
        parts: list[str] = []
        async for rows in _batches(pool, round_id, query):
            yield (b",\n" if parts else b"\n") + b",\n".join(rows)
            parts.append(checksums(rows))
        sums[name] = "".join(parts)
        yield b"\n],\n"
    yield b'"checksums":%s\n}\n' % canonical(sums)


async def _batches(pool: Pool, round_id: str, query: _Query) -> AsyncIterator[list[bytes]]:
    """A connection for each batch, so that a slow reader holds none."""
    sql, after = f"{query[0]} ORDER BY 1 LIMIT {_BATCH}", -1
    while True:
        async with connection(pool) as conn:
            rows = await conn.fetch(sql, round_id, after, *query[1:])
        if not rows:
            return
        after = rows[-1][0]
        yield [row[1] for row in rows]


async def publish(tx: Tx) -> None:
    tx.require("closed")
    if not tx.round.published:
        await tx.run("UPDATE rounds SET published = true WHERE id = $1")
        tx.log(events.BundlePublished())


async def stream_published(service: Service, round_id: str) -> AsyncIterator[bytes]:
    try:
        async with Caller(service, checked_round_id(round_id), "auditor").read() as tx:
            if tx.round.published:
                return await stream(tx, "public")
    except NotFound:
        pass  # A stranger doesn't learn which rounds exist.
    raise NotFound("No bundle has been published for that round.")
