"""Find the optimal flow over all pairs while listing few of them, by column generation.

Solve over the listed pairs, list some more that the dual prices say would help, and repeat. Once
there are none, the prices prove that the flow is optimal among all n × n pairs.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from app.assignment import flow
from app.assignment.flow import Flow
from app.assignment.problem import Bools, Ints, Problem, in_sorted, sorted_union

_SAMPLES = 8
_DRAWS_FOR_ALL_GAPS, _DRAWS_FOR_A_GAP = 300_000, (3, 30)

Cost = Callable[[Ints], Ints]


def fullest_flow(problem: Problem, start: Ints, rng: Generator) -> Flow:
    """Find a flow that places as many reviews as can be placed."""
    start = sorted_union(start[problem.allowed(start)])
    return _solve_adding_pairs(problem, start, np.zeros_like, rng, gap_cost=1)


def best_bid_pairs(problem: Problem, valid: Ints, rng: Generator) -> tuple[Ints, Flow]:
    """Find the pairs with the highest bid score, given one valid solution.

    Returns them, and a flow whose prices prove it.

    Every unlisted pair scores 0 at most. So a flow in which gaps are free, whatever the conflicts,
    is a bound on the score. Nearly always its gaps can be filled at no loss, and that is optimal.
    """
    index = problem.index

    def cost(pairs: Ints) -> Ints:
        return -index.score(pairs)

    wanted = index.bid_pairs[index.score(index.bid_pairs) > 0]
    person, submission = index.split(wanted)
    wanted = wanted[(problem.max_load[person] > 0) & (problem.demand[submission] > 0)]
    wanted = wanted[problem.allowed(wanted)]
    bound = _solve(problem, wanted, cost, rng, gap_cost=0)
    fillers = sorted_union(_pairs_across_gaps(problem, bound, rng), _nearly_free(problem, bound))
    fillers = sorted_union(valid, fillers[problem.allowed(fillers)])
    promising = sorted_union(bound.pairs[bound.used], bound.tight_pairs, fillers)
    filled = _solve(problem, promising, cost, rng, gap_cost=None)
    if filled.total_cost == bound.total_cost:
        return filled.pairs[filled.used], bound
    best = _solve_adding_pairs(problem, sorted_union(wanted, fillers), cost, rng, gap_cost=None)
    return best.pairs[best.used], best


def _pairs_across_gaps(problem: Problem, solved: Flow, rng: Generator) -> Ints:
    """Draw pairs of a person and a submission that both have gaps, a few for each gap."""
    people, submissions = solved.gaps
    draws = np.clip(_DRAWS_FOR_ALL_GAPS // max(len(people), 1), *_DRAWS_FOR_A_GAP)
    return problem.index.join(people.repeat(draws), rng.permutation(submissions.repeat(draws)))


def _nearly_free(problem: Problem, solved: Flow) -> Ints:
    """Pair the cheapest people with the dearest submissions: there, a score of 0 loses least."""
    person_price, submission_price = solved.prices
    few = math.isqrt(problem.demand.sum()) // 2
    people, submissions = np.argsort(person_price)[:few], np.argsort(-submission_price)[:few]
    return problem.index.join(people[:, None], submissions).ravel()


def _solve(
    problem: Problem, listed: Ints, cost: Cost, rng: Generator, *, gap_cost: int | None
) -> Flow:
    order = rng.permutation(len(listed))  # The solver breaks ties by order.
    return flow.solve(problem, listed[order], cost(listed)[order], gap_cost=gap_cost)


def _solve_adding_pairs(
    problem: Problem, listed: Ints, cost: Cost, rng: Generator, *, gap_cost: int | None
) -> Flow:
    while True:
        solved = _solve(problem, listed, cost, rng, gap_cost=gap_cost)
        if gap_cost is not None and solved.used.sum() == problem.demand.sum():
            return solved
        better = _improving_pairs(problem, listed, cost, solved, rng)
        if not len(better):
            return solved
        listed = sorted_union(listed, better)


def _improving_pairs(
    problem: Problem, listed: Ints, cost: Cost, solved: Flow, rng: Generator
) -> Ints:
    """Return some unlisted pairs that would improve the flow, and none only if there are none.

    No unlisted pair has a negative cost, so a pair can help only if its submission's price is above
    its person's. A random sample of such pairs is tried before all of them are.
    """
    index = problem.index
    person_price, submission_price = solved.prices
    people, submissions = np.flatnonzero(problem.max_load), np.flatnonzero(problem.demand)
    people = people[np.argsort(person_price[people])]
    submissions = submissions[np.argsort(-submission_price[submissions])]
    # How many submissions are priced above each person, and how many people below each submission.
    dearer_count = np.searchsorted(-submission_price[submissions], -person_price[people])
    cheaper_count = np.searchsorted(person_price[people], submission_price[submissions])

    def keep_improving(pairs: Ints) -> Ints:
        person, submission = index.split(pairs)
        gains: Bools = cost(pairs) < submission_price[submission] - person_price[person]
        pairs = pairs[gains & ~in_sorted(pairs, listed)]
        return pairs[problem.allowed(pairs)]

    def sample(owners: Ints, partners: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """Draw a few partners for each owner i, from the first `counts[i]` partners."""
        owner = np.repeat(np.flatnonzero(counts), _SAMPLES)
        return owners[owner], partners[rng.integers(counts[owner])]

    person, submission = sample(people, submissions, dearer_count)
    by_person = index.join(person, submission)
    submission, person = sample(submissions, people, cheaper_count)
    by_submission = index.join(person, submission)
    found = keep_improving(np.concatenate([by_person, by_submission]))
    if len(found):
        return found

    for_each_person = (
        keep_improving(index.join(int(people[i]), submissions[: dearer_count[i]]))
        for i in np.flatnonzero(dearer_count)
    )
    a_few_each = [rng.permutation(pairs)[:_SAMPLES] for pairs in for_each_person]
    return np.concatenate([found, *a_few_each])
