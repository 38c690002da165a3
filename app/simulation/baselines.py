"""Rules to compare with. They exist in simulation only, and assume the paper's regular setting."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.mechanism.decision import decide
from app.mechanism.model import Bools, Profile, Settings
from app.simulation.reviews import Floats


def borda(settings: Settings, profile: Profile, rng: Generator) -> Bools:
    """The top k by Borda score. It is what most conferences do, and it is not strategyproof."""
    return _top(_borda_scores(profile, rng), settings.slots)


def credible_subset(settings: Settings, profile: Profile, rng: Generator) -> Bools:
    """Kurokawa, Lev, Morgenstern and Procaccia: k at random from the top k and those who would be
    among them had they given everybody 0; or else, to keep that chance level, nobody."""
    k, (n, m) = settings.slots, profile.seat.shape
    scores = _borda_scores(profile, rng)
    without_own = np.tile(scores, (n, 1))
    without_own[profile.seat, np.arange(n)[:, None]] -= m - profile.rank
    credible = np.flatnonzero((without_own > scores[:, None]).sum(axis=1) < k)
    chosen = np.zeros(n, dtype=np.bool_)
    if rng.random() < len(credible) / (k + m):
        chosen[rng.choice(credible, k, replace=False)] = True
    return chosen


def deterministic(settings: Settings, profile: Profile, seed: bytes) -> Bools:
    """The paper's appendix: Partition for all k slots, less those whose RBTS score is below the
    average."""
    boards = decide(settings, profile, seed).boards
    chosen = decide(
        replace(settings, rule="partition", lottery_slots=0), profile, seed
    ).quality.chosen
    total = np.bincount(boards.seat.ravel(), boards.score.ravel())
    return np.asarray(chosen & (total >= total.mean()))


def _borda_scores(profile: Profile, rng: Generator) -> Floats:
    """With a random fraction that breaks ties."""
    n, m = profile.rank.shape
    return np.asarray((m - profile.rank).sum(axis=1) + rng.random(n))


def _top(scores: Floats, count: int) -> Bools:
    return np.asarray(scores >= np.sort(scores)[-count])
