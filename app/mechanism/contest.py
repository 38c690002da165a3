"""The prediction contest: a lottery slot goes to the seat of a heat that best foresaw the others.

This lottery is the project's own, and not the paper's. A seat's agreement depends only on its own
ballot and on ballots from outside its heat, so nobody can spoil a heat-mate's score.
"""

from dataclasses import dataclass

import numpy as np

from app.mechanism.agreement import Agreements, scores, verdicts
from app.mechanism.model import Bools, Ints, Profile, Settings
from app.mechanism.randomness import words

LARGEST_HEAT = 8
SMALLEST_HEAT = 2
SMALLEST_POOL = 2
"""A smaller pool has no pair to put in order."""
SMALLEST_LEVEL_POOL = 3
"""Level scoring leaves one review out of the core."""


@dataclass(frozen=True)
class Contest:
    heats: Ints
    """A row of seats for each lottery slot, in the order drawn."""
    winners: list[int | None]
    """None where no seat of the heat delivered a ballot."""
    scores: Agreements
    """Of every seat. One that is in no heat is compared with all the others, for feedback."""
    tie_breaks: Agreements
    """The full agreements under level scoring, where `scores` are the core. Otherwise the same."""
    has_ballot: Bools
    seat: Ints
    """For each review, as in the profile."""

    def or_none(self, these: Agreements) -> list[int | None]:
        """List each seat's agreement, or None if it has no ballot."""
        pairs = zip(these.agreement.tolist(), self.has_ballot.tolist(), strict=True)
        return [agreement if has_ballot else None for agreement, has_ballot in pairs]


def heat_size(entrants: int, lottery_slots: int) -> int:
    """Return min(8, ⌊S / d⌋, ⌊S / 4⌋). The last term leaves most reviews outside any one heat."""
    return min(LARGEST_HEAT, entrants // max(lottery_slots, 1), entrants // 4)


def draw_heats(profile: Profile, count: int, size: int, seed: bytes) -> Ints:
    entrants = np.flatnonzero(profile.is_entrant)
    order = np.argsort(words(seed, "heat", profile.seat_count)[entrants], kind="stable")
    return entrants[order][: count * size].reshape(count, size)


def standings(core: Agreements, full: Agreements) -> Ints:
    """Put both agreements into one number, in which the second only breaks ties of the first."""
    return core.agreement * 2**32 + full.agreement


def run(settings: Settings, profile: Profile, seed: bytes) -> Contest:
    d = settings.lottery_slots
    heats = draw_heats(profile, d, heat_size(int(profile.is_entrant.sum()), d), seed)
    core, full = scores(settings, profile, verdicts(settings, profile, heats), seed)
    standing = standings(core, full)

    def winner(heat: list[int]) -> int | None:
        """Return the seat with the highest agreement. Among equals, the one drawn first wins."""
        delivered = (seat for seat in heat if profile.has_ballot[seat])
        return max(delivered, key=standing.item, default=None)

    winners = [winner(heat) for heat in heats.tolist()]
    return Contest(heats, winners, core, full, profile.has_ballot, profile.seat)
