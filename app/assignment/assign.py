"""Assign reviews to a committee's seats, either from scratch or only where there are gaps."""

import heapq
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Sequence, Set
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from app.assignment import search
from app.assignment.circle import Circle, Window
from app.assignment.collusion import CollusionRisks
from app.assignment.committee import Committee, Seat
from app.assignment.errors import Infeasible
from app.assignment.expertise import Expertise, scored_pairs
from app.assignment.obstacles import explain_shortfall
from app.assignment.problem import BidScores, Ints, PairIndex, Problem, ints, sorted_union

_FIRST_FEW_PEOPLE = 256


def assign(
    committee: Committee,
    rng: Generator,
    bids: BidScores | None = None,
    forced: Collection[tuple[int, str]] = (),
    expertise: Expertise | None = None,
    circle: Circle | None = None,
) -> None:
    """Replace the pools with a valid assignment that has the highest total bid. Among those,
    expertise counts where there is no bid. With a circle, only forced pairs leave its window.

    Raises Infeasible exactly when no valid assignment holds all the forced pairs.
    """
    index = PairIndex(committee, bids or {})
    forced = [pair for pair in forced if pair[0] in index.person_index]
    if circle is not None:
        index.in_window = Window(index, circle, standing=forced).allows
    fixed = sorted_union(index.encode(forced))
    person, submission = index.split(fixed)
    forced_load = np.bincount(person, minlength=len(index.people))

    m = committee.reviews_per_submission
    smallest_pool, remainder = divmod(m * len(committee.submissions), len(committee.seats))
    largest_pool = smallest_pool + 1 if remainder else smallest_pool
    seats_held = ints(len(committee.seats_by_person[person]) for person in index.people)
    problem = Problem(
        index,
        demand=m - np.bincount(submission, minlength=len(index.submissions)),
        min_load=np.maximum(seats_held * smallest_pool - forced_load, 0),
        max_load=seats_held * largest_pool - forced_load,
        fixed=fixed,
    )
    if obstacles := _forced_obstacles(problem, forced):
        raise Infeasible(obstacles)

    risks = CollusionRisks(index)
    pairs, incomplete_flow = search.find_pairs(problem, risks, rng)
    if incomplete_flow is not None:
        raise Infeasible(explain_shortfall(problem, incomplete_flow))
    _score_expertise(index, expertise, rng)
    pairs = search.maximize_bids(problem, risks, pairs, rng)

    for seat in committee.seats.values():
        seat.pool = []
    _add_to_pools(index, np.concatenate([pairs, fixed]), committee.seats_by_person, rng)


def assign_in_clusters(
    committee: Committee, make_clusters: Callable[[], None], assign_once: Callable[[], None]
) -> None:
    """Put the committee in clusters, by a function that chooses at random, and then assign.

    Conflicts or forced pairs can leave a choice with no valid assignment, so several are tried. If
    the last one fails too, its Infeasible is raised.
    """
    retries = min(40, 20_000 // len(committee.submissions))
    for _ in range(retries):
        make_clusters()
        with suppress(Infeasible):
            return assign_once()
    make_clusters()
    return assign_once()


def refill(
    committee: Committee,
    rng: Generator,
    bids: BidScores | None = None,
    *,
    expertise: Expertise | None = None,
    circle: Circle | None = None,
    withdrawn: Set[str] = frozenset(),
    suspended: Iterable[tuple[int, str]] = (),
    excluded_seats: Set[int] = frozenset(),
    largest_pool: int | None = None,
) -> list[tuple[int, str]]:
    """Fill as many gaps as can be filled, moving no review, and keep the largest pool small.

    Withdrawn submissions must be out of the pools already. Excluded seats get nothing new, and
    no pool grows past `largest_pool`. Returns the new (seat, submission) reviews.

    With a circle, no new review leaves its window or makes two holders review each other, even if
    a reinstatement brings back the `suspended` (person, submission) reviews.
    """
    index = PairIndex(committee, bids or {})
    if circle is not None:
        index.in_window = Window(index, circle, standing=[*committee.pairs(), *suspended]).allows
    seats = committee.seats.values()
    fixed = sorted_union(index.encode(committee.pairs()))
    _, reviewed = index.split(fixed)
    board_sizes = np.bincount(reviewed, minlength=len(index.submissions))
    live = np.array([submission not in withdrawn for submission in index.submissions])
    demand = np.where(live, committee.reviews_per_submission - board_sizes, 0)

    active = [seat for seat in seats if seat.id not in excluded_seats]
    if not active or not demand.any():
        return []
    holder = ints(index.person_index[seat.person] for seat in active)
    pool_size = ints(len(seat.pool) for seat in active)
    no_load = np.zeros(len(index.people), dtype=np.int64)

    def with_pool_cap(cap: int) -> Problem:
        max_load = no_load.copy()
        np.add.at(max_load, holder, np.maximum(cap - pool_size, 0))
        return Problem(index, demand, min_load=no_load, max_load=max_load, fixed=fixed)

    def cap_suffices(cap: int) -> bool:
        problem = with_pool_cap(cap)
        has_room = bool(problem.max_load.sum() >= demand.sum())
        return has_room and search.is_feasible(problem, rng)

    risks = CollusionRisks(index)
    # From here on, both functions above ask only for the gaps that can be filled.
    demand = _fillable_demand(with_pool_cap(len(index.submissions)))
    cap = _smallest_above(int(pool_size.min()), cap_suffices)
    if largest_pool is not None and cap > largest_pool:
        cap = largest_pool
        demand = search.most_that_fits(with_pool_cap(cap), rng)
    problem = with_pool_cap(cap)
    pairs, _ = search.find_pairs(problem, risks, rng)
    _score_expertise(index, expertise, rng)
    pairs = search.maximize_bids(problem, risks, pairs, rng)

    active_by_person: dict[int, list[Seat]] = {}
    for seat in active:
        active_by_person.setdefault(seat.person, []).append(seat)
    size_before = {seat.id: len(seat.pool) for seat in active}
    _add_to_pools(index, pairs, active_by_person, rng)
    return [(seat.id, item) for seat in active for item in seat.pool[size_before[seat.id] :]]


def _score_expertise(index: PairIndex, expertise: Expertise | None, rng: Generator) -> None:
    if expertise is not None and (expertise.topics or expertise.texts):
        index.add_tie_breaks(*scored_pairs(index, expertise, rng))


def _smallest_above(low: int, suffices: Callable[[int], bool]) -> int:
    """Find the smallest number above `low` that suffices, by doubling and then bisecting."""
    step = 1
    while not suffices(low + step):
        low, step = low + step, 2 * step
    return bisect_left(range(low + step), True, lo=low + 1, key=suffices)


def _fillable_demand(problem: Problem) -> Ints:
    """Cut each submission's demand down to the number of people who may review it."""
    people = np.flatnonzero(problem.max_load)
    demand = problem.demand.copy()
    for submission in np.flatnonzero(demand).tolist():
        # Nearly always the first few people are enough, and the rest need no look.
        for candidates in (people[:_FIRST_FEW_PEOPLE], people):
            eligible = problem.allowed(problem.index.join(candidates, submission)).sum()
            if eligible >= demand[submission]:
                break
        demand[submission] = min(eligible, demand[submission])
    return demand


def _forced_obstacles(problem: Problem, forced: Sequence[tuple[int, str]]) -> list[str]:
    """List the reasons why the forced pairs alone rule out a valid assignment."""
    index, committee = problem.index, problem.index.committee
    obstacles = [
        f"{committee.name(person)} is forced on submission {submission}, but {reason}."
        for person, submission in forced
        if (reason := committee.conflict_reason(person, submission))
    ]
    obstacles += [
        f"Submission {index.submissions[at]} has more forced reviewers than it needs reviews."
        for at in np.flatnonzero(problem.demand < 0).tolist()
    ]
    obstacles += [
        f"{committee.name(index.people[at])} has more forced reviews than their even share."
        for at in np.flatnonzero(problem.max_load < 0).tolist()
    ]
    if not obstacles and problem.min_load.sum() > problem.demand.sum():
        obstacles.append("The forced reviews leave too few for the others to get even loads.")
    return obstacles


def _add_to_pools(
    index: PairIndex, pairs: Ints, seats: dict[int, list[Seat]], rng: Generator
) -> None:
    """Add each pair to the smallest of its person's pools, in a random order."""
    shuffled = rng.permutation(pairs)
    person, submission = index.split(shuffled)
    submission_ids = np.array(index.submissions, dtype=object)
    by_person = submission_ids[submission[np.argsort(person)]].tolist()
    ends = np.cumsum(np.bincount(person, minlength=len(index.people))).tolist()
    for holder, start, end in zip(index.people, [0, *ends], ends, strict=False):
        add_evenly([seat.pool for seat in seats.get(holder, [])], by_person[start:end])


def add_evenly(pools: Sequence[list[str]], submissions: Iterable[str]) -> None:
    """Add each submission to the first of the smallest pools."""
    if len(pools) == 1:
        pools[0].extend(submissions)
        return
    sizes = sorted((len(pool), at) for at, pool in enumerate(pools))
    for submission in submissions:
        size, smallest = sizes[0]
        heapq.heapreplace(sizes, (size + 1, smallest))
        pools[smallest].append(submission)
