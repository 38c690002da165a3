"""Let authors submit, edit and withdraw while the call is open, and tell everybody concerned."""

import asyncio
import secrets
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import IO

from sqlalchemy import func, select

from app.db.expressions import in_round
from app.db.tables import Outbox, Submissions
from app.schemas import limits
from app.schemas.access.mail import MessageKind
from app.schemas.problems import Fault
from app.schemas.sent_back import altered_read_only
from app.schemas.setup.call import NewOwnSubmission, OwnSubmissionChange
from app.schemas.setup.papers import StoredPaper
from app.schemas.setup.submissions import Author, NewSubmission
from app.services.access import outbox, people, sign_in
from app.services.context import Caller, Transaction
from app.services.errors import (
    AlreadyExists,
    Forbidden,
    Invalid,
    RateLimited,
    TooLarge,
    WrongState,
    refuse_if_any,
)
from app.services.setup import (
    call,
    own_submissions,
    paper_uploads,
    papers,
    submissions,
    submitting,
    withdrawals,
)
from app.services.setup.own_submissions import InFull, addresses_in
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
        if await _store(tx, person, same.id, given, before=same):  # The refusal undoes this.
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
    await _store(tx, person, id_, given, before=None)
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
    if await _store(tx, await sign_in.admit(tx), id_, given, before):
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


async def _store(
    tx: Transaction, person: int, id_: str, given: NewOwnSubmission, before: StoredSubmission | None
) -> bool:
    """Store the submission as an organizer's would be, and return whether anything changed."""
    own = await people.addresses_of(tx, person)
    authors = [one for one in given.authors if any(one.values())]
    if set(own).isdisjoint(addresses_in(authors)):
        authors.insert(0, Author(email=own[0]))
    refuse_if_any(_faults_of_authors(given, before))
    item = NewSubmission.model_construct(
        id=id_,
        title=given.title,
        abstract=given.abstract,
        url=given.url,
        topics=_chosen_topics(tx, given.topics, before),
        authors=authors,
        reviewer=await _reviewer(tx, given.reviewer, authors, before, default=own[0]),
    )
    added = await submitting.add(tx, [item], replace=True)
    if added.unchanged:
        return False
    if name := next((one.get("name") for one in authors if one.get("email") in own), None):
        await people.set_name(tx, person, name)
    await _tell_coauthors(tx, person, before, (await submissions.find(tx, [id_]))[id_])
    return True


def _faults_of_authors(given: NewOwnSubmission, before: StoredSubmission | None) -> Iterator[Fault]:
    seen, kept = set(), addresses_in(before.authors) if before else []
    for at, author in enumerate(given.authors):
        if address := author.get("email"):
            location = f"body.authors[{at}].email"
            if address in seen:
                yield Fault(location=location, message="This address is given twice.")
            elif "@" not in address and address not in kept:  # They could not be told.
                yield Fault(location=location, message="This must be an e-mail address.")
            seen.add(address)


def _chosen_topics(
    tx: Transaction, topics: Sequence[str], before: StoredSubmission | None
) -> list[str]:
    """Return the topics as the call spells them, or refuse one that it doesn't offer."""
    if not (offered := tx.round.settings.call_topics):
        return list(topics)
    allowed = {one.casefold(): one for one in [*(before.topics if before else ()), *offered]}
    refuse_if_any(
        Fault(location=f"body.topics[{at}]", message="This is not among the call's topics.")
        for at, topic in enumerate(topics)
        if topic.casefold() not in allowed
    )
    return [allowed[topic.casefold()] for topic in topics]


async def _reviewer(
    tx: Transaction,
    wanted: str | None,
    authors: Sequence[Author],
    before: StoredSubmission | None,
    default: str,
) -> str | None:
    """Return who is to review on its behalf. An exemption or an outsider, which only the organizer
    can give it, stays unless an author is named."""
    listed = addresses_in(authors)
    if wanted in listed:
        return wanted
    present: str | None = default
    if before is not None:
        present = (await own_submissions.reviewers_as_listed(tx, [before]))[before.id]
        if before.holder in before.author_ids and present not in listed:
            present = default
    if wanted not in (None, present):
        raise Invalid.at("body.reviewer", "This must be the address of one of the authors.")
    return present


async def _tell_coauthors(
    tx: Transaction, submitter: int, before: StoredSubmission | None, after: StoredSubmission
) -> None:
    """Tell those who are new, and those who have gained or lost the duty to review. Naming somebody
    makes a conflict, so it must never be secret."""
    known = {submitter, *(before.author_ids if before else ())}
    named = [person for person in after.author_ids if person not in known]
    swapped = {before.holder, after.holder} if before and before.holder != after.holder else set()
    moved = [
        person
        for person in swapped - {submitter, *named}
        if person is not None and (person in after.author_ids or person not in known)
    ]
    if not named and not moved:
        return
    if await people.count_coauthors_told(tx, submitter, len(named + moved)) > limits.COAUTHORS_TOLD:
        raise TooLarge(
            f"One person can have {limits.COAUTHORS_TOLD} messages sent to co-authors at most. "
            "Ask the chair to make this change."
        )
    await outbox.add(tx, "named", (outbox.Message(one, detail=after.id) for one in named))
    await outbox.add(tx, "duty_moved", (outbox.Message(one, detail=after.id) for one in moved))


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
