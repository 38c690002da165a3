"""The quick ways to group domains, find allies and tell conflicts give the plain ways' answers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from app.assignment.collusion import CollusionRisks
from app.assignment.committee import Committee, Seat, Submission
from app.assignment.domains import leading_domains
from app.assignment.problem import PairIndex


@given(st.lists(st.lists(st.sampled_from([f"{name}.edu" for name in "abcdefgh"]), max_size=3)))
def test_lists_that_overlap_are_led_by_their_first_domain(lists):
    expected = {domain: domain for listed in lists for domain in listed}
    for listed in lists * len(lists):
        expected |= dict.fromkeys(listed, min(map(expected.get, listed), default=None))
    assert leading_domains([f"cs.{domain}" for domain in listed] for listed in lists) == expected


def test_somebody_with_many_allies_is_kept_off_their_boards_and_they_off_theirs():
    # Person 0 reviews for 30 submissions, each written with one of the people 30 to 59.
    committee = Committee(
        [Submission(f"s{i}", [0, 30 + i] if i < 30 else [i], None) for i in range(70)],
        [Seat(i, 0 if i < 30 else i, f"s{i}", [], None) for i in range(70)],
        reviews_per_submission=3,
    )
    index = PairIndex(committee, {})
    assigned = index.encode([(30, "s60"), (65, "s61"), (0, "s62")])
    pairs = index.encode([(0, "s60"), (0, "s61"), (31, "s62"), (66, "s62")])
    risky = CollusionRisks(index).is_risky(pairs, assigned)
    assert np.flatnonzero(risky).tolist() == [0, 2]


def test_a_conflict_follows_each_change_to_a_person_who_was_asked_about():
    committee = Committee(
        [Submission(f"s{i}", [i], i) for i in range(5)],
        [Seat(i, i, f"s{i}", [], None) for i in range(5)],
        reviews_per_submission=1,
    )

    def barred(person):
        return [i for i in range(5) if committee.conflict_reason(person, f"s{i}")]

    assert barred(0) == [0]
    committee.declare(0, "s1")
    assert barred(0) == [0, 1]
    committee.set_domains(2, ["tag"])
    committee.set_domains(0, ["tag"])
    assert barred(0) == [0, 1, 2]
    committee.set_cluster(0, 3)
    assert barred(0) == [0, 1, 2, 3]
    committee.hand_over(committee.seats[4], 0)
    assert barred(0) == [0, 1, 2, 3, 4]
    committee.hand_over(committee.seats[4], 4)
    assert barred(0) == [0, 1, 2, 3]
