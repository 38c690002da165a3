"""Undo a withdrawal. Its bids and conflicts never left, so it is the reviews that come back."""

from app.audit import events
from app.db.tables import Submissions
from app.schemas import limits
from app.schemas.setup.submissions import Submission
from app.services.access import outbox, tokens
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import AuthorRole, WrongState
from app.services.setup import seating, seats, submissions, suspended_reviews


async def reinstate(tx: Transaction, id_: str) -> Submission:
    tx.require_changeable("draft", "open")
    if not (await submissions.get(tx, id_)).withdrawn:
        return await submissions.get(tx, id_)
    is_draft = tx.round.state == "draft"
    if not is_draft and not await submissions.was_in_at_the_opening(tx, id_):
        raise WrongState(
            "It was withdrawn before the opening, which fixed the round's submissions."
        )

    await submissions.change(tx, id_, {Submissions.withdrawn: False})
    if is_draft:
        await seating.update(tx, [id_])
    elif held := await tokens.held_by_authors(tx):  # In a draft, the preflight finds these.
        raise AuthorRole(
            f"Token {held[0].id} would let {held[0].email}, who is an author, see more than a "
            "reviewer does. Revoke their access first."
        )
    await submissions.change(tx, id_, {Submissions.former_seat: None})
    restored = await _restore_reviews(tx)
    tx.log(events.SubmissionReinstated(id_, [] if is_draft else [seat for seat, _ in restored]))
    return await submissions.get(tx, id_)


async def _restore_reviews(tx: Transaction) -> list[events.Review]:
    committee = await load_committee(tx)
    restored = committee.restore(await suspended_reviews.take_back(tx))
    grown = [committee.seats[seat] for seat in dict.fromkeys(seat for seat, _ in restored)]
    if any(len(seat.pool) > limits.POOL for seat in grown):
        raise WrongState(f"A ballot would grow past its limit of {limits.POOL:,} submissions.")
    await seats.store_pools(tx, grown)
    if tx.round.state == "open":
        await outbox.tell_of_grown_pools(tx, (seat.person for seat in grown))
    return restored
