"""Stream a closed round's bundles, and publish the public one."""

from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Select, func, select

from app.audit import events, merkle
from app.audit.bundle import checksums
from app.audit.canonical import canonical
from app.audit.checkpoints import PublicKey
from app.db import connections
from app.db.expressions import Column, in_round, is_one_of
from app.db.queries import RoundQueries
from app.db.tables import Ballots, Events, Records, Rounds
from app.schemas.closing.audit import BundleKind
from app.services import log, records, stored_round
from app.services.access.authentication import checked_round_id
from app.services.context import Caller, Service, Transaction
from app.services.errors import NotFound, WrongState

_KEYS_AT_A_TIME = 2_000


@dataclass(frozen=True)
class _Section:
    """One of a bundle's long lists."""

    rows: Select[Any]
    key: Column[int]
    """Puts the rows in order."""
    to_rows: Callable[[bytes], list[bytes]] | None = None
    """Where what is stored is not one row's JSON."""


async def stream(tx: Transaction, kind: BundleKind) -> AsyncIterator[bytes]:
    """Return the bundle as a stream, which can be read after the transaction has ended."""
    tx.require_state("closed")
    if kind == "auditor":
        version = await log.version_so_far(tx, tx.round)
    else:
        version = max(event.format_version for event in await log.events_of(tx, *events.PUBLIC))
    head = {
        "format": canonical("peerbts-bundle"),
        "version": canonical(version),
        "kind": canonical(kind),
        "round": canonical(tx.round.id),
        "key": canonical(str(PublicKey(tx.round.key))),
        "checkpoint": canonical(tx.checkpoint()),
        # The close revealed the secret, from which a verifier derives every draw.
        "secret": canonical((await stored_round.read_secret(tx)).hex()),
    }
    if kind == "auditor":
        head["salt"] = canonical(tx.round.roster_salt)
        [head["result"]] = await records.all_rows(tx, "result")
    sections = _sections(kind, tx.frontier.size)
    if tx.round.terms.derivation >= 2:
        sections |= _record_sections("heats")
        if kind == "auditor":  # Exact places would help to tell which seat backs which submission.
            sections["places"] = replace(_record_sections("places")["places"], to_rows=_numbers_in)
    return _write(tx.caller, head, sections)


def _sections(kind: BundleKind, log_size: int) -> dict[str, _Section]:
    # Only the log can still grow, so it is cut at the size that the bundle's checkpoint signs.
    signed = in_round(Events) & (Events.index < log_size)
    if kind == "auditor":
        ballots = select(Ballots.record).where(in_round(Ballots), Ballots.record.is_not(None))
        return {
            "events": _Section(select(Events.body).where(signed), Events.index),
            "ballots": _Section(ballots, Ballots.seat),
            **_record_sections("submissions", "seats", "people", "boards", "tickets"),
        }
    is_public = is_one_of(Events.type, [events.type_of(event) for event in events.PUBLIC])
    return {
        "events": _Section(select(Events.body).where(signed, is_public), Events.index),
        "leaves": _Section(select(Events.hashes).where(signed), Events.index, _leaf_as_json),
        **_record_sections("labels", "withdrawn", "clusters", "inputs", "boards", "tickets"),
    }


def _record_sections(*names: records.Section) -> dict[str, _Section]:
    bodies = select(Records.body).where(in_round(Records))
    return {
        name: _Section(bodies.where(Records.section == name), Records.position) for name in names
    }


def _numbers_in(json_list: bytes) -> list[bytes]:
    return json_list[1:-1].split(b",")


def _leaf_as_json(hashes: bytes) -> list[bytes]:
    """Return an event's own hash, which is the first of those that are stored with it."""
    return [canonical(hashes[: merkle.HASH_SIZE].hex())]


async def _write(
    caller: Caller, head: dict[str, bytes], sections: dict[str, _Section]
) -> AsyncIterator[bytes]:
    """Write the JSON with one row a line, so that it can be read with grep and compared by diff."""
    yield b"{\n" + b"".join(b'"%s":%s,\n' % (name.encode(), head[name]) for name in head)
    checksums_by_section: dict[str, str] = {}
    for name, section in sections.items():
        yield b'"%s":[' % name.encode()
        batch_checksums: list[str] = []
        async for rows in _batches(caller, section):
            yield (b",\n" if batch_checksums else b"\n") + b",\n".join(rows)
            batch_checksums.append(checksums(rows))
        checksums_by_section[name] = "".join(batch_checksums)
        yield b"\n],\n"
    yield b'"checksums":%s\n}\n' % canonical(checksums_by_section)


async def _batches(caller: Caller, section: _Section) -> AsyncIterator[list[bytes]]:
    """Read a section's rows, a range of keys at a time.

    Each batch takes a connection of its own, so that a slow reader holds none. With a LIMIT in
    place of the range, a planner that hasn't seen this round's rows would sort them all each time.
    """

    async def fetch(query: Select[Any]) -> list[Any]:
        async with connections.snapshot(caller.service.engine) as conn:
            return await RoundQueries(conn, caller.round_id).values(query)

    key = section.key
    [last_key] = await fetch(section.rows.with_only_columns(func.coalesce(func.max(key), -1)))
    for start in range(0, last_key + 1, _KEYS_AT_A_TIME):
        in_range = section.rows.where(key >= start, key < start + _KEYS_AT_A_TIME)
        if rows := await fetch(in_range.order_by(key)):
            to_rows = section.to_rows
            yield [row for stored in rows for row in to_rows(stored)] if to_rows else rows


async def publish(tx: Transaction) -> list[str]:
    """Publish the public bundle, and return warnings of what it can give away."""
    tx.require_state("closed")
    if tx.round.released_at is None:
        raise WrongState(
            "Participants could read their results in it. Release the results first.",
            hint="POST to `release`.",
        )
    if not tx.round.published:
        await stored_round.change(tx, {Rounds.published: True})
        tx.log(events.BundlePublished())
    if not tx.round.terms.lottery_slots:
        return []
    return [
        "Whoever knows which submissions won the lottery may be able to find the ballots sent on "
        "their behalf in the public record. In a round of 40, about one draw in four unmasks a "
        "ballot. Don't say which acceptances came by lottery."
    ]


async def stream_published(service: Service, round_id: str) -> AsyncIterator[bytes]:
    """Stream the public bundle to anyone. A round that doesn't exist is refused in the same words
    as one that isn't published, so that a stranger can't tell which rounds exist."""
    with suppress(NotFound):
        # The role only names the reader. It is routes that check roles.
        async with Caller(service, checked_round_id(round_id), "auditor").read() as tx:
            if tx.round.published:
                return await stream(tx, "public")
    raise NotFound("No public record of that round has been published.")
