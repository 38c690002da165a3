"""Seats, and the volunteers who hold one without a submission."""

from collections.abc import Sequence

from app.audit import events
from app.db.pool import copy, refresh_statistics
from app.schemas.committee import Added, Seat, Volunteer
from app.schemas.fields import Page
from app.services import people
from app.services.context import Tx
from app.services.errors import NotFound
from app.services.paging import Window

_SELECT = f"""
    SELECT id, {people.email_of("seats.person")} AS reviewer, submission
    FROM seats WHERE round_id = $1
"""


async def add(tx: Tx, holders: Sequence[tuple[int, str | None]]) -> None:
    """Add a seat for each person, with the submission that it backs."""
    last = await tx.number("SELECT max(id) FROM seats WHERE round_id = $1")
    rows = ((tx.round.id, seat, *holder) for seat, holder in enumerate(holders, last + 1))
    await copy(tx.conn, "seats", "round_id id person submission", rows)
    await refresh_statistics(tx.conn, len(holders), "seats")


def pool_without(ids: str) -> str:
    """SQL for a seat's pool, less the submissions in the named array."""
    return f"""ARRAY(
        SELECT entry FROM unnest(pool) WITH ORDINALITY AS listed (entry, at)
        WHERE entry <> ALL({ids}::text[]) ORDER BY at
    )"""


async def remove_backing(tx: Tx, submissions: Sequence[str]) -> None:
    await tx.run("DELETE FROM seats WHERE round_id = $1 AND submission = ANY($2)", submissions)


async def add_volunteers(tx: Tx, given: Sequence[Volunteer]) -> Added:
    """A person volunteers once. Seats that they hold for their submissions come on top."""
    tx.require("draft")
    numbers = await people.enrol(tx, {item["email"]: item.get("name") for item in given})
    rows = await tx.rows(
        "SELECT person FROM seats WHERE round_id = $1 AND submission IS NULL AND person = ANY($2)",
        list(numbers.values()),
    )
    seated = {row["person"] for row in rows}
    wanted = dict.fromkeys(numbers[item["email"]] for item in given)
    if new := [person for person in wanted if person not in seated]:
        await add(tx, [(person, None) for person in new])
        tx.log(events.ReviewersAdded(new))
    return Added(created=len(new), unchanged=len(given) - len(new))


async def remove_volunteer(tx: Tx, seat: int) -> None:
    tx.require("draft")
    row = await tx.row(
        "DELETE FROM seats WHERE round_id = $1 AND id = $2 AND submission IS NULL RETURNING person",
        seat,
    )
    if row is None:
        raise NotFound(
            f"No volunteer holds seat {seat}. To free a submission of its seat, set its `reviewer` "
            "to null."
        )
    tx.log(events.ReviewerRemoved(row["person"]))


async def get(tx: Tx, seat: int) -> Seat:
    row = await tx.row(f"{_SELECT} AND id = $2", seat)
    if row is None:
        raise NotFound(f"The round has no seat {seat}.")
    return Seat(**row)


async def list_all(tx: Tx, window: Window) -> Page[Seat]:
    rows = await tx.rows(f"{_SELECT} AND id > $2 ORDER BY id LIMIT $3", window.after, window.fetch)
    return window.page(rows, lambda row: Seat(**row), lambda row: row["id"])
