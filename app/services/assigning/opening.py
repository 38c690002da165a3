"""Open a round: fix its terms and its roster, and commit to a secret."""

import asyncio
import secrets
from typing import Any

import numpy as np

from app.assignment.committee import Committee
from app.audit import events
from app.audit.canonical import digest
from app.audit.labels import labels_of
from app.audit.records import Roster
from app.db.tables import Rounds
from app.mechanism.model import SCALE
from app.mechanism.randomness import commitment_to
from app.schemas.setup.rounds import Round
from app.services import log, records, stored_round
from app.services.assigning import preflight, terms
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import Blocked
from app.services.setup import forgetting, rounds, seats, submissions


async def open_round(tx: Transaction) -> Round:
    """Open a draft that passes the preflight. A round that is open already stays as it is."""
    if tx.round.state == "open":
        return rounds.describe(tx.round)
    tx.require_state("draft")
    await forgetting.forget_after_the_call(tx)
    committee = await load_committee(tx)
    found, expected = await preflight.examine(tx, committee)
    if found.blockers or found.slack is None or expected is None:
        raise Blocked(faults=found.blockers)

    roster = await asyncio.to_thread(_shuffled_roster, committee, tx.round.roster_salt)
    roster_digest, labels_digest = await _store_roster(tx, roster)

    secret = secrets.token_bytes(32)
    version = await log.version_so_far(tx, tx.round)
    stated = terms.terms_of(
        tx.round.settings, found.submissions, round(found.slack * SCALE), version
    )
    opened = events.RoundOpened(
        derivation=stated.derivation,
        commitment=commitment_to(secret),
        terms=stated,
        roster=roster_digest,
        labels=labels_digest,
    )
    await stored_round.change(
        tx,
        {
            Rounds.state: "open",
            Rounds.secret: secret,
            Rounds.opening: tx.log(opened),
            Rounds.expected_size: found.expected_size,
            Rounds.expectations: expected.model_dump(),
        },
    )
    return rounds.describe(await stored_round.load(tx, lock=False))


def _shuffled_roster(committee: Committee, salt: str) -> Roster:
    """Put the submissions and the seats in a random order, which gives their pseudonyms. The order
    owes nothing to the round's secret, since that will be revealed."""
    return Roster(
        salt=salt,
        submissions=_shuffled(list(committee.submissions.values())),
        seats=_shuffled(list(committee.seats.values())),
        people=sorted(committee.people.values(), key=lambda person: person.id),
    )


def _shuffled(items: list[Any]) -> list[Any]:
    """Shuffle by sorting on random keys, which takes only one call to the operating system."""
    keys = np.frombuffer(secrets.token_bytes(16 * len(items)), dtype="S16")
    return [items[at] for at in np.argsort(keys).tolist()]


async def _store_roster(tx: Transaction, roster: Roster) -> tuple[str, str]:
    """Store the roster and the labels, and return their digests."""
    await submissions.store_pseudonyms(tx, roster.submissions)
    await seats.store_pseudonyms_and_clusters(tx, roster.seats)
    labels = await asyncio.to_thread(labels_of, roster.salt, (one.id for one in roster.submissions))
    await records.store(tx, "labels", labels)
    await records.store(tx, "submissions", roster.submissions)
    await records.store(tx, "seats", roster.seats)
    await records.store(tx, "seat_ids", [[seat.id for seat in roster.seats]])
    await records.store(tx, "people", roster.people)
    return await asyncio.to_thread(digest, roster), digest(labels)
