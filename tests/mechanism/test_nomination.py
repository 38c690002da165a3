"""PeerNomination on cases small enough to check by eye."""

from dataclasses import replace
from fractions import Fraction

import pytest

from app.mechanism.model import SCALE, Settings
from app.mechanism.quota import max_approvals, quota
from tests.mechanism import fast
from tests.mechanism.rounds import ballot, numbered_seed, withheld

# The quota is p/4 + slack.
RANKING = Settings(submissions=12, slots=4, lottery_slots=1, reviews_per_submission=4)
APPROVAL = replace(RANKING, ballot="approval")


def boards(settings, *seats, seed=0):
    return fast.decide(settings, seats, [], numbered_seed(seed)).boards


@pytest.mark.parametrize(
    ("p", "slack", "q", "cap"),
    [
        (4, 0, "1", 1),
        (4, 1, "1.0001", 2),
        (6, -2_000, "1.3", 2),
        (3, -SCALE, "0", 1),
        (1, SCALE, "1", 1),
        (0, SCALE, "0", 0),
    ],
)
def test_the_quota_and_the_cap_on_approvals(p, slack, q, cap):
    settings = replace(APPROVAL, slack=slack)

    assert quota(settings, p) == Fraction(q)
    assert max_approvals(settings, p) == cap
    assert max_approvals(replace(settings, approval_limit="none"), p) == p


def test_the_place_on_the_boundary_earns_its_fraction():
    decided = boards(RANKING, ballot([5, 4, 3, 2, 1, 0]))

    assert [board.points for board in decided[:6]] == [0, 0, 0, 0, Fraction(1, 2), 1]


def test_the_quota_follows_what_the_ballot_covers_and_not_the_pool():
    decided = boards(RANKING, ballot([0, 1, 2], pool=[0, 1, 2, 3, 4, 5]))

    assert decided[0].points == Fraction(3, 4)


def test_under_the_coin_rule_one_coin_gives_both_the_point_and_the_approval():
    settings = replace(RANKING, fraction="coin")

    reviews = [boards(settings, ballot([0, 1]), seed=seed)[0].reviews[0] for seed in range(20)]

    assert {(review.points, review.approved) for review in reviews} == {(0, False), (1, True)}


@pytest.mark.parametrize(("approvers", "chosen"), [(1, False), (2, True)])
def test_exactly_half_the_approvals_wins(approvers, chosen):
    seats = [ballot([0], approvals=int(seat < approvers)) for seat in range(4)]

    assert boards(APPROVAL, *seats)[0].chosen == chosen


@pytest.mark.parametrize(("slack", "chosen"), [(-1, False), (0, True)])
def test_exactly_half_wins_where_floating_point_would_fall_short(slack, chosen):
    settings = Settings(10, 1, 0, 4, slack=slack)  # The quota is p/10 + slack.
    seats = [ballot(range(p)) for p in (6, 6, 6, 2)]  # In floats, 0.6 + 0.6 + 0.6 + 0.2 < 2.

    assert boards(settings, *seats)[0].chosen == chosen


def test_half_means_half_of_the_reviews_received():
    board = boards(APPROVAL, ballot([0], approvals=1), ballot([0]), withheld([0]), withheld([0]))[0]

    assert (board.points, board.threshold, board.chosen) == (1, 1, True)


def test_a_submission_without_reviews_is_not_selected():
    board = boards(RANKING, withheld([0]))[0]

    assert (board.points, board.threshold, board.chosen) == (0, 0, False)
