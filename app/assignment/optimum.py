"""The optimum over all pairs, while listing few of them (column generation).

Solve over the listed pairs; list some that the dual prices say would help; repeat. Once there
are none, the prices prove that the flow is optimal among all n × n pairs.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from app.assignment import flow
from app.assignment.flow import Flow
from app.assignment.problem import Bools, Ints, Problem, among, distinct

_SAMPLES = 8


def fullest(problem: Problem, start: Ints, rng: Generator) -> Flow:
    """A flow that places as many reviews as can be placed."""
    start = distinct(start[problem.allowed(start)])
    return _generate(problem, start, np.zeros_like, rng, gaps=True)


def best(problem: Problem, valid: Ints, rng: Generator) -> Flow:
    """The flow with the highest bid score, given one valid solution."""
    pairing = problem.pairing
    wanted = pairing.bid_pairs[pairing.score(pairing.bid_pairs) > 0]
    start = distinct(valid, wanted[problem.allowed(wanted)])
    return _generate(problem, start, lambda pairs: -pairing.score(pairs), rng, gaps=False)


def _generate(
    problem: Problem, listed: Ints, cost: Callable[[Ints], Ints], rng: Generator, *, gaps: bool
) -> Flow:
    while True:
        shuffled = rng.permutation(listed)  # The solver breaks ties by order.
        solved = flow.solve(problem, shuffled, cost(shuffled), gaps=gaps)
        if gaps and solved.used.sum() == problem.demand.sum():
            return solved
        better = _improving(problem, listed, cost, solved, rng)
        if not len(better):
            return solved
        listed = distinct(listed, better)


def _improving(
    problem: Problem, listed: Ints, cost: Callable[[Ints], Ints], solved: Flow, rng: Generator
) -> Ints:
    """Unlisted pairs that would improve the flow; none only if there are none.

    No unlisted pair has a negative cost, so only a submission dearer than the person can help.
    """
    pairing = problem.pairing
    person_price, submission_price = solved.prices
    people, submissions = np.flatnonzero(problem.high), np.flatnonzero(problem.demand)
    people = people[np.argsort(person_price[people])]
    submissions = submissions[np.argsort(-submission_price[submissions])]
    dearer = np.searchsorted(-submission_price[submissions], -person_price[people])
    cheaper = np.searchsorted(person_price[people], submission_price[submissions])

    def helpful(pairs: Ints) -> Ints:
        person, submission = pairing.split(pairs)
        gains: Bools = cost(pairs) < submission_price[submission] - person_price[person]
        pairs = pairs[gains & ~among(pairs, listed)]
        return pairs[problem.allowed(pairs)]

    def sample(owners: Ints, choices: Ints, reach: Ints) -> tuple[Ints, Ints]:
        owner = np.repeat(np.flatnonzero(reach), _SAMPLES)
        return owners[owner], choices[rng.integers(reach[owner])]

    by_person = pairing.join(*sample(people, submissions, dearer))
    by_submission = pairing.join(*sample(submissions, people, cheaper)[::-1])
    found = helpful(np.concatenate([by_person, by_submission]))
    if len(found):
        return found

    rows = (
        helpful(pairing.join(int(people[i]), submissions[: dearer[i]]))
        for i in np.flatnonzero(dearer)
    )
    return np.concatenate([found, *(rng.permutation(row)[:_SAMPLES] for row in rows)])
