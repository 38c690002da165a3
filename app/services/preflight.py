"""What stands in the way of opening a round, and the terms that it would open on."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import msgspec

from app.assignment.committee import Committee
from app.audit.canonical import optional_timestamp
from app.audit.terms import Terms
from app.mechanism import slack
from app.mechanism.model import NOBODY, SCALE, Settings
from app.mechanism.rules import exact_dollar_partition
from app.schemas.fields import scaled
from app.schemas.problems import Fault
from app.schemas.rounds import Preflight, RoundSettings
from app.services import advice, assignments, bids, tokens
from app.services import committee as committees
from app.services.context import Tx


async def run(tx: Tx) -> Preflight:
    tx.require("draft")
    return await examine(tx, await committees.load(tx))


def plan(settings: RoundSettings, submissions: int, seats: int) -> tuple[Settings, slack.PoolSizes]:
    """The mechanism's settings for a round of this size, with the slack worked out."""
    given = 0 if settings.slack == "auto" else scaled(settings.slack)
    mechanism = terms_of(settings, submissions, given).mechanism()
    pools = slack.balanced_pools(submissions * settings.reviews_per_submission, seats)
    if settings.slack == "auto":
        mechanism = replace(mechanism, slack=slack.auto_slack(mechanism, pools))
    return mechanism, pools


async def examine(tx: Tx, committee: Committee) -> Preflight:
    found = await asyncio.to_thread(_examine_committee, tx.round.settings, committee)
    found.blockers += _late_blockers(tx.round.settings, tx.now)
    found.warnings += await bids.loose_ends(tx)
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
        if committee.clustered:
            expected = float(mechanism.quality_slots)
            blockers = blockers or list(_unfillable(mechanism, committee))
        else:
            expected = round(slack.expected_size(mechanism, pools), 3)
            blockers += _unselectable(mechanism, pools)
    return Preflight(
        blockers=blockers,
        warnings=advice.on_settings(settings, expected),
        submissions=n,
        seats=seats,
        slack=chosen_slack,
        expected_size=expected,
    )


def _unfillable(settings: Settings, committee: Committee) -> Iterator[Fault]:
    if settings.rule != "exact_dollar_partition":
        return
    sizes = Counter(submission.cluster for submission in committee.submissions.values())
    homes = Counter(NOBODY if s.cluster is None else s.cluster for s in committee.seats.values())
    if not exact_dollar_partition.can_fill(settings, [sizes[j] for j in range(len(sizes))], homes):
        message = (
            "Some clusters' seats would fund more slots than the other clusters have submissions. "
            "Use the rule partition, more clusters, or fewer slots."
        )
        yield Fault(code="slots_unfillable", message=message)


def _unselectable(settings: Settings, pools: slack.PoolSizes) -> Iterator[Fault]:
    if slack.can_select(settings, pools):
        return
    candidates = (replace(settings, slack=value) for value in range(settings.slack, SCALE + 1))
    least = next((one for one in candidates if slack.can_select(one, pools)), settings)
    message = (
        f"Nothing could be selected at slack {settings.slack / SCALE:g}, even if ranked first by "
        f"all. The least slack that selects anything is {least.slack / SCALE:g}, which would "
        f"select about {slack.expected_size(least, pools):.0f}. Fraction `coin` with slack `auto` "
        f"would aim at {settings.quality_slots}."
    )
    yield Fault(code="nothing_selectable", message=message)


def _late_blockers(settings: RoundSettings, now: datetime) -> Iterator[Fault]:
    if settings.deadline is not None and settings.deadline <= now:
        yield Fault(code="deadline_passed", message=f"The deadline, {settings.deadline}, is past.")
    freeze_at = settings.randomness.freeze_at
    if freeze_at is not None and freeze_at <= now:
        message = f"The inputs would have frozen at {freeze_at}. Put `randomness.draw_at` later."
        yield Fault(code="draw_too_soon", message=message)


def terms_of(settings: RoundSettings, submissions: int, scaled_slack: int) -> Terms:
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
