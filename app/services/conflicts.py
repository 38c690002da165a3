"""Declared conflicts. One that is declared late strikes out the review that it bars."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from app.audit import events
from app.db.pool import Row
from app.schemas.committee import Added, Conflict, NewConflict
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.services import people, seats, submissions
from app.services.context import Tx
from app.services.errors import NotFound, refuse_if
from app.services.paging import Window

T = TypeVar("T")

_INSERT = """
    INSERT INTO conflicts (round_id, person, submission)
    SELECT $1, * FROM unnest($2::int[], $3::text[])
    ON CONFLICT DO NOTHING RETURNING person, submission
"""
_STRIKE = f"""
    UPDATE seats SET pool = {seats.pool_without("barred.ids")}
    FROM (
        SELECT person, array_agg(id) AS ids
        FROM unnest($2::int[], $3::text[]) AS pair (person, id) GROUP BY person
    ) AS barred
    WHERE round_id = $1 AND seats.person = barred.person AND pool && barred.ids
"""


async def resolve(tx: Tx, given: Sequence[NewConflict]) -> list[events.Conflict]:
    """Each as (person, submission). A name that the round doesn't know is most likely a slip."""
    numbers = await people.find(tx, (item["reviewer"] for item in given))
    known = await submissions.known(tx, [item["submission"] for item in given])
    faults = []
    for at, item in enumerate(given):
        if item["reviewer"] not in numbers:
            message = f"Nobody in the round has the address {item['reviewer']}. Add them first."
            faults.append(Fault(location=f"body[{at}].reviewer", message=message))
        if item["submission"] not in known:
            message = f"The round has no submission {item['submission']}."
            faults.append(Fault(location=f"body[{at}].submission", message=message))
    refuse_if(faults)
    return [(numbers[item["reviewer"]], item["submission"]) for item in given]


async def add(tx: Tx, given: Sequence[NewConflict]) -> Added:
    tx.require_changeable("draft", "open")
    return await declare(tx, await resolve(tx, given))


async def declare(tx: Tx, pairs: Sequence[events.Conflict]) -> Added:
    if new := await record(tx, pairs):
        tx.log(events.ConflictsAdded(new))
    return Added(created=len(new), unchanged=len(pairs) - len(new))


async def record(tx: Tx, pairs: Sequence[events.Conflict]) -> list[events.Conflict]:
    """Store the conflicts, take their reviews out of the pools, and return the new ones."""
    rows = await tx.rows(_INSERT, [pair[0] for pair in pairs], [pair[1] for pair in pairs])
    new = [(person, submission) for person, submission in rows]
    if new:
        await tx.run(_STRIKE, *zip(*new, strict=True))
    return new


async def remove(tx: Tx, reviewer: str, submission: str) -> None:
    tx.require("draft")
    person = (await people.find(tx, [reviewer])).get(reviewer)
    row = await tx.row(
        "DELETE FROM conflicts WHERE round_id = $1 AND person = $2 AND submission = $3 RETURNING 1",
        person,
        submission,
    )
    if person is None or row is None:
        raise NotFound(f"No conflict of {reviewer} with submission {submission} is declared.")
    tx.log(events.ConflictRemoved(person, submission))


async def is_declared(tx: Tx, person: int, submission: str) -> bool:
    query = "SELECT 1 FROM conflicts WHERE round_id = $1 AND person = $2 AND submission = $3"
    return bool(await tx.number(query, person, submission))


async def page_of_pairs(tx: Tx, table: str, window: Window, item: Callable[[Row], T]) -> Page[T]:
    """For conflicts and bids. A cursor holds numbers, so it names a submission by its position."""
    rows = await tx.rows(
        f"""
        SELECT *, {people.email_of("pair.person")} AS reviewer,
               (SELECT position FROM submissions WHERE round_id = $1 AND id = pair.submission)
        FROM {table} AS pair
        WHERE round_id = $1 AND (person, submission) > (
            $2, coalesce((SELECT id FROM submissions WHERE round_id = $1 AND position = $3), '')
        )
        ORDER BY person, submission LIMIT $4
        """,
        window.after,
        window.within,
        window.fetch,
    )
    return window.page(rows, item, lambda row: f"{row['person']}.{row['position']}")


async def list_all(tx: Tx, window: Window) -> Page[Conflict]:
    return await page_of_pairs(tx, "conflicts", window, lambda row: Conflict(**row))
