"""Check that an assignment is valid. The service and the verifier both use these checks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from app.assignment import clusters
from app.assignment.committee import Committee, Seat


def faults(committee: Committee) -> Iterator[str]:
    """Yield a sentence for each way in which the pools are incomplete, unbalanced or conflicted."""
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
                "Ballots may differ in size by one submission at most, but "
                f"{committee.name(large.person)} has {len(large.pool)} (ballot no. {large.id}) "
                f"and {committee.name(small.person)} has {len(small.pool)} (no. {small.id})."
            )

    # Wording the faults is slow, so a quick test first picks out the people who have any.
    keys_of = committee.submission_conflict_keys
    keys = {id_: keys_of(submission) for id_, submission in committee.submissions.items()}
    for person, seats in committee.seats_by_person.items():
        own_keys = committee.person_conflict_keys(person)
        pool = [submission for seat in seats for submission in seat.pool]
        if len(set(pool)) < len(pool) or not all(own_keys.isdisjoint(keys[one]) for one in pool):
            yield from personal_faults(committee, person)


def personal_faults(committee: Committee, person: int) -> Iterator[str]:
    """Yield a sentence for each review that the person may not do, or holds twice."""
    seen = set()
    for seat in committee.seats_by_person.get(person, ()):
        for submission in seat.pool:
            reason = committee.conflict_reason(person, submission)
            if reason is None and submission in seen:
                reason = "already reviews it"
            if reason is not None:
                name = committee.name(person)
                yield f"Submission {submission} can't be on ballot no. {seat.id}: {name} {reason}."
            seen.add(submission)


def barred_reviews(
    committee: Committee, person: int, boards: Mapping[str, Sequence[Seat]] | None = None
) -> list[tuple[int, str]]:
    """List the assigned (reviewer, submission) pairs that a conflict bars, among the reviews by
    this person and those of their submissions. Give `boards` if they are at hand."""
    boards = boards or committee.boards()
    by_them = (
        (person, item) for seat in committee.seats_by_person.get(person, ()) for item in seat.pool
    )
    of_theirs = (
        (seat.person, own.id)
        for own in committee.authored.get(person, ())
        for seat in boards[own.id]
    )
    return [
        review
        for review in dict.fromkeys(chain(by_them, of_theirs))
        if committee.conflict_reason(*review, count_clusters=False)
    ]
