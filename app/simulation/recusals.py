"""False recusals, and ballots with reviews to spare, as ways to beat level scoring."""

from dataclasses import replace

import numpy as np

from app.mechanism.model import NOBODY, Ints, Profile
from app.simulation import ballots
from app.simulation.reviews import Floats, places_by_seat
from app.simulation.strategies import LONE_STRATEGIES, Reviewing, Strategy


def _lost_two_at_random(round_: Reviewing) -> Profile:
    seat = round_.honest.seat
    return round_.without(places_by_seat(seat, round_.rng.random(seat.shape)) <= 2)


def _recused_from_the_middle(round_: Reviewing) -> Profile:
    return round_.without(round_.honest.rank == (round_.honest.rank.max() + 1) // 2)


def _recused_from_the_most_crowded(times: int) -> Strategy:
    """Step back, time after time, from the hardest to place: what looked closest to the rest."""

    def strategy(round_: Reviewing) -> Profile:
        seat, rank, seen = round_.honest.seat, round_.honest.rank, round_.perceived
        by_place = np.full((round_.honest.seat_count, rank.max() + 1), np.inf)
        recused = np.zeros_like(seat, dtype=np.bool_)
        for _ in range(times):
            by_place[seat, rank] = np.where(recused, np.inf, seen)
            crowding = np.exp(-np.abs(seen[:, :, None] - by_place[seat])).sum(axis=2)
            recused |= places_by_seat(seat, -crowding * ~recused) == 1
        return round_.without(recused)

    return strategy


RECUSALS: dict[str, Strategy] = {
    "loses two reviews at random": _lost_two_at_random,
    "recuses from the middle": _recused_from_the_middle,
    "recuses from the most crowded": _recused_from_the_most_crowded(1),
    "recuses from the two most crowded": _recused_from_the_most_crowded(2),
}

WITH_SPARE_REVIEWS: dict[str, tuple[int, Strategy]] = {
    "has one review more": (1, LONE_STRATEGIES["honest"]),
    "has one more, and recuses from the middle": (1, _recused_from_the_middle),
    "has one more, and recuses from the most crowded": (1, _recused_from_the_most_crowded(1)),
    "has one more, and recuses from the two most crowded": (1, _recused_from_the_most_crowded(2)),
    "has two more, and recuses from the two most crowded": (2, _recused_from_the_most_crowded(2)),
}
"""How many reviews a seat has beyond the others', and what it does."""


def with_spare_reviews(
    round_: Reviewing, spare: int, quality: Floats, noise: float
) -> tuple[Profile, Reviewing]:
    """Offer every seat more reviews. Return the ballots without them, and the reviewing with them.

    The spare reviews come on top of their boards. Seats with no pool are added, so that the
    mechanism still takes m for the smallest pool.
    """
    honest, rng = round_.honest, round_.rng
    seat = honest.seat
    for _ in range(spare):
        seat = np.column_stack([seat, _new_reviewers(round_, seat)])
    n, m = honest.seat.shape
    more_boards, more_seats = ((0, 0), (0, spare)), (0, n * spare // m)
    usual = replace(
        honest,
        seat=seat,
        rank=np.pad(honest.rank, more_boards),
        approved=np.pad(honest.approved, more_boards),
        prediction=np.zeros_like(seat),  # Equal predictions go by the ranking.
        seat_cluster=np.pad(honest.seat_cluster, more_seats, constant_values=NOBODY),
        is_entrant=np.pad(honest.is_entrant, more_seats),
        has_ballot=np.pad(honest.has_ballot, more_seats),
        sides=None,
    )
    perceived = np.column_stack([round_.perceived, ballots.perceive(quality, spare, noise, rng)])
    longer = ballots.votes(round_.settings, usual, perceived)
    return usual, replace(round_, perceived=perceived, honest=longer)


def _new_reviewers(round_: Reviewing, boards: Ints) -> Ints:
    """Give each submission one more seat, which is neither its own nor on its board already."""
    n, rng = len(boards), round_.rng
    barred, seat = np.column_stack([boards, np.arange(n)]), rng.permutation(n)
    while len(clashes := np.flatnonzero((barred == seat[:, None]).any(axis=1))):
        for clash, other in zip(clashes, rng.integers(n, size=len(clashes)), strict=True):
            seat[[clash, other]] = seat[[other, clash]]
    return seat
