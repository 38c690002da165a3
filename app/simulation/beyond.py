"""Measure the two rules that go beyond the paper: impartial Borda and the prediction contest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import Generator

from app.mechanism import quota
from app.mechanism.model import Profile, RuleName, Settings
from app.mechanism.rules import LOTTERIES, RULES
from app.simulation import ballots, mallows, rings, strategies
from app.simulation.chances import slot_chances
from app.simulation.incentives import Finding
from app.simulation.reviews import Floats
from app.simulation.rounds import random_assignment
from app.simulation.trials import Estimate, Runner, auto_slack

SKIMMERS_NOISE = 3.0
_CLUSTERS = 4
_RING_SIZES = (12, 40)


@dataclass(frozen=True)
class World:
    """A kind of round. In each, submission 0 is truly the best, and seat i backs submission i."""

    name: str
    n: int
    quality_slots: int
    m: int
    perceive: Callable[[Profile, Generator], tuple[Floats, Floats | None]]
    """Gives how good each review found its submission, and the qualities if they are normal."""
    lottery_slots: int = 5


def _normal(noise: float, boards: Profile, rng: Generator) -> tuple[Floats, Floats]:
    n, m = boards.seat.shape
    quality = ballots.normal_qualities(n, rng)
    return ballots.perceive(quality, m, noise, rng), quality


def _mallows(phi: float, boards: Profile, rng: Generator) -> tuple[Floats, None]:
    """Each seat ranks all n with Mallows noise, and sees a submission as its position there."""
    n, m = boards.seat.shape
    by_seat = np.argsort(boards.seat.ravel(), kind="stable").reshape(n, m)
    perceived = np.empty((n, m))
    perceived.flat[by_seat] = -mallows.perturb(by_seat // m, n, np.full(n, phi), rng)
    return perceived, None


def _rated(ratings: Floats, boards: Profile, rng: Generator) -> tuple[Floats, None]:
    """Each review takes one of its submission's ratings at random. Rows are padded with NaN."""
    picks = rng.integers((~np.isnan(ratings)).sum(axis=1, keepdims=True), size=boards.seat.shape)
    return np.take_along_axis(ratings, picks, axis=1) + rng.uniform(0, 1e-6, picks.shape), None


def normal_world(n: int, quality_slots: int, m: int, noise: float) -> World:
    name = f"n = {n}, {quality_slots} quality slots, m = {m}, σ = {noise:g}"
    return World(name, n, quality_slots, m, partial(_normal, noise))


def mallows_world(phi: float) -> World:
    name = f"n = 120, 18 quality slots, m = 6, Mallows φ = {phi:g}"
    return World(name, n=120, quality_slots=18, m=6, perceive=partial(_mallows, phi))


def rated_world(ratings: Sequence[Sequence[float]], k: int, d: int, m: int) -> World:
    """Simulate reviewers from real ratings. The true order is that of the mean ratings."""
    table = np.full((len(ratings), max(map(len, ratings))), np.nan)
    for row, own in zip(table, sorted(ratings, key=np.mean, reverse=True), strict=True):
        row[: len(own)] = own
    name = f"n = {len(ratings)}, {k - d} quality slots, m = {m}, real ratings"
    return World(name, len(ratings), k - d, m, partial(_rated, table), lottery_slots=d)


_MALLOWS_WORLDS = [mallows_world(phi) for phi in (0.2, 0.5, 0.95)]
RULE_WORLDS = [
    *(normal_world(*sizes, noise=1) for sizes in ((40, 10, 6), (120, 18, 6), (120, 30, 9))),
    *_MALLOWS_WORLDS,
]
CARE_WORLDS = [
    *(normal_world(120, 25, m, noise) for m, noise in ((6, 0.5), (6, 1), (3, 1))),
    *_MALLOWS_WORLDS,
]
STRATEGY_NOISES = (0.5, 1.0)


def measure(
    experiments: Sequence[Callable[[int, int], dict[Finding, float]]],
    runs: int,
    seed: int,
    runner: Runner,
) -> dict[Finding, Estimate]:
    """Run the experiments `runs` times, and estimate each finding."""
    results = list(runner(partial(_run_all, experiments, seed), runs, "Beyond the paper"))
    return {key: Estimate.of(np.array([run[key] for run in results])) for key in results[0]}


def standard_experiments() -> list[Callable[[int, int], dict[Finding, float]]]:
    return [
        *(partial(compare_rules, world) for world in RULE_WORLDS),
        *(partial(compare_care, world) for world in CARE_WORLDS),
        *(partial(try_strategies, noise) for noise in STRATEGY_NOISES),
    ]


def experiments_on(world: World) -> list[Callable[[int, int], dict[Finding, float]]]:
    return [partial(compare_rules, world), partial(compare_care, world)]


def _run_all(
    experiments: Sequence[Callable[[int, int], dict[Finding, float]]], seed: int, run: int
) -> dict[Finding, float]:
    return {key: value for one in experiments for key, value in one(seed, run).items()}


def compare_rules(world: World, seed: int, run: int) -> dict[Finding, float]:
    """Measure each quality rule's recall and size, with no lottery."""
    base = _settings(world, lottery_slots=0)
    rules: dict[str, RuleName] = {
        "peer_nomination": "peer_nomination",
        "partition": "partition",
        "impartial_borda": "impartial_borda",
        "plain Borda": "impartial_borda",
    }
    findings: dict[Finding, float] = {}
    for name, rule in rules.items():
        clusters = _CLUSTERS if RULES[rule].needs_clusters else 0
        boards = random_assignment(world.n, world.m, clusters, seed, run)
        rng = np.random.default_rng([seed, run])
        profile = ballots.votes(base, boards, world.perceive(boards, rng)[0])
        if name == "plain Borda":
            profile = replace(profile, sides=None)
        draws = rng.bytes(32)
        chosen = (
            RULES[rule].select(base, profile, quota.nominate(base, profile, draws), draws).chosen
        )
        size, slots = int(chosen.sum()), world.quality_slots
        findings[world.name, name, "recall"] = chosen[:slots].mean()
        findings[world.name, name, "size"] = size
        findings[world.name, name, "within one"] = abs(size - slots) <= 1
    return findings


def compare_care(world: World, seed: int, run: int) -> dict[Finding, float]:
    """Measure one reviewer's chance of a lottery slot, when all the others are careful."""
    settings = _settings(world, world.lottery_slots)
    boards = random_assignment(world.n, world.m, 0, seed, run)
    rng = np.random.default_rng([seed, run])
    (perceived, quality), draws = world.perceive(boards, rng), rng.bytes(32)
    careful = ballots.careful(settings, boards, perceived, draws)
    efforts = {"careful": careful}
    if quality is not None:
        skimmed = ballots.perceive(quality, world.m, SKIMMERS_NOISE, rng)
        others_approve = quota.nominate(settings, careful, draws).approved
        efforts["skims"] = replace(
            ballots.votes(settings, boards, skimmed),
            prediction=ballots.predictions(skimmed, others_approve),
        )
    efforts["idle"] = ballots.idle(settings, careful, rng)

    return {
        (f"{world.name}, d = {world.lottery_slots}", lottery, effort): slot_chances(
            replace(settings, lottery=lottery), world.n, careful, own, draws
        ).mean()
        for lottery, (effort, own) in product(LOTTERIES, efforts.items())
    }


def try_strategies(noise: float, seed: int, run: int) -> dict[Finding, float]:
    """Measure the chance of a lottery slot under each way of trying to beat the contest."""
    world = normal_world(120, 25, 6, noise)
    settings = replace(_settings(world, world.lottery_slots), lottery="contest")
    boards = random_assignment(world.n, world.m, 0, seed, run)
    rng = np.random.default_rng([seed, run])
    perceived, draws = world.perceive(boards, rng)[0], rng.bytes(32)
    honest = ballots.careful(settings, boards, perceived, draws)
    round_ = strategies.Reviewing(settings, perceived, honest, rng)

    experiment, measure = "Trying to beat the contest", f"σ = {noise:g}"
    findings: dict[Finding, float] = {}
    for name, strategy in strategies.LONE_STRATEGIES.items():
        chances = slot_chances(settings, world.n, honest, strategy(round_), draws)
        findings[experiment, name, measure] = chances.mean()
    for size, (name, ring) in product(_RING_SIZES, rings.RINGS.items()):
        friends = rng.choice(world.n, size, replace=False)
        played = ring(round_, np.isin(boards.seat, friends), noise)
        chances = slot_chances(settings, world.n, played, played, draws)
        findings[experiment, f"in a ring of {size} that {name}", measure] = chances[friends].mean()
    return findings


def _settings(world: World, lottery_slots: int) -> Settings:
    base = Settings(world.n, world.quality_slots + lottery_slots, lottery_slots, world.m)
    return replace(base, slack=auto_slack(base))
