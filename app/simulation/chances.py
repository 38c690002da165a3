"""Work out each seat's chance of winning a lottery slot if it alone sent another ballot.

Under both lotteries, a seat's score depends on the others' ballots, but what it sends can't move
the scores that it is compared with. So one pass tries the other ballot for every seat at once.
"""

import numpy as np

from app.mechanism import agreement, contest, quota, rbts
from app.mechanism.model import Ints, Profile, Settings
from app.mechanism.rules import LOTTERIES
from app.simulation.reviews import Floats, float_stakes


def slot_chances(
    settings: Settings, entrants: int, others: Profile, own: Profile, seed: bytes
) -> Floats:
    """Return each seat's chance when it sends its ballot of `own`, and the rest those of `others`.

    The profiles may be a sample of a larger round, which `settings` and `entrants` describe.
    """
    if settings.lottery_slots == 0:
        return np.zeros(others.seat_count)
    if LOTTERIES[settings.lottery].has_stakes:
        return _ticket_chances(settings, others, own, seed)
    size = contest.heat_size(entrants, settings.lottery_slots)
    in_a_heat = size * settings.lottery_slots / entrants
    return in_a_heat * _heat_chances(settings, others, own, size, seed)


def _ticket_chances(settings: Settings, others: Profile, own: Profile, seed: bytes) -> Floats:
    """Return each seat's chance of a ticket. A board's columns serve as its scoring order."""
    peer = np.roll(quota.nominate(settings, others, seed).approved, -2, axis=1)
    reference = np.roll(others.prediction, -1, axis=1)
    shadow = rbts.shadow(reference, quota.nominate(settings, own, seed).approved)
    score = rbts.quadratic(shadow, peer) + rbts.quadratic(own.prediction, peer)
    stakes = float_stakes(score, settings) * own.counted
    by_seat = np.bincount(own.seat.ravel(), weights=stakes.ravel(), minlength=own.seat_count)
    in_one_draw = np.minimum(by_seat / settings.submissions, 1)
    return np.asarray(1 - (1 - in_one_draw) ** settings.lottery_slots)


def _heat_chances(
    settings: Settings, others: Profile, own: Profile, size: int, seed: bytes
) -> Floats:
    """Put nearly all entrants in heats, and return each one's chance of winning its own."""
    count = int(others.is_entrant.sum()) // size
    if count == 0:  # A sample can hold fewer entrants than one heat.
        return np.full(others.seat_count, 1 / size)
    heats = contest.draw_heats(others, count, size, seed)
    verdicts = agreement.verdicts(settings, others, heats)

    def standings(profile: Profile) -> Ints:
        return contest.standings(*agreement.scores(settings, profile, verdicts, seed))[heats]

    theirs = standings(others)
    mine = theirs if own is others else standings(own)
    is_mate = ~np.eye(size, dtype=np.bool_)
    lead = mine[:, :, None] - theirs[:, None, :]
    is_beaten = ((lead < 0) & is_mate).any(axis=2)
    wins = ~is_beaten / (1 + ((lead == 0) & is_mate).sum(axis=2))
    chances = np.full(others.seat_count, wins.mean())  # For the few seats that were left over.
    chances[heats] = wins
    return chances
