"""Explain to the organizer why no valid assignment exists."""

import numpy as np

from app.assignment.flow import Flow
from app.assignment.problem import Problem
from app.wording import MOST_NAMED, short_list


def explain_shortfall(problem: Problem, fullest: Flow) -> list[str]:
    """Name the submissions and people that keep even the fullest flow from placing every review.

    Each one that can't be satisfied on its own gets a sentence. If there is none, one sentence
    names the group of submissions that shares too few reviewers.
    """
    index, committee = problem.index, problem.index.committee
    people, submissions = np.arange(len(problem.min_load)), np.arange(len(problem.demand))
    person, submission = index.split(fullest.pairs[fullest.used])
    unfilled = problem.demand - np.bincount(submission, minlength=len(submissions))
    unplaced = problem.min_load - np.bincount(person, minlength=len(people))

    obstacles = []
    for s in np.flatnonzero(unfilled)[: 10 * MOST_NAMED].tolist():
        eligible = np.flatnonzero(index.free_of_conflict(index.join(people, s)))
        if len(eligible) < committee.reviews_per_submission:
            names = [committee.name(index.people[p]) for p in eligible.tolist()]
            who = short_list(names) or "nobody"
            obstacles.append(
                f"Submission {index.submissions[s]} needs {committee.reviews_per_submission} "
                f"reviewers, but only {len(eligible)} of the {len(people)} may review it ({who})."
            )
    for p in np.flatnonzero(unplaced > 0)[: 10 * MOST_NAMED].tolist():
        reviewable = int(problem.allowed(index.join(p, submissions)).sum())
        if reviewable < problem.min_load[p]:
            obstacles.append(
                f"{committee.name(index.people[p])} needs {problem.min_load[p]} submissions to "
                f"review, but may review only {reviewable} of the {len(submissions)}."
            )
    if obstacles:
        return obstacles

    # The dual prices mark the two sides of the minimum cut.
    person_price, submission_price = fullest.prices
    cut_price = submission_price[unfilled > 0].min()
    short_of_reviewers = np.flatnonzero(submission_price >= cut_price)
    with_room = np.flatnonzero(person_price < cut_price)
    short_ids = [index.submissions[s] for s in short_of_reviewers.tolist()]
    are_barred = "conflict with them"
    if index.in_window is not None:
        are_barred += ", are kept from them by one-way reviewing,"
    return [
        f"{unfilled.sum()} of the reviews can't be placed with even loads. These submissions are "
        f"short of reviewers: {short_list(short_ids)}. Those with room to spare {are_barred} "
        "or review them already: "
        f"{short_list([committee.name(index.people[p]) for p in with_room.tolist()])}."
    ]
