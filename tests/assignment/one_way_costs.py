"""Measure how often a circle fits no assignment, and what it costs where it does.

Run `python -m tests.assignment.one_way_costs`, which takes a few minutes.
"""

import csv
import random
from statistics import fmean

import numpy as np

from app.assignment.assign import assign
from app.assignment.circle import draw
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.errors import Infeasible
from app.assignment.expertise import Expertise, scored_pairs
from app.assignment.problem import PairIndex
from app.assignment.summary import summarize
from app.assignment.text import Texts
from tests.shared_files import SHARED

CIRCLES, SMALL_ROUNDS = 20, 100
BID_SCORES = {"yes": 2, "maybe": 1, "no": -1}


def rows(name):
    with (SHARED / "data" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def committee_of(authors, conflicts, m):
    """Each submission's first author reviews for it."""
    return Committee(
        [Submission(id_, people, None) for id_, people in authors.items()],
        [Seat(at, people[0], id_, [], None) for at, (id_, people) in enumerate(authors.items())],
        [Person(person, ids, []) for person, ids in conflicts.items()],
        reviews_per_submission=m,
    )


def iclr(m):
    """The real authors. The scores are those that matching by text gives their titles."""
    submissions, numbers = rows("iclr2018/submissions.csv"), {}
    authors = {
        row["id"]: [numbers.setdefault(one, len(numbers)) for one in row["authors"].split(";")]
        for row in submissions
    }
    committee = committee_of(authors, {}, m)
    expertise = Expertise(None, Texts({row["id"]: row["title"] for row in submissions}, {}))
    index = PairIndex(committee, {})
    pairs, scores = scored_pairs(index, expertise, np.random.default_rng(0))
    named = (
        (index.people[p], index.submissions[s]) for p, s in zip(*index.split(pairs), strict=True)
    )
    return committee, dict(zip(named, scores.tolist(), strict=True))


def aamas(m):
    """The real bids and conflicts. The data has no authors, so those are dealt out at random."""
    bids, conflicts = {}, {}
    for row in rows("aamas2015/bids.csv"):
        bids[int(row["reviewer"][2:5]), row["submission"]] = BID_SCORES[row["bid"]]
    for row in rows("aamas2015/conflicts.csv"):
        conflicts.setdefault(int(row["reviewer"][2:5]), []).append(row["submission"])
    ids = random.Random(0).sample(range(1, 614), 613)
    return committee_of(
        {str(id_): [at % 201 + 1] for at, id_ in enumerate(ids)}, conflicts, m
    ), bids


def small_round(people, with_two, m, seed):
    """Simulated: some people have a second submission, and everybody declares two conflicts."""
    chance = random.Random(seed)
    writers = [*range(people), *range(with_two)]
    authors = {f"s{at}": [person] for at, person in enumerate(writers)}
    conflicts = {
        person: chance.sample([id_ for id_ in authors if authors[id_] != [person]], 2)
        for person in range(people)
    }
    return committee_of(authors, conflicts, m)


def summary_of(committee, scores, seed, *, one_way):
    """Assign and summarize, or return None if there is no assignment."""
    circle = draw(committee, seed) if one_way else None
    try:
        assign(committee, np.random.default_rng(seed), scores, circle=circle)
    except Infeasible:
        return None
    return summarize(committee, scores)


def report_real(name, committee, scores):
    best = summary_of(committee, scores, 0, one_way=False)
    tries = [summary_of(committee, scores, seed, one_way=True) for seed in range(CIRCLES)]
    fitting = [one for one in tries if one]
    print(
        f"{name}, m = {committee.reviews_per_submission}: "
        f"{CIRCLES - len(fitting)} of {CIRCLES} circles are refused, "
        f"{fmean(one.bid_score for one in fitting) / best.bid_score:.0%} of the total is kept, "
        f"and mutual reviews go from {best.mutual_reviews} "
        f"to {fmean(one.mutual_reviews for one in fitting):.0f}."
    )


def share_refused(people, with_two, m):
    """Count only the rounds that have an assignment without a circle."""
    rounds = {seed: small_round(people, with_two, m, seed) for seed in range(SMALL_ROUNDS)}
    refused = [seed for seed, one in rounds.items() if not summary_of(one, {}, seed, one_way=True)]
    hopeless = sum(not summary_of(rounds[seed], {}, seed, one_way=False) for seed in refused)
    counted = SMALL_ROUNDS - hopeless
    return f"{(len(refused) - hopeless) / counted:.0%}" if counted else "-"


def report_small():
    for people in (12, 16, 20, 24, 30, 40):
        for with_two in (0, people // 10):
            shares = ", ".join(share_refused(people, with_two, m) for m in range(3, 7))
            print(f"{people} people, {with_two} with two submissions, m = 3 to 6: {shares} refused")


def main():
    if (SHARED / "data").exists():
        for m in (3, 6):
            report_real("ICLR 2018", *iclr(m))
            report_real("AAMAS 2015", *aamas(m))
    else:
        print("The reference data is missing, so only simulated rounds are measured.")
    report_small()


if __name__ == "__main__":
    main()
