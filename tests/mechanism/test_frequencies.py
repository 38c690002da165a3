"""Over many fixed seeds, each random choice comes up as often as the rules say."""

from collections import Counter
from fractions import Fraction
from itertools import permutations
from math import sqrt

import pytest

from app.mechanism import lottery
from app.mechanism.decision import decide
from app.mechanism.model import Settings, lay_out
from tests.mechanism.rounds import ballot, numbered_seed, withheld

SEEDS = [numbered_seed(number) for number in range(3_000)]

# A pool of four has the quota 2/5 × 4 − 0.3 = 1.3, and a pool of three has 0.9.
SETTINGS = Settings(5, 4, 2, 4, slack=-3_000, exponent=2)
SEATS = [
    ballot([0, 1, 2, 3], predictions=[9_000, 6_000, 1_000, 2_000]),
    ballot([0, 2, 1, 4], predictions=[2_000, 7_000, 3_000, 5_000]),
    ballot([3, 4, 1], predictions=[8_000, 4_000, 0]),
    ballot([2, 4, 0, 3], predictions=[5_000, 1_000, 6_500, 10_000]),
    withheld([0, 1, 2, 3, 4]),
]
PROFILE = lay_out(SETTINGS, SEATS, [])


@pytest.fixture(scope="module")
def decisions():
    return [decide(SETTINGS, PROFILE, seed) for seed in SEEDS]


def assert_frequencies(outcomes, chances):
    """Only the given outcomes come up, each within four standard deviations of its chance."""
    counts = Counter(outcomes)
    assert set(counts) == set(chances)
    for outcome, chance in chances.items():
        mean = counts.total() * chance
        assert abs(counts[outcome] - mean) <= 4 * sqrt(mean * (1 - chance)), outcome


def evenly(outcomes):
    outcomes = list(outcomes)
    return dict.fromkeys(outcomes, Fraction(1, len(outcomes)))


def approves(decision, seat, board):
    position = decision.boards.seat[board].tolist().index(seat)
    return decision.boards.approved.item(board, position)


@pytest.mark.parametrize(("seat", "board", "chance"), [(0, 1, 0.3), (1, 2, 0.3), (2, 3, 0.9)])
def test_a_boundary_place_is_approved_with_its_fraction(decisions, seat, board, chance):
    coins = [approves(decision, seat, board) for decision in decisions]

    assert_frequencies(coins, {True: chance, False: 1 - chance})


def test_each_review_has_a_coin_of_its_own(decisions):
    pairs = [(approves(decision, 0, 1), approves(decision, 1, 2)) for decision in decisions]

    assert_frequencies(
        pairs, {(True, True): 0.09, (True, False): 0.21, (False, True): 0.21, (False, False): 0.49}
    )


def test_every_order_of_a_board_is_as_likely_whatever_its_coin_showed(decisions):
    orders = [tuple(d.boards.seat[1, :3].tolist()) for d in decisions if approves(d, 0, 1)]

    assert_frequencies(orders, evenly(permutations([0, 1, 2])))


def test_tickets_are_drawn_evenly_and_without_replacement(decisions):
    draws = [tuple(ticket.board for ticket in decision.tickets) for decision in decisions]

    assert_frequencies(draws, evenly(permutations(range(5), 2)))


@pytest.mark.parametrize("board", [0, 4])
def test_a_drawn_ticket_goes_to_each_seat_with_its_stake_and_is_otherwise_blank(decisions, board):
    scored = decisions[0].boards
    stakes = {
        scored.seat.item(board, j): lottery.stake(SETTINGS, scored.score.item(board, j))
        for j in range(scored.size[board])
    }

    tickets = [ticket for seed in SEEDS for ticket in lottery.draw(SETTINGS, scored, seed)]

    holders = [ticket.seat for ticket in tickets if ticket.board == board]
    assert_frequencies(holders, {**stakes, None: 1 - sum(stakes.values())})
