"""Forecast a round of any size in about a second.

True qualities are standard normal, a reviewer sees them with normal noise, and predictions are
calibrated. A large round is sampled: fewer boards, under the real round's own quota.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from app.mechanism import quota, rbts
from app.mechanism.model import NOBODY, SCALE, Ints, Profile, Settings
from app.mechanism.rules import RULES
from app.simulation.reviews import calibrated, float_stakes, places_by_seat

CAREFUL, NOISY = 0.5, 1.5

_REVIEWS_A_RUN, _REVIEWS_IN_ALL = 20_000, 1_000_000
_DRAWS = 10_000
_BANDS = np.linspace(-2.5, 2.5, 21)


@dataclass(frozen=True)
class Sizes:
    submissions: int
    seats: int
    backing: int
    """How many of the seats back a submission."""
    clusters: int


@dataclass(frozen=True)
class Outlook:
    selected: float
    low: int
    high: int
    chance_over_slots: float
    recall: float
    empty_lottery_slots: float


def forecast(settings: Settings, sizes: Sizes, noise: float) -> Outlook:
    rng = np.random.default_rng(0)
    sample = _sample_of(sizes, settings.reviews_per_submission)
    reviews = sample.submissions * settings.reviews_per_submission
    runs = int(np.clip(_REVIEWS_IN_ALL // reviews, 10, 400))
    scale = sizes.submissions / sample.submissions
    chosen, recall, useful = np.transpose(
        [_run(settings, sample, scale, noise, rng) for _ in range(runs)]
    )

    if RULES[settings.rule].clustered:
        quality = np.full(_DRAWS, settings.quality_slots)
    elif scale == 1:
        quality = rng.choice(chosen, _DRAWS)
    else:  # The spread of a round that is `scale` times the sample, and our doubt of its mean.
        spread = chosen.std(ddof=1) * np.sqrt(scale * (1 + scale / runs))
        quality = (
            rng.normal(chosen.mean() * scale, spread, _DRAWS).clip(0, sizes.submissions).round()
        )
    total = quality + rng.binomial(settings.lottery_slots, useful.mean(), _DRAWS)
    low, high = np.quantile(total, [0.05, 0.95], method="nearest")
    return Outlook(
        selected=round(float(total.mean()), 1),
        low=int(low),
        high=int(high),
        chance_over_slots=round(float((total > settings.slots).mean()), 2),
        recall=round(float(recall.mean()), 2),
        empty_lottery_slots=round(settings.lottery_slots * float(1 - useful.mean()), 1),
    )


def _sample_of(sizes: Sizes, m: int) -> Sizes:
    """Fewer seats and submissions, with pools of the same size."""
    wanted = max(_REVIEWS_A_RUN // m, 2_000)
    seats = min(max(sizes.seats * wanted // sizes.submissions, 2 * m), sizes.seats)
    submissions = round(sizes.submissions * seats / sizes.seats)
    backing = min(round(sizes.backing * seats / sizes.seats), submissions)
    return replace(sizes, submissions=submissions, seats=seats, backing=backing)


def _run(
    settings: Settings, sample: Sizes, scale: float, noise: float, rng: Generator
) -> tuple[int, float, float]:
    """Quality selections, recall, and a ticket's chance of adding one. Submission 0 is the best."""
    n, m, d = sample.submissions, settings.reviews_per_submission, settings.lottery_slots
    profile, band = _reviews(settings, sample, noise, rng)
    seed = rng.bytes(32)
    nominations = quota.nominate(settings, profile, seed)
    in_scale = replace(
        settings, slots=max(round(settings.quality_slots / scale), 1), lottery_slots=0
    )
    chosen = RULES[settings.rule].select(in_scale, profile, nominations, seed).chosen

    predictions = (calibrated(band, nominations.approved) * SCALE).astype(np.int64)
    boards = rbts.score_boards(replace(profile, prediction=predictions), nominations.approved, seed)
    stakes = np.bincount(
        boards.seat.ravel(), float_stakes(boards.score, settings).ravel(), sample.seats
    )
    lucky = np.zeros(n)
    backed = rng.permutation(n)[: sample.backing]
    lucky[backed] = 1 - (1 - stakes[: sample.backing] / max(n * scale, m)) ** d
    lucky[chosen] = 0

    best = max(round(settings.slots / scale), 1)
    useful = min(lucky.sum() * scale / d, 1) if d else 0
    return int(chosen.sum()), (chosen + lucky)[:best].mean(), useful


def _reviews(
    settings: Settings, sample: Sizes, noise: float, rng: Generator
) -> tuple[Profile, Ints]:
    """A profile with no predictions yet, and how good each submission looked to each reviewer."""
    n, m = sample.submissions, settings.reviews_per_submission
    seat = rng.permutation(np.resize(rng.permutation(sample.seats), n * m)).reshape(n, m)
    seen = -np.sort(rng.standard_normal(n))[:, None] + noise * rng.standard_normal((n, m))
    rank = places_by_seat(seat, -seen)
    pool = np.bincount(seat.ravel())[seat]
    caps = np.array([quota.quota_ceiling(settings, p) for p in range(pool.max() + 1)])
    profile = Profile(
        seat=seat,
        rank=rank,
        approved=(rank <= caps[pool]) & (settings.ballot == "approval"),
        prediction=np.zeros_like(rank),
        withdrawn=np.zeros(n, dtype=np.bool_),
        cluster=rng.permutation(n) % sample.clusters,
        seat_cluster=np.full(sample.seats, NOBODY),
    )
    return profile, np.digitize(seen / np.hypot(1, noise), _BANDS)
