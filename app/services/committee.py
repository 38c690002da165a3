"""Load a round's committee for the pure code to work on, and store the pools that it made."""

from collections.abc import Iterable

from app.assignment.committee import Committee, Person, Seat, Submission
from app.db.pool import copy
from app.services import people
from app.services.context import Tx

_SUBMISSIONS = """
    SELECT id, author_ids, cluster FROM submissions
    WHERE round_id = $1 AND (pseudonym IS NOT NULL OR NOT withdrawn) ORDER BY position
"""
_SEATS = "SELECT id, person, submission, pool, cluster FROM seats WHERE round_id = $1 ORDER BY id"
_CONFLICTS = """
    SELECT person, array_agg(submission ORDER BY submission) FROM conflicts
    WHERE round_id = $1 GROUP BY person
"""


async def load(tx: Tx) -> Committee:
    """Without the submissions that were withdrawn before the opening."""
    settings = tx.round.settings
    return Committee(
        [Submission(*row) for row in await tx.rows(_SUBMISSIONS)],
        [Seat(*row) for row in await tx.rows(_SEATS)],
        [Person(person, conflicts, []) for person, conflicts in await tx.rows(_CONFLICTS)],
        reviews_per_submission=settings.reviews_per_submission,
        coauthors_conflict=settings.coauthor_conflicts,
        names=await people.addresses(tx),
    )


async def store_pools(tx: Tx, seats: Iterable[Seat]) -> None:
    await tx.conn.execute("CREATE TEMP TABLE new_pools (id int, pool text[]) ON COMMIT DROP")
    await copy(tx.conn, "new_pools", "id pool", ((seat.id, seat.pool) for seat in seats))
    await tx.run(
        """
        UPDATE seats SET pool = new_pools.pool FROM new_pools
        WHERE round_id = $1 AND seats.id = new_pools.id
        """
    )
