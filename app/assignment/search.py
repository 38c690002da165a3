"""Find the pairs: match at random, repair the few bad ones, and fall back on the exact method.

A pair is one integer that packs a person and a submission, as `PairIndex` explains.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.assignment import column_generation, flow
from app.assignment.collusion import CollusionRisks
from app.assignment.flow import Flow
from app.assignment.problem import Bools, Ints, Problem, in_sorted, sorted_union

# What a pair costs during a repair. Keeping a sound pair is free, and a new one costs a little.
_INVALID_COST, _RISKY_COST, _NEW_COST = 10**8, 10**4, 10
_REDRAWS = 20
_CHANCE_TO_MOVE_A_RISKY_PAIR = 0.7
_PARTNERS_PER_BAD_PAIR = 24
_MOST_BAD_PAIRS_PER_PASS = 5_000
_FEW_PAIRS = 5_000  # Below this, a pass is cheap enough to try many times.
_WORTHWHILE_GAIN = 0.01  # The part of the cost that a pass must remove, to count as a gain.
_NO_PAIRS = np.zeros(0, dtype=np.int64)


def find_pairs(problem: Problem, risks: CollusionRisks, rng: Generator) -> tuple[Ints, Flow | None]:
    """Find as many valid pairs as possible, without regard to bids.

    Returns the pairs and, if they are too few, the flow that shows why.
    """
    matched, barred = _match_at_random(problem, rng)
    pairs = _repair(problem, risks, matched, rng, barred=barred)
    if not _is_invalid(pairs, barred).any():
        return pairs, None
    fullest = column_generation.fullest_flow(problem, pairs, rng)
    pairs = _repair(problem, risks, fullest.pairs[fullest.used], rng)
    if len(pairs) < problem.demand.sum():
        return pairs, fullest
    return pairs, None


def is_feasible(problem: Problem, rng: Generator) -> bool:
    matched, _ = _match_at_random(problem, rng)
    fullest = column_generation.fullest_flow(problem, matched, rng)
    return bool(fullest.used.sum() == problem.demand.sum())


def most_that_fits(problem: Problem, rng: Generator) -> Ints:
    """Return how many reviews each submission gets when as many as possible are placed."""
    fullest = column_generation.fullest_flow(problem, _NO_PAIRS, rng)
    _, submission = problem.index.split(fullest.pairs[fullest.used])
    return np.bincount(submission, minlength=len(problem.demand))


def maximize_bids(problem: Problem, risks: CollusionRisks, valid: Ints, rng: Generator) -> Ints:
    """Turn valid pairs into ones with the highest bid score, and few risks of collusion."""
    if not len(problem.index.bid_pairs) or not len(valid):
        return valid
    best, proof = column_generation.best_bid_pairs(problem, valid, rng)
    return _repair(problem, risks, best, rng, optimal=proof)


def _match_at_random(problem: Problem, rng: Generator) -> tuple[Ints, Ints]:
    """Match people to submissions at random, redrawing pairs that aren't allowed.

    Returns all the pairs, and the barred ones that are still among them.
    """
    everyone = np.arange(len(problem.min_load))
    submission = np.repeat(np.arange(len(problem.demand)), problem.demand)
    spare_capacity = rng.permutation(np.repeat(everyone, problem.max_load - problem.min_load))
    person = np.concatenate([np.repeat(everyone, problem.min_load), spare_capacity])[
        : len(submission)
    ]
    to_redraw = np.arange(len(submission))
    for _ in range(_REDRAWS):
        person[to_redraw] = rng.permutation(person[to_redraw])
        drawn = problem.index.join(person[to_redraw], submission[to_redraw])
        to_redraw = to_redraw[~problem.allowed(drawn)]
    pairs = problem.index.join(person, submission)
    return pairs, sorted_union(pairs[to_redraw])


def _is_invalid(ordered: Ints, barred: Ints) -> Bools:
    """Mark the sorted pairs that are barred, or that repeat the pair before them."""
    repeated: Bools = np.diff(ordered, prepend=-1) == 0
    return repeated | in_sorted(ordered, barred)


def _repair(
    problem: Problem,
    risks: CollusionRisks,
    pairs: Ints,
    rng: Generator,
    *,
    barred: Ints = _NO_PAIRS,
    optimal: Flow | None = None,
) -> Ints:
    """Trade barred and risky pairs for sound ones, keeping every load and the bid score.

    This is a local search, so risks may remain: it stops when several tries in a row gain little.
    """
    best, lowest_cost, tries_without_gain = pairs, math.inf, 0
    while True:
        pairs = np.sort(pairs)
        risky = risks.is_risky(pairs, np.concatenate([pairs, problem.fixed]))
        cost = _is_invalid(pairs, barred) * _INVALID_COST + risky * _RISKY_COST
        has_gained = cost.sum() < (1 - _WORTHWHILE_GAIN) * lowest_cost
        tries_without_gain = 0 if has_gained else tries_without_gain + 1
        if cost.sum() < lowest_cost:
            best, lowest_cost = pairs, cost.sum()
        bad_count = np.count_nonzero(cost[_is_tradable(problem, pairs, optimal)])
        if not bad_count or tries_without_gain >= _patience(len(pairs), int(bad_count)):
            return best
        pairs = _trade_once(problem, risks, pairs, cost, optimal, rng)


def _patience(pair_count: int, bad_count: int) -> int:
    """Return how many passes in a row may gain little. With many bad pairs, that isn't bad luck."""
    if pair_count < _FEW_PAIRS:
        return 40
    return 4 if bad_count < _MOST_BAD_PAIRS_PER_PASS else 1


def _is_tradable(problem: Problem, pairs: Ints, optimal: Flow | None) -> Bools:
    """Mark the pairs that can be traded for each other without changing the bid score.

    These are the pairs whose reduced cost is 0 in the optimal flow, or all if `optimal` is None.
    """
    if optimal is None:
        return np.ones(len(pairs), dtype=np.bool_)
    person, submission = problem.index.split(pairs)
    person_price, submission_price = optimal.prices
    return np.asarray(
        problem.index.score(pairs) == person_price[person] - submission_price[submission]
    )


def _trade_once(
    problem: Problem,
    risks: CollusionRisks,
    pairs: Ints,
    cost: Ints,
    optimal: Flow | None,
    rng: Generator,
) -> Ints:
    """Make one pass of trades, found by solving a small flow around the bad pairs."""
    index = problem.index
    person, submission = index.split(pairs)
    tradable = np.flatnonzero(_is_tradable(problem, pairs, optimal))
    bad = rng.permutation(tradable[cost[tradable] > 0])[:_MOST_BAD_PAIRS_PER_PASS]

    # Offer each bad pair the chance to swap submissions with some random partners.
    bad_at = np.repeat(bad, _PARTNERS_PER_BAD_PAIR)
    partner_at = rng.choice(tradable, len(bad_at))
    offers = sorted_union(
        index.join(person[bad_at], submission[partner_at]),
        index.join(person[partner_at], submission[bad_at]),
        _NO_PAIRS if optimal is None else optimal.tight_pairs,
    )
    offers = offers[_is_tradable(problem, offers, optimal) & ~in_sorted(offers, pairs)]
    offers = offers[problem.allowed(offers)]
    risky = risks.is_risky(offers, np.concatenate([pairs, problem.fixed]))

    # If A and B review each other, both pairs are risky, but only one has to move. Moving both
    # could make the same risk again. So chance picks which risky pairs stay, at no cost. The others
    # cost a little more than a new risky pair, so that they move even into another risk.
    movable = sorted_union(bad_at, partner_at) if optimal is None else tradable
    must_move, chance = _RISKY_COST + 10 * _NEW_COST, _CHANCE_TO_MOVE_A_RISKY_PAIR
    random_cost = rng.choice([must_move, 0], len(movable), p=[chance, 1 - chance])
    keep_cost = np.where(cost[movable] == _RISKY_COST, random_cost, cost[movable])
    offer_cost = risky * _RISKY_COST + rng.integers(1, _NEW_COST, len(offers))

    load = np.bincount(person[movable], minlength=len(problem.min_load))
    demand = np.bincount(submission[movable], minlength=len(problem.demand))
    traded = flow.solve(
        replace(problem, demand=demand, min_load=load, max_load=load),
        np.concatenate([pairs[movable], offers]),
        np.concatenate([keep_cost, offer_cost]),
    )
    return np.concatenate([np.delete(pairs, movable), traded.pairs[traded.used]])
