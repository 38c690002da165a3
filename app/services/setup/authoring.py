"""Let authors submit, edit and withdraw while the call is open, and acknowledge each change."""

import asyncio
import secrets
from datetime import datetime, timedelta
from typing import IO

from sqlalchemy import func, select

from app.db.expressions import in_round
from app.db.tables import Outbox, Submissions
from app.schemas import limits
from app.schemas.access.mail import MessageKind
from app.schemas.sent_back import altered_read_only
from app.schemas.setup.call import NewOwnSubmission, OwnSubmissionChange
from app.schemas.setup.papers import StoredPaper
from app.services.access import outbox, sign_in
from app.services.context import Caller, Transaction
from app.services.errors import (
    AlreadyExists,
    Forbidden,
    RateLimited,
    TooLarge,
    WrongState,
    refuse_if_any,
)
from app.services.setup import (
    call,
    own_content,
    own_submissions,
    paper_uploads,
    papers,
    submissions,
    withdrawals,
)
from app.services.setup.own_submissions import InFull
from app.services.setup.submissions import SELECT_STORED, StoredSubmission

# With no vowels, an id spells no word, and no spreadsheet takes it for a date or a number.
_LETTERS = "bcdfghjkmnpqrstvwxz"
_DIGITS = "23456789"
_A_DELAY, _TIME_FOR_THE_PAPER = timedelta(seconds=1), timedelta(minutes=1)


async def submit(tx: Transaction, given: NewOwnSubmission) -> str:
    """Add the caller's submission, unless they have sent the same before, and return its id."""
    await call.require_in_time(tx)
    person = await sign_in.admit(tx)
    theirs = SELECT_STORED.where(
        Submissions.author_ids.contains([person]), Submissions.submitter == person
    )
    earlier = await tx.all(StoredSubmission, theirs)
    if same := next((one for one in earlier if _is_taken_by(given.title, one)), None):
        # If this changes anything, the refusal undoes it.
        if await own_content.store(tx, person, same.id, given, before=same):
            raise AlreadyExists(
                "You have a submission with this title already. To change it, edit that one.",
                hint=f"PUT to `me/submissions/{same.id}`.",
            )
        return same.id
    if len(earlier) >= limits.OWN_SUBMISSIONS:
        raise TooLarge(
            f"One person can send in {limits.OWN_SUBMISSIONS} submissions at most, counting any "
            "that were withdrawn. A co-author can send this one, or the chair can enter it."
        )
    id_ = await _new_id(tx)
    await own_content.store(tx, person, id_, given, before=None)
    # Its PDF can be sent only once this is answered, so the service's delay must not make it late.
    paper_due = tx.now + _TIME_FOR_THE_PAPER if tx.waited > _A_DELAY else None
    await submissions.change(
        tx, id_, {Submissions.submitter: person, Submissions.paper_due: paper_due}
    )
    await _acknowledge(tx, "submitted", id_, is_limited=False)
    return id_


async def edit(tx: Transaction, id_: str, given: OwnSubmissionChange) -> None:
    await call.require_in_time(tx)
    before = await _to_change(tx, id_)
    [shown] = await own_submissions.describe(tx, [before])
    refuse_if_any(altered_read_only(given, shown))
    if await own_content.store(tx, await sign_in.admit(tx), id_, given, before):
        await _acknowledge(tx, "edited", id_, is_limited=True)


async def withdraw(tx: Transaction, id_: str) -> None:
    await call.require_in_time(tx)
    stored = await _sent_by_the_caller(tx, id_)
    if not stored.withdrawn:
        await withdrawals.withdraw_all(tx, [id_])
        told = dict.fromkeys([*stored.author_ids, *filter(None, [stored.holder])])
        await outbox.add(tx, "withdrawn", (outbox.Message(one, detail=id_) for one in told))


async def begin_upload(caller: Caller, id_: str) -> datetime:
    """Refuse an upload that couldn't be taken, before it is read. Return when it began."""
    async with caller.read() as tx:
        began_at = tx.now - tx.waited
        stored = await _to_upload_to(tx, id_, began_at)
        if stored.paper is not None:
            await _refuse_too_many_changes(tx)
        elif await papers.disk_used(tx) >= call.disk_limit(tx):
            raise _disk_is_full()
    return began_at


async def finish_upload(
    caller: Caller, id_: str, upload: IO[bytes], name: str | None, began_at: datetime
) -> StoredPaper:
    async with paper_uploads.receiving(caller, upload, name) as (tx, cleaned, incoming):
        stored = await _to_upload_to(tx, id_, began_at)
        if await papers.attach(tx, {id_: cleaned}, incoming):
            has_grown = cleaned.size > _size_of_paper(stored)
            if has_grown and await papers.disk_used(tx) > call.disk_limit(tx):
                raise _disk_is_full()
            await _acknowledge(tx, "paper_received", id_, is_limited=stored.paper is not None)
    warnings = await asyncio.to_thread(
        own_submissions.warn_of_the_paper, stored.authors, cleaned.first_page
    )
    return StoredPaper(
        size=cleaned.size, pages=cleaned.pages, sha256=cleaned.sha256, warnings=warnings
    )


async def _sent_by_the_caller(tx: Transaction, id_: str) -> InFull:
    stored = await own_submissions.find(tx, id_)
    if stored.submitter != tx.caller.person:
        raise Forbidden("Only whoever sent a submission in can change it. Ask them, or the chair.")
    return stored


async def _to_change(tx: Transaction, id_: str) -> InFull:
    stored = await _sent_by_the_caller(tx, id_)
    if stored.withdrawn:
        raise WrongState("This submission was withdrawn. Submit it anew, or ask the chair.")
    return stored


async def _to_upload_to(tx: Transaction, id_: str, began_at: datetime) -> InFull:
    stored = await _to_change(tx, id_)
    await call.require_in_time(tx, began_at, or_by=stored.paper_due)
    return stored


async def _acknowledge(tx: Transaction, kind: MessageKind, id_: str, *, is_limited: bool) -> None:
    if is_limited:
        await _refuse_too_many_changes(tx)
    await outbox.add(tx, kind, [outbox.Message(tx.caller.person, detail=id_)])


async def _refuse_too_many_changes(tx: Transaction) -> None:
    acknowledged = select(func.count()).where(
        in_round(Outbox),
        Outbox.person == tx.caller.person,
        Outbox.kind.in_(["edited", "paper_received"]),
        Outbox.created_at > tx.now - timedelta(days=1),
    )
    if await tx.value(acknowledged) >= limits.CHANGES_A_DAY:
        raise RateLimited(
            f"You have made {limits.CHANGES_A_DAY} changes within a day, which is the most. Try "
            "again later, or ask the chair.",
            retry_after=3600,
        )


def _is_taken_by(title: str, submission: StoredSubmission) -> bool:
    def plain(text: str) -> list[str]:
        return text.casefold().split()

    return not submission.withdrawn and plain(title) == plain(submission.title)


async def _new_id(tx: Transaction) -> str:
    """Draw an id such as `kxm482`. One from a sequence would show how many have submitted."""
    while True:
        id_ = "".join(map(secrets.choice, [_LETTERS] * 3 + [_DIGITS] * 3))
        if not await submissions.existing_ids(tx, [id_]):
            return id_


def _size_of_paper(submission: InFull) -> int:
    return submission.paper["size"] if submission.paper else 0


def _disk_is_full() -> TooLarge:
    return TooLarge(
        "The room for this round's papers is used up, so this PDF was not stored. Tell the chair, "
        "who can have the limit raised.",
        hint="The operator sets PEERBTS_CALL_DISK_MIB.",
    )
