"""People go by address outside, and by number inside and in the log."""

from collections.abc import Iterable, Mapping

from app.db.pool import copy, refresh_statistics
from app.services.context import Tx


async def find(tx: Tx, addresses: Iterable[str]) -> dict[str, int]:
    """The number of each address that the round knows. An alias gives its owner's."""
    rows = await tx.rows(
        """
        SELECT email, coalesce(same_as, id) AS person FROM people
        WHERE round_id = $1 AND email = ANY($2::text[])
        """,
        list(set(addresses)),
    )
    return {row["email"]: row["person"] for row in rows}


async def enrol(tx: Tx, names: Mapping[str, str | None]) -> dict[str, int]:
    """Like `find`, after adding those who are new. The first name given for a person stays."""
    numbers = await find(tx, names)
    if named := {numbers[email]: names[email] for email in numbers if names[email]}:
        await tx.run(
            """
            UPDATE people SET name = given.name
            FROM unnest($2::int[], $3::text[]) AS given (id, name)
            WHERE round_id = $1 AND people.id = given.id AND people.name IS NULL
            """,
            list(named),
            list(named.values()),
        )
    if new := [email for email in names if email not in numbers]:
        last = await tx.number("SELECT max(id) FROM people WHERE round_id = $1")
        numbers.update((email, number) for number, email in enumerate(new, last + 1))
        rows = ((tx.round.id, numbers[email], email, names[email] or None) for email in new)
        await copy(tx.conn, "people", "round_id id email name", rows)
        await refresh_statistics(tx.conn, len(new), "people")
    return numbers


def email_of(person: str) -> str:
    """SQL for the address of the person whose number is in the named column."""
    return f"(SELECT email FROM people WHERE round_id = $1 AND people.id = {person})"
