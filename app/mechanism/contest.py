"""The prediction contest: a lottery slot goes to the seat of a heat that best foresaw the others.

This lottery is the project's own, and not the paper's. A seat's agreement depends only on its own
ballot and on ballots from outside its heat, so nobody can spoil a heat-mate's score.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.mechanism.agreement import Agreements, agreements, verdicts
from app.mechanism.model import Bools, Ints, Profile, Settings
from app.mechanism.randomness import words

LARGEST_HEAT = 8
SMALLEST_HEAT = 2
SMALLEST_POOL = 2
"""A smaller pool has no pair to put in order."""


@dataclass(frozen=True)
class Contest:
    heats: Ints
    """A row of seats for each lottery slot, in the order drawn."""
    winners: list[int | None]
    """None where no seat of the heat delivered a ballot."""
    scores: Agreements
    """Of every seat. One that is in no heat is compared with all the others, for feedback."""
    has_ballot: Bools

    @cached_property
    def agreement_or_none(self) -> list[int | None]:
        """Each seat's agreement, or None if it has no ballot."""
        pairs = zip(self.scores.agreement.tolist(), self.has_ballot.tolist(), strict=True)
        return [agreement if has_ballot else None for agreement, has_ballot in pairs]


def heat_size(entrants: int, lottery_slots: int) -> int:
    """Return min(8, ⌊S / d⌋, ⌊S / 4⌋). The last term leaves most reviews outside any one heat."""
    return min(LARGEST_HEAT, entrants // max(lottery_slots, 1), entrants // 4)


def draw_heats(profile: Profile, count: int, size: int, seed: bytes) -> Ints:
    entrants = np.flatnonzero(profile.is_entrant)
    order = np.argsort(words(seed, "heat", profile.seat_count)[entrants], kind="stable")
    return entrants[order][: count * size].reshape(count, size)


def run(settings: Settings, profile: Profile, seed: bytes) -> Contest:
    d = settings.lottery_slots
    heats = draw_heats(profile, d, heat_size(int(profile.is_entrant.sum()), d), seed)
    scores = agreements(settings, profile, verdicts(settings, profile, heats), seed)
    agreement, has_ballot = scores.agreement, profile.has_ballot

    def winner(heat: list[int]) -> int | None:
        """Return the seat with the highest agreement. Among equals, the one drawn first wins."""
        return max((seat for seat in heat if has_ballot[seat]), key=agreement.item, default=None)

    return Contest(heats, [winner(heat) for heat in heats.tolist()], scores, has_ballot)
