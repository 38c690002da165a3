"""Several addresses of one person."""

from collections.abc import Mapping, Sequence

from app.audit import events
from app.schemas.committee import Added, Alias, NewAlias
from app.schemas.fields import Page
from app.services import people
from app.services.context import Tx
from app.services.paging import Window

# $2 holds the numbers that give way, and $3 the number that each gives way to.
_MERGED = "unnest($2::int[], $3::int[]) AS merged (old, new)"
_MOVE_PAIRS = """
    WITH moved AS (
        DELETE FROM {table} USING {merged} WHERE round_id = $1 AND person = old
        RETURNING round_id, merged.new, {rest}
    )
    INSERT INTO {table} SELECT * FROM moved ON CONFLICT DO NOTHING
"""
_STEPS = [
    f"UPDATE people SET same_as = new FROM {_MERGED} WHERE round_id = $1 AND same_as = old",
    f"UPDATE people SET same_as = new FROM {_MERGED} WHERE round_id = $1 AND id = old",
    f"UPDATE seats SET person = new FROM {_MERGED} WHERE round_id = $1 AND person = old",
    f"UPDATE tokens SET person = new FROM {_MERGED} WHERE round_id = $1 AND person = old",
    _MOVE_PAIRS.format(table="conflicts", merged=_MERGED, rest="submission"),
    f"""
    UPDATE bids SET score = NULL FROM bids AS theirs, {_MERGED}
    WHERE bids.round_id = $1 AND theirs.round_id = $1 AND theirs.score IS NULL
          AND (theirs.person, bids.person, bids.submission) = (old, new, theirs.submission)
    """,  # A forced pair outweighs the other address's bid.
    _MOVE_PAIRS.format(table="bids", merged=_MERGED, rest="submission, score"),
    """
    UPDATE submissions SET author_ids = ARRAY(
        SELECT coalesce(($3::int[])[array_position($2::int[], author)], author)
        FROM unnest(author_ids) WITH ORDINALITY AS listed (author, at) GROUP BY 1 ORDER BY min(at)
    )
    WHERE round_id = $1 AND author_ids && $2
    """,
]
_ONE_VOLUNTEER_SEAT_EACH = """
    DELETE FROM seats WHERE round_id = $1 AND submission IS NULL AND person = ANY($2) AND id > (
        SELECT min(id) FROM seats AS own
        WHERE round_id = $1 AND own.person = seats.person AND submission IS NULL
    )
"""


async def add(tx: Tx, given: Sequence[NewAlias]) -> Added:
    """If both addresses are in the round already, the two people become one."""
    tx.require("draft")
    addresses = [address for item in given for address in (item["email"], item["alias"])]
    numbers = await people.enrol(tx, dict.fromkeys(addresses))
    merged: dict[int, int] = {}

    def owner(person: int) -> int:
        path = []
        while person in merged:
            path.append(person)
            person = merged[person]
        merged.update(dict.fromkeys(path, person))
        return person

    for item in given:
        keep, drop = owner(numbers[item["email"]]), owner(numbers[item["alias"]])
        if keep != drop:
            merged[drop] = keep
    if merged:
        pairs = [(person, owner(person)) for person in list(merged)]
        old, new = zip(*pairs, strict=True)
        for step in _STEPS:
            await tx.run(step, old, new)
        await tx.run(_ONE_VOLUNTEER_SEAT_EACH, new)
        tx.log(events.AliasesAdded(pairs))
    return Added(created=len(merged), unchanged=len(given) - len(merged))


async def set_handles(tx: Tx, owners: Mapping[str, str]) -> None:
    """Remember another system's names for people, by which its other files will refer to them."""
    numbers = await people.enrol(tx, dict.fromkeys([*owners.values(), *owners]))
    await tx.run(
        """
        UPDATE people SET same_as = owner
        FROM unnest($2::text[], $3::int[]) AS given (handle, owner)
        WHERE round_id = $1 AND email = handle
        """,
        list(owners),
        [numbers[email] for email in owners.values()],
    )


async def list_all(tx: Tx, window: Window) -> Page[Alias]:
    rows = await tx.rows(
        f"""
        SELECT id, email AS alias, {people.email_of("other.same_as")} AS email FROM people AS other
        WHERE round_id = $1 AND same_as IS NOT NULL AND email IS NOT NULL AND id > $2
        ORDER BY id LIMIT $3
        """,
        window.after,
        window.fetch,
    )
    return window.page(rows, lambda row: Alias(**row), lambda row: row["id"])
