"""The Mallows model: a ranking at Kendall distance t from the centre has a weight of φ^t."""

import numpy as np
from numpy.random import Generator

from app.mechanism.model import Ints
from app.simulation.reviews import Floats


def perturb(positions: Ints, length: int, phi: Floats, rng: Generator) -> Ints:
    """Draw a ranking of `length` items for each row, and follow only the row's own few items.

    `positions` says where those stand in the centre, and the answer where they stand in the draw.
    By repeated insertion: item t goes in j places above the bottom, with a weight of φ^j.
    """
    drawn = positions.T.astype(np.int16)
    noisy = np.flatnonzero(phi > 0)
    centre, phi = drawn[:, noisy], phi[noisy]
    uniform, log_phi = phi == 1, np.log(np.where(phi == 1, 0.5, phi))
    current = np.full_like(centre, -1)
    for item in range(length):
        chance = rng.random(len(noisy))
        geometric = np.log1p(chance * np.expm1((item + 1) * log_phi)) / log_phi
        lift = np.where(uniform, chance * (item + 1), geometric).astype(np.int16)
        place = item - np.minimum(lift, item)
        current += current >= place
        np.copyto(current, place, where=centre == item)
    drawn[:, noisy] = current
    return drawn.T.astype(np.int64)
