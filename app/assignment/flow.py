"""Min-cost flow from people to submissions over a given list of pairs, on OR-Tools."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from app.assignment.problem import Bools, Ints, Problem

# OR-Tools holds the interpreter lock while it solves. Past this many arcs that would stall every
# other thread for long enough to notice, so the solver gets a process of its own.
_LARGE = 150_000


@dataclass(frozen=True)
class Flow:
    """The nodes are the people, the submissions, a hub of optional load, and a void."""

    people: int
    pairs: Ints
    tail: Ints
    head: Ints
    capacity: Ints
    cost: Ints
    amount: Ints

    @property
    def used(self) -> Bools:
        return self.amount[: len(self.pairs)] > 0

    @cached_property
    def prices(self) -> tuple[Ints, Ints]:
        """Dual prices of the people and of the submissions: Bellman-Ford on the residual graph.

        A pair that isn't listed would improve the flow only if its cost is below the submission's
        price less the person's.
        """
        ahead, back = self.amount < self.capacity, self.amount > 0
        tail = np.concatenate([self.tail[ahead], self.head[back]])
        head = np.concatenate([self.head[ahead], self.tail[back]])
        cost = np.concatenate([self.cost[ahead], -self.cost[back]])
        price = np.zeros(self.tail.max() + 1, dtype=np.int64)
        while (shorter := (offer := price[tail] + cost) < price[head]).any():
            np.minimum.at(price, head[shorter], offer[shorter])
        return price[: self.people], price[self.people : -2]


def solve(problem: Problem, pairs: Ints, cost: Ints, *, gaps: bool = False) -> Flow:
    """The cheapest choice among `pairs` that meets the problem's demands and loads.

    With `gaps`, a review that can't be placed goes through the void, at a cost of 1.
    """
    people, submissions = len(problem.low), len(problem.demand)
    everyone, everything = np.arange(people), people + np.arange(submissions)
    hub, void = people + submissions, people + submissions + 1
    person, submission = problem.pairing.split(pairs)
    arcs: list[tuple[Ints | int, ...]] = [
        (person, people + submission, 1, cost),
        (hub, everyone, problem.high - problem.low, 0),
        (everyone, void, problem.high * gaps, 1),
        (void, everything, problem.demand * gaps, 0),
    ]
    tail, head, capacity, costs = np.hstack([np.broadcast_arrays(*group) for group in arcs])
    optional = problem.demand.sum() - problem.low.sum()
    supply = np.concatenate([problem.low, -problem.demand, [optional, 0]])

    if len(tail) < _LARGE:
        amount = _run_solver(tail, head, capacity, costs, supply)
    else:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
            amount = process.submit(_run_solver, tail, head, capacity, costs, supply).result()
    return Flow(people, pairs, tail, head, capacity, costs, amount)


def _run_solver(tail: Ints, head: Ints, capacity: Ints, cost: Ints, supply: Ints) -> Ints:
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    solver.set_nodes_supplies(np.arange(len(supply)), supply)
    if (status := solver.solve()) != solver.OPTIMAL:
        raise RuntimeError(f"The flow solver answered {status} on a problem that has a solution.")
    return np.asarray(solver.flows(arcs), dtype=np.int64)
