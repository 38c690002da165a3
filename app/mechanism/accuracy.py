"""How good the predictions were: the measure of the paper's pilot study. It decides nothing."""

import numpy as np
from numpy.typing import NDArray

from app.mechanism.model import SCALE, Ints
from app.mechanism.rbts import ScoredBoards


def absolute_errors(boards: ScoredBoards, seats: int) -> tuple[NDArray[np.float64], Ints]:
    """Sum |prediction − its board's approval rate| for each seat, and count the terms."""
    delivered = np.arange(boards.seat.shape[1]) < boards.size[:, None]
    rate = boards.approved.sum(axis=1) / np.maximum(boards.size, 1)
    error = np.abs(boards.prediction / SCALE - rate[:, None])
    seat = boards.seat[delivered]
    sums = np.bincount(seat, weights=error[delivered], minlength=seats)
    return sums.astype(np.float64), np.bincount(seat, minlength=seats)
