"""State the assignment as a problem in arrays.

The search assigns people, not seats, which keeps anyone from sitting twice on a board. A *pair* is
one integer, person × submissions + submission, and only pairs that matter are ever listed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from app.assignment.committee import Committee

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BidScores = Mapping[tuple[int, str], int]
"""A whole-number score for (person, submission). A pair with no bid scores 0."""

_LARGEST_PATH_COST = 2**59


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def sorted_union(*arrays: Ints) -> Ints:
    """Merge arrays of numbers that are not negative into one, sorted and without repeats."""
    values = np.sort(np.concatenate(arrays))
    return values[np.diff(values, prepend=-1) > 0]


def in_sorted(values: Ints, ordered: Ints) -> Bools:
    """Mark the values that occur in the sorted array `ordered`."""
    found = np.zeros(len(values), dtype=np.bool_)
    if len(ordered):
        order = np.argsort(values)  # Searching in order is kinder to the cache.
        sought = values[order]
        at = np.searchsorted(ordered, sought) % len(ordered)  # Past the end wraps to a non-match.
        found[order] = ordered[at] == sought
    return found


class RaggedArray:
    """Lists of numbers of different lengths, stored end to end in one array."""

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self.lengths = ints(map(len, lists))
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.items = ints(chain.from_iterable(lists))

    def expand(self, indices: Ints) -> tuple[Ints, Ints]:
        """Concatenate the lists at `indices`.

        Returns two arrays: for each item, the position in `indices` that it came from, and the
        item.
        """
        lengths = self.lengths[indices]
        row = np.repeat(np.arange(len(indices)), lengths)
        offset = self.starts[indices] - (np.cumsum(lengths) - lengths)
        return row, self.items[offset[row] + np.arange(len(row))]


class PairIndex:
    """Numbers the seat holders and the submissions, and answers questions about many pairs."""

    def __init__(self, committee: Committee, bids: BidScores) -> None:
        self.committee = committee
        self.people = [person for person, seats in committee.seats_by_person.items() if seats]
        self.submissions = list(committee.submissions)
        self.person_index = {person: at for at, person in enumerate(self.people)}
        self.submission_index = {key: at for at, key in enumerate(self.submissions)}
        self.in_window: Callable[[Ints], Bools] | None = None
        """Under one-way reviewing, marks the pairs that the circle allows."""

        usable = [pair for pair in bids if pair[0] in self.person_index]
        pairs = self.encode(usable)
        order = np.argsort(pairs)
        scores = ints(map(bids.__getitem__, usable))
        self.bid_pairs, self._bid_scores = pairs[order], scores[order]

    def add_tie_breaks(self, pairs: Ints, scores: Ints) -> None:
        """Give scores to pairs that have no bid, so that they only choose among the assignments
        with the highest total bid. For that the bids are scaled up, as far as the solver can count.
        """
        has_no_bid = ~in_sorted(pairs, self.bid_pairs)
        pairs, scores = pairs[has_no_bid], scores[has_no_bid]
        bids = self._bid_scores // max(np.gcd.reduce(self._bid_scores), 1)
        nodes = len(self.people) + len(self.submissions)
        enough = int(scores.max(initial=0)) * nodes + 1
        room = _LARGEST_PATH_COST // (nodes * int(np.abs(bids).max(initial=1)))
        merged = np.concatenate([self.bid_pairs, pairs])
        order = np.argsort(merged)
        self.bid_pairs = merged[order]
        self._bid_scores = np.concatenate([bids * max(min(enough, room), 1), scores])[order]

    @cached_property
    def _person_conflict_keys(self) -> NDArray[np.object_]:
        return np.fromiter(map(self.committee.person_conflict_keys, self.people), dtype=object)

    @cached_property
    def _submission_conflict_keys(self) -> NDArray[np.object_]:
        submissions = self.committee.submissions.values()
        return np.fromiter(map(self.committee.submission_conflict_keys, submissions), dtype=object)

    def encode(self, pairs: Iterable[tuple[int, str]]) -> Ints:
        """Turn (person id, submission id) tuples into pairs."""
        n, people, submissions = len(self.submissions), self.person_index, self.submission_index
        return ints(people[person] * n + submissions[submission] for person, submission in pairs)

    def join(self, person: Ints | int, submission: Ints | int) -> Ints:
        """Make pairs from the indices of people and of submissions."""
        return np.asarray(person * len(self.submissions) + submission)

    def split(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Take pairs apart into the indices of their people and of their submissions."""
        return np.divmod(pairs, len(self.submissions))

    def free_of_conflict(self, pairs: Ints) -> Bools:
        """Mark the pairs that neither a conflict nor the circle bars."""
        if self.in_window is None:
            return self._share_no_key(pairs)
        free = self.in_window(pairs)
        free[free] = self._share_no_key(pairs[free])
        return free

    def _share_no_key(self, pairs: Ints) -> Bools:
        person, submission = self.split(pairs)
        person_keys = self._person_conflict_keys[person]
        submission_keys = self._submission_conflict_keys[submission]
        free = map(set.isdisjoint, person_keys, submission_keys)
        return np.fromiter(free, dtype=np.bool_, count=len(pairs))

    def score(self, pairs: Ints) -> Ints:
        """Look up each pair's bid score, which is 0 where there is no bid."""
        if not len(self.bid_pairs):
            return np.zeros_like(pairs)
        at = np.searchsorted(self.bid_pairs, pairs) % len(self.bid_pairs)
        return np.where(self.bid_pairs[at] == pairs, self._bid_scores[at], 0)


@dataclass(frozen=True)
class Problem:
    """The reviews that are still to be assigned.

    Each submission needs `demand` more reviewers, and each person takes from `min_load` to
    `max_load` more reviews.
    """

    index: PairIndex
    demand: Ints
    min_load: Ints
    max_load: Ints
    fixed: Ints
    """The pairs that are assigned already and must stay, sorted."""

    def allowed(self, pairs: Ints) -> Bools:
        """Mark the pairs that have no conflict and are not assigned already."""
        return self.index.free_of_conflict(pairs) & ~in_sorted(pairs, self.fixed)
