"""Score pairs of a person and a submission by the topics that they share.

In a large round, too many pairs share some topic to list them all. Then only a sample is listed,
which favours the pairs that share several.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations

import numpy as np
from numpy.random import Generator

from app.assignment.problem import Ints, PairIndex, RaggedArray, in_sorted, ints, sorted_union

HIGHEST_SCORE = 250
MOST_PAIRS = 1_000_000
_RAREST = 4
"""A person's rarest topics, up to this many, are also tried in pairs."""

Group = tuple[list[int], list[int]]
"""The people and the submissions that have some topics in common."""


@dataclass(frozen=True)
class Topics:
    """The topics of submissions and of people, in any letter case. Any of them may be left out."""

    of_submissions: Mapping[str, Sequence[str]]
    of_people: Mapping[int, Sequence[str]]


class TopicMatcher:
    def __init__(self, index: PairIndex, topics: Topics) -> None:
        self._index = index
        of_people = [_folded(topics.of_people.get(one, ())) for one in index.people]
        of_submissions = [_folded(topics.of_submissions.get(one, ())) for one in index.submissions]
        counts = Counter(chain.from_iterable(of_people + of_submissions))
        rarest_first = sorted(counts, key=lambda topic: (counts[topic], topic))
        number = {topic: at for at, topic in enumerate(rarest_first)}
        self._people = [sorted(map(number.__getitem__, own)) for own in of_people]
        self._submissions = [sorted(map(number.__getitem__, own)) for own in of_submissions]
        # The fewer have a topic, the more it says of them, as in a search engine's ranking.
        rarity = (len(of_people) + len(of_submissions)) / ints(
            map(counts.__getitem__, rarest_first)
        )
        self._weight = 1 + np.rint(10 * np.log(rarity)).astype(np.int64)

    def score(self, pairs: Ints) -> Ints:
        """Add up the weights of each pair's shared topics."""
        topic_count = len(self._weight)
        holder, held = RaggedArray(self._people).expand(np.arange(len(self._people)))
        person, submission = self._index.split(pairs)
        row, topic = RaggedArray(self._submissions).expand(submission)
        is_shared = in_sorted(person[row] * topic_count + topic, holder * topic_count + held)
        total = np.bincount(row[is_shared], self._weight[topic[is_shared]], len(pairs))
        return np.minimum(total, HIGHEST_SCORE).astype(np.int64)

    def candidates(self, rng: Generator) -> Ints:
        """List the pairs that share a topic: all of them, if they are few enough."""
        groups = self._groups(with_combinations=False)
        if sum(len(people) * len(submissions) for people, submissions in groups) > MOST_PAIRS:
            groups = self._groups(with_combinations=True)
        smaller, larger = np.sort(
            np.array([list(map(len, group)) for group in groups] or [[0, 0]])
        ).T

        def pairs_at(partners: int) -> int:
            return int((np.minimum(smaller, partners) * larger).sum())

        reviews = self._index.committee.reviews_per_submission * len(self._submissions)
        choices = 3 if self._index.in_window is None else 6  # The circle bars half of them.
        most = max(MOST_PAIRS, choices * reviews)
        partners = max(bisect_right(range(1, smaller.max() + 1), most, key=pairs_at), 1)
        return sorted_union(ints([]), *(self._sample(group, partners, rng) for group in groups))

    def _groups(self, *, with_combinations: bool) -> list[Group]:
        by_key: defaultdict[tuple[int, ...], Group] = defaultdict(lambda: ([], []))
        for side, members in enumerate((self._people, self._submissions)):
            for at, topics in enumerate(members):
                for key in _keys(topics, with_combinations):
                    by_key[key][side].append(at)
        return [group for group in by_key.values() if all(group)]

    def _sample(self, group: Group, partners: int, rng: Generator) -> Ints:
        """Give each on the group's larger side this many partners, spread over the other side."""
        people, submissions = (rng.permutation(side) for side in group)
        smaller, larger = sorted((len(people), len(submissions)))
        turn = np.arange(larger)[:, None]
        other = (turn + rng.permutation(smaller)[:partners]) % smaller
        if len(people) == larger:
            return self._index.join(people[turn], submissions[other]).ravel()
        return self._index.join(people[other], submissions[turn]).ravel()


def _folded(topics: Iterable[str]) -> set[str]:
    return {topic.casefold() for topic in topics}


def _keys(topics: Sequence[int], with_combinations: bool) -> Iterator[tuple[int, ...]]:
    yield from combinations(topics, 1)
    if with_combinations:
        yield from combinations(topics[:_RAREST], 2)
        if len(topics) > 2:
            yield tuple(topics)
