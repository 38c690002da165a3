"""Find the pairs: deal at random, mend the few bad ones, and fall back on the exact method."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.assignment import flow, optimum
from app.assignment.entanglement import Entanglement
from app.assignment.flow import Flow
from app.assignment.problem import Bools, Ints, Problem, among, distinct

# What a pair costs while mending. Keeping a sound pair is free, and a new one costs a little.
_BARRED, _ENTANGLED, _NEW = 10**8, 10**4, 10
_PARTNERS = 24
_SMALL = 5_000
_NO_PAIRS = np.zeros(0, dtype=np.int64)


def fill(problem: Problem, tangles: Entanglement, rng: Generator) -> tuple[Ints, Flow | None]:
    """As many valid pairs as can be had, and if that is too few, the flow that shows why."""
    dealt, barred = _deal(problem, rng)
    pairs = _mend(problem, tangles, dealt, rng, barred=barred)
    if not _invalid(pairs, barred).any():
        return pairs, None
    fullest = optimum.fullest(problem, pairs, rng)
    pairs = _mend(problem, tangles, fullest.pairs[fullest.used], rng)
    return pairs, fullest if len(pairs) < problem.demand.sum() else None


def is_feasible(problem: Problem, rng: Generator) -> bool:
    dealt, _ = _deal(problem, rng)
    return bool(optimum.fullest(problem, dealt, rng).used.sum() == problem.demand.sum())


def follow_bids(problem: Problem, tangles: Entanglement, valid: Ints, rng: Generator) -> Ints:
    if not len(problem.pairing.bid_pairs) or not len(valid):
        return valid
    best = optimum.best(problem, valid, rng)
    return _mend(problem, tangles, best.pairs[best.used], rng, optimal=best)


def _deal(problem: Problem, rng: Generator) -> tuple[Ints, Ints]:
    """Match loads to demands like two shuffled packs of cards. Also gives the barred pairs."""
    everyone = np.arange(len(problem.low))
    submission = np.repeat(np.arange(len(problem.demand)), problem.demand)
    optional = rng.permutation(np.repeat(everyone, problem.high - problem.low))
    person = np.concatenate([np.repeat(everyone, problem.low), optional])[: len(submission)]
    redeal = np.arange(len(submission))
    for _ in range(20):
        person[redeal] = rng.permutation(person[redeal])
        redeal = redeal[~problem.allowed(problem.pairing.join(person[redeal], submission[redeal]))]
    pairs = problem.pairing.join(person, submission)
    return pairs, distinct(pairs[redeal])


def _invalid(ordered: Ints, barred: Ints) -> Bools:
    repeated: Bools = np.diff(ordered, prepend=-1) == 0
    return repeated | among(ordered, barred)


def _mend(
    problem: Problem,
    tangles: Entanglement,
    pairs: Ints,
    rng: Generator,
    *,
    barred: Ints = _NO_PAIRS,
    optimal: Flow | None = None,
) -> Ints:
    """Trade barred and entangled pairs for sound ones, keeping every load and the bid score.

    Avoiding entanglement is a local search: it stops when several tries in a row gain nothing.
    """
    patience = 40 if len(pairs) < _SMALL else 4
    best, least, tries = pairs, None, 0
    while tries < patience:
        pairs = np.sort(pairs)
        entangled = tangles.flags(pairs, np.concatenate([pairs, problem.fixed]))
        cost = _invalid(pairs, barred) * _BARRED + entangled * _ENTANGLED
        tries += 1
        if least is None or cost.sum() < least:
            best, least, tries = pairs, cost.sum(), 0
        if not cost[_tight(problem, pairs, optimal)].any():
            break
        pairs = _trade(problem, tangles, pairs, cost, optimal, rng)
    return best


def _tight(problem: Problem, pairs: Ints, optimal: Flow | None) -> Bools:
    """The pairs whose reduced cost is 0: any trade among them leaves the bid score as it is."""
    if optimal is None:
        return np.ones(len(pairs), dtype=np.bool_)
    person, submission = problem.pairing.split(pairs)
    person_price, submission_price = optimal.prices
    return np.asarray(
        problem.pairing.score(pairs) == person_price[person] - submission_price[submission]
    )


def _trade(
    problem: Problem,
    tangles: Entanglement,
    pairs: Ints,
    cost: Ints,
    optimal: Flow | None,
    rng: Generator,
) -> Ints:
    """One round of trades, found as a small flow around the bad pairs."""
    pairing = problem.pairing
    person, submission = pairing.split(pairs)
    tight = np.flatnonzero(_tight(problem, pairs, optimal))
    bad = rng.permutation(tight[cost[tight] > 0])[:_SMALL]

    one = np.repeat(bad, _PARTNERS)
    other = rng.choice(tight, len(one))
    offers = distinct(
        pairing.join(person[one], submission[other]),
        pairing.join(person[other], submission[one]),
        _NO_PAIRS if optimal is None else optimal.pairs,
    )
    offers = offers[_tight(problem, offers, optimal) & ~among(offers, pairs)]
    offers = offers[problem.allowed(offers)]
    entangled = tangles.flags(offers, np.concatenate([pairs, problem.fixed]))

    # An entanglement has two ends, and moving both at once can make the same one again. Chance
    # decides which ends are worth moving, and lets a trade swap one entanglement for another.
    movable = distinct(one, other) if optimal is None else tight
    held_cost = cost[movable] - (cost[movable] == _ENTANGLED) * rng.choice(
        [-10 * _NEW, _ENTANGLED], len(movable), p=[0.7, 0.3]
    )
    offer_cost = entangled * _ENTANGLED + rng.integers(1, _NEW, len(offers))

    load = np.bincount(person[movable], minlength=len(problem.low))
    demand = np.bincount(submission[movable], minlength=len(problem.demand))
    traded = flow.solve(
        replace(problem, demand=demand, low=load, high=load),
        np.concatenate([pairs[movable], offers]),
        np.concatenate([held_cost, offer_cost]),
    )
    return np.concatenate([np.delete(pairs, movable), traded.pairs[traded.used]])
