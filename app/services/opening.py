"""Open a round: check everything, freeze the terms and the roster, and commit to a secret."""

import asyncio
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import msgspec

from app.assignment.committee import Committee, Seat, Submission
from app.audit import events
from app.audit.canonical import digest, optional_timestamp
from app.audit.records import Roster
from app.audit.terms import Terms
from app.mechanism import slack
from app.mechanism.model import SCALE, Settings
from app.mechanism.randomness import DERIVATION, commitment_to
from app.schemas.fields import scaled
from app.schemas.problems import Fault
from app.schemas.rounds import Preflight, Round, RoundSettings
from app.services import advice, assignments, records, rounds, tokens
from app.services import committee as committees
from app.services.context import Tx
from app.services.errors import Blocked


async def preflight(tx: Tx) -> Preflight:
    tx.require("draft")
    return await _examine(tx, await committees.load(tx))


async def open_round(tx: Tx) -> Round:
    if tx.round.state == "open":
        return rounds.describe(tx.round)
    tx.require("draft")
    committee = await committees.load(tx)
    found = await _examine(tx, committee)
    if found.blockers or found.slack is None:
        raise Blocked(faults=found.blockers)

    roster = await asyncio.to_thread(_shuffled_roster, committee)
    await _store(tx, roster)
    secret = secrets.token_bytes(32)
    terms = _terms(tx.round.settings, found.submissions, round(found.slack * SCALE))
    roster_digest = await asyncio.to_thread(digest, roster)
    opened = tx.log(events.RoundOpened(DERIVATION, commitment_to(secret), terms, roster_digest))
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


def plan(settings: RoundSettings, submissions: int, seats: int) -> tuple[Settings, slack.PoolSizes]:
    """The mechanism's settings for a round of this size, with the slack worked out."""
    given = 0 if settings.slack == "auto" else scaled(settings.slack)
    mechanism = _terms(settings, submissions, given).mechanism()
    pools = slack.balanced_pools(submissions * settings.reviews_per_submission, seats)
    if settings.slack == "auto":
        mechanism = replace(mechanism, slack=slack.auto_slack(mechanism, pools))
    return mechanism, pools


async def _examine(tx: Tx, committee: Committee) -> Preflight:
    found = await asyncio.to_thread(_examine_committee, tx.round.settings, committee)
    found.blockers += _late_blockers(tx.round.settings, tx.now)
    for token, email in await tokens.held_by_authors(tx):
        message = (
            f"Token {token} gives {email}, who is an author, more than a reviewer's sight. Revoke "
            "it, and if that is meant, issue it again with `allow_author: true`."
        )
        found.blockers.append(Fault(code="author_role", message=message))
    if tx.round.settings.randomness.source == "drand" and not tx.caller.service.config.drand_relays:
        found.warnings.append("No drand relay is configured: the close must bring the beacon.")
    return found


def _examine_committee(settings: RoundSettings, committee: Committee) -> Preflight:
    n, seats = len(committee.submissions), len(committee.seats)
    blockers = []
    if n <= settings.slots:
        message = f"There are {n} submissions for {settings.slots} slots; there must be more."
        blockers.append(Fault(code="too_few_submissions", message=message))

    if not any(seat.pool for seat in committee.seats.values()):
        message = "There is no assignment. POST to `assignments` to generate one."
        blockers.append(Fault(code="no_assignment", message=message))
    elif faults := assignments.faults_of(committee):
        message = "The assignment is out of date. Refill it, or generate it again."
        blockers += [Fault(code="invalid_assignment", message=text) for text in (message, *faults)]

    chosen_slack = expected = None
    if n > settings.slots and not any(assignments.size_faults(committee)):
        mechanism, pools = plan(settings, n, seats)
        chosen_slack = mechanism.slack / SCALE
        exact = committee.clustered
        expected = (
            mechanism.quality_slots if exact else round(slack.expected_size(mechanism, pools), 3)
        )
        if not exact and not slack.can_select(mechanism, pools):
            blockers.append(
                Fault(code="nothing_selectable", message=_unselectable(mechanism, pools))
            )
    return Preflight(
        blockers=blockers,
        warnings=advice.on_settings(settings, expected),
        submissions=n,
        seats=seats,
        slack=chosen_slack,
        expected_size=expected,
    )


def _unselectable(settings: Settings, pools: slack.PoolSizes) -> str:
    message = f"Nothing could be selected at slack {settings.slack / SCALE:g}, even if ranked first"
    candidates = (replace(settings, slack=value) for value in range(settings.slack, SCALE + 1))
    least = next(candidate for candidate in candidates if slack.can_select(candidate, pools))
    return (
        f"{message} by all. The least slack that selects anything is {least.slack / SCALE:g}, "
        f"which would select about {slack.expected_size(least, pools):.0f}. Fraction `coin` with "
        f"slack `auto` would aim at {settings.quality_slots}."
    )


def _late_blockers(settings: RoundSettings, now: datetime) -> Iterator[Fault]:
    if settings.deadline is not None and settings.deadline <= now:
        yield Fault(code="deadline_passed", message=f"The deadline, {settings.deadline}, is past.")
    freeze_at = settings.randomness.freeze_at
    if freeze_at is not None and freeze_at <= now:
        message = f"The inputs would have frozen at {freeze_at}. Put `randomness.draw_at` later."
        yield Fault(code="draw_too_soon", message=message)


def _terms(settings: RoundSettings, submissions: int, scaled_slack: int) -> Terms:
    randomness = settings.randomness
    stated = settings.model_dump(include=set(Terms.__struct_fields__)) | {
        "submissions": submissions,
        "slack": scaled_slack,
        "deadline": optional_timestamp(settings.deadline),
        "source": randomness.source,
        "source_description": randomness.description,
        "draw_at": optional_timestamp(randomness.draw_at),
        "margin_seconds": randomness.margin_seconds if randomness.draw_at else 0,
    }
    return msgspec.convert(stated, Terms)


def _shuffled_roster(committee: Committee) -> Roster:
    """The order gives the pseudonyms. It owes nothing to the secret, which will be revealed."""
    submissions, seats = list(committee.submissions.values()), list(committee.seats.values())
    secrets.SystemRandom().shuffle(submissions)
    secrets.SystemRandom().shuffle(seats)
    people = sorted(committee.people.values(), key=lambda person: person.id)
    return Roster(secrets.token_hex(16), submissions, seats, people)


async def _store(tx: Tx, roster: Roster) -> None:
    await records.store(tx, "salt", [roster.salt])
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
