"""One ballot never shifts another draw: every random choice reads a word at its own place."""

from random import Random

import pytest

from tests.mechanism import fast
from tests.mechanism.rounds import random_ballot, random_round, withheld


@pytest.fixture(scope="module", params=["rewritten", "withheld"])
def changes(request):
    """Random rounds in which one seat's ballot changes: (seat, its pool, before, after)."""
    found = []
    for number in range(100):
        rng, round_ = Random(number), random_round(number)
        seat = rng.randrange(len(round_.seats))
        pool = round_.seats[seat].pool
        rewritten = random_ballot(rng, round_.settings, pool)
        other = round_.with_ballots(
            {seat: rewritten if request.param == "rewritten" else withheld(pool)}
        )
        found.append((seat, pool, fast.decide(*round_.inputs), fast.decide(*other.inputs)))
    return found


def test_only_the_boards_that_the_seat_sits_on_change(changes):
    rounds_changed = 0
    for _, pool, before, after in changes:
        changed = {i for i, board in enumerate(before.boards) if board != after.boards[i]}

        assert changed <= set(pool)
        rounds_changed += bool(changed)
    assert rounds_changed > len(changes) / 2


def test_its_fellow_reviewers_keep_their_coins_and_their_order(changes):
    def others(board, seat):
        return [(r.seat, r.points, r.approved) for r in board.reviews if r.seat != seat]

    for seat, pool, before, after in changes:
        for i in pool:
            assert others(before.boards[i], seat) == others(after.boards[i], seat)


def test_the_same_boards_tickets_are_drawn(changes):
    for _, _, before, after in changes:
        assert before.drawn == after.drawn
