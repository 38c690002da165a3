"""Make simulated ballots from how good each submission looked to each of its reviewers."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.mechanism import quota
from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.simulation.reviews import Floats, approval_rates, places_by_seat

_SIGNALS = 20
"""A reviewer tells this many levels of quality apart when they predict."""


def perceive(quality: Floats, m: int, noise: float, rng: Generator) -> Floats:
    """Let each of a submission's m reviewers see its quality with normal noise."""
    return quality[:, None] + noise * rng.standard_normal((len(quality), m))


def normal_qualities(n: int, rng: Generator) -> Floats:
    """Draw standard normal qualities, numbered so that submission 0 is the best."""
    return -np.sort(rng.standard_normal(n))


def votes(settings: Settings, boards: Profile, perceived: Floats) -> Profile:
    """Have every seat rank its pool as it saw it, and approve as many as it may."""
    rank = places_by_seat(boards.seat, -perceived)
    pool_size = np.bincount(boards.seat.ravel())[boards.seat]
    most = np.array([quota.quota_ceiling(settings, p) for p in range(pool_size.max() + 1)])
    approved = (rank <= most[pool_size]) & (settings.ballot == "approval")
    return replace(boards, rank=rank, approved=approved, has_ballot=np.ones_like(boards.has_ballot))


def careful(settings: Settings, boards: Profile, perceived: Floats, seed: bytes) -> Profile:
    """Give every seat an honest ballot, with honest predictions."""
    voted = votes(settings, boards, perceived)
    approved = quota.nominate(settings, voted, seed).approved
    return replace(voted, prediction=predictions(perceived, approved))


def idle(settings: Settings, others: Profile, rng: Generator) -> Profile:
    """Give every seat the ballot of somebody who read nothing: a random order, and the others'
    mean prediction throughout."""
    voted = votes(settings, others, rng.random(others.seat.shape))
    return replace(voted, prediction=np.full_like(others.prediction, others.prediction.mean()))


def predictions(perceived: Floats, approved: Bools) -> Ints:
    """Predict how often the others approve a submission that looks this good.

    The rate is learnt from the round itself, and made never to fall as a submission looks better.
    """
    edges = np.quantile(perceived, np.arange(1, _SIGNALS) / _SIGNALS)
    signal = np.digitize(perceived, edges)
    by_signal = np.maximum.accumulate(approval_rates(signal, approved))
    return np.asarray(np.rint(by_signal[signal] * SCALE), dtype=np.int64)
