"""Say what to expect of a round. This reads only sizes and settings: no ballot, and no secret."""

import asyncio
from dataclasses import replace

from sqlalchemy import func, select

from app.db.expressions import in_round
from app.db.tables import Seats
from app.mechanism.model import SCALE, Settings
from app.mechanism.rules import LOTTERIES, RULES
from app.schemas import limits
from app.schemas.assigning.forecasts import Forecast, Prospect, ProspectOfRules
from app.schemas.setup.rounds import RoundSettings
from app.services.assigning import expectations, obstacles, terms
from app.services.context import Caller
from app.services.errors import WrongState, refuse_if_any
from app.services.setup import rounds, submissions, warnings
from app.simulation.forecast import CAREFUL, NOISY, TYPICAL, Rules, Sizes, compare, forecast

_REVIEWERS = select(func.count(Seats.person.distinct())).where(in_round(Seats))
_SEATS = select(func.count()).where(in_round(Seats))


async def of_round(caller: Caller, supposed_submissions: int | None) -> Forecast:
    """Forecast the round as it is, or a draft as if it had that many submissions."""
    if supposed_submissions:
        async with caller.read() as tx:
            tx.require_state("draft")
        return await of_settings(tx.round.settings, supposed_submissions)

    async with caller.read() as tx:
        tx.require_state("draft", "open")
        settings = tx.round.settings
        sizes = Sizes(
            submissions=await submissions.count_active(tx),
            seats=await tx.value(_SEATS),
            backing=await tx.value(_SEATS.where(Seats.submission.is_not(None))),
            clusters=settings.clusters,
        )
        reviewers = await tx.value(_REVIEWERS)
    if obstacle := _obstacle(settings, sizes, reviewers):
        hint = "In a draft, `?submissions=N` forecasts for the number that you expect."
        raise WrongState(obstacle, hint=hint)
    in_force = tx.round.mechanism if tx.round.opening else None
    return await asyncio.to_thread(_simulate, settings, sizes, in_force)


async def of_settings(settings: RoundSettings, n: int) -> Forecast:
    """Forecast a round of n submissions, each with a reviewer of its own."""
    refuse_if_any(rounds.contradictions(settings))
    sizes = Sizes(submissions=n, seats=n, backing=n, clusters=settings.clusters)
    if obstacle := _obstacle(settings, sizes, reviewers=n):
        raise WrongState(obstacle)
    return await asyncio.to_thread(_simulate, settings, sizes, in_force=None)


def _obstacle(settings: RoundSettings, sizes: Sizes, reviewers: int) -> str | None:
    """Say why no round of these sizes could be held, if none could."""
    m = settings.reviews_per_submission
    if sizes.submissions <= settings.slots or sizes.seats * limits.POOL < sizes.submissions * m:
        return f"A forecast needs more than {settings.slots} submissions, and enough reviewers."
    if RULES[settings.rule].needs_clusters and sizes.submissions < settings.clusters:
        return f"There are only {sizes.submissions} submissions for {settings.clusters} clusters."
    return obstacles.too_few_reviewers(m, reviewers, sizes.backing > 0)


def _simulate(settings: RoundSettings, sizes: Sizes, in_force: Settings | None) -> Forecast:
    mechanism = in_force or terms.mechanism_for(settings, sizes.submissions, sizes.seats)
    if blockers := expectations.contest_blockers(mechanism, sizes):
        raise WrongState("This contest can't be held.", blockers)
    choices = _choices_of_rules(mechanism, sizes)
    compared = zip(choices, compare(mechanism, sizes, TYPICAL, choices), strict=True)
    careful, noisy = forecast(mechanism, sizes, CAREFUL), forecast(mechanism, sizes, NOISY)
    return Forecast(
        submissions=sizes.submissions,
        seats=sizes.seats,
        slack=mechanism.slack / SCALE,
        careful=careful,
        noisy=noisy,
        rules=[ProspectOfRules(**rules._asdict(), **dict(result)) for rules, result in compared],
        warnings=_warnings(settings, sizes, careful, noisy)
        + expectations.lottery_warnings(mechanism, sizes),
    )


def _choices_of_rules(mechanism: Settings, sizes: Sizes) -> list[Rules]:
    """List each pair of a rule and a lottery under which a round of these sizes could be held."""
    has_clusters = sizes.submissions >= sizes.clusters
    rules = [name for name, rule in RULES.items() if has_clusters or not rule.needs_clusters]
    lotteries = [
        name
        for name in LOTTERIES
        if not expectations.contest_blockers(replace(mechanism, lottery=name), sizes)
    ]
    return [Rules(rule, lottery) for rule in rules for lottery in lotteries]


def _warnings(
    settings: RoundSettings, sizes: Sizes, careful: Prospect, noisy: Prospect
) -> list[str]:
    k, d = settings.slots, settings.lottery_slots
    found = warnings.about_settings(settings)
    if (over := max(careful.chance_over_slots, noisy.chance_over_slots)) >= 0.1:
        found.append(
            f"There is up to a {over:.0%} chance that more than {k} are selected. If {k} is a "
            "hard cap, use a partition rule."
        )
    if (fewest := min(careful.selected, noisy.selected)) < 0.8 * k:
        remedy = "fewer slots for good reviewing"
        if RULES[settings.rule].follows_quota:
            remedy = f"{RULES['impartial_borda'].title}, more slack or {remedy}"
        found.append(
            f"As few as {fewest:.0f} of the {k} slots may be filled, on average. The result is "
            f"never topped up, so consider {remedy}."
        )
    if careful.recall < 0.6:
        found.append(
            f"Even careful reviewers would find only {careful.recall:.0%} of the best {k}. More "
            "reviews of each, or fewer slots for good reviewing, would raise that."
        )
    if d and careful.empty_lottery_slots >= d / 2:
        too_low = " or is below the floor" if settings.lottery_floor else ""
        found.append(
            f"About {careful.empty_lottery_slots:.0f} of the {d} slots for good reviewing will "
            "stay empty: they will go to nobody, to extra reviewers, or to work that is in "
            f"already{too_low}."
        )
    if d and sizes.backing < sizes.seats / 2:
        found.append("Most ballots are extra reviewers', who gain nothing by taking care.")
    return found
