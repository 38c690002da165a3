"""The two rules that fill exactly k − d slots."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from app.mechanism.decision import decide
from app.mechanism.model import Settings, lay_out
from app.mechanism.rules import clusters, exact_dollar_partition
from tests.mechanism.rounds import ballot, numbered_seed, random_ballot, withheld

DOLLAR = "exact_dollar_partition"
BOTH = pytest.mark.parametrize("rule", ["partition", DOLLAR])


@dataclass(frozen=True)
class Clustered:
    settings: Settings
    clusters: list
    homes: list
    seats: list
    withdrawn: frozenset = frozenset()

    @property
    def profile(self):
        return lay_out(self.settings, self.seats, self.withdrawn, self.clusters, self.homes)

    def chosen(self, seed):
        return decide(self.settings, self.profile, seed).quality.chosen

    def chances(self, seed):
        """Under the dollar rule: each submission's exact chance, over the rounding alone."""
        profile = self.profile
        shares = exact_dollar_partition.shares(self.settings, profile)
        down, up = (
            clusters.best_of_each(self.settings, profile, list(map(rounded, shares)), seed).chosen
            for rounded in (math.floor, math.ceil)
        )
        return [1 if down[s] else int(up[s]) * (shares[c] % 1) for s, c in enumerate(self.clusters)]

    def with_new_ballots(self, rng, seats):
        def cast(pool):
            return withheld(pool) if rng.random() < 0.3 else random_ballot(rng, self.settings, pool)

        ballots = [cast(old.pool) if j in seats else old for j, old in enumerate(self.seats)]
        return replace(self, seats=ballots)


def irregular_round(rng, rule, trouble=0.15):
    """Make a random round with volunteers, gaps, empty pools, withdrawals and missing ballots."""
    count, m = rng.randint(2, 4), rng.randint(1, 4)
    n = count * rng.randint(2, 6)
    kind = rng.choice(["ranking", "approval"])
    settings = Settings(n, rng.randint(1, n - 1), 0, m, kind, "none", rule=rule)
    placed = [s % count for s in range(n)]
    homes = [*placed, *[None] * rng.randint(0, 2)]
    withdrawn = frozenset(s for s in range(n) if rng.random() < trouble)
    pools = [[] for _ in homes]
    for s in set(range(n)) - withdrawn:
        outsiders = [j for j, home in enumerate(homes) if home != placed[s]]
        for j in rng.sample(outsiders, min(m, len(outsiders))):
            pools[j].append(s)
    blank = Clustered(settings, placed, homes, list(map(withheld, pools)), withdrawn)
    return blank.with_new_ballots(rng, range(len(homes)))


def deviations(rule):
    """A round, the same after some of one cluster's seats change their minds, and that cluster."""
    for number in range(250):
        rng = Random(number)
        honest = irregular_round(rng, rule)
        plotters = [j for j, home in enumerate(honest.homes) if home == 0 and rng.random() < 0.7]
        own = [s for s, cluster in enumerate(honest.clusters) if cluster == 0]
        yield honest, honest.with_new_ballots(rng, plotters), own, numbered_seed(number)


def test_under_partition_no_ballot_moves_its_own_cluster_for_a_fixed_seed():
    others_moved = 0
    for honest, devious, own, seed in deviations("partition"):
        before, after = honest.chosen(seed), devious.chosen(seed)
        assert before[own].tolist() == after[own].tolist()
        others_moved += (before != after).any()
    assert others_moved > 50


def test_under_the_dollar_rule_no_ballot_moves_its_own_clusters_exact_chances():
    others_moved = 0
    for honest, devious, own, seed in deviations(DOLLAR):
        before, after = honest.chances(seed), devious.chances(seed)
        assert [before[s] for s in own] == [after[s] for s in own]
        others_moved += before != after
    assert others_moved > 50


def test_those_chances_are_the_real_frequencies():
    shares = [Fraction(7, 10), Fraction(23, 10), Fraction(0), Fraction(1, 4), Fraction(7, 4)]
    drawn = np.array([clusters.apportion(shares, numbered_seed(i)) for i in range(4000)])
    assert set(drawn.sum(axis=1)) == {5}
    assert (abs(drawn - np.array(shares, dtype=float)) < 1).all()
    assert drawn.mean(axis=0) == pytest.approx(list(map(float, shares)), abs=0.03)


@BOTH
def test_exactly_the_quality_slots_are_filled(rule):
    for number in range(200):
        round_ = irregular_round(Random(number), rule, trouble=0)
        assert round_.chosen(numbered_seed(number)).sum() == round_.settings.slots


@BOTH
def test_nothing_withdrawn_is_chosen_and_the_cap_still_holds(rule):
    for number in range(100):
        round_ = irregular_round(Random(number), rule, trouble=0.4)
        chosen = round_.chosen(numbered_seed(number))
        assert not chosen[list(round_.withdrawn)].any()
        assert chosen.sum() <= round_.settings.slots


def three_pairs(rule, rankings):
    placed = [0, 0, 1, 1, 2, 2]
    return Clustered(Settings(6, 2, 0, 2, rule=rule), placed, placed, list(map(ballot, rankings)))


def test_the_dollars_of_a_worked_example():
    """Each dollar splits 2 : 1. Cluster 0 comes first on all four of its ballots, and so on."""
    round_ = three_pairs(DOLLAR, [[2, 4], [3, 5], [0, 4], [1, 5], [0, 2], [1, 3]])
    shares = exact_dollar_partition.shares(round_.settings, round_.profile)
    assert shares == [Fraction(8, 9), Fraction(6, 9), Fraction(4, 9)]


@BOTH
def test_ties_are_broken_evenly_by_the_seed(rule):
    round_ = three_pairs(rule, [[2, 4], [3, 5], [4, 0], [5, 1], [0, 2], [1, 3]])
    wins = Counter(s for i in range(900) for s in np.flatnonzero(round_.chosen(numbered_seed(i))))
    assert all(240 < wins[s] < 360 for s in range(6))


def test_marks_stay_exact_when_pools_have_many_sizes():
    sizes = range(1, 51)
    seats = [ballot(range(p)) for p in sizes]
    settings = Settings(50, 1, 0, 50, rule="partition")
    points, unit = clusters.mean_marks(settings, lay_out(settings, seats, ()))
    assert unit > 2**64
    assert Fraction(points[0], unit) == sum(Fraction(2 * p - 1, 2 * p) for p in sizes) / 50
