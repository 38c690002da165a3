"""Solve a min-cost flow from people to submissions over a given list of pairs, with OR-Tools."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from app.assignment.problem import Bools, Ints, Problem

# OR-Tools holds the interpreter lock while it solves. Past this many arcs that would stall every
# other thread for long enough to notice, so the solver gets a process of its own.
_MANY_ARCS = 150_000


@dataclass(frozen=True)
class Flow:
    """A solved flow network. `tail` to `amount` describe its arcs, the pairs' arcs first.

    The nodes are the people, then the submissions, then a hub that supplies each person's load
    above their minimum, and last a gap node that carries the reviews that no listed pair does.
    """

    people: int
    pairs: Ints
    tail: Ints
    head: Ints
    capacity: Ints
    cost: Ints
    amount: Ints

    @property
    def used(self) -> Bools:
        """Which of the pairs the solution assigns."""
        return self.amount[: len(self.pairs)] > 0

    @property
    def total_cost(self) -> int:
        costs: list[int] = (self.amount * self.cost)[self.amount > 0].tolist()
        return sum(costs)  # It can exceed 64 bits.

    @property
    def gaps(self) -> tuple[Ints, Ints]:
        """The person, and the submission, of each review that goes through the gap node."""
        gap_node = self.tail.max()
        into, out_of = self.head == gap_node, self.tail == gap_node
        people = np.repeat(self.tail[into], self.amount[into])
        return people, np.repeat(self.head[out_of], self.amount[out_of]) - self.people

    @cached_property
    def prices(self) -> tuple[Ints, Ints]:
        """The dual prices of the people and of the submissions.

        They are found by Bellman-Ford on the residual graph. A pair that isn't listed would improve
        the flow only if its cost is below the submission's price less the person's.
        """
        has_room, has_flow = self.amount < self.capacity, self.amount > 0
        tail = np.concatenate([self.tail[has_room], self.head[has_flow]])
        head = np.concatenate([self.head[has_room], self.tail[has_flow]])
        cost = np.concatenate([self.cost[has_room], -self.cost[has_flow]])
        price = np.zeros(self.tail.max() + 1, dtype=np.int64)
        by_tail, degree = np.argsort(tail), np.bincount(tail, minlength=len(price))
        head, cost, first_arc = head[by_tail], cost[by_tail], np.cumsum(degree) - degree
        lowered = np.arange(len(price))
        while len(lowered):  # Only the arcs out of a node whose price fell need another look.
            arcs = spans(first_arc[lowered], degree[lowered])
            before = price.copy()
            np.minimum.at(price, head[arcs], price[lowered].repeat(degree[lowered]) + cost[arcs])
            lowered = np.flatnonzero(price < before)
        return price[: self.people], price[self.people : -2]

    @cached_property
    def tight_pairs(self) -> Ints:
        """The pairs whose reduced cost is 0. Only in these can an equally cheap flow differ."""
        price = np.concatenate(self.prices)
        tail, head, cost = (of[: len(self.pairs)] for of in (self.tail, self.head, self.cost))
        is_tight: Bools = cost == price[head] - price[tail]
        return self.pairs[is_tight]


def spans(starts: Ints, lengths: Ints) -> Ints:
    """Concatenate the ranges with these starts and lengths."""
    offsets = starts - (np.cumsum(lengths) - lengths)
    return offsets.repeat(lengths) + np.arange(lengths.sum())


def solve(problem: Problem, pairs: Ints, cost: Ints, *, gap_cost: int | None = None) -> Flow:
    """Find the cheapest choice among `pairs` that meets the problem's demands and loads.

    With a `gap_cost`, a review may instead go through the gap node, from anybody to any submission.
    """
    people, submissions = len(problem.min_load), len(problem.demand)
    person_nodes, submission_nodes = np.arange(people), people + np.arange(submissions)
    hub, gap_node = people + submissions, people + submissions + 1
    person, submission = problem.index.split(pairs)
    allow_gaps = gap_cost is not None
    spare = int(gap_cost == 0)  # Free gaps stand for pairs, and bound the prices only if not full.
    # Each row is a group of arcs: (tail, head, capacity, cost).
    arcs: list[tuple[Ints | int, ...]] = [
        (person, people + submission, 1, cost),
        (hub, person_nodes, problem.max_load - problem.min_load, 0),
        (person_nodes, gap_node, problem.max_load + spare if allow_gaps else 0, gap_cost or 0),
        (gap_node, submission_nodes, problem.demand + spare if allow_gaps else 0, 0),
    ]
    if allow_gaps and (beyond_all_loads := problem.demand.sum() - problem.max_load.sum()) > 0:
        arcs.append((np.array([hub]), gap_node, beyond_all_loads, 1))
    tail, head, capacity, costs = np.hstack([np.broadcast_arrays(*group) for group in arcs])
    optional_load = problem.demand.sum() - problem.min_load.sum()
    supply = np.concatenate([problem.min_load, -problem.demand, [optional_load, 0]])

    amount = min_cost_flow(tail, head, capacity, costs, supply)
    return Flow(people, pairs, tail=tail, head=head, capacity=capacity, cost=costs, amount=amount)


def min_cost_flow(tail: Ints, head: Ints, capacity: Ints, cost: Ints, supply: Ints) -> Ints:
    """Return the amount on each arc, in a network that has a solution."""
    if np.count_nonzero(capacity) < _MANY_ARCS:
        return _run_solver(tail, head, capacity, cost, supply)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_run_solver, tail, head, capacity, cost, supply).result()


def _run_solver(tail: Ints, head: Ints, capacity: Ints, cost: Ints, supply: Ints) -> Ints:
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    solver.set_nodes_supplies(np.arange(len(supply)), supply)
    if (status := solver.solve()) != solver.OPTIMAL:
        raise RuntimeError(f"The flow solver answered {status} on a problem that has a solution.")
    return np.asarray(solver.flows(arcs), dtype=np.int64)
