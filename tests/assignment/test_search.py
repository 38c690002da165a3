"""Compare the search with brute force, on committees small enough to enumerate."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from app.assignment.assign import assign, refill
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.errors import Infeasible
from app.assignment.summary import summarize
from app.assignment.validity import faults, personal_faults


def small_committee(rng):
    people = range(rng.randint(3, 6))
    submissions = [
        Submission(f"s{i}", rng.sample(people, rng.choice([1, 1, 1, 2])), None)
        for i in range(rng.randint(2, 5))
    ]
    holders = [(item.authors[0], item.id) for item in submissions if rng.random() < 0.85]
    holders += [(person, None) for person in range(6, 6 + rng.randint(1, 2))]
    conflicts = [
        Person(person, [item.id for item in submissions if rng.random() < 0.12], [])
        for person in range(8)
    ]
    return Committee(
        submissions,
        [Seat(i, person, backs, [], None) for i, (person, backs) in enumerate(holders)],
        conflicts,
        reviews_per_submission=rng.randint(1, 3),
        coauthors_conflict=rng.random() < 0.5,
    )


def may_review(committee, person, submission):
    """Apply the conflict rules directly, without the committee's conflict keys."""
    circle = {person}
    if committee.coauthors_conflict:
        for other in committee.submissions.values():
            if person in other.authors:
                circle.update(other.authors)
    declared = committee.people[person].conflicts
    return not circle & set(submission.authors) and submission.id not in declared


def every_assignment(committee):
    """Yield each valid choice of boards, as a set of (seat, submission id)."""
    m, seats = committee.reviews_per_submission, list(committee.seats.values())
    largest = -(-m * len(committee.submissions) // len(seats))

    def extend(rest, reviews):
        loads = Counter(seat for seat, _ in reviews)
        if max(loads.values(), default=0) > largest:
            return
        if not rest:
            sizes = [loads[seat.id] for seat in seats]
            if max(sizes) - min(sizes) <= 1:
                yield reviews
            return
        free = [seat for seat in seats if may_review(committee, seat.person, rest[0])]
        for board in combinations(free, m):
            if len({seat.person for seat in board}) == m:
                yield from extend(rest[1:], reviews | {(seat.id, rest[0].id) for seat in board})

    return extend(list(committee.submissions.values()), frozenset())


def reviews_of(committee):
    return frozenset((seat.id, item) for seat in committee.seats.values() for item in seat.pool)


def people_pairs(committee, reviews):
    return {(committee.seats[seat].person, item) for seat, item in reviews}


@pytest.mark.long
def test_an_assignment_is_found_exactly_when_one_exists_and_has_the_best_score():
    outcomes = Counter()
    for seed in range(250):
        rng = random.Random(seed)
        committee = small_committee(rng)
        pairs = [
            (person, item) for person in committee.seats_by_person for item in committee.submissions
        ]
        bids = {pair: rng.randint(-3, 4) for pair in pairs if seed % 3 and rng.random() < 0.6}
        forced = rng.sample(pairs, 2) if seed % 5 == 0 else []
        scores = {
            reviews: sum(bids.get(pair, 0) for pair in people_pairs(committee, reviews))
            for reviews in every_assignment(committee)
            if people_pairs(committee, reviews) >= set(forced)
        }
        outcomes[bool(scores)] += 1
        if not scores:
            with pytest.raises(Infeasible, match=r"s\d|person \d|forced"):
                assign(committee, np.random.default_rng(seed), bids, forced)
            continue
        assign(committee, np.random.default_rng(seed), bids, forced)
        assert scores[reviews_of(committee)] == max(scores.values()), seed
        assert summarize(committee, bids).bid_score == max(scores.values())
        assert list(faults(committee)) == []
    assert min(outcomes[True], outcomes[False]) > 50


def one_author_each(n, m, people=()):
    return Committee(
        [Submission(f"s{i}", [i], None) for i in range(n)],
        [Seat(i, i, f"s{i}", [], None) for i in range(n)],
        people,
        reviews_per_submission=m,
    )


def test_the_only_assignment_is_found_where_a_greedy_pass_would_miss_it():
    """Person i may review s(i + 1) and everything after, so only the chain works."""
    n = 60
    people = [Person(i, [f"s{j}" for j in range(i)], []) for i in range(n - 1)]
    committee = one_author_each(n, 1, people)
    assign(committee, np.random.default_rng(0))
    assert [seat.pool for seat in committee.seats.values()] == [
        [f"s{(i + 1) % n}"] for i in range(n)
    ]


def test_a_refusal_names_the_submission_with_its_counts():
    committee = one_author_each(10, 3, [Person(i, ["s0"], []) for i in range(3, 10)])
    with pytest.raises(Infeasible) as refusal:
        assign(committee, np.random.default_rng(0))
    assert refusal.value.obstacles == [
        "Submission s0 needs 3 reviewers, but only 2 of the 10 may review it (person 1, person 2)."
    ]


def test_a_refusal_names_the_person_who_has_too_little_to_review():
    committee = one_author_each(10, 3, [Person(4, [f"s{i}" for i in range(8)], [])])
    with pytest.raises(Infeasible, match=r"person 4 needs 3 submissions.* only 2 of the 10"):
        assign(committee, np.random.default_rng(0))


def test_a_refusal_names_a_group_that_shares_too_few_reviewers():
    crowded = ["s0", "s1", "s2", "s3"]
    committee = one_author_each(12, 3, [Person(i, crowded, []) for i in range(9)])
    with pytest.raises(Infeasible, match=r"3 of the reviews .* reviewers: s0, s1, s2, s3\. "):
        assign(committee, np.random.default_rng(0))


def test_every_allowed_pair_is_about_equally_likely():
    counts = Counter()
    for seed in range(300):
        committee = one_author_each(7, 2)
        assign(committee, np.random.default_rng(seed))
        counts.update(reviews_of(committee))
    assert len(counts) == 7 * 6
    assert 65 < min(counts.values()) <= max(counts.values()) < 135  # 100 expected, σ = 8


def coauthored(n, m):
    """Build a committee in which each submission's second author holds its neighbour's seat."""
    return Committee(
        [Submission(f"s{i}", [i, i ^ 1], None) for i in range(n)],
        [Seat(i, i, f"s{i}", [], None) for i in range(n)],
        reviews_per_submission=m,
    )


@pytest.mark.parametrize("with_bids", [False, True])
def test_collusion_risks_are_avoided_where_that_is_free(with_bids):
    committee = coauthored(60, 4)
    bids = {(i, f"s{j}"): 1 for i in range(60) for j in range(60) if with_bids and (i + j) % 3}
    assign(committee, np.random.default_rng(1), bids)
    summary = summarize(committee, bids)
    assert (summary.mutual_reviews, summary.allied_seats) == (0, 0)
    assert summary.bid_score == (240 if with_bids else 0)


def test_collusion_risks_stay_and_are_counted_where_bids_call_for_them():
    committee = coauthored(40, 3)
    bids = {(0, "s2"): 5, (2, "s0"): 5, (10, "s20"): 5, (11, "s20"): 5}
    assign(committee, np.random.default_rng(1), bids)
    summary = summarize(committee, bids)
    assert (summary.bid_score, summary.mutual_reviews, summary.allied_seats) == (20, 1, 1)


def test_a_refill_moves_nothing_and_spreads_the_load():
    committee = one_author_each(30, 4)
    assign(committee, np.random.default_rng(0))
    lost, committee.seats[0].pool = committee.seats[0].pool, []
    before = reviews_of(committee)

    added = refill(committee, np.random.default_rng(0), excluded_seats={0})

    assert sorted(item for _, item in added) == sorted(lost)
    assert reviews_of(committee) == before | set(added)
    assert len({seat for seat, _ in added} - {0}) == 4
    assert not [fault for person in range(30) for fault in personal_faults(committee, person)]


def test_a_refill_fills_what_it_can():
    committee = one_author_each(5, 3)
    assign(committee, np.random.default_rng(0))
    hopeless, fillable = committee.seats[0].pool[:2]
    del committee.seats[0].pool[:2]
    for seat in committee.seats.values():
        if hopeless not in seat.pool:
            committee.declare(seat.person, hopeless)
    assert [item for _, item in refill(committee, np.random.default_rng(0))] == [fillable]


@pytest.mark.parametrize("seed", range(20))
def test_a_refill_under_a_pool_limit_fills_as_many_gaps_as_fit(seed):
    rng = random.Random(seed)
    committee = one_author_each(7, 3)
    assign(committee, np.random.default_rng(seed))
    for seat in (0, 1):
        committee.seats[seat].pool = []
    for person in range(2, 7):
        committee.declare(person, rng.choice(list(committee.submissions)))
    gaps = [id_ for id_, board in committee.boards().items() for _ in range(3 - len(board))]

    def most(people, gaps):
        """Each of the people has room for one more."""
        if not people:
            return 0
        first, *rest = people
        options = {
            gap
            for gap in gaps
            if may_review(committee, first, committee.submissions[gap])
            and gap not in committee.seats[first].pool
        }
        taken = (
            1 + most(rest, list((Counter(gaps) - Counter([gap])).elements())) for gap in options
        )
        return max([most(rest, gaps), *taken])

    expected = most(range(2, 7), gaps)
    added = refill(committee, np.random.default_rng(seed), excluded_seats={0, 1}, largest_pool=4)
    assert len(added) == expected
    assert max(len(seat.pool) for seat in committee.seats.values()) <= 4
