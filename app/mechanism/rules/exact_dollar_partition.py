"""ExactDollarPartition (Aziz, Lev, Mattei, Rosenschein and Walsh).

Each seat spends one dollar on the other clusters, and a cluster's share of the slots is its share
of the dollars. Your ballot moves neither your own cluster's dollars nor the total. It can move how
the shares are rounded for a given seed, but not the chance that yours is rounded up.
"""

from fractions import Fraction

import numpy as np

from app.mechanism.model import NOBODY, Profile, Settings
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
    """The original assumes that all ballots come, and that no cluster is smaller than k.

    To drop both assumptions, each group of seats may give a cluster only its part of what would
    fill that cluster. What a group spends beyond that, or leaves unspent, goes to the *other*
    clusters by the room that they have left. So none of it ever comes home.
    """
    sizes, seats = clusters.live_sizes(profile), profile.seat_count
    groups: list[int] = np.bincount(profile.seat_cluster + 1, minlength=len(sizes) + 1).tolist()
    spent = _spending(settings, profile)
    slot_price = Fraction(seats, settings.quality_slots)

    dollars = [_NONE] * len(sizes)
    for home, members in enumerate(groups, NOBODY):
        caps = [
            size * slot_price * members / (seats - groups[j + 1])
            if members and j != home
            else _NONE
            for j, size in enumerate(sizes)
        ]
        given = [min(spent.get((home, j), _NONE), cap) for j, cap in enumerate(caps)]
        room = sum(caps) - sum(given)
        fill = min(members - sum(given), room) / Fraction(room or 1)
        for j, cap in enumerate(caps):
            dollars[j] += given[j] + fill * (cap - given[j])
    return [amount / slot_price for amount in dollars]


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
