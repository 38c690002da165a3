"""What makes an assignment valid. The service and the verifier ask the same questions."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from app.assignment import clusters
from app.assignment.committee import Committee


def faults(committee: Committee) -> Iterator[str]:
    """Every way in which the pools fall short of a complete, balanced, conflict-free assignment."""
    yield from clusters.faults(committee)

    m = committee.reviews_per_submission
    reviews = Counter(chain.from_iterable(seat.pool for seat in committee.seats.values()))
    for submission in committee.submissions:
        if reviews[submission] != m:
            yield f"Submission {submission} has {reviews[submission]} reviewers, and needs {m}."

    if committee.seats:
        by_size = sorted(committee.seats.values(), key=lambda seat: len(seat.pool))
        small, large = by_size[0], by_size[-1]
        if len(large.pool) - len(small.pool) > 1:
            yield (
                f"Pools may differ in size by one at most, but seat {large.id} has "
                f"{len(large.pool)} submissions and seat {small.id} has {len(small.pool)}."
            )

    ties = {key: committee.submission_ties(value) for key, value in committee.submissions.items()}
    for person, seats in committee.held.items():
        own = committee.person_ties(person)
        pool = [submission for seat in seats for submission in seat.pool]
        if len(set(pool)) < len(pool) or not all(own.isdisjoint(ties[item]) for item in pool):
            yield from personal_faults(committee, person)


def personal_faults(committee: Committee, person: int) -> Iterator[str]:
    """The person's reviews that are barred, or that put them twice on one board."""
    seen = set()
    for seat in committee.held.get(person, ()):
        for submission in seat.pool:
            reason = committee.conflict(person, submission)
            if reason is None and submission in seen:
                reason = "is already on its board"
            if reason is not None:
                name = committee.name(person)
                yield f"Seat {seat.id} may not review submission {submission}: {name} {reason}."
            seen.add(submission)
