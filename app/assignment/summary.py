"""Measure how good an assignment is: its balance, its risks of collusion and its bids."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from app.assignment.collusion import CollusionRisks
from app.assignment.committee import Committee
from app.assignment.problem import BidScores, PairIndex
from app.assignment.topics import TopicMatcher, Topics


@dataclass(frozen=True)
class Summary:
    pool_sizes: dict[int, int]
    """How many seats have a pool of each size."""
    mutual_reviews: int
    allied_seats: int
    bid_score: int
    wanted: int
    """How many reviews have a bid above 0. `neutral` counts those at 0, and `unwanted` the rest."""
    neutral: int
    unwanted: int
    topic_matches: int
    """How many reviews are by somebody who shares a topic with the submission."""
    without_a_match: list[str]


def count_mutual_reviews(committee: Committee) -> int:
    index = PairIndex(committee, {})
    return CollusionRisks(index).count_mutual_reviews(index.encode(committee.pairs()))


def summarize(committee: Committee, bids: BidScores, topics: Topics | None = None) -> Summary:
    index = PairIndex(committee, bids)
    seats = committee.seats.values()
    pairs = index.encode(committee.pairs())
    risks, scores = CollusionRisks(index), index.score(pairs)
    unwanted, neutral, wanted = np.bincount(np.sign(scores) + 1, minlength=3).tolist()
    matching = pairs[TopicMatcher(index, topics).score(pairs) > 0] if topics else pairs[:0]
    matches = np.bincount(index.split(matching)[1], minlength=len(index.submissions))
    return Summary(
        pool_sizes=dict(sorted(Counter(len(seat.pool) for seat in seats).items())),
        mutual_reviews=risks.count_mutual_reviews(pairs),
        allied_seats=risks.count_allied_seats(pairs),
        bid_score=int(scores.sum()),
        wanted=wanted,
        neutral=neutral,
        unwanted=unwanted,
        topic_matches=len(matching),
        without_a_match=[index.submissions[at] for at in np.flatnonzero(matches == 0).tolist()],
    )
