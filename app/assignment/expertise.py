"""Score what people know about submissions: by topics, by text, or by both."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from app.assignment.problem import Ints, PairIndex, in_sorted, ints, sorted_union
from app.assignment.text import TextMatcher, Texts
from app.assignment.topics import TopicMatcher, Topics
from app.assignment.vectors import Floats

_HIGHEST_SCORE = 1_000


@dataclass(frozen=True)
class Expertise:
    """What is known of people's expertise. Each is None where its option is off."""

    topics: Topics | None = None
    texts: Texts | None = None


def scored_pairs(index: PairIndex, expertise: Expertise, rng: Generator) -> tuple[Ints, Ints]:
    """Return the allowed pairs that match, sorted, and their positive whole-number scores.

    Topics and text have an equal say: a pair that either lists is scored by both, and each score
    counts in proportion to the mean of those that it lists.
    """
    by_topics = TopicMatcher(index, expertise.topics) if expertise.topics else None
    topic_pairs = by_topics.candidates(rng) if by_topics else ints([])
    topic_pairs = topic_pairs[index.free_of_conflict(topic_pairs)]
    if expertise.texts is None:
        return topic_pairs, by_topics.score(topic_pairs) if by_topics else ints([])

    by_text = TextMatcher(index, expertise.texts)
    text_pairs, cosines = by_text.best_pairs(rng)
    if by_topics is None or not len(topic_pairs):
        return text_pairs, _whole_numbers(cosines)

    pairs = sorted_union(topic_pairs, text_pairs)
    shared = by_topics.score(pairs)
    scores = shared / shared[in_sorted(pairs, topic_pairs)].mean()
    if len(text_pairs):
        is_known = in_sorted(pairs, text_pairs)
        scores[is_known] += cosines / cosines.mean()
        scores[~is_known] += by_text.score(pairs[~is_known]) / cosines.mean()
    return pairs, _whole_numbers(scores)


def _whole_numbers(scores: Floats) -> Ints:
    if not len(scores):
        return ints([])
    return np.asarray(np.ceil(scores / scores.max() * _HIGHEST_SCORE), dtype=np.int64)
