"""Delete a draft round, or all that it holds of one person."""

from app.audit import events
from app.services import stored_round
from app.services.access import people, tokens
from app.services.context import Transaction
from app.services.errors import WrongState
from app.services.setup import (
    bids,
    circles,
    conflicts,
    seating,
    seats,
    submissions,
    suspended_reviews,
)


async def delete_round(tx: Transaction) -> None:
    """Delete the draft with its people, its tokens and its log."""
    if tx.round.state != "draft":
        raise WrongState(
            "Only a round that has not opened can be deleted. This one is kept, so that it can be "
            "verified. Once it is closed, you can erase a person's data from it.",
            hint="POST to `erasures` to erase a person.",
        )
    await bids.remove_all(tx)
    await conflicts.remove_all(tx)
    await tokens.remove_all(tx)
    await suspended_reviews.remove_all(tx)
    await seats.remove_all(tx)
    await submissions.remove_all(tx)
    await people.remove_all(tx)
    await stored_round.remove(tx)


async def remove_person(tx: Transaction, person: int) -> None:
    """Take away a person's seats, authorships, conflicts and bids, and log that.

    A submission that they were to review for gives its seat to its first author who is left.
    """
    for submission in await conflicts.remove_all_of(tx, person):
        tx.log(events.ConflictRemoved(person, submission))
    if removed := await bids.remove_all_of(tx, person):
        tx.log(events.BidsSet(removed))
    await submissions.remove_person(tx, person)
    await circles.remove_person(tx, person)

    lost_their_seat = await seats.remove_all_of(tx, person)
    tx.log(events.ReviewerRemoved(person))
    await seating.update(tx, lost_their_seat)
