"""What the paper did not measure: what torpedoing, exaggerating and care each gain a reviewer.

Everyone else is honest, under the service's default settings. An honest prediction here is a
calibrated one: how often another reviewer approves what one has put in that place.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from app.mechanism import quota, rbts
from app.mechanism.decision import decide
from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.simulation import baselines
from app.simulation.reviews import Floats, calibrated, float_stakes, places_by_seat
from app.simulation.trials import Cell, Estimate, Method, Runner
from app.simulation.worlds import World

BASE = Cell(n=120, k=20, m=6, d=5, exponent=1, phi=0.5, population="clairvoyant")

Finding = tuple[str, str, str]
"""The experiment, the case, and the measure."""

_RULES: list[Method] = ["borda", "peer_nomination", "partition", "exact_dollar_partition"]
_EXPONENTS = (1, 2, 4, 8)
_NEAR = 5
_CARELESS = 6


def measure(runs: int, seed: int, runner: Runner) -> dict[Finding, Estimate]:
    worlds = [World(BASE.design, seed + 1, run) for run in range(50)]
    ranks = np.vstack([world.profile.rank for world in worlds])
    approved = np.vstack(
        [quota.nominate(BASE.settings, w.profile, w.seed).approved for w in worlds]
    )
    honest = np.zeros(BASE.m + 1, dtype=np.int64)
    honest[ranks] = np.rint(calibrated(ranks, approved) * SCALE)

    found = list(runner(partial(_run, honest, seed), runs, "Incentives"))
    return {key: Estimate.of(np.array([run[key] for run in found])) for key in found[0]}


def _run(honest: Ints, seed: int, run: int) -> dict[Finding, float]:
    world = World(BASE.design, seed, run)
    profile = replace(world.profile, prediction=honest[world.profile.rank])
    return _torpedo(seed, run) | _exaggeration(profile, world.seed) | _care(profile, world)


def _torpedo(seed: int, run: int) -> dict[Finding, float]:
    """Each agent near the cut in turn ranks the submissions nearest to their own last."""
    findings: dict[Finding, float] = {}
    for rule in _RULES:
        cell = replace(BASE, rule=rule)
        world = World(cell.design, seed, run)
        profile, choose = world.profile, _chooser(cell, world)
        cut = cell.k if rule == "borda" else cell.k - cell.d
        agents = np.arange(cut - _NEAR, cut + _NEAR)
        closeness = -np.abs(np.arange(cell.n)[:, None] - profile.seat)
        spiteful = places_by_seat(profile.seat, closeness)
        torpedoed = [
            choose(replace(profile, rank=np.where(profile.seat == agent, spiteful, profile.rank)))[
                agent
            ]
            for agent in agents
        ]
        chance = choose(profile)[agents].mean()
        findings["torpedo", rule, "honest chance"] = chance
        findings["torpedo", rule, "gain"] = np.mean(torpedoed) - chance
    return findings


def _chooser(cell: Cell, world: World) -> Callable[[Profile], Bools]:
    if cell.rule == "borda":
        return lambda profile: baselines.borda(cell.settings, profile, world.generator(10))
    return lambda profile: decide(cell.settings, profile, world.seed).quality.chosen


def _exaggeration(profile: Profile, seed: bytes) -> dict[Finding, float]:
    """A prediction enters its own review's score in one term, so all can be tried at once."""
    boards = decide(BASE.settings, profile, seed).boards
    peer = np.roll(boards.approved, -2, axis=1)
    rest = boards.score - rbts.quadratic(boards.prediction, peer)
    extreme = SCALE * (boards.prediction > SCALE // 2)
    lies = {"halfway to 0 or 1": (boards.prediction + extreme) // 2, "0 or 1": extreme}

    findings: dict[Finding, float] = {}
    for exponent, (name, lie) in product(_EXPONENTS, lies.items()):
        settings = replace(BASE.settings, exponent=exponent)
        honest = float_stakes(boards.score, settings).mean()
        lying = float_stakes(rest + rbts.quadratic(lie, peer), settings).mean()
        findings["exaggeration", f"exponent {exponent}", name] = lying / honest - 1
    return findings


def _care(profile: Profile, world: World) -> dict[Finding, float]:
    """A few agents rank at random, and predict the base rate or any number at all."""
    rng = world.generator(11)
    agents = rng.choice(BASE.n, _CARELESS, replace=False)
    theirs = np.isin(profile.seat, agents)
    rank = np.where(theirs, places_by_seat(profile.seat, rng.random(theirs.shape)), profile.rank)
    base_rate = round(quota.quota(BASE.settings, BASE.m) / BASE.m * SCALE)
    guesses: dict[str, Ints | int] = {
        "base rate": base_rate,
        "random": rng.integers(SCALE + 1, size=theirs.shape),
    }
    profiles = {"careful": profile} | {
        f"careless, {name}": replace(
            profile, rank=rank, prediction=np.where(theirs, guess, profile.prediction)
        )
        for name, guess in guesses.items()
    }

    findings: dict[Finding, float] = {}
    for exponent, (name, played) in product((1, 8), profiles.items()):
        settings = replace(BASE.settings, exponent=exponent)
        decision = decide(settings, played, world.seed)
        stakes = float_stakes(decision.boards.score, settings)
        chances = [chance_of_a_ticket(settings, stakes[decision.boards.seat == a]) for a in agents]
        findings["care", f"exponent {exponent}", name] = float(np.mean(chances))
    return findings


def chance_of_a_ticket(settings: Settings, stakes: Floats) -> float:
    """That one of these boards' tickets is the seat's, and is drawn: by inclusion and exclusion."""
    taken = np.arange(len(stakes))
    all_drawn = np.cumprod(
        np.maximum(settings.lottery_slots - taken, 0) / (settings.submissions - taken)
    )
    return float(-np.poly(stakes)[1:] @ all_drawn)
