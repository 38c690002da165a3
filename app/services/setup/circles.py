"""Keep the circle of a one-way assignment. This module owns the writes to `circles`.

No answer, event or export may hold any of it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import delete, insert, select

from app.assignment.circle import Circle
from app.db.expressions import THIS_ROUND, in_round
from app.db.tables import Circles, Seats
from app.services.context import Transaction

_SELECT = select(Circles.key, Circles.people, Circles.places).where(in_round(Circles))
_HOLDERS = select(Seats.person).where(in_round(Seats))


@dataclass(slots=True)
class _Row:
    key: bytes
    people: list[int]
    places: list[int]


async def load(tx: Transaction) -> Circle | None:
    row = await tx.first(_Row, _SELECT)
    return Circle(row.key, dict(zip(row.people, row.places, strict=True))) if row else None


async def replace(tx: Transaction, circle: Circle | None) -> None:
    await tx.execute(delete(Circles).where(in_round(Circles)))
    if circle is not None:
        row = {
            Circles.round_id: THIS_ROUND,
            Circles.key: circle.key,
            Circles.people: list(circle.places),
            Circles.places: list(circle.places.values()),
        }
        await tx.execute(insert(Circles).values(row))


async def pass_on_places(tx: Transaction, successors: Mapping[int, int]) -> None:
    """Give each holder's place to the person who is about to get a seat of theirs, by a merge or a
    handover, so that its reviews stay in the window. A successor who has a seat stays put."""
    if circle := await load(tx):
        holders, places = set(await tx.values(_HOLDERS)), dict(circle.places)
        for person, successor in successors.items():
            if person in holders and successor not in holders:
                places[successor] = circle.place_of(person)
        await replace(tx, Circle(circle.key, places))


async def remove_person(tx: Transaction, person: int) -> None:
    if circle := await load(tx):
        others = {other: place for other, place in circle.places.items() if other != person}
        await replace(tx, Circle(circle.key, others))
