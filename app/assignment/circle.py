"""One-way reviewing: people stand on a secret circle, and review only the half ahead of them.

Of two people, at most one is less than half a turn ahead of the other. So no two holders review
each other, and a given person may review a given submission with a chance of at most a half.

A place is an angle, and not a rank. Whoever joins or leaves therefore changes nothing between any
two others, and the reviews that were in the window stay in it.
"""

import hmac
import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from hashlib import sha256

import numpy as np

from app.assignment.committee import Committee
from app.assignment.problem import Bools, Ints, PairIndex, in_sorted, ints, sorted_union

FULL_TURN = 2**30
_NO_HOLDER = -1


@dataclass(frozen=True)
class Circle:
    key: bytes
    """Fixes the place of every newcomer and exempt submission, so that none is drawn twice."""
    places: Mapping[int, int]
    """The places of those who held seats when it was drawn."""

    def place_of(self, person: int) -> int:
        if person in self.places:
            return self.places[person]
        return _random_number(self.key, f"newcomer {person}") % FULL_TURN

    def place_of_exempt(self, submission: str) -> int:
        return _random_number(self.key, f"exempt {submission}") % FULL_TURN


def draw(committee: Committee, seed: int | None) -> Circle:
    """Space the h holders evenly, in a random order. Each has ⌊(h - 1) / 2⌋ in their window."""
    key = secrets.token_bytes(32) if seed is None else sha256(b"circle %d" % seed).digest()
    holders = {seat.person for seat in committee.seats.values()}
    order = sorted(holders, key=lambda person: _random_number(key, f"holder {person}"))
    return Circle(key, {person: at * FULL_TURN // len(order) for at, person in enumerate(order)})


def _random_number(key: bytes, purpose: str) -> int:
    return int.from_bytes(hmac.digest(key, purpose.encode(), "sha256"))


class Window:
    """Says which pairs a circle allows. A submission stands with the holder of its backing seat.

    The `standing` reviews are allowed wherever they lie. Where a forced pair or a handover has put
    one outside the window, the reviews that would return it are barred instead.
    """

    def __init__(
        self, index: PairIndex, circle: Circle, standing: Iterable[tuple[int, str]]
    ) -> None:
        self._index = index
        holders = {seat.backs: seat.person for seat in index.committee.seats.values()}
        self._holder = ints(
            index.person_index[holders[id_]] if id_ in holders else _NO_HOLDER
            for id_ in index.submissions
        )
        self._person_place = ints(map(circle.place_of, index.people))
        self._submission_place = ints(
            circle.place_of(holders[id_]) if id_ in holders else circle.place_of_exempt(id_)
            for id_ in index.submissions
        )

        pairs = index.encode(standing)
        self._exceptions = sorted_union(pairs[~self._is_ahead(*index.split(pairs))])
        reviewer, submission = index.split(self._exceptions)
        reviewed = self._holder[submission]
        self._returns = sorted_union(self._link(reviewed, reviewer)[reviewed != _NO_HOLDER])
        self._standing = sorted_union(pairs)

    def allows(self, pairs: Ints) -> Bools:
        person, submission = self._index.split(pairs)
        allowed = self._is_ahead(person, submission)
        if len(self._exceptions):
            holder = self._holder[submission]
            allowed &= (holder == _NO_HOLDER) | ~in_sorted(
                self._link(person, holder), self._returns
            )
            allowed |= in_sorted(pairs, self._standing)
        return allowed

    def _is_ahead(self, person: Ints, submission: Ints) -> Bools:
        distance = (self._submission_place[submission] - self._person_place[person]) % FULL_TURN
        return np.asarray((distance > 0) & (distance < FULL_TURN // 2))

    def _link(self, reviewer: Ints, holder: Ints) -> Ints:
        return reviewer * len(self._index.people) + holder


def stray_reviews(
    committee: Committee, circle: Circle, forced: Collection[tuple[int, str]]
) -> list[tuple[int, str]]:
    """List the assigned (person, submission) reviews that the circle doesn't allow."""
    index, reviews = PairIndex(committee, {}), list(committee.pairs())
    window = Window(index, circle, standing=set(forced).intersection(reviews))
    return [reviews[at] for at in np.flatnonzero(~window.allows(index.encode(reviews))).tolist()]
