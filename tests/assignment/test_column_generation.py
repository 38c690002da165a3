"""The search that lists few pairs, against one flow over all of them."""

from collections import Counter

import numpy as np
import pytest

from app.assignment import column_generation, flow, search
from app.assignment.circle import Window, draw
from app.assignment.collusion import CollusionRisks
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.problem import PairIndex, Problem, ints


def random_problem(rng, one_way):
    """Bids and conflicts range from none to most pairs, and some loads are free to vary."""
    n, m, volunteers = rng.integers(8, 60), 3, rng.integers(3)
    people = range(n + volunteers)

    def some(chance):
        return [str(item) for item in np.flatnonzero(rng.random(n) < chance)]

    conflicts, bidding = rng.choice([0, 0.1, 0.6]), rng.choice([0.02, 0.2, 0.9])
    committee = Committee(
        [Submission(str(number), [number], None) for number in range(n)],
        [Seat(one, one, str(one) if one < n else None, [], None) for one in people],
        [Person(one, some(conflicts), []) for one in people],
        reviews_per_submission=m,
    )
    highest = rng.choice([2, 50])
    bids = {(one, item): rng.integers(-5, highest) for one in people for item in some(bidding)}
    index = PairIndex(committee, bids)
    if one_way:
        index.in_window = Window(index, draw(committee, seed=0), standing=[]).allows
    load = np.full(len(people), m)
    return Problem(index, np.full(n, m), load - (volunteers > 0) * 2, load, fixed=ints([]))


@pytest.mark.parametrize("one_way", [False, True])
def test_as_many_reviews_and_as_high_a_score_as_with_every_pair_listed(one_way):
    outcomes = Counter()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        problem = random_problem(rng, one_way)
        index, risks = problem.index, CollusionRisks(problem.index)
        every = np.arange(len(index.people) * len(index.submissions))
        every = every[problem.allowed(every)]

        valid, shortfall = search.find_pairs(problem, risks, rng)
        assert len(valid) == flow.solve(problem, every, 0 * every, gap_cost=1).used.sum()
        if shortfall is not None:
            outcomes["infeasible"] += 1
            continue
        best = -flow.solve(problem, every, -index.score(every)).total_cost
        pairs = search.maximize_bids(problem, risks, valid, rng)
        assert index.score(pairs).sum() == best
        assert len(set(pairs) & set(every)) == problem.demand.sum()
        _, proof = column_generation.best_bid_pairs(problem, valid, rng)
        outcomes["gaps were filled" if len(proof.gaps[0]) else "no gaps, or pairs were added"] += 1
    assert len(outcomes) == 3
