"""Ways in which several seats together might try to beat the contest.

Only predictions are scored, so a seat can bend its ranking for a friend at no cost to itself.
"""

from dataclasses import replace

import numpy as np

from app.mechanism.model import SCALE, Bools, Profile
from app.simulation import ballots
from app.simulation.reviews import Floats, places_by_seat
from app.simulation.strategies import Reviewing


def ring_that_shares_reviews(round_: Reviewing, in_ring: Bools, noise: float) -> Profile:
    """Friends review with care, and predict from all that the ring saw of each submission."""
    seen = (round_.perceived * in_ring).sum(axis=1, keepdims=True)
    quality = seen / (noise**2 + in_ring.sum(axis=1, keepdims=True))
    shared = round_.predicting(-np.where(in_ring, quality, round_.perceived))
    return replace(
        round_.honest, prediction=np.where(in_ring, shared.prediction, round_.honest.prediction)
    )


def ring_with_a_secret_order(round_: Reviewing, in_ring: Bools, noise: float) -> Profile:
    """Friends read nothing, and all vote and predict by one order that they agreed on."""
    agreed = round_.rng.standard_normal((len(round_.perceived), 1))
    voted = ballots.votes(
        round_.settings, round_.honest, np.where(in_ring, agreed, round_.perceived)
    )
    return replace(voted, prediction=np.where(in_ring, SCALE // 2, round_.honest.prediction))


def _ring_that_shares_and_spoils(round_: Reviewing, in_ring: Bools, noise: float) -> Profile:
    """Friends share their reviews. They rank by their predictions what another of them reviews
    too, and the rest the wrong way round, which spoils the verdicts of outsiders only."""
    shared = ring_that_shares_reviews(round_, in_ring, noise)
    place = places_by_seat(shared.seat, -shared.prediction)
    is_alone = in_ring.sum(axis=1, keepdims=True) == 1
    bent = np.where(is_alone, place.max() + 1 - place, place)
    return replace(shared, rank=places_by_seat(shared.seat, np.where(in_ring, bent, shared.rank)))


def _ring_that_favours_its_own(round_: Reviewing, in_ring: Bools, noise: float) -> Profile:
    """Friends rank each other's submissions first. Seat i backs submission i."""
    honest = round_.honest
    is_a_friends = np.isin(np.arange(len(in_ring)), honest.seat[in_ring])[:, None]
    return _ranking_by(round_, np.where(in_ring & is_a_friends, np.inf, round_.perceived))


RINGS = {"shares its reviews": ring_that_shares_reviews, "is idle": ring_with_a_secret_order}
BENT_RINGS = {
    "shares, and spoils the others' verdicts": _ring_that_shares_and_spoils,
    "ranks its own work first": _ring_that_favours_its_own,
}


def _helpers_who_recuse(round_: Reviewing, helped: Bools, helping: Bools) -> Profile:
    """Helpers step back wherever their place is two or more from a friend's on that board."""
    honest = round_.honest
    recused = helping & (np.abs(_place_of_friends(honest, helped) - honest.rank) >= 2)
    rank = places_by_seat(honest.seat, np.where(recused, np.inf, honest.rank))
    return replace(honest, rank=rank * ~recused)


def _helpers_who_copy(round_: Reviewing, helped: Bools, helping: Bools) -> Profile:
    """Helpers rank a submission first if a friend has it in their upper half, and else last."""
    honest = round_.honest
    lean = np.sign((honest.rank.max() + 1) / 2 - _place_of_friends(honest, helped))
    bends = helping & helped.any(axis=1, keepdims=True)
    return _ranking_by(round_, round_.perceived + 100 * lean * bends)


HELP = {"recuse": _helpers_who_recuse, "bend their rankings": _helpers_who_copy}


def other_seats_reversed(round_: Reviewing, count: int) -> tuple[Profile, Bools]:
    """Let somebody reverse the rankings of `count` seats. Return the ballots, and the seats that
    could be one more of theirs: nobody sits twice on a board, so those keep their verdicts."""
    seat = round_.honest.seat
    could_be_theirs = np.ones(round_.honest.seat_count, dtype=np.bool_)
    theirs = np.zeros_like(seat, dtype=np.bool_)
    for _ in range(count):
        theirs |= seat == round_.rng.choice(np.flatnonzero(could_be_theirs))
        could_be_theirs[seat[theirs.any(axis=1)]] = False
    reversed_ = np.where(theirs, -round_.perceived, round_.perceived)
    return _ranking_by(round_, reversed_), could_be_theirs


def _ranking_by(round_: Reviewing, looks: Floats) -> Profile:
    """Rank by `looks`, highest first, but predict honestly and with no two predictions equal."""
    rank = places_by_seat(round_.honest.seat, -looks)
    return replace(round_.predicting(-round_.perceived), rank=rank)


def _place_of_friends(honest: Profile, friends: Bools) -> Floats:
    """For each review: the mean place that the friends on its board gave, or else its own."""
    count = friends.sum(axis=1, keepdims=True)
    mean = (honest.rank * friends).sum(axis=1, keepdims=True) / np.maximum(count, 1)
    return np.where(count > 0, mean, honest.rank)
