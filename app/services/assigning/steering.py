"""Warn of signs that people have steered the assignment, or could trade favours in it."""

from app.assignment.choosers import choosers
from app.assignment.committee import Committee
from app.wording import short_list

ENOUGH_FOR_ONE_WAY = 30
_FEWEST_COUPLES = 3


def warnings(committee: Committee, mutual_reviews: int, *, one_way: bool) -> list[str]:
    found = warn_of_choosers(committee)
    people = len(committee.seats_by_person)
    if one_way and people < ENOUGH_FOR_ONE_WAY:
        found.append(
            f"One-way reviewing needs about {ENOUGH_FOR_ONE_WAY} reviewers, and this round has "
            f"{people}. That leaves little choice, so reviewers' interests count for less, and a "
            "later change or conflict may leave a submission short of reviewers."
        )
    # Below this size, some reviews are bound to be mutual.
    is_avoidable = people > 2 * committee.reviews_per_submission
    if is_avoidable and mutual_reviews >= max(_FEWEST_COUPLES, people / 10):
        advice = (
            "One-way reviewing can't prevent that among co-authors, or for forced pairs."
            if one_way
            else "One-way reviewing prevents most of that, in a round of about "
            f"{ENOUGH_FOR_ONE_WAY} reviewers or more."
        )
        found.append(
            f"{mutual_reviews} pairs of people review each other's submissions, and could trade "
            f"favours. {advice}"
        )
    return found


def warn_of_returned_reviews(committee: Committee, person: int) -> list[str]:
    """Name the holders whom this one reviews, and who review this one."""
    own = committee.seats_by_person[person]
    backed, reviewed = {seat.backs for seat in own}, {id_ for seat in own for id_ in seat.pool}
    seats = committee.seats.values()
    both_ways = {seat.person for seat in seats if seat.backs in reviewed} & {
        seat.person for seat in seats if not backed.isdisjoint(seat.pool)
    }
    warning = (
        f"Despite one-way reviewing, {committee.name(person)} now reviews and is reviewed by: "
        f"{short_list(sorted(map(committee.name, both_ways)))}. To end that, declare a conflict."
    )
    return [warning] if both_ways else []


def warn_of_choosers(committee: Committee) -> list[str]:
    named = [
        f"{committee.name(one.person)} ({one.declared} conflicts, which leave {one.left})"
        for one in sorted(choosers(committee), key=lambda one: (one.left, one.person))
    ]
    if not named:
        return []
    return [
        "These reviewers have declared so many conflicts that they have in effect chosen their own "
        f"papers: {short_list(named)}. Ask them why, and remove any conflict that is not real."
    ]
