"""Measure what a reviewer gains by ranking rivals last, by exaggerating, and by taking care.

The paper measures none of these. Everyone else is honest, under the service's default settings. An
honest prediction here is how often another reviewer approves what one has put in that place.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from app.mechanism import quota, rbts
from app.mechanism.decision import decide
from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.mechanism.rules import RULES
from app.simulation import baselines
from app.simulation.reviews import Floats, approval_rates, float_stakes, places_by_seat
from app.simulation.rounds import BASELINE_STREAM, CARELESS_STREAM, SimulatedRound
from app.simulation.trials import Estimate, Method, Runner, Scenario

BASE = Scenario(n=120, k=20, m=6, d=5, exponent=1, phi=0.5, population="clairvoyant")

Finding = tuple[str, str, str]
"""Names a result by its experiment, its case and its measure, as incentives.csv does."""

_RULES: list[Method] = ["borda", *RULES]
_EXPONENTS = (1, 2, 4, 8)
_AGENTS_EACH_SIDE_OF_CUT = 5
_CARELESS_AGENTS = 6


def measure(runs: int, seed: int, runner: Runner) -> dict[Finding, Estimate]:
    """Run the three experiments `runs` times, and estimate each finding."""
    run_once = partial(_run_experiments, _honest_predictions(seed + 1), seed)
    results = list(runner(run_once, runs, "Incentives"))
    return {key: Estimate.of(np.array([run[key] for run in results])) for key in results[0]}


def _honest_predictions(seed: int) -> Ints:
    """Return the honest prediction for each place on a ballot, learnt from 50 other rounds."""
    rounds = [SimulatedRound(BASE.setup, seed, run) for run in range(50)]
    ranks = np.vstack([round_.profile.rank for round_ in rounds])
    approved = np.vstack(
        [quota.nominate(BASE.settings, round_.profile, round_.seed).approved for round_ in rounds]
    )
    return np.asarray(np.rint(approval_rates(ranks, approved) * SCALE), dtype=np.int64)


def _run_experiments(honest: Ints, seed: int, run: int) -> dict[Finding, float]:
    round_ = SimulatedRound(BASE.setup, seed, run)
    profile = replace(round_.profile, prediction=honest[round_.profile.rank])
    return (
        _measure_torpedoing(seed, run)
        | _measure_exaggeration(profile, round_.seed)
        | _measure_care(profile, round_)
    )


def _measure_torpedoing(seed: int, run: int) -> dict[Finding, float]:
    """Measure the gain from torpedoing: ranking one's nearest rivals last.

    Each agent near the cut tries it in turn, under each rule.
    """
    findings: dict[Finding, float] = {}
    for rule in _RULES:
        scenario = replace(BASE, rule=rule)
        round_ = SimulatedRound(scenario.setup, seed, run)
        profile, select = round_.profile, _quality_selector(scenario, round_)
        cut = scenario.k if rule == "borda" else scenario.k - scenario.d
        agents = np.arange(cut - _AGENTS_EACH_SIDE_OF_CUT, cut + _AGENTS_EACH_SIDE_OF_CUT)
        closeness = -np.abs(np.arange(scenario.n)[:, None] - profile.seat)
        rivals_last = places_by_seat(profile.seat, closeness)
        is_selected = []
        for agent in agents:
            rank = np.where(profile.seat == agent, rivals_last, profile.rank)
            is_selected.append(select(replace(profile, rank=rank))[agent])
        chance = select(profile)[agents].mean()
        findings["torpedo", rule, "honest chance"] = chance
        findings["torpedo", rule, "gain"] = np.mean(is_selected) - chance
    return findings


def _quality_selector(scenario: Scenario, round_: SimulatedRound) -> Callable[[Profile], Bools]:
    if scenario.rule == "borda":
        return lambda profile: baselines.borda(
            scenario.settings, profile, round_.generator(BASELINE_STREAM)
        )
    return lambda profile: decide(scenario.settings, profile, round_.seed).quality.chosen


def _measure_exaggeration(profile: Profile, seed: bytes) -> dict[Finding, float]:
    """Measure the relative gain in stake from pushing predictions towards 0 or 1.

    A prediction enters its own review's score in one term, so all reviews can try it at once.
    """
    boards = decide(BASE.settings, profile, seed).boards
    peer_approved = np.roll(boards.approved, -2, axis=1)
    information_score = boards.score - rbts.quadratic(boards.prediction, peer_approved)
    extreme = np.where(boards.prediction > SCALE // 2, SCALE, 0)
    exaggerations = {"halfway to 0 or 1": (boards.prediction + extreme) // 2, "0 or 1": extreme}

    findings: dict[Finding, float] = {}
    for exponent, (name, exaggerated) in product(_EXPONENTS, exaggerations.items()):
        settings = replace(BASE.settings, exponent=exponent)
        honest = float_stakes(boards.score, settings).mean()
        lying_score = information_score + rbts.quadratic(exaggerated, peer_approved)
        lying = float_stakes(lying_score, settings).mean()
        findings["exaggeration", f"exponent {exponent}", name] = lying / honest - 1
    return findings


def _measure_care(profile: Profile, round_: SimulatedRound) -> dict[Finding, float]:
    """Measure a few agents' chance of a ticket when they are careful, and when they are not.

    Careless agents rank at random, and predict either the base rate or a random number.
    """
    rng = round_.generator(CARELESS_STREAM)
    agents = rng.choice(BASE.n, _CARELESS_AGENTS, replace=False)
    is_careless = np.isin(profile.seat, agents)
    random_rank = places_by_seat(profile.seat, rng.random(is_careless.shape))
    rank = np.where(is_careless, random_rank, profile.rank)
    base_rate = round(quota.quota(BASE.settings, BASE.m) / BASE.m * SCALE)
    guesses: dict[str, Ints | int] = {
        "base rate": base_rate,
        "random": rng.integers(SCALE + 1, size=is_careless.shape),
    }
    profiles = {"careful": profile} | {
        f"careless, {name}": replace(
            profile, rank=rank, prediction=np.where(is_careless, guess, profile.prediction)
        )
        for name, guess in guesses.items()
    }

    findings: dict[Finding, float] = {}
    for exponent, (name, played) in product((1, 8), profiles.items()):
        settings = replace(BASE.settings, exponent=exponent)
        decision = decide(settings, played, round_.seed)
        stakes = float_stakes(decision.boards.score, settings)
        chances = [chance_of_a_ticket(settings, stakes[decision.boards.seat == a]) for a in agents]
        findings["care", f"exponent {exponent}", name] = float(np.mean(chances))
    return findings


def chance_of_a_ticket(settings: Settings, stakes: Floats) -> float:
    """Return the chance that a seat with these stakes wins at least one ticket that is drawn.

    It is found by inclusion and exclusion over the seat's boards.
    """
    taken = np.arange(len(stakes))
    # At [j] is the chance that j + 1 given tickets are all drawn.
    all_drawn = np.cumprod(
        np.maximum(settings.lottery_slots - taken, 0) / (settings.submissions - taken)
    )
    # At [j] is the sum of all products of j + 1 stakes, with alternating signs.
    signed_sums = -np.poly(stakes)[1:]
    return float(signed_sums @ all_drawn)
