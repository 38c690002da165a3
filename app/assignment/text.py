"""Score pairs of a person and a submission by how like their own submissions it reads.

A text is a vector of length 1, in which a word weighs (1 + ln tf) · ln(N / df): it occurs tf times
in the text, and in df of the round's N submissions. A pair's score is the mean cosine between the
submission and those that the person wrote, which is its product with the mean of their vectors.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from numpy.random import Generator

from app.assignment.problem import Bools, Ints, PairIndex, ints
from app.assignment.vectors import EMPTY, Floats, Search, Vector, Vectors, mean
from app.assignment.words import words

BEST_FOR_A_PERSON = 100
_MOST_PAIRS = 3_000_000
"""Past this many in all, each person keeps fewer."""
_CHOICES_PER_REVIEW = 3
"""Each person and each submission keeps at least this many pairs for each of their reviews."""
_ENTRIES_IN_ALL, _LEAST_EFFORT = 100_000_000, 100
"""How much of its index a search reads: in all, and at least for each pair that it finds."""


@dataclass(frozen=True)
class Texts:
    of_submissions: Mapping[str, str]
    """Each submission's title and abstract."""
    topics_of_people: Mapping[int, Sequence[str]]
    """These stand in for the submissions of somebody who wrote none."""


class TextMatcher:
    def __init__(self, index: PairIndex, texts: Texts) -> None:
        self._index = index
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        counted = [
            _count(map(numbers.__getitem__, words(texts.of_submissions.get(submission, ""))))
            for submission in index.submissions
        ]
        occurrences = np.concatenate([vector.dimensions for vector in [EMPTY, *counted]])
        rarity = np.log(len(counted) / np.bincount(occurrences))
        submissions = [_weigh(vector, rarity) for vector in counted]

        def profile(person: int) -> Vector:
            if wrote := index.committee.authored.get(person):
                return mean([submissions[index.submission_index[one.id]] for one in wrote])
            topics = words("\n".join(sorted(set(texts.topics_of_people.get(person, ())))))
            return _weigh(_count(numbers[word] for word in topics if word in numbers), rarity)

        self._submissions = Vectors(submissions, len(numbers))
        self._people = Vectors([profile(person) for person in index.people], len(numbers))

    def score(self, pairs: Ints) -> Floats:
        """Return the mean cosine of each of the sorted pairs."""
        person, submission = self._index.split(pairs)
        of_each_person = np.split(submission, np.flatnonzero(np.diff(person)) + 1)
        scores = (
            self._submissions.products(self._people.vectors[at], chosen)
            for at, chosen in zip(np.unique(person).tolist(), of_each_person, strict=False)
        )
        return np.concatenate([EMPTY.values, *scores])

    def best_pairs(self, rng: Generator) -> tuple[Ints, Floats]:
        """List each person's best allowed pairs, sorted, and their scores.

        A submission that is among the best of few people also gets its own best pairs.
        """
        index, committee = self._index, self._index.committee
        n, people = len(index.submissions), len(index.people)
        if not n or not people:
            return EMPTY
        for_a_submission = _CHOICES_PER_REVIEW * committee.reviews_per_submission
        for_a_seat = -(-for_a_submission * n // len(committee.seats))
        at_least = min(BEST_FOR_A_PERSON, _MOST_PAIRS // people)
        wanted = {
            at: max(at_least, for_a_seat * len(committee.seats_by_person[person]))
            for at, person in enumerate(index.people)
        }
        pairs, scores = self._search(self._people, wanted, self._submissions, index.join, rng)

        chosen_by = np.bincount(index.split(pairs)[1], minlength=n)
        overlooked = np.flatnonzero(chosen_by < for_a_submission).tolist()
        more_pairs, more_scores = self._search(
            self._submissions,
            dict.fromkeys(overlooked, for_a_submission),
            self._people,
            lambda submission, person: index.join(person, submission),
            rng,
        )
        pairs, first = np.unique(np.concatenate([pairs, more_pairs]), return_index=True)
        return pairs, np.concatenate([scores, more_scores])[first]

    def _search(
        self,
        queries: Vectors,
        wanted: Mapping[int, int],
        among: Vectors,
        join: Callable[[int, Ints], Ints],
        rng: Generator,
    ) -> tuple[Ints, Floats]:
        """Find `wanted[i]` allowed pairs for each query i, and their scores."""
        if not wanted:
            return EMPTY
        search = Search(among, max(_ENTRIES_IN_ALL // sum(wanted.values()), _LEAST_EFFORT), rng)

        def allowed(query: int, others: Ints) -> Bools:
            return self._index.free_of_conflict(join(query, others))

        pairs, scores = [EMPTY.dimensions], [EMPTY.values]
        for at, how_many in wanted.items():
            found, products = search.best(queries.vectors[at], how_many, partial(allowed, at))
            pairs.append(join(at, found))
            scores.append(products)
        return np.concatenate(pairs), np.concatenate(scores)


def _count(numbers: Iterable[int]) -> Vector:
    counts = Counter(numbers)
    return Vector(ints(counts), np.fromiter(counts.values(), dtype=np.float64))


def _weigh(counts: Vector, rarity: Floats) -> Vector:
    """Turn counts of words into a vector of length 1, or an empty one if no word tells anything."""
    weights = (1 + np.log(counts.values)) * rarity[counts.dimensions]
    telling = weights > 0
    return Vector(counts.dimensions[telling], weights[telling] / np.linalg.norm(weights))
