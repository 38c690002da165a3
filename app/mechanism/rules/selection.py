"""What every rule answers."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from app.mechanism.model import Bools

NO_THRESHOLD = -1
"""In a cluster that got no slot, no number of points would have been enough."""


@dataclass(frozen=True)
class Selection:
    """For each submission: whether it is chosen, its points, and the points that it needed.

    Points and thresholds are whole numbers of 1/`unit`, in int64 or, where that could overflow,
    as Python integers.
    """

    chosen: Bools
    points: NDArray[Any]
    threshold: NDArray[Any]
    unit: int
