"""One-way reviewing: the window holds whatever people bid or declare, and costs no more than it
must."""

import random
from collections import Counter

import numpy as np
import pytest

from app.assignment.assign import assign, refill
from app.assignment.choosers import choosers
from app.assignment.circle import FULL_TURN, draw, stray_reviews
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.errors import Infeasible
from app.assignment.validity import faults
from tests.assignment.test_search import every_assignment, one_author_each, people_pairs


def holders_of(committee):
    return {seat.backs: seat.person for seat in committee.seats.values() if seat.backs}


def in_window(committee, circle, person, submission):
    holder = holders_of(committee).get(submission)
    place = circle.place_of_exempt(submission) if holder is None else circle.place_of(holder)
    return 0 < (place - circle.place_of(person)) % FULL_TURN < FULL_TURN / 2


def mutual_holders(committee):
    holders = holders_of(committee)
    links = {(person, holders[item]) for person, item in committee.pairs() if item in holders}
    return {link for link in links if link[::-1] in links}


def committee_of(chance, holders, m, conflicts=0.05):
    """`holders` maps each submission to the holder of its seat, or to None if it is exempt."""
    submissions = [
        Submission(id_, [] if holder is None else [holder], None) for id_, holder in holders.items()
    ]
    backing = [(holder, id_) for id_, holder in holders.items() if holder is not None]
    seats = [Seat(at, *seat, [], None) for at, seat in enumerate([*backing, (999, None)])]
    people = [
        Person(seat.person, [id_ for id_ in holders if chance.random() < conflicts], [])
        for seat in seats
    ]
    return Committee(submissions, seats, people, reviews_per_submission=m)


def random_holders(chance, people):
    """Everybody has a submission, two have another, and one is exempt."""
    holders = {f"s{person}": person for person in range(people)}
    return holders | {"t": chance.randrange(people), "u": chance.randrange(people), "exempt": None}


def friendly_bids(chance, committee):
    """Bids that are returned, so that the best assignment would be full of mutual reviews."""
    bids, holders = {}, list(holders_of(committee).items())
    for _ in range(3 * len(holders)):
        (one, first), (other, second) = chance.sample(holders, 2)
        bids[first, other] = bids[second, one] = chance.randint(-2, 5)
    return bids


@pytest.mark.parametrize("people", [1, 2, 3, 12, 13, 30, 31])
def test_the_window_is_the_next_places_short_of_half_way(people):
    committee = one_author_each(people, 1)
    circle = draw(committee, seed=people)
    order = sorted(range(people), key=circle.place_of)
    for at, person in enumerate(order):
        ahead = {order[(at + step) % people] for step in range(1, (people - 1) // 2 + 1)}
        assert {one for one in order if in_window(committee, circle, person, f"s{one}")} == ahead


def test_only_the_seed_and_the_holders_decide_the_circle():
    plain, conflicted = one_author_each(20, 3), one_author_each(20, 5, [Person(3, ["s4"], [])])
    assert draw(plain, 1) == draw(conflicted, 1) != draw(plain, 2)
    assert draw(plain, None).places != draw(plain, None).places


def test_a_holder_a_newcomer_and_an_exempt_submission_are_each_ahead_half_the_time():
    committee = committee_of(random.Random(0), {f"s{n}": n for n in range(20)} | {"x": None}, 3)
    circles = [draw(committee, seed) for seed in range(1_000)]
    for person, submission in [(0, "s1"), (500, "s1"), (0, "x")]:
        assert 450 < sum(in_window(committee, one, person, submission) for one in circles) < 550


@pytest.mark.parametrize("seed", range(12))
def test_no_review_leaves_the_window_as_people_come_and_go(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    holders = random_holders(chance, chance.randint(24, 32))
    circle = draw(committee_of(chance, holders, 3), seed)
    for newcomer in range(100, 104):
        committee = committee_of(chance, holders, 3)
        bids = friendly_bids(chance, committee)
        assign(committee, rng, bids, circle=circle)
        assert list(faults(committee)) == []

        leaving = set(chance.sample(list(committee.seats), 4))
        for seat in leaving:
            committee.seats[seat].pool = []
        assert refill(committee, rng, bids, circle=circle, excluded_seats=leaving)
        assert all(in_window(committee, circle, *pair) for pair in committee.pairs())
        assert not mutual_holders(committee)
        assert stray_reviews(committee, circle, forced=()) == []

        del holders[chance.choice(list(holders))]
        holders[chance.choice(list(holders))] = chance.choice([newcomer + 100, 0, None])
        holders[f"s{newcomer}"] = newcomer


@pytest.mark.parametrize("seed", range(12))
def test_after_handovers_a_refill_returns_no_review_that_lies_outside_the_window(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    committee = committee_of(chance, random_holders(chance, 24), 3, conflicts=0)
    circle = draw(committee, seed)
    assign(committee, rng, circle=circle)
    for seat in chance.sample(list(committee.seats.values()), 5):
        committee.hand_over(seat, chance.randrange(24))
    leaving = set(chance.sample(list(committee.seats), 8))
    for seat in leaving:
        committee.seats[seat].pool = []

    holders, mutual_before = holders_of(committee), mutual_holders(committee)
    returns = {
        (holders[item], own): 9
        for person, item in committee.pairs()
        for own in holders
        if item in holders and holders[own] == person
    }
    added = refill(committee, rng, returns, circle=circle, excluded_seats=leaving)
    assert added
    assert all(in_window(committee, circle, *pair) for pair in people_pairs(committee, added))
    assert mutual_holders(committee) == mutual_before


def test_a_forced_pair_may_leave_the_window_and_is_not_returned():
    for seed in range(8):
        committee = one_author_each(15, 3)
        circle = draw(committee, seed)
        assign(committee, np.random.default_rng(seed), {(1, "s0"): 9}, [(0, "s1")], circle=circle)
        assert (0, "s1") in set(committee.pairs())
        assert not mutual_holders(committee)
        assert stray_reviews(committee, circle, forced=[(0, "s1")]) == []
        strays = [] if in_window(committee, circle, 0, "s1") else [(0, "s1")]
        assert stray_reviews(committee, circle, forced=()) == strays


def test_the_assignment_is_the_best_in_the_window_and_refused_only_if_there_is_none():
    outcomes = Counter()
    for seed in range(60):
        chance = random.Random(seed)
        holders = {f"s{n}": chance.choice([n, n, n, n, 0, None]) for n in range(5)}
        committee = committee_of(chance, holders, m=chance.choice([1, 1, 2]))
        circle = draw(committee, seed)
        pairs = [(person, id_) for person in committee.seats_by_person for id_ in holders]
        bids = {pair: chance.randint(-3, 4) for pair in pairs if chance.random() < 0.7}
        window = {pair for pair in pairs if in_window(committee, circle, *pair)}
        every = (people_pairs(committee, reviews) for reviews in every_assignment(committee))
        scores = [sum(bids.get(pair, 0) for pair in one) for one in every if one <= window]
        outcomes[bool(scores)] += 1
        if not scores:
            with pytest.raises(Infeasible):
                assign(committee, np.random.default_rng(seed), bids, circle=circle)
            continue
        assign(committee, np.random.default_rng(seed), bids, circle=circle)
        assert set(committee.pairs()) <= window
        assert sum(bids.get(pair, 0) for pair in committee.pairs()) == max(scores), seed
    assert min(outcomes[True], outcomes[False]) >= 10


@pytest.mark.parametrize("by", ["bids", "conflicts"])
def test_of_two_colluders_each_gets_their_target_at_most_half_the_time_and_never_both(by):
    targets, runs, got = {(0, "s1"), (1, "s0")}, 60, Counter()
    ids = [f"s{number}" for number in range(30)]
    bids = {(one, id_): 2 if (one, id_) in targets else -1 for one in (0, 1) for id_ in ids}
    all_but_six = [Person(person, ids[7:], []) for person in (0, 1)]
    for seed in range(runs):
        committee = one_author_each(30, 3, all_but_six if by == "conflicts" else ())
        try:
            assign(committee, np.random.default_rng(seed), bids, circle=draw(committee, seed))
        except Infeasible:
            assert by == "conflicts"
        met = targets.intersection(committee.pairs())
        assert len(met) < 2
        got.update(met)
    assert 0 < max(got.values()) < 0.65 * runs


@pytest.mark.parametrize(
    ("n", "declared", "is_named"),
    [
        (120, 113, True),
        (120, 107, True),
        (25, 12, True),
        (15, 8, True),
        (120, 40, False),
        (30, 10, False),
        (12, 7, False),
        (10, 6, True),
        (7, 3, False),
    ],
)
def test_who_counts_as_having_chosen_their_papers(n, declared, is_named):
    person = Person(0, [f"s{number}" for number in range(1, declared + 1)], [])
    named = list(choosers(one_author_each(n, 3, [person])))
    assert named == ([(0, declared, n - 1 - declared)] if is_named else [])


def test_declaring_the_conflicts_of_ones_own_institution_chooses_nothing():
    people = [Person(person, [], ["big"]) for person in range(20)]
    people[0].conflicts = [f"s{number}" for number in range(20)]
    assert list(choosers(one_author_each(30, 3, people))) == []
