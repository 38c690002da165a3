"""Ways in which a reviewer might try to beat the contest.

Each strategy gives the ballots that every seat would send if it followed that strategy.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.simulation.reviews import Floats, places_by_seat


@dataclass(frozen=True)
class Reviewing:
    """What the reviewers of one round saw, and the ballots that they would honestly send."""

    settings: Settings
    perceived: Floats
    honest: Profile
    rng: Generator

    def predicting(self, order: Floats | Ints) -> Profile:
        """Keep the honest votes, and predict highest what comes first in `order`."""
        place = places_by_seat(self.honest.seat, order)
        return replace(self.honest, prediction=SCALE - SCALE * place // (place.max() + 1))

    def without(self, recused: Bools) -> Profile:
        return replace(self.honest, rank=np.where(recused, 0, self.honest.rank))

    def any_place(self, last: int) -> Ints:
        """Draw one place from 1 to `last` for each seat, and give it to each of its reviews."""
        return self.rng.integers(1, last + 1, self.honest.seat_count)[self.honest.seat]

    def gap_to_next(self) -> Floats:
        """How much better each submission looked than the next on its ballot; infinite if last."""
        seat, rank = self.honest.seat, self.honest.rank
        by_place = np.full((self.honest.seat_count, rank.max() + 2), -np.inf)
        by_place[seat, rank] = self.perceived
        return np.asarray(self.perceived - by_place[seat, rank + 1])

    def closest_pair(self) -> Bools:
        """Mark the upper of the two neighbours that each seat found hardest to tell apart."""
        return np.asarray(places_by_seat(self.honest.seat, self.gap_to_next()) == 1)


Strategy = Callable[[Reviewing], Profile]


def _extremes(round_: Reviewing) -> Profile:
    honest = round_.honest
    return replace(honest, prediction=np.where(honest.prediction > SCALE // 2, SCALE, 0))


def _one_constant(round_: Reviewing) -> Profile:
    return replace(round_.honest, prediction=np.full_like(round_.honest.prediction, SCALE // 2))


def _reversed_ranking(round_: Reviewing) -> Profile:
    """Rank worst first, but predict honestly and with no two predictions equal."""
    rank = places_by_seat(round_.honest.seat, round_.perceived)
    return replace(round_.predicting(-round_.perceived), rank=rank)


def _shaded_ranking(round_: Reviewing) -> Profile:
    """Rank the best submission last, as a rival might, but predict honestly."""
    rank = places_by_seat(round_.honest.seat, (round_.honest.rank - 2) % round_.honest.rank.max())
    return replace(round_.predicting(-round_.perceived), rank=rank)


def _reversed_ballot(round_: Reviewing) -> Profile:
    return round_.predicting(round_.perceived)


def _swapped_neighbours(round_: Reviewing) -> Profile:
    rank = round_.honest.rank
    return round_.predicting(rank + 1.5 * (rank == round_.any_place(rank.max() - 1)))


def _swapped_closest(round_: Reviewing) -> Profile:
    return round_.predicting(round_.honest.rank + 1.5 * round_.closest_pair())


def _third_as_winner(round_: Reviewing) -> Profile:
    return round_.predicting(np.where(round_.honest.rank == 3, 0, round_.honest.rank))


def _last_as_winner(round_: Reviewing) -> Profile:
    return round_.predicting(round_.honest.rank % round_.honest.rank.max())


def _recused_from_hardest(round_: Reviewing) -> Profile:
    return round_.without(round_.closest_pair())


def _recused_down_to_two(round_: Reviewing) -> Profile:
    rank = round_.honest.rank
    return round_.without((rank > 1) & (rank < rank.max()))


def _lost_one_at_random(round_: Reviewing) -> Profile:
    return round_.without(round_.honest.rank == round_.any_place(round_.honest.rank.max()))


LONE_STRATEGIES: dict[str, Strategy] = {
    "honest": lambda round_: round_.honest,
    "predicts only 0 or 1": _extremes,
    "predicts one constant": _one_constant,
    "reverses the ranking": _reversed_ranking,
    "ranks the best last": _shaded_ranking,
    "reverses the predictions": _reversed_ballot,
    "swaps two neighbours": _swapped_neighbours,
    "swaps the closest two": _swapped_closest,
    "bets on the third to win": _third_as_winner,
    "bets on the last to win": _last_as_winner,
    "recuses from the hardest": _recused_from_hardest,
    "recuses down to two": _recused_down_to_two,
    "loses one review at random": _lost_one_at_random,
}
