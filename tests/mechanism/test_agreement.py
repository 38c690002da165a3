"""The array code and the plain code decide random irregular rounds alike, in every output."""

from collections import Counter
from dataclasses import asdict
from itertools import product
from typing import get_args

import pytest

from app.mechanism.decision import TicketEffect, decide, winners
from app.mechanism.model import SCALE, Settings, lay_out
from tests.mechanism import fast, plain
from tests.mechanism.rounds import ballot, numbered_seed, random_round, withheld

ROUNDS = 400


@pytest.fixture(scope="module")
def decided():
    """Each round, with its plain decision."""
    rounds = map(random_round, range(ROUNDS))
    return [(round_, plain.decide(*round_.inputs)) for round_ in rounds]


def test_points_thresholds_orders_scores_stakes_and_tickets_agree(decided):
    for number, (round_, expected) in enumerate(decided):
        assert fast.decide(*round_.inputs) == expected, f"random_round({number})"


def test_winners_agree(decided):
    for number, (round_, expected) in enumerate(decided):
        profile = lay_out(round_.settings, round_.seats, round_.withdrawn)
        decision = decide(round_.settings, profile, round_.seed)
        standing = round_.backs, round_.withdrawn, round_.disqualified

        assert asdict(winners(decision, *standing)) == asdict(plain.winners(expected, *standing)), (
            f"random_round({number})"
        )


@pytest.mark.parametrize(
    ("seats", "withdrawn"),
    [
        pytest.param([withheld([0, 1, 2, 3])] * 3, [], id="no ballot came"),
        pytest.param([withheld([])] * 3, [0, 1, 2, 3], id="everything was withdrawn"),
        pytest.param([ballot([3]), withheld([]), withheld([])], [0, 1, 2], id="one review is left"),
    ],
)
def test_deserted_rounds_agree(seats, withdrawn):
    inputs = Settings(4, 3, 1, 3), seats, withdrawn, numbered_seed(0)

    assert fast.decide(*inputs) == plain.decide(*inputs)


def irregularities(round_, decision):
    settings, seats = round_.settings, round_.seats
    board_sizes = Counter(submission for seat in seats for submission in seat.pool)
    predictions = {prediction for seat in seats for prediction in seat.predictions}
    quotas = [(plain.quota(settings, p), p) for seat in seats if (p := len(seat.reviewed))]
    return {
        "a person with several seats": len(set(round_.holders)) < len(seats),
        "co-authors": any(len(team) > 1 for team in round_.authors),
        "a volunteer": None in round_.backs,
        "an exempt submission": len(set(round_.backs) - {None}) < settings.submissions,
        "a withdrawal": bool(round_.withdrawn),
        "a gap": any(size < settings.reviews_per_submission for size in board_sizes.values()),
        "a missing ballot": any(seat.pool and not seat.reviewed for seat in seats),
        "a partly covered pool": any(0 < len(s.reviewed) < len(s.pool) for s in seats),
        "predictions of 0 and 1": predictions >= {0, SCALE},
        "a quota of 0": any(q == 0 for q, _ in quotas),
        "a quota of p": any(q == p for q, p in quotas),
        "exactly half": any(board.points == board.threshold > 0 for board in decision.boards),
    }


def test_the_rounds_are_irregular_in_every_way(decided):
    seen = Counter()
    for round_, decision in decided:
        seen.update(irregularities(round_, decision))

    assert {name: count for name, count in seen.items() if count < 20} == {}


def test_the_rounds_use_every_rule(decided):
    settings = [round_.settings for round_, _ in decided]

    assert {(s.ballot, s.approval_limit, s.fraction) for s in settings} == set(
        product(["ranking", "approval"], ["quota", "none"], ["points", "coin"])
    )
    assert {s.exponent for s in settings} == set(range(1, 17))


def test_the_rounds_draw_tickets_of_every_effect(decided):
    effects = set()
    for round_, decision in decided:
        result = plain.winners(decision, round_.backs, round_.withdrawn, round_.disqualified)
        effects.update(result.effects)

    assert effects == set(get_args(TicketEffect)) - {"below_floor"}  # These rounds have no floor.
