"""Measure level scoring and the floor, and try to beat the contest under them.

A case's chance is given as a multiple of what the same seats have when everybody is honest.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from app.mechanism.decision import below_floor, decide
from app.mechanism.model import SCALE, Bools, ContestScoring, Profile, Settings
from app.simulation import ballots, beyond, recusals, rings
from app.simulation.chances import slot_chances
from app.simulation.incentives import Finding
from app.simulation.reviews import Floats
from app.simulation.rounds import random_assignment
from app.simulation.strategies import LONE_STRATEGIES, Reviewing
from app.simulation.trials import Estimate, Runner

MULTIPLES = ("pairs", "level", "level, with a floor")
_FLOOR = SCALE // 4
_QUARTERS = ("best quarter", "second", "third", "worst quarter")


class World(NamedTuple):
    """A kind of round, with heats of 8. Seat i backs submission i, and 0 is truly the best."""

    n: int
    m: int
    noise: float

    @property
    def name(self) -> str:
        return f"n = {self.n}, m = {self.m}, σ = {self.noise:g}"


USUAL = World(120, 6, 1)


class _Round(NamedTuple):
    world: World
    quality: Floats
    reviewing: Reviewing
    seed: bytes


def estimate(runs: int, seed: int, runner: Runner) -> dict[Finding, Estimate]:
    """Estimate every finding. A round tries a lone strategy for all its seats, but holds only one
    ring, so rings get more rounds."""
    worlds = (USUAL, World(120, 6, 0.5), World(120, 10, 1), World(120, 15, 1))
    alone = [partial(try_alone, world) for world in worlds]
    together = [partial(try_together, world) for world in (USUAL, World(40, 6, 1))]
    findings = beyond.measure(alone, 3 * runs, seed, runner)
    return findings | beyond.measure(
        [*together, partial(compare_floors, USUAL)], 10 * runs, seed, runner
    )


def try_alone(world: World, seed: int, run: int) -> dict[Finding, float]:
    """Measure one reviewer who does something else, among careful and honest ones."""
    round_ = _honest_round(world, seed, run)
    too_low = _too_low(round_, round_.reviewing.honest)  # Nobody can move their own place.
    return {
        (f"One reviewer; {world.name}", name, measure): multiples.mean()
        for name, others, own in _lone_cases(round_)
        for measure, multiples in _multiples(round_, others, own, too_low).items()
    }


def try_together(world: World, seed: int, run: int) -> dict[Finding, float]:
    """Measure rings, and people who hold several seats."""
    round_ = _honest_round(world, seed, run)
    honest = round_.reviewing.honest
    if_honest = _multiples(round_, honest, honest, _too_low(round_, honest))
    findings: dict[Finding, float] = {}
    for name, played, who in _joint_cases(round_):
        if_played = _multiples(round_, played, played, _too_low(round_, played))
        for measure in MULTIPLES:
            # Taking the gain over the same seats' honest selves lessens the sampling error.
            gain = (if_played[measure] - if_honest[measure])[who].sum() / max(who.sum(), 1)
            findings[f"Several seats; {world.name}", name, measure] = 1 + gain
    return findings


def compare_floors(world: World, seed: int, run: int) -> dict[Finding, float]:
    """Measure the chance that the contest adds a careful reviewer's work, by its true quality."""
    round_ = _honest_round(world, seed, run)
    settings, honest = round_.reviewing.settings, round_.reviewing.honest
    quality = decide(settings, honest, round_.seed).quality
    wins = _chances(round_, "level", honest, honest) * ~quality.chosen
    findings: dict[Finding, float] = {}
    for floor in (0, _FLOOR, 2 * _FLOOR):
        added = wins * ~below_floor(replace(settings, lottery_floor=floor), quality)
        measures = dict(zip(_QUARTERS, added.reshape(4, -1).mean(axis=1), strict=True))
        measures["slots filled"] = added.sum() / settings.lottery_slots
        for measure, value in measures.items():
            findings[f"A floor; {world.name}", f"{floor / SCALE:g}", measure] = value
    return findings


def _honest_round(world: World, seed: int, run: int) -> _Round:
    n, m, noise = world
    settings = Settings(
        n, n // 4, n // 24, m, rule="impartial_borda", lottery="contest", lottery_floor=_FLOOR
    )
    rng = np.random.default_rng([seed, run])
    quality, draws = ballots.normal_qualities(n, rng), rng.bytes(32)
    perceived = ballots.perceive(quality, m, noise, rng)
    honest = ballots.careful(settings, random_assignment(n, m, 0, seed, run), perceived, draws)
    return _Round(world, quality, Reviewing(settings, perceived, honest, rng), draws)


def _lone_cases(round_: _Round) -> Iterator[tuple[str, Profile, Profile]]:
    """Yield each case's name, the others' ballots, and those that one seat sends instead."""
    reviewing, honest = round_.reviewing, round_.reviewing.honest
    yield "is idle", honest, ballots.idle(reviewing.settings, honest, reviewing.rng)
    for name, strategy in (LONE_STRATEGIES | recusals.RECUSALS).items():
        yield name, honest, strategy(reviewing)
    for name, (spare, strategy) in recusals.WITH_SPARE_REVIEWS.items():
        usual, longer = recusals.with_spare_reviews(
            reviewing, spare, round_.quality, round_.world.noise
        )
        yield name, usual, strategy(longer)


def _joint_cases(round_: _Round) -> Iterator[tuple[str, Profile, Bools]]:
    """Yield each case's name, everybody's ballots, and the seats that are meant to gain."""
    reviewing, (n, _, noise) = round_.reviewing, round_.world
    seat = reviewing.honest.seat
    for seats in (2, 3):
        played, theirs = rings.other_seats_reversed(reviewing, seats - 1)
        yield f"holds {seats} seats, and reverses their rankings", played, theirs
    for size in (n // 10, n // 3):
        turn = reviewing.rng.permutation(n)
        friends, helped = turn < size, turn < size // 2
        for name, ring in (rings.RINGS | rings.BENT_RINGS).items():
            played = ring(reviewing, friends[seat], noise)
            yield f"in a ring of {size} that {name}", played, friends
        for name, helpers in rings.HELP.items():
            played = helpers(reviewing, helped[seat], (friends & ~helped)[seat])
            yield f"in a ring of {size} whose other half {name}", played, helped


def _too_low(round_: _Round, profile: Profile) -> Bools:
    return decide(round_.reviewing.settings, profile, round_.seed).below_floor


def _multiples(round_: _Round, others: Profile, own: Profile, too_low: Bools) -> dict[str, Floats]:
    """Return each seat's chance under each of `MULTIPLES`, over the mean chance of honest seats."""
    settings = round_.reviewing.settings
    usual = settings.lottery_slots / settings.submissions
    pairs = _chances(round_, "pairs", others, own) / usual
    level = _chances(round_, "level", others, own) / usual
    with_a_floor = level * ~too_low / (1 - _FLOOR / SCALE)
    return dict(zip(MULTIPLES, (pairs, level, with_a_floor), strict=True))


def _chances(round_: _Round, scoring: ContestScoring, others: Profile, own: Profile) -> Floats:
    settings, n = replace(round_.reviewing.settings, contest_scoring=scoring), round_.world.n
    return slot_chances(settings, n, others, own, round_.seed)[:n]
