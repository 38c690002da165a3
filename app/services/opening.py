"""Open a round: freeze the terms and the roster, and commit to a secret."""

import asyncio
import secrets
from collections.abc import Sequence
from dataclasses import replace

from app.assignment.committee import Committee, Seat, Submission
from app.audit import events
from app.audit.canonical import digest
from app.audit.labels import labels_of
from app.audit.records import Roster
from app.mechanism.model import SCALE
from app.mechanism.randomness import DERIVATION, commitment_to
from app.schemas.rounds import Round
from app.services import committee as committees
from app.services import preflight, records, rounds
from app.services.context import Tx
from app.services.errors import Blocked


async def open_round(tx: Tx) -> Round:
    if tx.round.state == "open":
        return rounds.describe(tx.round)
    tx.require("draft")
    committee = await committees.load(tx)
    found = await preflight.examine(tx, committee)
    if found.blockers or found.slack is None:
        raise Blocked(faults=found.blockers)

    roster = await asyncio.to_thread(_shuffled_roster, committee, tx.round.roster_salt)
    labels = await asyncio.to_thread(labels_of, roster.salt, (row.id for row in roster.submissions))
    await _store(tx, roster)
    await records.store(tx, "labels", labels)
    secret = secrets.token_bytes(32)
    terms = preflight.terms_of(tx.round.settings, found.submissions, round(found.slack * SCALE))
    digests = await asyncio.to_thread(lambda: (digest(roster), digest(labels)))
    opened = tx.log(events.RoundOpened(DERIVATION, commitment_to(secret), terms, *digests))
    await tx.run(
        """
        UPDATE rounds SET state = 'open', secret = $2, opening = $3, expected_size = $4
        WHERE id = $1
        """,
        secret,
        opened,
        found.expected_size,
    )
    now_open = replace(tx.round, state="open", opening=opened, expected_size=found.expected_size)
    return rounds.describe(now_open)


def _shuffled_roster(committee: Committee, salt: str) -> Roster:
    """The order gives the pseudonyms. It owes nothing to the secret, which will be revealed."""
    submissions, seats = list(committee.submissions.values()), list(committee.seats.values())
    secrets.SystemRandom().shuffle(submissions)
    secrets.SystemRandom().shuffle(seats)
    people = sorted(committee.people.values(), key=lambda person: person.id)
    return Roster(salt, submissions, seats, people)


async def _store(tx: Tx, roster: Roster) -> None:
    await records.store(tx, "submissions", roster.submissions)
    await records.store(tx, "seats", roster.seats)
    await records.store(tx, "seat_ids", [[seat.id for seat in roster.seats]])
    await records.store(tx, "people", roster.people)
    await _give_pseudonyms(tx, "submissions", "text", roster.submissions)
    await _give_pseudonyms(tx, "seats", "int", roster.seats)


async def _give_pseudonyms(
    tx: Tx, table: str, id_type: str, rows: Sequence[Submission | Seat]
) -> None:
    await tx.run(
        f"""
        UPDATE {table} SET pseudonym = at - 1, cluster = given.cluster
        FROM (
            SELECT * FROM unnest($2::{id_type}[], $3::int[])
            WITH ORDINALITY AS listed (id, cluster, at) ORDER BY id
        ) AS given
        WHERE round_id = $1 AND {table}.id = given.id
        """,
        [row.id for row in rows],
        [row.cluster for row in rows],
    )
