"""Calculations on n × m arrays of reviews, shared by the forecast and the experiments."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.mechanism.model import Bools, Ints, Settings
from app.mechanism.rbts import SCORE_UNIT

Floats = NDArray[np.float64]


def places_by_seat(seat: Ints, key: NDArray[Any]) -> Ints:
    """Return each review's place, from 1, when every seat ranks its reviews by ascending key."""
    order = np.lexsort((key.ravel(), seat.ravel()))
    sizes = np.bincount(seat.ravel())
    places = np.empty(seat.size, dtype=np.int64)
    places[order] = np.arange(1, seat.size + 1) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places.reshape(seat.shape)


def approval_rates(signal: Ints, approved: Bools) -> Floats:
    """Return the honest prediction for each signal: how often the others then approve.

    A signal is a small whole number for what the reviewer saw, such as the place that they gave.
    """
    other_approvals = approved.sum(axis=1, keepdims=True) - approved
    other_rate = other_approvals / max(approved.shape[1] - 1, 1)
    reviews_by_signal = np.maximum(np.bincount(signal.ravel()), 1)
    return np.asarray(np.bincount(signal.ravel(), weights=other_rate.ravel()) / reviews_by_signal)


def float_stakes(score: Ints, settings: Settings) -> Floats:
    """Return the stakes as floats, for averages. The lottery uses the exact `lottery.stake`."""
    share: Floats = (score / (2 * SCORE_UNIT)) ** settings.exponent
    return share / settings.reviews_per_submission
