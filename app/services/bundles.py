"""Stream a closed round's bundles, and publish the public one."""

from collections.abc import AsyncIterator
from dataclasses import dataclass, replace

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

_LEAF = """convert_to('"' || encode(substr(hashes, 1, 32), 'hex') || '"', 'UTF8')"""
_PUBLIC_TYPES = ", ".join(f"'{events.type_of(event)}'" for event in events.PUBLIC)


@dataclass(frozen=True)
class _Section:
    table: str
    key: str
    body: str = "body"
    where: str = "true"
    end: int | None = None
    """Only the log can still grow, so it is cut at the size that the bundle's checkpoint signs."""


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
    log = _Section("events", "index", end=size)
    if kind == "auditor":
        head |= {
            "salt": canonical(tx.round.roster_salt),
            "result": await records.only(tx, "result"),
        }
        ballots = _Section("ballots", "seat", "record", "record IS NOT NULL")
        sections, stored = {"events": log, "ballots": ballots}, ["submissions", "seats", "people"]
    else:
        shown = replace(log, where=f"type IN ({_PUBLIC_TYPES})")
        sections = {"events": shown, "leaves": replace(log, body=_LEAF)}
        stored = ["labels", "withdrawn", "clusters", "inputs"]
    for name in (*stored, "boards", "tickets"):
        sections[name] = _Section("records", "position", where=f"section = '{name}'")
    return _write(service.pool, tx.round.id, head, sections)


async def _write(
    pool: Pool, round_id: str, head: dict[str, bytes], sections: dict[str, _Section]
) -> AsyncIterator[bytes]:
    """One row a line, so that a bundle can be read with grep and compared with diff."""
    yield b"{\n" + b"".join(b'"%s":%s,\n' % (name.encode(), head[name]) for name in head)
    sums: dict[str, str] = {}
    for name, section in sections.items():
        yield b'"%s":[' % name.encode()
        parts: list[str] = []
        async for rows in _batches(pool, round_id, section):
            yield (b",\n" if parts else b"\n") + b",\n".join(rows)
            parts.append(checksums(rows))
        sums[name] = "".join(parts)
        yield b"\n],\n"
    yield b'"checksums":%s\n}\n' % canonical(sums)


async def _batches(pool: Pool, round_id: str, section: _Section) -> AsyncIterator[list[bytes]]:
    """A connection for each batch, so that a slow reader holds none. Batches are ranges of keys:
    with a LIMIT, a planner that hasn't seen this round's rows would sort them all each time."""
    key, source = section.key, f"FROM {section.table} WHERE round_id = $1 AND {section.where}"
    async with connection(pool) as conn:
        end = section.end or await conn.fetchval(f"SELECT max({key}) + 1 {source}", round_id) or 0
    query = f"SELECT {section.body} {source} AND {key} >= $2 AND {key} < $3 ORDER BY {key}"
    for start in range(0, end, _BATCH):
        async with connection(pool) as conn:
            rows = await conn.fetch(query, round_id, start, min(start + _BATCH, end))
        if rows:
            yield [body for (body,) in rows]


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
