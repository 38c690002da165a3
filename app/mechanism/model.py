"""What the mechanism reads: the frozen settings, and the reviews laid out board by board."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Literal

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BallotKind = Literal["ranking", "approval"]
ApprovalLimit = Literal["quota", "none"]
FractionRule = Literal["points", "coin"]
RuleName = Literal["peer_nomination", "partition", "exact_dollar_partition", "impartial_borda"]
LotteryKind = Literal["rbts", "contest"]
ContestScoring = Literal["pairs", "level"]

SCALE = 10_000
"""Predictions, the slack and the floor are whole numbers of 1/SCALE."""

NOBODY = -1


@dataclass(frozen=True)
class Settings:
    """The paper's n, k, d and m, and the rules. Opening a round freezes them."""

    submissions: int
    slots: int
    lottery_slots: int
    reviews_per_submission: int
    ballot: BallotKind = "ranking"
    approval_limit: ApprovalLimit = "quota"
    fraction: FractionRule = "points"
    slack: int = 0
    exponent: int = 1
    rule: RuleName = "peer_nomination"
    lottery: LotteryKind = "rbts"
    contest_scoring: ContestScoring = "pairs"
    lottery_floor: int = 0

    @property
    def quality_slots(self) -> int:
        return self.slots - self.lottery_slots

    @property
    def last_place_above_the_floor(self) -> int:
        """n − ⌊f·n⌋. The lottery selects nothing from a later place."""
        return self.submissions - self.lottery_floor * self.submissions // SCALE


class SeatInput(Struct, kw_only=True, gc=False):
    """One seat's part in the decision. Withdrawn submissions appear nowhere in it."""

    pool: list[int]
    reviewed: list[int]
    """The part of the pool that its ballot covers: best first, or the approved ones first."""
    approvals: int
    """How many of `reviewed` an approval ballot approves; 0 on a ranking."""
    predictions: list[int]


@dataclass(frozen=True)
class Sides:
    """Who stands behind each submission: its authors, and the holder of the seat that backs it."""

    holder: Ints
    """The person in each seat."""
    submission: Ints
    person: Ints
    """These two list the pairs of a submission and a person behind it, by submission."""


@dataclass(frozen=True)
class Profile:
    """The reviews as n × m arrays: a row for each board, its seats in ascending order.

    A seat keeps its column whether or not it delivers, so that a missing ballot moves nobody
    else's random numbers.
    """

    seat: Ints
    """NOBODY where the board has a gap."""
    rank: Ints
    """The submission's place on that seat's ballot, from 1; 0 where no review counts."""
    approved: Bools
    """What approval ballots said. All false for rankings."""
    prediction: Ints
    withdrawn: Bools
    """One for each submission, as is `cluster`."""
    cluster: Ints
    seat_cluster: Ints
    """One for each seat; NOBODY where it is in no cluster."""
    is_entrant: Bools
    """One for each seat, as is `has_ballot`: whether it backed a submission at the opening."""
    has_ballot: Bools
    """True even if all of the ballot's reviews have been struck out."""
    sides: Sides | None = None
    """For impartial Borda."""

    @property
    def seat_count(self) -> int:
        return len(self.seat_cluster)

    @cached_property
    def counted(self) -> Bools:
        return self.rank > 0

    @cached_property
    def received(self) -> Ints:
        """How many reviews count for each submission."""
        return np.asarray(self.counted.sum(axis=1))

    @cached_property
    def ballot_size(self) -> Ints:
        """For each review, p: how many reviews count on the ballot that it is part of."""
        sizes = np.bincount(self.seat[self.counted], minlength=self.seat_count)
        return np.where(self.counted, sizes[self.seat], 0)


def lay_out(
    settings: Settings,
    seats: Sequence[SeatInput],
    withdrawn: Iterable[int],
    clusters: Sequence[int] = (),
    seat_clusters: Sequence[int | None] = (),
) -> Profile:
    """Turn seat-by-seat inputs into boards. No board may have more than m seats.

    Every seat is taken to be an entrant, and to have a ballot if it has a review.
    """
    n, m = settings.submissions, settings.reviews_per_submission

    member, board, _ = flatten([seat.pool for seat in seats])
    pairs = np.sort(board * len(seats) + member)
    board, member = np.divmod(pairs, len(seats))
    board_sizes = np.bincount(board, minlength=n)
    cell = board * m + np.arange(len(pairs)) - (np.cumsum(board_sizes) - board_sizes)[board]

    reviewer, reviewed, position = flatten([seat.reviewed for seat in seats])
    review_pairs = reviewed * len(seats) + reviewer
    order = np.argsort(review_pairs)  # Searching in order is kinder to the cache.
    review_cell = np.empty_like(order)
    review_cell[order] = cell[np.searchsorted(pairs, review_pairs[order])]
    approvals = np.array([seat.approvals for seat in seats], dtype=np.int64)
    _, predictions, _ = flatten([seat.predictions for seat in seats])

    def grid(cells: Ints, values: Ints | Bools, empty: int = 0) -> Ints:
        flat = np.full(n * m, empty, dtype=np.int64)
        flat[cells] = values
        return flat.reshape(n, m)

    is_withdrawn = np.zeros(n, dtype=np.bool_)
    is_withdrawn[list(withdrawn)] = True
    homes = seat_clusters or [None] * len(seats)
    return Profile(
        seat=grid(cell, member, NOBODY),
        rank=grid(review_cell, position + 1),
        approved=grid(review_cell, position < approvals[reviewer]) == 1,
        prediction=grid(review_cell, predictions),
        withdrawn=is_withdrawn,
        cluster=np.array(clusters or [0] * n),
        seat_cluster=np.array([NOBODY if home is None else home for home in homes], dtype=np.int64),
        is_entrant=np.ones(len(seats), dtype=np.bool_),
        has_ballot=np.bincount(reviewer, minlength=len(seats)) > 0,
    )


def flatten(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints, Ints]:
    """For every item of every list: which list, the item, and its position there."""
    lengths = np.fromiter(map(len, lists), dtype=np.int64, count=len(lists))
    items = np.fromiter(chain.from_iterable(lists), dtype=np.int64, count=lengths.sum())
    owner = np.repeat(np.arange(len(lists)), lengths)
    return owner, items, np.arange(len(items)) - (np.cumsum(lengths) - lengths)[owner]
