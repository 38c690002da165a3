"""Replace the assignment with the one in a file."""

from collections import defaultdict
from collections.abc import Mapping

from app.assignment.assign import add_evenly
from app.assignment.committee import Committee, Seat
from app.formats.importing import ParsedFile
from app.schemas.batches import Added
from app.services.access import people
from app.services.assigning import assignments
from app.services.assigning.assignments import Pools
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import refuse_if_any
from app.services.setup.imports import Changes


async def apply_file(tx: Transaction, file: ParsedFile) -> Changes:
    """Store the file's reviews. A person's reviews are shared evenly among their seats."""
    content = file.content
    committee = await load_committee(tx)
    addresses = (reviewer for reviewer, _ in content.reviews if isinstance(reviewer, str))
    person_ids = await people.find(tx, addresses)
    before = set(committee.pairs())
    given: defaultdict[str | int, list[str]] = defaultdict(list)

    for (reviewer, submission), position in content.reviews.items():
        seats = _seats_of(reviewer, committee, person_ids)
        if not seats:
            who = f"ballot no. {reviewer}" if isinstance(reviewer, int) else f"reviewer {reviewer}"
            content.add_fault(position, f"The round has no {who}.", "reviewer")
        elif submission not in committee.submissions:
            content.add_fault(
                position,
                f"The round has no submission {submission}, or it was withdrawn.",
                "submission",
            )
        elif reason := committee.conflict_reason(seats[0].person, submission):
            content.add_fault(
                position, f"{committee.name(seats[0].person)} {reason} ({submission})."
            )
        else:
            given[reviewer].append(submission)
    refuse_if_any(content.faults)

    pools: Pools = {seat: [] for seat in committee.seats}
    for reviewer, submissions in given.items():
        theirs = _seats_of(reviewer, committee, person_ids)
        add_evenly([pools[seat.id] for seat in theirs], submissions)

    content.warnings += (await assignments.replace_pools(tx, committee, pools)).warnings
    after = set(committee.pairs())
    return {"assignments": Added(created=len(after - before), unchanged=len(after & before))}


def _seats_of(
    reviewer: str | int, committee: Committee, person_ids: Mapping[str, int]
) -> list[Seat]:
    """Return the seats that a row could mean. It gives either an address or a seat's id."""
    if isinstance(reviewer, int):
        return [committee.seats[reviewer]] if reviewer in committee.seats else []
    return committee.seats_by_person.get(person_ids[reviewer], []) if reviewer in person_ids else []
