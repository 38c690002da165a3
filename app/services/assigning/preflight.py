"""Find what stands in the way of opening a round, and what its organizer should know first."""

import asyncio
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime

from sqlalchemy import exists, select

from app.assignment.circle import Circle
from app.assignment.committee import Committee
from app.assignment.summary import count_mutual_reviews
from app.db.expressions import in_round
from app.db.tables import Conflicts, People, Seats
from app.mechanism import slack
from app.mechanism.model import NOBODY, SCALE, Settings
from app.mechanism.rules import RULES
from app.schemas.assigning.preflight import Preflight
from app.schemas.problems import Fault
from app.schemas.setup.rounds import Expectations, RoundSettings
from app.services.access import tokens
from app.services.assigning import expectations, obstacles, reading_matter, solving, steering, terms
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.setup import bids, call, circles, paper_warnings, submission_warnings, warnings
from app.services.setup.pairs import Pair
from app.simulation.forecast import Sizes
from app.wording import short_list, time_in_words

_MAILDIR = (
    "No mail server is set up, so mail reaches nobody: it goes to a Maildir in the data folder. "
    "Whoever runs the service can set one up, with PEERBTS_SMTP_URL."
)
_PROFILES_WITH_CONFLICTS_BUT_NO_SEAT = select(People.email).where(
    in_round(People),
    People.email.startswith("~"),  # An OpenReview profile id.
    exists().where(in_round(Conflicts), Conflicts.person == People.id),
    ~exists().where(in_round(Seats), Seats.person == People.id),
)


async def report(tx: Transaction) -> Preflight:
    """Make the opening's checks, and add the warnings about submissions and steering. Those never
    block it, so the opening itself spares their cost."""
    tx.require_state("draft")
    committee = await load_committee(tx)
    found, _ = await examine(tx, committee)
    found.warnings[:0] = [
        *await call.warn_if_open(tx),
        *await reading_matter.warnings(tx),
        *await submission_warnings.warn(tx),
        *await paper_warnings.about_the_call(tx),
    ]
    mutual = await asyncio.to_thread(count_mutual_reviews, committee)
    one_way = await circles.load(tx) is not None
    found.warnings += await asyncio.to_thread(steering.warnings, committee, mutual, one_way=one_way)
    return found


async def examine(tx: Transaction, committee: Committee) -> tuple[Preflight, Expectations | None]:
    """Make the opening's checks. Also return the expectations, which an open round keeps."""
    circle, forced = await circles.load(tx), await bids.forced_pairs(tx)
    found, expected = await asyncio.to_thread(
        _examine_committee, tx.round.settings, committee, circle, forced
    )
    found.blockers += _times_already_past(tx.round.settings, tx.now)
    found.blockers += _over_the_cap(tx.round.settings, committee)
    found.blockers += await reading_matter.blockers(tx)
    found.blockers += await _authors_with_wide_tokens(tx)
    found.warnings += await _wishes_with_no_effect(tx, committee, forced)
    has_a_server = tx.caller.service.config.smtp_url is not None
    found.mail = "Mail is sent through the operator's mail server." if has_a_server else _MAILDIR
    if not has_a_server and tx.round.settings.access == "mail":
        found.warnings.append(_MAILDIR)
    if (until := tx.round.settings.bidding_until) and until > tx.now:
        found.warnings.append(
            f"Bidding is open until {time_in_words(until)}. Opening the round ends it."
        )
    if tx.round.settings.randomness.source == "drand" and not tx.caller.service.config.drand_relays:
        found.warnings.append(
            "No drand relay is set up. You must give a relay's answer at the close."
        )
    return found, expected


def _examine_committee(
    settings: RoundSettings, committee: Committee, circle: Circle | None, forced: Collection[Pair]
) -> tuple[Preflight, Expectations | None]:
    n, seats = len(committee.submissions), len(committee.seats)
    blockers = []
    if n <= settings.slots:
        message = f"There are {n} submissions for {settings.slots} slots, and there must be more."
        blockers.append(Fault(code="too_few_submissions", message=message))

    size_obstacle = obstacles.size_obstacle(committee)
    if not any(seat.pool for seat in committee.seats.values()):
        message = "There is no assignment."
        if size_obstacle is not None:
            message = f"There is no assignment, and none can be made yet. {size_obstacle}"
        hint = "POST to `assignments` to generate one."
        blockers.append(Fault(code="no_assignment", message=message, hint=hint))
    elif faults := obstacles.faults_of(committee, circle, forced):
        hint = "POST to `assignments/refill`, or to `assignments`."
        blockers.append(Fault(code="invalid_assignment", message=obstacles.OUT_OF_DATE, hint=hint))
        blockers += [Fault(code="invalid_assignment", message=message) for message in faults]

    found = Preflight(
        blockers=blockers,
        warnings=warnings.about_settings(settings),
        submissions=n,
        seats=seats,
        slack=None,
        expected_size=None,
    )
    if n <= settings.slots or size_obstacle is not None:
        return found, None
    return found, _examine_rules(found, settings, committee)


def _examine_rules(found: Preflight, settings: RoundSettings, committee: Committee) -> Expectations:
    """Add to `found` what the rules make of a round whose sizes allow an assignment."""
    mechanism = terms.mechanism_for(settings, found.submissions, found.seats)
    found.slack = mechanism.slack / SCALE
    found.expected_size = float(mechanism.quality_slots)
    if RULES[settings.rule].follows_quota:
        pools = terms.pool_sizes(settings, found.submissions, found.seats)
        found.expected_size = round(slack.expected_size(mechanism, pools), 3)
        found.blockers += _nothing_selectable(mechanism, pools)
    elif not found.blockers:  # Otherwise the clusters may be missing or out of date.
        found.blockers += _slots_unfillable(mechanism, committee)

    backing = sum(seat.backs is not None for seat in committee.seats.values())
    sizes = Sizes(found.submissions, found.seats, backing, settings.clusters)
    found.blockers += expectations.contest_blockers(mechanism, sizes)
    expected = expectations.of_round(mechanism, sizes)
    found.size_range = expected.size_range
    found.warnings = warnings.about_settings(settings, found.expected_size) + expected.warnings
    return expected


def _slots_unfillable(settings: Settings, committee: Committee) -> Iterator[Fault]:
    can_fill = RULES[settings.rule].can_fill
    if can_fill is None:
        return
    submissions_in = Counter(submission.cluster for submission in committee.submissions.values())
    seats_in = Counter(
        NOBODY if seat.cluster is None else seat.cluster for seat in committee.seats.values()
    )
    sizes = [submissions_in[cluster] for cluster in range(len(submissions_in))]
    if not can_fill(settings, sizes, seats_in):
        message = (
            "Some clusters' reviewers would hand out more slots than the other clusters have "
            f"submissions. Use the rule {RULES['partition'].title}, more clusters, or fewer slots."
        )
        yield Fault(code="slots_unfillable", message=message)


def _nothing_selectable(settings: Settings, pools: slack.PoolSizes) -> Iterator[Fault]:
    if slack.can_select(settings, pools):
        return
    least = replace(settings, slack=slack.least_selecting_slack(settings, pools))
    message = (
        f"Nothing could be selected at slack {settings.slack / SCALE:g}, even if ranked first by "
        f"all. The least slack that selects anything is {least.slack / SCALE:g}, which would "
        f"select about {slack.expected_size(least, pools):.0f}. To aim at "
        f"{settings.quality_slots}, leave the slack empty, and let a place that is only partly "
        "within a reviewer's share earn a whole point, by chance."
    )
    hint = "Set `fraction` to `coin`, and `slack` to `auto`."
    yield Fault(code="nothing_selectable", message=message, hint=hint)


def _times_already_past(settings: RoundSettings, now: datetime) -> Iterator[Fault]:
    if settings.deadline is not None and settings.deadline <= now:
        message = f"The deadline has passed. It was {time_in_words(settings.deadline)}."
        yield Fault(code="deadline_passed", message=message)
    freeze_at = settings.randomness.freeze_at
    if freeze_at is not None and freeze_at <= now:
        message = f"Ballots would have stopped on {time_in_words(freeze_at)}. Put the draw later."
        yield Fault(code="draw_too_soon", message=message, hint="Change `randomness.draw_at`.")


def _over_the_cap(settings: RoundSettings, committee: Committee) -> Iterator[Fault]:
    cap = settings.max_seats_per_person
    for person, seats in committee.seats_by_person.items():
        if cap is not None and len(seats) > cap:
            backed = sorted(seat.backs for seat in seats if seat.backs is not None)
            message = (
                f"{committee.name(person)} owes {len(seats)} ballots, where the limit is {cap}, "
                f"and no co-author can take more of them. They review for {short_list(backed)}. "
                "Name another reviewer for some of those, let some go without one, or raise the "
                "limit."
            )
            hint = "Name another `reviewer`, set it to null, or raise `max_seats_per_person`."
            yield Fault(code="too_many_seats", message=message, hint=hint)


async def _authors_with_wide_tokens(tx: Transaction) -> list[Fault]:
    return [
        Fault(
            code="author_role",
            message=f"Token {token.id} lets {token.email}, who is an author, see more than a "
            "reviewer does. Revoke their access. If they should have it all the same, give "
            "it anew.",
            hint="DELETE the token, and issue another with `allow_author: true`.",
        )
        for token in await tokens.held_by_authors(tx)
    ]


async def _wishes_with_no_effect(
    tx: Transaction, committee: Committee, forced: Collection[Pair]
) -> list[str]:
    """Warn of forced pairs and conflicts that, as things stand, change nothing."""
    in_the_round = [pair for pair in forced if pair[1] in committee.submissions]
    overruled = set(solving.overruled_by_conflicts(committee, in_the_round))
    found = solving.warn_of_overruled(committee, overruled)
    unmet = [
        f"{committee.name(person)} on {submission}"
        for person, submission in forced
        if (person, submission) not in overruled
        and not any(submission in seat.pool for seat in committee.seats_by_person.get(person, ()))
    ]
    if unmet:
        found.append(f"These forced pairs are not in the assignment: {short_list(unmet)}.")
    if profiles := await tx.values(_PROFILES_WITH_CONFLICTS_BUT_NO_SEAT):
        found.append(
            "These profiles have conflicts but don't review. Each may need joining with a "
            f"reviewer's address: {short_list(list(map(str, profiles)))}."
        )
    return found
