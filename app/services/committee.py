"""Load a round's committee for the pure code to work on, and store the pools that it made."""

import asyncio
import hmac
from collections import defaultdict
from collections.abc import Iterable

from app.assignment import clusters, domains
from app.assignment.committee import Committee, Person, Seat, Submission
from app.db.pool import Row, copy
from app.mechanism.rules import RULES
from app.services.context import StoredRound, Tx

_SUBMISSIONS = """
    SELECT id, author_ids, cluster FROM submissions
    WHERE round_id = $1 AND (pseudonym IS NOT NULL OR NOT withdrawn) ORDER BY position
"""
_SEATS = "SELECT id, person, submission, pool, cluster FROM seats WHERE round_id = $1 ORDER BY id"
_CONFLICTS = """
    SELECT person, array_agg(submission ORDER BY submission) FROM conflicts
    WHERE round_id = $1 GROUP BY person
"""
_PEOPLE = "SELECT id, email, same_as FROM people WHERE round_id = $1 AND email IS NOT NULL"


async def load(tx: Tx) -> Committee:
    """Without the submissions that were withdrawn before the opening."""
    tables = [await tx.rows(query) for query in (_SUBMISSIONS, _SEATS, _CONFLICTS, _PEOPLE)]
    return await asyncio.to_thread(_committee, tx.round, *tables)


def _committee(
    stored: StoredRound,
    submissions: list[Row],
    seats: list[Row],
    conflicts: list[Row],
    addresses: list[Row],
) -> Committee:
    people = {person: Person(person, barred, []) for person, barred in conflicts}
    if stored.settings.domain_conflicts:
        for person, tags in _domain_tags(stored, addresses).items():
            people.setdefault(person, Person(person, [], [])).domains = sorted(tags)
    committee = Committee(
        [Submission(*row) for row in submissions],
        [Seat(*row) for row in seats],
        people.values(),
        reviews_per_submission=stored.settings.reviews_per_submission,
        coauthors_conflict=stored.settings.coauthor_conflicts,
        names={person: email for person, email, same_as in addresses if same_as is None},
        clustered=RULES[stored.settings.rule].clustered,
    )
    if committee.clustered and stored.state == "draft":
        clusters.place_seats(committee)
    return committee


def _domain_tags(stored: StoredRound, addresses: list[Row]) -> dict[int, set[str]]:
    """Keyed hashes, so that a bundle shows who shares an institution but not which it is."""
    public = set(map(domains.registered_domain, stored.settings.public_domains))
    tags = defaultdict(set)
    for person, email, same_as in addresses:
        if (domain := domains.institution(email)) and domain not in public:
            tag = hmac.digest(stored.pepper, domain.encode(), "sha256")[:8].hex()
            tags[same_as or person].add(tag)
    return tags


async def store_pools(tx: Tx, seats: Iterable[Seat]) -> None:
    await tx.conn.execute("CREATE TEMP TABLE new_pools (id int, pool text[]) ON COMMIT DROP")
    await copy(tx.conn, "new_pools", "id pool", ((seat.id, seat.pool) for seat in seats))
    await tx.run(
        """
        UPDATE seats SET pool = new_pools.pool FROM new_pools
        WHERE round_id = $1 AND seats.id = new_pools.id
        """
    )


async def store_clusters(tx: Tx, committee: Committee) -> None:
    await tx.run(
        """
        UPDATE submissions SET cluster = given.cluster
        FROM unnest($2::text[], $3::int[]) AS given (id, cluster)
        WHERE round_id = $1 AND submissions.id = given.id
        """,
        list(committee.submissions),
        [submission.cluster for submission in committee.submissions.values()],
    )
