"""Say what is wrong with an assignment, or why a round's sizes allow none."""

from collections.abc import Collection
from itertools import islice

from app.assignment import validity
from app.assignment.circle import Circle, stray_reviews
from app.assignment.committee import Committee
from app.schemas import limits
from app.services.setup.pairs import Pair
from app.wording import counted, short_list

OUT_OF_DATE = "The assignment is out of date. Update it, or assign afresh."


def faults_of(
    committee: Committee, circle: Circle | None = None, forced: Collection[Pair] = ()
) -> list[str]:
    """Say what is wrong with the committee's pools, in as many sentences as a refusal can list.
    To the verifier, pools that only leave their circle are valid."""
    faults = list(islice(validity.faults(committee), limits.FAULTS + 1))
    if circle is not None and (strays := stray_reviews(committee, circle, forced)):
        named = [f"{committee.name(person)} on {submission}" for person, submission in strays]
        faults.insert(0, f"These reviews no longer fit one-way reviewing: {short_list(named)}.")
    obstacle = size_obstacle(committee)
    return [obstacle, *faults] if obstacle else faults


def one_way_remedy(committee: Committee) -> str:
    """Say what to do when no assignment fits the circle."""
    m, people = committee.reviews_per_submission, len(committee.seats_by_person)
    if people <= 2 * m:
        return (
            f"One-way reviewing with {counted(m, 'review')} of each submission needs at least "
            f"{2 * m + 1} reviewers, and the round has {people}. Add reviewers, ask for fewer "
            "reviews of each, or assign afresh without one-way reviewing."
        )
    return (
        "No assignment fits one-way reviewing, under which each "
        "person may review only half of the submissions. Remove conflicts that are not real, add "
        "reviewers, limit the ballots of one person, ask for fewer reviews of each submission, or "
        "assign afresh without one-way reviewing. Assigning afresh with it draws other halves, "
        "which may fit, but each try gives people who aim at a paper another chance."
    )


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
