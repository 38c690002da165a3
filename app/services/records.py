"""The rows that the log commits to, kept as the canonical JSON that bundles are made of."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Literal, TypeVar

import msgspec

from app.audit.canonical import canonical
from app.db.pool import copy
from app.services.context import Tx

T = TypeVar("T")

Section = Literal[
    "labels",
    "submissions",
    "seats",
    "people",
    "seat_ids",
    "withdrawn",
    "clusters",
    "inputs",
    "boards",
    "tickets",
    "result",
    "announcement",
    "accuracy",
]


async def store(tx: Tx, section: Section, rows: Iterable[object]) -> None:
    bodies = await asyncio.to_thread(lambda: [canonical(row) for row in rows])
    stored = ((tx.round.id, section, at, body) for at, body in enumerate(bodies))
    await copy(tx.conn, "records", "round_id section position body", stored)


async def at(tx: Tx, section: Section, positions: Sequence[int], kind: type[T]) -> dict[int, T]:
    rows = await tx.rows(
        """
        SELECT at, (SELECT body FROM records WHERE round_id = $1 AND section = $2 AND position = at)
        FROM unnest($3::int[]) AS at
        """,
        section,
        list(set(positions)),
    )
    return {position: msgspec.json.decode(body, type=kind) for position, body in rows}


async def only(tx: Tx, section: Section) -> bytes:
    """The row of a section that has just one."""
    query = "SELECT body FROM records WHERE round_id = $1 AND section = $2 AND position = 0"
    [(body,)] = await tx.rows(query, section)
    return bytes(body)


async def seat_ids(tx: Tx) -> list[int]:
    """By pseudonym."""
    return msgspec.json.decode(await only(tx, "seat_ids"), type=list[int])
