"""Find the people who declared so many conflicts that they chose their own papers."""

from collections.abc import Iterator
from typing import NamedTuple

from app.assignment.committee import Committee

_FEWEST_CONFLICTS, _FEWEST_WITH_NO_CHOICE_LEFT = 8, 4
"""In a small round, fewer than these can rule out half of the submissions, and be honest."""


class Chooser(NamedTuple):
    person: int
    declared: int
    """How many submissions nothing but their declaration keeps from them."""
    left: int


def choosers(committee: Committee) -> Iterator[Chooser]:
    """Yield each holder whose declarations rule out at least half of what they could review."""
    n = len(committee.submissions)
    for person in committee.seats_by_person.keys() & committee.people.keys():
        declared = committee.submissions.keys() & committee.people[person].conflicts
        # Counting takes a pass over all submissions, so it is kept to those with a long list.
        if len(declared) < max(_FEWEST_WITH_NO_CHOICE_LEFT, n // 10):
            continue
        other_keys = committee.person_conflict_keys(person) - declared
        otherwise_free = {
            submission.id
            for submission in committee.submissions.values()
            if other_keys.isdisjoint(committee.submission_conflict_keys(submission))
        }
        ruled_out, left = len(otherwise_free & declared), len(otherwise_free - declared)
        has_no_choice = left <= committee.reviews_per_submission
        fewest = _FEWEST_WITH_NO_CHOICE_LEFT if has_no_choice else _FEWEST_CONFLICTS
        if ruled_out >= max(fewest, left):
            yield Chooser(person, ruled_out, left)
