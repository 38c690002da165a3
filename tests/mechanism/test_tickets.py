"""Who holds a board's ticket."""

from fractions import Fraction

import pytest

from app.mechanism import lottery
from app.mechanism.decision import decide
from app.mechanism.model import SCALE, Settings, lay_out
from tests.mechanism import fast
from tests.mechanism.rounds import ballot, numbered_seed, withheld

SETTINGS = Settings(5, 3, 1, 4, ballot="approval")
SEED = numbered_seed(0)


def board_of_four(delivered):
    """All who deliver approve submission 0 and are sure that the others do, which scores 2."""
    sure = ballot([0], approvals=1, predictions=[SCALE])
    return [sure] * delivered + [withheld([0])] * (4 - delivered)


@pytest.mark.parametrize(("delivered", "stake"), [(4, "1/4"), (3, "1/4"), (2, "0"), (1, "0")])
def test_the_divisor_stays_m_and_fewer_than_three_reviews_are_not_scored(delivered, stake):
    board = fast.decide(SETTINGS, board_of_four(delivered), [], SEED).boards[0]

    assert [review.stake for review in board.reviews] == [Fraction(stake)] * delivered


def test_each_stake_owns_exactly_its_share_of_the_words_and_the_rest_are_blank():
    scored = decide(SETTINGS, lay_out(SETTINGS, board_of_four(3), []), SEED).boards
    quarter = 2**64 // 4

    for position, holder in enumerate([*scored.seat[0, :3].tolist(), None]):
        for word in (position * quarter, (position + 1) * quarter - 1):
            assert lottery.ticket(SETTINGS, scored, 0, word).seat == holder
