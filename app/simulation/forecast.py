"""Forecast a round of any size in about a second.

True qualities are standard normal, a reviewer sees them with normal noise, and predictions are
calibrated. A large round is sampled: fewer boards, under the real round's own quota. The same
arguments always give the same answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from app.mechanism import quota
from app.mechanism.decision import below_floor
from app.mechanism.model import NOBODY, Bools, Ints, LotteryKind, Profile, RuleName, Settings, Sides
from app.mechanism.rules import RULES
from app.mechanism.rules.selection import Selection
from app.schemas.assigning.forecasts import Prospect
from app.schemas.setup.rounds import SizeRange
from app.simulation import ballots
from app.simulation.chances import slot_chances
from app.simulation.reviews import Floats

# The standard deviation of a reviewer's error, for three kinds of committee.
CAREFUL = 0.5
TYPICAL = 1.0
NOISY = 1.5

_REVIEWS_PER_RUN = 20_000
_REVIEWS_IN_ALL = 300_000
_MOST_RUNS = 200
_DRAWS = 10_000


@dataclass(frozen=True)
class Sizes:
    submissions: int
    seats: int
    backing: int
    """How many of the seats back a submission."""
    clusters: int


class Rules(NamedTuple):
    rule: RuleName
    lottery: LotteryKind


class _Run(NamedTuple):
    """One simulated round of the sample's size. Seat j backs submission `backed[j]`."""

    boards: Profile
    backed: Ints
    perceived: Floats
    seed: bytes
    rng: Generator


class _RunResult(NamedTuple):
    by_quality: int
    recall: float
    new_by_lottery: float
    """The chance that one lottery slot adds a submission to the result."""
    careful_chance: float
    idle_chance: float


def forecast(settings: Settings, sizes: Sizes, noise: float) -> Prospect:
    """Estimate a round's result under its own rules."""
    [result] = compare(settings, sizes, noise, [Rules(settings.rule, settings.lottery)])
    return result


def compare(
    settings: Settings, sizes: Sizes, noise: float, choices: Sequence[Rules]
) -> list[Prospect]:
    """Estimate a round's result under each choice of rules, on the same simulated ballots."""
    by_run = [_play(settings, sizes, run, choices) for run in _runs(settings, sizes, noise)]
    return [
        _summarize(replace(settings, rule=rules.rule), sizes, results)
        for rules, results in zip(choices, zip(*by_run, strict=True), strict=True)
    ]


@lru_cache(maxsize=64)
def quality_size(settings: Settings, sizes: Sizes) -> SizeRange:
    """Estimate how many the quality rule selects when reviewers disagree as much as is typical."""
    counts = []
    for run in _runs(settings, sizes, TYPICAL):
        votes = ballots.votes(settings, run.boards, run.perceived)
        counts.append(_select(settings, sizes, votes, run.seed).chosen.sum())
    return _range_of(_quality_draws(settings, sizes, np.array(counts), np.random.default_rng(0)))


def _runs(settings: Settings, sizes: Sizes, noise: float) -> Iterator[_Run]:
    m = settings.reviews_per_submission
    sample = sample_of(sizes, m)
    n = sample.submissions
    for number in range(int(np.clip(_REVIEWS_IN_ALL // (n * m), 10, _MOST_RUNS))):
        rng = np.random.default_rng(number)
        seats_in_turn = np.resize(rng.permutation(sample.seats), n * m)
        seat = rng.permutation(seats_in_turn).reshape(n, m)
        backed = np.sort(rng.permutation(n)[: sample.backing])
        everyone = np.arange(sample.seats)
        boards = Profile(
            seat=seat,
            rank=np.zeros_like(seat),
            approved=np.zeros_like(seat, dtype=np.bool_),
            prediction=np.zeros_like(seat),
            withdrawn=np.zeros(n, dtype=np.bool_),
            cluster=rng.permutation(n) % sample.clusters,
            seat_cluster=np.full(sample.seats, NOBODY),
            is_entrant=everyone < sample.backing,
            has_ballot=np.ones(sample.seats, dtype=np.bool_),
            sides=Sides(holder=everyone, submission=backed, person=everyone[: sample.backing]),
        )
        perceived = ballots.perceive(ballots.normal_qualities(n, rng), m, noise, rng)
        yield _Run(boards, backed, perceived, rng.bytes(32), rng)


def sample_of(sizes: Sizes, m: int) -> Sizes:
    """Shrink a large round to fewer seats and submissions, with pools of the same size."""
    wanted = max(_REVIEWS_PER_RUN // m, 2_000)
    seats = min(max(sizes.seats * wanted // sizes.submissions, 2 * m), sizes.seats)
    # Rounding must not move the smallest pool, since level scoring counts that many reviews.
    pool = sizes.submissions * m // sizes.seats
    fewest, most = ceil(pool * seats / m), ceil((pool + 1) * seats / m) - 1
    submissions = min(max(round(sizes.submissions * seats / sizes.seats), fewest), most)
    backing = min(round(sizes.backing * seats / sizes.seats), submissions)
    return replace(sizes, submissions=submissions, seats=seats, backing=backing)


def _share_of(slots: int, scale: float) -> int:
    """How many of the slots fall to a sample, if the round is `scale` times as large."""
    return max(round(slots / scale), 1)


def _select(settings: Settings, sizes: Sizes, profile: Profile, seed: bytes) -> Selection:
    """Run the quality rule on a sample, with its share of the slots."""
    scale = sizes.submissions / len(profile.seat)
    slots = _share_of(settings.quality_slots, scale)
    nominations = quota.nominate(settings, profile, seed)
    sample_settings = replace(settings, slots=slots, lottery_slots=0)
    return RULES[settings.rule].select(sample_settings, profile, nominations, seed)


def _play(
    settings: Settings, sizes: Sizes, run: _Run, choices: Sequence[Rules]
) -> list[_RunResult]:
    """Decide one run under each choice. Choices that share a rule or a lottery share its work."""
    careful = ballots.careful(settings, run.boards, run.perceived, run.seed)
    idle = ballots.idle(settings, careful, run.rng)
    n, d = len(run.perceived), settings.lottery_slots
    scale = sizes.submissions / n

    @cache
    def chosen_and_too_low(rule: RuleName) -> tuple[Bools, Bools]:
        quality = _select(replace(settings, rule=rule), sizes, careful, run.seed)
        return quality.chosen, below_floor(replace(settings, submissions=n), quality)

    @cache
    def chances_under(lottery: LotteryKind) -> tuple[Floats, Floats]:
        under = replace(settings, lottery=lottery)
        if_careful = slot_chances(under, sizes.backing, careful, careful, run.seed)
        if_idle = slot_chances(under, sizes.backing, careful, idle, run.seed)
        return if_careful[: len(run.backed)], if_idle[: len(run.backed)]

    def result(rules: Rules) -> _RunResult:
        chosen, too_low = chosen_and_too_low(rules.rule)
        if_careful, if_idle = np.where(too_low[run.backed], 0, chances_under(rules.lottery))
        by_lottery = np.zeros(n)
        by_lottery[run.backed] = if_careful
        by_lottery[chosen] = 0
        best = _share_of(settings.slots, scale)
        return _RunResult(
            by_quality=int(chosen.sum()),
            recall=(chosen + by_lottery)[:best].mean(),
            new_by_lottery=min(by_lottery.sum() * scale / d, 1) if d else 0,
            careful_chance=if_careful.sum() / max(len(run.backed), 1),
            idle_chance=if_idle.sum() / max(len(run.backed), 1),
        )

    return [result(rules) for rules in choices]


def _summarize(settings: Settings, sizes: Sizes, results: Sequence[_RunResult]) -> Prospect:
    rng, d = np.random.default_rng(0), settings.lottery_slots
    mean = _RunResult(*np.mean(results, axis=0).tolist())
    by_quality = np.array([result.by_quality for result in results])
    total = _quality_draws(settings, sizes, by_quality, rng)
    total += rng.binomial(d, mean.new_by_lottery, _DRAWS)
    size = _range_of(total)
    return Prospect(
        selected=size.mean,
        low=size.low,
        high=size.high,
        chance_over_slots=round(float((total > settings.slots).mean()), 2),
        recall=round(mean.recall, 2),
        empty_lottery_slots=round(d * (1 - mean.new_by_lottery), 1),
        careful_chance=float(f"{mean.careful_chance:.3g}"),
        idle_chance=float(f"{mean.idle_chance:.3g}"),
    )


def _quality_draws(settings: Settings, sizes: Sizes, counts: Ints, rng: Generator) -> Ints:
    """Draw many sizes of the real round's quality selection, from the runs' sizes."""
    scale = sizes.submissions / sample_of(sizes, settings.reviews_per_submission).submissions
    if scale == 1:
        return rng.choice(counts, _DRAWS)
    if not RULES[settings.rule].follows_quota:  # It misses by as few in a round of any size.
        misses = counts - _share_of(settings.quality_slots, scale)
        return settings.quality_slots + rng.choice(misses, _DRAWS)
    # Add the variance of a round `scale` times the sample's size to that of its estimated mean.
    spread = counts.std(ddof=1) * np.sqrt(scale * (1 + scale / len(counts)))
    draws = rng.normal(counts.mean() * scale, spread, _DRAWS)
    return draws.clip(0, sizes.submissions).round().astype(np.int64)


def _range_of(sizes: Ints) -> SizeRange:
    low, high = np.quantile(sizes, [0.05, 0.95], method="nearest")
    return SizeRange(mean=round(float(sizes.mean()), 1), low=int(low), high=int(high))
