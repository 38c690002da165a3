"""Undo a withdrawal. Its bids and conflicts never left, so it is the reviews that come back."""

from collections.abc import Collection

from sqlalchemy import select

from app.assignment.committee import Seat
from app.audit import events
from app.db.expressions import in_round, is_one_of
from app.db.tables import Seats, Submissions
from app.schemas import limits
from app.schemas.setup.submissions import Submission
from app.services.access import notices, tokens
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import AuthorRole, DeadlinePassed, WrongState
from app.services.reviewing import deadlines
from app.services.reviewing.seat_status import OWES_A_BALLOT, STATUS
from app.services.setup import seating, seats, submissions, suspended_reviews
from app.wording import short_list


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
    grown = await _restore_reviews(tx)
    tx.log(events.SubmissionReinstated(id_, [] if is_draft else [seat.id for seat in grown]))

    its_reviewer = select(Seats.person).where(in_round(Seats), Seats.submission == id_)
    if not is_draft:
        its_reviewer = its_reviewer.where(OWES_A_BALLOT)
        await _refuse_to_disqualify(tx, id_, [seat.id for seat in grown if seat.pool == [id_]])
        await notices.tell_of_work(tx, "pool_grown", (seat.person for seat in grown))
    await notices.tell_of_work(tx, "reinstated", await tx.values(its_reviewer))
    return await submissions.get(tx, id_)


async def _restore_reviews(tx: Transaction) -> list[Seat]:
    """Put back the reviews that are allowed now, and return the seats whose pools grew."""
    committee = await load_committee(tx)
    restored = committee.restore(await suspended_reviews.take_back(tx))
    grown = [committee.seats[seat] for seat in dict.fromkeys(seat for seat, _ in restored)]
    if any(len(seat.pool) > limits.POOL for seat in grown):
        raise WrongState(f"A ballot would grow past its limit of {limits.POOL:,} submissions.")
    await seats.store_pools(tx, grown)
    return grown


async def _refuse_to_disqualify(tx: Transaction, id_: str, were_empty: Collection[int]) -> None:
    """Refuse if a submission would be disqualified for a ballot that was not owed while this one
    was withdrawn, and that can't be sent now. That is the ballot of its own seat, or of a seat that
    had nothing else to review."""
    if tx.round.settings.missing_ballot != "disqualify":
        return
    were_excused = (Seats.submission == id_) | is_one_of(Seats.id, were_empty)
    query = select(Seats.id, seats.HOLDER_EMAIL).where(
        in_round(Seats), were_excused, Seats.submission.is_not(None)
    )
    if dropouts := await tx.mapping(query.where(Seats.vacated)):
        raise WrongState(
            f"It would be disqualified, since {short_list(list(map(str, dropouts.values())))} has "
            "dropped out of reviewing for it. First hand those reviews over, to them or to "
            "somebody else.",
            hint="POST to its seat's `handover`.",
        )
    missing = await tx.mapping(query.where(STATUS == "missing"))
    if late := sorted({str(missing[seat]) for seat in await deadlines.out_of_time(tx, missing)}):
        raise DeadlinePassed(
            "These reviewers would owe a ballot again after their deadline, which disqualifies the "
            f"submission that they review for: {short_list(late)}. Give them more time first.",
            hint="POST to each seat's `extension`, or PATCH the round's `deadline`.",
        )
