"""Forget people whom nothing in a draft round refers to any more."""

from collections.abc import Iterable

from sqlalchemy import exists, func, select

from app.db.expressions import in_round, is_one_of
from app.db.tables import Bids, Conflicts, People, Seats, Submissions, Tokens
from app.services.access import people, tokens
from app.services.context import Transaction

# An alias or a reviewer's token doesn't count as a tie, since neither is of any use alone.
_WITHOUT_A_TIE = select(People.id).where(
    in_round(People),
    People.submits_until.is_(None),
    ~exists().where(in_round(Seats), Seats.person == People.id),
    ~exists().where(in_round(Submissions), Submissions.named_reviewer == People.id),
    ~exists().where(in_round(Conflicts), Conflicts.person == People.id),
    ~exists().where(in_round(Bids), Bids.person == People.id),
    ~exists().where(in_round(Tokens), Tokens.person == People.id, Tokens.role != "reviewer"),
)
# Looked up for each person, authors would cost a scan of the submissions each time.
_AUTHORS = select(func.unnest(Submissions.author_ids)).where(in_round(Submissions))


async def forget_if_unused(tx: Transaction, candidates: Iterable[int | None]) -> None:
    """Erase each of these people who is left with no tie to the draft.

    A tie is a submission, seat, conflict, bid, staff token or extra time. Every use case in which
    an organizer takes one from somebody calls this.
    """
    ids = {person for person in candidates if person is not None}
    query = _WITHOUT_A_TIE.where(is_one_of(People.id, ids))
    if ids and (unused := sorted(await tx.values(query.except_(_AUTHORS)))):
        tokens.log_revocations(tx, await tokens.revoke_all_of(tx, unused))
        await people.erase(tx, unused)


async def forget_after_the_call(tx: Transaction) -> None:
    """Forget those whom authors named and took off again, or a frontend signed in for nothing. Any
    sooner, an author could stop the link of somebody who was about to submit."""
    if tx.round.has_a_call:
        everybody = select(People.id).where(
            in_round(People), People.email.is_not(None), People.same_as.is_(None)
        )
        await forget_if_unused(tx, await tx.values(everybody))
