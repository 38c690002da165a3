"""The Robust Bayesian Truth Serum (Witkowski and Parkes; paper, Algorithm 1)."""

from dataclasses import dataclass

import numpy as np

from app.mechanism.model import SCALE, Bools, Ints, Profile
from app.mechanism.randomness import words

SCORE_UNIT = SCALE * SCALE
"""Scores are whole numbers of 1/SCORE_UNIT, from 0 to 2 × SCORE_UNIT."""

SMALLEST_BOARD = 3


@dataclass(frozen=True)
class ScoredBoards:
    """n × m arrays. Row i starts with its `size[i]` delivered reviews, in scoring order."""

    size: Ints
    seat: Ints
    approved: Bools
    prediction: Ints
    score: Ints
    """0 beyond `size`, and on a board too small to score."""


def quadratic(prediction: Ints, outcome: Bools) -> Ints:
    """R(y, 1) = 2y − y² and R(y, 0) = 1 − y²: both are 1 − (outcome − y)²."""
    return SCORE_UNIT - (outcome * np.int64(SCALE) - prediction) ** 2


def shadow(reference: Ints, approved: Bools) -> Ints:
    """The reference's prediction, moved towards j's approval.

    The paper's second branch tests the reference's approval; it has to be j's own.
    """
    delta = np.minimum(reference, SCALE - reference)
    return np.where(approved, reference + delta, reference - delta)


def scores(approved: Bools, prediction: Ints, size: Ints) -> Ints:
    """Score review j of each row against its reference j + 1 and its peer j + 2, cyclically."""
    j = np.arange(approved.shape[1])
    cycle = np.maximum(size, 1)[:, None]
    reference = np.take_along_axis(prediction, (j + 1) % cycle, axis=1)
    peer = np.take_along_axis(approved, (j + 2) % cycle, axis=1)

    score = quadratic(shadow(reference, approved), peer) + quadratic(prediction, peer)
    return np.where((j < cycle) & (cycle >= SMALLEST_BOARD), score, 0)


def score_boards(profile: Profile, approved: Bools, seed: bytes) -> ScoredBoards:
    """Put each board's delivered reviews in a random order, and score them."""
    keys = words(seed, "order", approved.size).reshape(approved.shape)
    order = np.lexsort((keys, ~profile.counted), axis=1)
    seat = np.take_along_axis(profile.seat, order, axis=1)
    approved = np.take_along_axis(approved, order, axis=1)
    prediction = np.take_along_axis(profile.prediction, order, axis=1)
    size = profile.received
    return ScoredBoards(size, seat, approved, prediction, scores(approved, prediction, size))
