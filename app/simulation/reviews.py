"""Small tools on n × m arrays of reviews, for the forecast and the experiments alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.mechanism.model import Bools, Ints, Settings
from app.mechanism.rbts import SCORE_UNIT

Floats = NDArray[np.float64]


def places_by_seat(seat: Ints, key: NDArray[Any]) -> Ints:
    """Each review's place, from 1, when every seat ranks its reviews by ascending key."""
    order = np.lexsort((key.ravel(), seat.ravel()))
    sizes = np.bincount(seat.ravel())
    places = np.empty(seat.size, dtype=np.int64)
    places[order] = np.arange(1, seat.size + 1) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places.reshape(seat.shape)


def calibrated(signal: Ints, approved: Bools) -> Floats:
    """The honest prediction: how often another reviewer approves, given what this one saw."""
    others = (approved.sum(axis=1, keepdims=True) - approved) / max(approved.shape[1] - 1, 1)
    seen = np.maximum(np.bincount(signal.ravel()), 1)
    return np.asarray((np.bincount(signal.ravel(), others.ravel()) / seen)[signal])


def float_stakes(score: Ints, settings: Settings) -> Floats:
    """For averages. The lottery itself uses `lottery.stake`, which is exact."""
    share: Floats = (score / (2 * SCORE_UNIT)) ** settings.exponent
    return share / settings.reviews_per_submission
