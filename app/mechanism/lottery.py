"""The lottery for the d reward slots (paper, Algorithm 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from app.mechanism.model import Settings
from app.mechanism.randomness import WORD, words
from app.mechanism.rbts import SCORE_UNIT, ScoredBoards
from app.mechanism.rules import LOTTERIES


@dataclass(frozen=True)
class Ticket:
    board: int
    seat: int | None
    """None on a blank."""


def stake_unit(settings: Settings) -> int:
    return int(settings.reviews_per_submission * (2 * SCORE_UNIT) ** settings.exponent)


def stake(settings: Settings, score: int) -> Fraction:
    """(score / 2)^exponent / m. The divisor stays m when reviews are missing."""
    return Fraction(score**settings.exponent, stake_unit(settings))


def shown_stakes(settings: Settings, scores: Sequence[int | None]) -> Sequence[float | None]:
    """Each `stake` as the nearest float, for people to read. A contest has no stakes."""
    if not LOTTERIES[settings.lottery].has_stakes:
        return [None] * len(scores)
    unit, exponent = stake_unit(settings), settings.exponent
    return [None if score is None else score**exponent / unit for score in scores]


def ticket(settings: Settings, boards: ScoredBoards, board: int, word: int) -> Ticket:
    """Make the board's ticket: lay its stakes end to end, and see where the word falls."""
    target = word * stake_unit(settings) // WORD
    reached = 0
    for seat, score in zip(boards.seat[board].tolist(), boards.score[board].tolist(), strict=True):
        reached += score**settings.exponent
        if target < reached:
            return Ticket(board, seat)
    return Ticket(board, None)


def draw(settings: Settings, boards: ScoredBoards, seed: bytes) -> list[Ticket]:
    """Draw d of the n tickets, blanks included: without them, lowering others' scores would pay.

    Each ticket has a word of its own, so those that stay in the bag need not be worked out.
    """
    n = settings.submissions
    drawn = np.argsort(words(seed, "draw", n), kind="stable")[: settings.lottery_slots]
    ticket_words = words(seed, "ticket", n)
    return [ticket(settings, boards, board, int(ticket_words[board])) for board in drawn.tolist()]
