"""Topics against a search of every assignment, and the sample that a large round uses."""

from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from app.assignment import topics as topics_module
from app.assignment.assign import assign
from app.assignment.committee import Committee, Seat, Submission
from app.assignment.expertise import Expertise
from app.assignment.problem import PairIndex
from app.assignment.summary import summarize
from app.assignment.topics import TopicMatcher, Topics


def committee_of(n, m):
    submissions = [Submission(str(number), [number], None) for number in range(n)]
    seats = [Seat(number, number, str(number), [], None) for number in range(n)]
    return Committee(submissions, seats, reviews_per_submission=m)


def random_topics(rng, n, names, each):
    return Topics(
        {str(number): rng.sample(names, each) for number in range(n)},
        {number: rng.sample(names, each) for number in range(n)},
    )


@pytest.mark.parametrize("seed", range(15))
def test_bids_come_first_and_topics_are_then_the_best_possible(seed):
    n, m, rng = 5, 2, Random(seed)
    committee, topics = committee_of(n, m), random_topics(rng, n, "ABCDEF", 2)
    allowed = [
        (person, str(item)) for person, item in product(range(n), repeat=2) if person != item
    ]
    bids = {pair: rng.choice([1, -1, 20_000]) for pair in rng.sample(allowed, 4)}
    index = PairIndex(committee, {})
    score = dict(
        zip(allowed, TopicMatcher(index, topics).score(index.encode(allowed)), strict=True)
    )

    def worth(pairs):
        return sum(bids.get(pair, 0) for pair in pairs), sum(
            score[pair] for pair in pairs if pair not in bids
        )

    pools = [
        combinations([pair for pair in allowed if pair[0] == person], m) for person in range(n)
    ]
    choices = ([pair for pool in chosen for pair in pool] for chosen in product(*pools))
    valid = [pairs for pairs in choices if sorted(item for _, item in pairs) == sorted("01234" * m)]
    assign(committee, np.random.default_rng(seed), bids, expertise=Expertise(topics))
    assert worth(list(committee.pairs())) == max(map(worth, valid))


def test_a_rare_topic_counts_more_than_a_common_one():
    of_submissions = {"0": ["rare"]} | {str(number): ["common"] for number in range(1, 8)}
    index = PairIndex(committee_of(8, 1), {})
    matcher = TopicMatcher(index, Topics(of_submissions, {7: ["Rare", "Common"]}))
    rare, common, none = matcher.score(index.encode([(7, "0"), (7, "1"), (6, "1")]))
    assert rare > common > none == 0


def test_a_sample_of_the_pairs_still_matches_nearly_every_review(monkeypatch):
    monkeypatch.setattr(topics_module, "MOST_PAIRS", 0)
    committee, topics = committee_of(600, 3), random_topics(Random(0), 600, "ABCDEFGHIJ", 3)
    rng = np.random.default_rng(0)
    assert len(TopicMatcher(PairIndex(committee, {}), topics).candidates(rng)) < 600 * 3 * 4
    assign(committee, rng, expertise=Expertise(topics))
    assert summarize(committee, {}, topics).topic_matches > 0.99 * 1_800
