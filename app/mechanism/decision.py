"""PeerBTS as a whole (paper, section 5.1): a quality selection, a lottery, and their union."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.mechanism import lottery, quota, rbts
from app.mechanism.model import Profile, Settings
from app.mechanism.rules import RULES
from app.mechanism.rules.selection import Selection

TicketEffect = Literal[
    "selected", "blank", "volunteer", "withdrawn", "disqualified", "already_selected"
]


@dataclass(frozen=True)
class Decision:
    """All that follows from the ballots, without knowing which submission a seat backs."""

    quality: Selection
    boards: rbts.ScoredBoards
    tickets: list[lottery.Ticket]


@dataclass(frozen=True)
class Winners:
    by_quality: list[int]
    by_lottery: list[int]
    """Those that only the lottery selected, in the order drawn."""
    effects: list[TicketEffect]
    """What came of each drawn ticket."""


def decide(settings: Settings, profile: Profile, seed: bytes) -> Decision:
    nominations = quota.nominate(settings, profile, seed)
    quality = RULES[settings.rule].select(settings, profile, nominations, seed)
    boards = rbts.score_boards(profile, nominations.approved, seed)
    return Decision(quality, boards, lottery.draw(settings, boards, seed))


def winners(
    decision: Decision,
    backs: Sequence[int | None],
    withdrawn: Set[int] = frozenset(),
    disqualified: Set[int] = frozenset(),
) -> Winners:
    """Unite the two selections. `backs[seat]` is the submission that a seat reviews for.

    A ticket that selects nothing new is not redrawn, and the result is never topped up to k:
    either would let a reviewer gain by moving somebody else (paper, section 5.4).
    """
    chosen = np.flatnonzero(decision.quality.chosen).tolist()
    by_quality = [submission for submission in chosen if submission not in disqualified]
    selected = set(by_quality)
    by_lottery: list[int] = []
    effects: list[TicketEffect] = []
    for ticket in decision.tickets:
        if ticket.seat is None:
            effects.append("blank")
        elif (submission := backs[ticket.seat]) is None:
            effects.append("volunteer")
        elif submission in withdrawn:
            effects.append("withdrawn")
        elif submission in disqualified:
            effects.append("disqualified")
        elif submission in selected:
            effects.append("already_selected")
        else:
            effects.append("selected")
            selected.add(submission)
            by_lottery.append(submission)
    return Winners(by_quality, by_lottery, effects)
