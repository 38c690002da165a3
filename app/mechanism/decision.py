"""PeerBTS as a whole (paper, section 5.1): a quality selection, a lottery, and their union."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.mechanism import contest, lottery, quota, rbts
from app.mechanism.contest import Contest
from app.mechanism.model import Bools, Profile, Settings
from app.mechanism.rules import LOTTERIES, RULES
from app.mechanism.rules.selection import Selection

TicketEffect = Literal[
    "selected", "blank", "volunteer", "withdrawn", "disqualified", "already_selected", "below_floor"
]


@dataclass(frozen=True)
class Decision:
    """The quality selection, the scores, and the seats that won the lottery's slots."""

    quality: Selection
    boards: rbts.ScoredBoards
    tickets: list[lottery.Ticket]
    below_floor: Bools
    """For each submission: whether its place is too low for a win to select it."""
    contest: Contest | None = None
    """Where there is one, it takes the place of the tickets."""

    @property
    def winning_seats(self) -> list[int | None]:
        """One for each lottery slot; None for a blank."""
        return self.contest.winners if self.contest else [ticket.seat for ticket in self.tickets]


@dataclass(frozen=True)
class Winners:
    by_quality: list[int]
    by_lottery: list[int]
    """Those that only the lottery selected, in the order drawn."""
    effects: list[TicketEffect]
    """What came of each drawn ticket, or of each heat."""


def decide(settings: Settings, profile: Profile, seed: bytes) -> Decision:
    nominations = quota.nominate(settings, profile, seed)
    quality = RULES[settings.rule].select(settings, profile, nominations, seed)
    boards = rbts.score_boards(profile, nominations.approved, seed)
    too_low = below_floor(settings, quality)
    if LOTTERIES[settings.lottery].has_heats:
        return Decision(quality, boards, [], too_low, contest.run(settings, profile, seed))
    return Decision(quality, boards, lottery.draw(settings, boards, seed), too_low)


def below_floor(settings: Settings, quality: Selection) -> Bools:
    """Mark the places past the floor. Nobody can move their own, so this adds no temptation."""
    if quality.place is None:
        return np.zeros_like(quality.chosen)
    return quality.place > settings.last_place_above_the_floor


def winners(
    decision: Decision,
    backs: Sequence[int | None],
    withdrawn: Set[int] = frozenset(),
    disqualified: Set[int] = frozenset(),
) -> Winners:
    """Unite the two selections. `backs[seat]` is the submission that a seat reviews for.

    A win that selects nothing new is not passed on, and the result is never topped up to k:
    either would let a reviewer gain by moving somebody else (paper, section 5.4).
    """
    chosen = np.flatnonzero(decision.quality.chosen).tolist()
    by_quality = [submission for submission in chosen if submission not in disqualified]
    selected = set(by_quality)
    by_lottery: list[int] = []
    effects: list[TicketEffect] = []
    for seat in decision.winning_seats:
        if seat is None:
            effects.append("blank")
        elif (submission := backs[seat]) is None:
            effects.append("volunteer")
        elif submission in withdrawn:
            effects.append("withdrawn")
        elif submission in disqualified:
            effects.append("disqualified")
        elif submission in selected:
            effects.append("already_selected")
        elif decision.below_floor[submission]:
            effects.append("below_floor")
        else:
            effects.append("selected")
            selected.add(submission)
            by_lottery.append(submission)
    return Winners(by_quality, by_lottery, effects)
