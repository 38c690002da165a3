"""ExactDollarPartition (Aziz, Lev, Mattei, Rosenschein and Walsh).

Each seat spends one dollar on the other clusters, and a cluster's share of the slots is its share
of the dollars. Your ballot moves neither your own cluster's dollars nor the total. It can move how
the shares are rounded for a given seed, but not the chance that yours is rounded up.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from app.mechanism.model import Profile, Settings
from app.mechanism.quota import Nominations
from app.mechanism.rules import clusters
from app.mechanism.rules.selection import Selection

_NONE = Fraction(0)


def select(
    settings: Settings, profile: Profile, nominations: Nominations, seed: bytes
) -> Selection:
    slots = clusters.apportion(shares(settings, profile), seed)
    return clusters.best_of_each(settings, profile, slots, seed)


def shares(settings: Settings, profile: Profile) -> list[Fraction]:
    """Return each cluster's share of the slots.

    The original assumes that all ballots come, and that no cluster is smaller than k. Here each
    group of seats may give a cluster only its part of what would fill that cluster. What it spends
    beyond that, or leaves unspent, goes to the *other* clusters, and never to its own.
    """
    sizes, seats = clusters.live_sizes(profile), profile.seat_count
    groups = Counter(profile.seat_cluster.tolist())
    spent = _spending(settings, profile)
    dollars = [_NONE] * len(sizes)
    for home, caps in _caps(settings, sizes, groups).items():
        given = [min(spent.get((home, j), _NONE), cap) for j, cap in enumerate(caps)]
        room = sum(caps) - sum(given)
        fill = min(groups[home] - sum(given), room) / Fraction(room or 1)
        for j, cap in enumerate(caps):
            dollars[j] += given[j] + fill * (cap - given[j])
    return [amount * settings.quality_slots / seats for amount in dollars]


def can_fill(settings: Settings, sizes: Sequence[int], groups: Mapping[int, int]) -> bool:
    """Say whether the clusters have room for every dollar, whatever the ballots say."""
    return all(sum(caps) >= groups[home] for home, caps in _caps(settings, sizes, groups).items())


def _caps(
    settings: Settings, sizes: Sequence[int], groups: Mapping[int, int]
) -> dict[int, list[Fraction]]:
    """Return the most that each group may give each cluster: its part of what would fill it."""
    even = {}
    for home, members in groups.items():
        outside = [size * (j != home) for j, size in enumerate(sizes)]
        even[home] = [Fraction(members * size, sum(outside) or 1) for size in outside]
    slot_price = Fraction(sum(groups.values()), settings.quality_slots)
    loads = [sum(column, _NONE) for column in zip(*even.values(), strict=True)]
    return {
        home: [
            size * slot_price * part / (load or 1)
            for size, part, load in zip(sizes, parts, loads, strict=True)
        ]
        for home, parts in even.items()
    }


def _spending(settings: Settings, profile: Profile) -> dict[tuple[int, int], Fraction]:
    """Dollars by the seats' cluster and the submissions'. A ranking of p splits its dollar as
    p : p − 1 : ... : 1, and an approval ballot evenly among the approved."""
    ranked = (profile.ballot_size - profile.rank + 1) * profile.counted
    weight = profile.approved.astype(np.int64) if settings.ballot == "approval" else ranked
    board, column = np.nonzero(weight)
    seat, weight = profile.seat[board, column], weight[board, column]
    totals = np.zeros(profile.seat_count, dtype=np.int64)
    np.add.at(totals, seat, weight)

    # Reviews that share both clusters and a denominator can be added as integers.
    parts = profile.seat_cluster[seat] + 1, profile.cluster[board], totals[seat]
    shape = [int(part.max(initial=0)) + 1 for part in parts]
    kinds, kind = np.unique(np.ravel_multi_index(parts, shape), return_inverse=True)
    sums = np.zeros(len(kinds), dtype=np.int64)
    np.add.at(sums, kind, weight)

    spent: dict[tuple[int, int], Fraction] = {}
    for group, j, total, amount in np.column_stack(
        [*np.unravel_index(kinds, shape), sums]
    ).tolist():
        spent[group - 1, j] = spent.get((group - 1, j), 0) + Fraction(amount, total)
    return spent
