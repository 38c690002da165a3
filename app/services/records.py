"""Keep the rows that the log commits to, as the canonical JSON that bundles are made of, and what
the close works out from them.

This module owns the writes to `records`. Each section is written once, and never changes.
"""

import asyncio
from collections.abc import Iterable
from typing import Literal, TypeVar

import msgspec
from sqlalchemy import bindparam, select
from typing_extensions import TypeForm

from app.audit.canonical import canonical
from app.db import bulk
from app.db.expressions import each_of, in_round
from app.db.tables import Records
from app.services.context import Transaction

T = TypeVar("T")

Section = Literal[
    # Written at the opening:
    "labels",
    "submissions",
    "seats",
    "people",
    "seat_ids",  # In the order of the seats' pseudonyms.
    # At the freeze:
    "withdrawn",
    "clusters",
    "inputs",
    "row_tree",
    # At the close:
    "boards",
    "tickets",
    "heats",
    "places",
    "result",
    "announcement",
    "accuracy",
    "announced_heats",
    "agreements",
    "contest_parts",
    "waiting_list",
]

_BODIES = select(Records.body).where(in_round(Records), Records.section == bindparam("section"))
# A subquery for each position makes each a lookup by key, whatever the planner believes.
_POSITION = select(each_of(Records.position, bindparam("positions"))).subquery().c.position
_SOME_ROWS = select(_POSITION, _BODIES.where(Records.position == _POSITION).scalar_subquery())


async def store(tx: Transaction, section: Section, rows: Iterable[object]) -> None:
    await store_encoded(tx, section, await encode(rows))


async def encode(rows: Iterable[object]) -> list[bytes]:
    return await asyncio.to_thread(lambda: list(map(canonical, rows)))


async def store_encoded(tx: Transaction, section: Section, bodies: Iterable[bytes]) -> None:
    await bulk.copy(
        tx.conn,
        Records,
        [Records.round_id, Records.section, Records.position, Records.body],
        ((tx.round.id, section, position, body) for position, body in enumerate(bodies)),
    )


async def load(
    tx: Transaction, section: Section, positions: Iterable[int], kind: TypeForm[T]
) -> dict[int, T]:
    """Return some of a section's rows, by position."""
    bodies = await tx.mapping(_SOME_ROWS, section=section, positions=list(set(positions)))
    return {position: msgspec.json.decode(body, type=kind) for position, body in bodies.items()}


async def all_rows(tx: Transaction, section: Section) -> list[bytes]:
    return await tx.values(_BODIES.order_by(Records.position), section=section)


async def load_all(tx: Transaction, section: Section, kind: TypeForm[T]) -> list[T]:
    bodies, decode = await all_rows(tx, section), msgspec.json.Decoder(kind).decode
    return await asyncio.to_thread(lambda: list(map(decode, bodies)))


async def load_one(tx: Transaction, section: Section, kind: TypeForm[T]) -> T:
    """Return the row of a section that has just one."""
    return msgspec.json.decode(await tx.value(_BODIES, section=section), type=kind)
