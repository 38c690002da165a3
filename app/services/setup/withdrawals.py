"""Take a submission out of a round. A withdrawn one can be reinstated, and a removed one not."""

from collections.abc import Sequence

from app.audit import events
from app.schemas.setup.submissions import Submission
from app.services.access import notices
from app.services.access.notices import Part
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.setup import (
    bids,
    conflicts,
    forgetting,
    papers,
    seating,
    seats,
    submissions,
    suspended_reviews,
)


async def withdraw(tx: Transaction, submission: str) -> Submission:
    """Withdraw the submission. Before the opening it then no longer counts in n, and its seat
    goes. After the opening, n and its seat both stay."""
    tx.require_changeable("draft", "open")
    if not (await submissions.get(tx, submission)).withdrawn:
        await withdraw_all(tx, [submission])
    return await submissions.get(tx, submission)


async def withdraw_all(tx: Transaction, ids: Sequence[str]) -> None:
    if not ids:
        return
    await suspended_reviews.keep(tx, ids)
    await seats.drop_from_all_pools(tx, ids)
    await submissions.mark_withdrawn(tx, ids)
    for submission in ids:
        tx.log(events.SubmissionWithdrawn(submission))
    if tx.round.state == "draft":
        await seats.remove_for_submissions(tx, ids)
        await seating.update(tx)


async def remove(tx: Transaction, submission: str) -> None:
    """Delete a draft round's submission, with its seat, its paper, its reviews, its bids and its
    conflicts. People who were in the round only because of it go too."""
    tx.require_state("draft")
    stored = (await submissions.find(tx, [submission])).get(submission)
    if stored is None:
        raise NotFound(f"The round has no submission {submission}.")
    authors = [Part(person, submission) for person in stored.author_ids]
    await notices.tell_of_losses(tx, "authorship_taken", authors)
    await seats.drop_from_all_pools(tx, [submission])
    await seats.remove_for_submissions(tx, [submission])
    bidders = await bids.remove_all_on(tx, submission)
    conflicted = await conflicts.remove_all_on(tx, submission)
    await suspended_reviews.remove_all_on(tx, submission)
    await papers.remove_unused(tx, among=await submissions.remove(tx, submission))
    tx.log(events.SubmissionRemoved(submission))
    await seating.update(tx)
    await forgetting.forget_if_unused(tx, [*stored.people, *bidders, *conflicted])
