"""Say what is wrong with an assignment, or why a round's sizes allow none."""

from itertools import islice

from app.assignment import validity
from app.assignment.committee import Committee
from app.schemas import limits

OUT_OF_DATE = "The assignment is out of date. Update it, or assign afresh."


def faults_of(committee: Committee) -> list[str]:
    """Say what is wrong with the committee's pools, in as many sentences as a refusal can list."""
    faults = list(islice(validity.faults(committee), limits.FAULTS + 1))
    obstacle = size_obstacle(committee)
    return [obstacle, *faults] if obstacle else faults


def size_obstacle(committee: Committee) -> str | None:
    """Say why the round's sizes alone rule out any assignment, if they do."""
    m, seats = committee.reviews_per_submission, committee.seats.values()
    reviews = len(committee.submissions) * m
    if not committee.submissions:
        return "The round has no submissions."
    if not seats:
        return "Nobody reviews on behalf of any submission. Add reviewers."
    if reviews > limits.PAIRS:
        return f"A round has at most {limits.PAIRS:,} reviews, and this would have {reviews:,}."
    if reviews > limits.POOL * len(seats):
        return f"A ballot can hold at most {limits.POOL:,} submissions. Add reviewers."
    any_backs = any(seat.backs is not None for seat in seats)
    return too_few_reviewers(m, len(committee.seats_by_person), any_backs)


def too_few_reviewers(m: int, reviewers: int, any_backs_a_submission: bool) -> str | None:
    """Say so if these many people can't fill a board. Nobody reviews what their seat backs."""
    available = reviewers - 1 if any_backs_a_submission else reviewers
    if available >= m:
        return None
    return (
        f"Each submission needs {m} different reviewers other than its own, and the round has "
        f"only {reviewers} reviewers in all. Add reviewers, or ask for fewer reviews of each."
    )
