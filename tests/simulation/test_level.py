"""Level scoring's table, and the parts of the attempts to beat it."""

from dataclasses import replace

import numpy as np
import pytest

from app.mechanism import agreement
from app.mechanism.model import Settings
from app.simulation import ballots, level, recusals, rings
from app.simulation.rounds import random_assignment
from app.simulation.strategies import Reviewing

TABLE = {
    "has one review more": (2.65, 1.01),
    "loses one review at random": (0.13, 0.77),
    "loses two reviews at random": (0.00, 0.04),
    "recuses from the most crowded": (0.15, 0.90),
    "has one more, and recuses from the most crowded": (1.16, 1.14),
    "is idle": (0.13, 0.17),
}
"""Multiples of a careful reviewer's chance under `pairs` and `level`, at m = 6 and σ = 1."""


def test_level_scoring_evens_out_longer_and_shorter_ballots():
    world = level.World(1_920, 6, 1)  # A large round has many heats, and so is quicker.
    runs = [level.try_alone(world, 0, run) for run in range(6)]
    for case, multiples in TABLE.items():
        for scoring, expected in zip(("pairs", "level"), multiples, strict=True):
            found = np.mean([run[f"One reviewer; {world.name}", case, scoring] for run in runs])
            assert found == pytest.approx(expected, rel=0.06, abs=0.04), (case, scoring)


@pytest.fixture
def reviewing():
    settings, rng = Settings(40, 10, 2, 6), np.random.default_rng(0)
    perceived = ballots.perceive(ballots.normal_qualities(40, rng), 6, 1, rng)
    honest = ballots.careful(settings, random_assignment(40, 6, 0, 0, 0), perceived, bytes(32))
    return Reviewing(settings, perceived, honest, rng)


@pytest.mark.parametrize("spare", [1, 2])
def test_spare_reviews_are_valid_and_leave_the_smallest_pool_alone(reviewing, spare):
    usual, longer = recusals.with_spare_reviews(reviewing, spare, np.zeros(40), 1)
    assert agreement.smallest_pool(usual) == agreement.smallest_pool(longer.honest) == 6
    assert set(usual.ballot_size[usual.counted]) == {6}
    assert set(longer.honest.ballot_size.flat) == {6 + spare}
    for own, board in enumerate(usual.seat.tolist()):
        assert len({own, *board}) == 1 + 6 + spare


def test_the_most_crowded_is_the_middle_of_the_closest_three(reviewing):
    by_place = np.array([np.nan, 9, 5, 1.2, 1.1, 1, -4])
    spread = replace(reviewing, perceived=by_place[reviewing.honest.rank])
    recused = ~recusals.RECUSALS["recuses from the most crowded"](spread).counted
    assert (recused == (reviewing.honest.rank == 4)).all()


def test_rings_send_whole_rankings_and_change_nobody_elses(reviewing):
    seat = reviewing.honest.seat
    in_ring, helped = seat < 14, seat < 7
    played = [ring(reviewing, in_ring, 1) for ring in rings.BENT_RINGS.values()]
    played += [helpers(reviewing, helped, in_ring & ~helped) for helpers in rings.HELP.values()]
    for profile in played:
        changed = profile.rank != reviewing.honest.rank
        assert changed[in_ring].any()
        assert not changed[~in_ring].any()
        for member in range(14):
            ranks = sorted(profile.rank[(seat == member) & profile.counted])
            assert ranks == list(range(1, len(ranks) + 1))


def test_a_persons_seats_never_share_a_board(reviewing):
    played, could_be_theirs = rings.other_seats_reversed(reviewing, 2)
    reversed_ = played.rank != reviewing.honest.rank
    assert reversed_.sum() == reversed_.any(axis=1).sum() == 12
    assert could_be_theirs.any()
    assert not could_be_theirs[played.seat[reversed_.any(axis=1)]].any()
