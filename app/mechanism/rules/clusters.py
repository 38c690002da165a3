"""What the two partition rules share: each cluster gets some slots, and fills them with its best.

Seats review only outside their own cluster, so no ballot touches the order within it.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from app.mechanism.model import Ints, Profile, Settings
from app.mechanism.randomness import WORD, words
from app.mechanism.rules.selection import NO_THRESHOLD, Selection


def live_sizes(profile: Profile) -> list[int]:
    """How many submissions each cluster has that are not withdrawn."""
    count = int(profile.cluster.max()) + 1
    return list(np.bincount(profile.cluster[~profile.withdrawn], minlength=count).tolist())


def apportion(shares: Sequence[Fraction], seed: bytes) -> list[int]:
    """Round each share up with its fraction as the chance, and keep their sum.

    Lay the shares end to end from a random offset below 1, and count the whole numbers in each.
    """
    offset = Fraction(int(words(seed, "apportion", 1)[0]), WORD)
    ends = map(math.floor, accumulate(shares, initial=offset))
    return [end - start for start, end in pairwise(ends)]


def best_of_each(settings: Settings, profile: Profile, slots: list[int], seed: bytes) -> Selection:
    points, unit = mean_marks(settings, profile)
    level = np.unique(points, return_inverse=True)[1]
    order = np.lexsort((words(seed, "tie", len(points)), -level))
    order = order[~profile.withdrawn[order]]

    chosen = np.zeros(len(points), dtype=np.bool_)
    threshold = np.full_like(points, NO_THRESHOLD)
    for cluster, count in enumerate(slots):
        best = order[profile.cluster[order] == cluster][:count]
        chosen[best] = True
        if len(best):
            threshold[profile.cluster == cluster] = points[best[-1]]
    return Selection(chosen, points, threshold, unit)


def mean_marks(settings: Settings, profile: Profile) -> tuple[Ints, int]:
    """Each submission's mean mark, or 0 if it has none, and the unit that makes those whole.

    Place r of p has the Borda mark (p − r + ½) / p, which averages ½ in a pool of any size. An
    approval's mark is 1.
    """
    size = np.maximum(profile.ballot_size, 1)
    received = np.maximum(profile.received, 1)
    mark_unit = 2 * math.lcm(*np.flatnonzero(np.bincount(size.ravel())).tolist())
    mean_unit = math.lcm(*np.unique(received).tolist())
    exact = np.int64 if mark_unit * mean_unit < 2**62 else object

    if settings.ballot == "approval":
        marks = profile.approved.astype(exact) * mark_unit
    else:
        halves = (2 * (size - profile.rank) + 1) * profile.counted
        marks = halves * (mark_unit // (2 * size).astype(exact))
    return marks.sum(axis=1) * (mean_unit // received.astype(exact)), mark_unit * mean_unit
