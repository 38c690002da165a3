"""Add or replace submissions, each with the seat that backs it."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence

from app.audit import events
from app.schemas import limits
from app.schemas.batches import Added
from app.schemas.problems import Fault
from app.schemas.setup.submissions import NewSubmission, Submission
from app.services.access import notices, people
from app.services.access.notices import Part
from app.services.context import Transaction
from app.services.errors import AlreadyExists, Invalid, TooLarge, refuse_if_any
from app.services.setup import (
    corrected_addresses,
    forgetting,
    seating,
    seats,
    submissions,
    withdrawals,
)
from app.services.setup.seats import NewSeat
from app.services.setup.submissions import Content, StoredSubmission


async def add(tx: Transaction, given: Sequence[NewSubmission], *, replace: bool = False) -> Added:
    """Add the submissions that are new. One that is stored already is left alone if it is the
    same. If it differs, it is refused unless `replace` is set."""
    tx.require_state("draft")
    refuse_if_any(_repeated_ids(given))
    # An author can list anybody, and so must neither learn nor choose what the round calls them.
    is_by_an_author = tx.caller.is_a_participant
    if not is_by_an_author:
        given = await corrected_addresses.apply(tx, given)
    stored = await submissions.find(tx, [item.id for item in given])
    refuse_if_any(_undone_withdrawals(given, stored))
    if await submissions.count_all(tx) + len(given) - len(stored) > limits.SUBMISSIONS:
        raise TooLarge(f"A round holds at most {limits.SUBMISSIONS:,} submissions.")

    names = _names_by_address(given)
    person_ids = await people.find_or_add(tx, dict.fromkeys(names) if is_by_an_author else names)
    has_a_cap = tx.round.settings.max_seats_per_person is not None
    contents = await asyncio.to_thread(
        lambda: [_content(item, stored.get(item.id), person_ids, has_a_cap) for item in given]
    )
    new = [item for item in contents if item.id not in stored]
    is_change = _differs_at_all if replace else _differs
    changed = [item for item in contents if item.id in stored and is_change(item, stored[item.id])]
    withdrawn_before = {id_ for id_, submission in stored.items() if submission.withdrawn}
    withdrawing = [item.id for item in given if item.withdrawn and item.id not in withdrawn_before]
    updated = [id_ for id_ in (*(item.id for item in changed), *withdrawing) if id_ in stored]
    updated = list(dict.fromkeys(updated))
    if updated and not replace:
        faults = [Fault(message=f"Submission {id_} exists already.") for id_ in updated]
        hint = "To change a submission, PUT it under its id."
        raise AlreadyExists("To change a submission, edit it.", faults, hint=hint)

    if new:
        await submissions.add(tx, new)
        backed = [(item.wanted_holder, item.id) for item in new]
        await seats.add(tx, [NewSeat(person, id_) for person, id_ in backed if person is not None])
        tx.log(events.SubmissionsAdded([item.id for item in new]))
    if changed:
        await _replace(tx, changed, stored, "unnamed" if is_by_an_author else "authorship_taken")
        if not is_by_an_author:
            await _rename_and_forget(tx, changed, stored, person_ids)
    await withdrawals.withdraw_all(tx, withdrawing)
    if new and not changed and not withdrawing:  # Otherwise that has just been done.
        await seating.update(tx)
    unchanged = len(given) - len(new) - len(updated)
    return Added(created=len(new), updated=len(updated), unchanged=unchanged)


async def replace_one(tx: Transaction, submission: str, given: NewSubmission) -> Submission:
    if given.id != submission:
        raise Invalid.at("body.id", "It must be the id in the path.")
    await add(tx, [given], replace=True)
    return await submissions.get(tx, submission)


async def _replace(
    tx: Transaction,
    changed: Sequence[Content],
    stored: Mapping[str, StoredSubmission],
    loss: notices.Loss,
) -> None:
    """Store the new content, tell those whom it drops, and bring the seats into line with it."""
    former_authors = [
        Part(person, item.id)
        for item in changed
        for person in stored[item.id].author_ids
        if person not in item.author_ids
    ]
    await notices.tell_of_losses(tx, loss, former_authors)
    await submissions.replace(tx, changed)
    tx.log(events.SubmissionsUpdated([item.id for item in changed]))
    await seating.update(tx, [item.id for item in changed])


async def _rename_and_forget(
    tx: Transaction,
    changed: Sequence[Content],
    stored: Mapping[str, StoredSubmission],
    person_ids: Mapping[str, int],
) -> None:
    # Only a name that this request changes is a correction. The others may be older spellings.
    corrected_names = {
        person_ids[email]: name
        for item in changed
        for author in item.authors
        if (email := author.get("email")) and (name := author.get("name"))
        if author not in stored[item.id].authors
    }
    await people.rename(tx, corrected_names)
    taken_off = (person for item in changed for person in stored[item.id].people - item.people)
    await forgetting.forget_if_unused(tx, taken_off)


def _content(
    item: NewSubmission,
    stored: StoredSubmission | None,
    person_ids: Mapping[str, int],
    has_a_cap: bool,
) -> Content:
    """Put the submission's people as numbers, and fill in what the request leaves as it is."""
    addresses = [email for author in item.authors if (email := author.get("email"))]
    is_named = "reviewer" in item.model_fields_set and item.reviewer_named
    named = person_ids[item.reviewer] if is_named and item.reviewer else None
    is_as_shown = stored and is_named and named == stored.holder and item.authors == stored.authors
    if stored and is_as_shown and (stored.withdrawn or not has_a_cap):
        # This is the reviewer that GET shows, and to send that back is not to name anybody. Under
        # a cap, where it matters, GET says whether they were named.
        is_named, named = stored.reviewer_named, stored.named_reviewer
    stored_topics = stored.topics if stored else []
    return Content(
        id=item.id,
        title=item.title,
        abstract=item.abstract,
        url=item.url,
        topics=stored_topics if item.topics is None else item.topics,
        authors=item.authors,
        author_ids=list(dict.fromkeys(person_ids[email] for email in addresses)),
        reviewer_named=is_named,
        named_reviewer=named,
    )


def _differs(item: Content, stored: StoredSubmission) -> bool:
    return (
        item.title != stored.title
        or item.abstract != stored.abstract
        or item.url != stored.url
        or item.topics != stored.topics
        or item.authors != stored.authors
        or item.wanted_holder != stored.wanted_holder
    )


def _differs_at_all(item: Content, stored: StoredSubmission) -> bool:
    """Say whether anything differs, even if only that the same reviewer is now named."""
    return _differs(item, stored) or item.reviewer_named != stored.reviewer_named


def _names_by_address(given: Sequence[NewSubmission]) -> dict[str, str | None]:
    names: dict[str, str | None] = {}
    for item in given:
        for author in item.authors:
            if email := author.get("email"):
                names[email] = names.get(email) or author.get("name")
        if item.reviewer and item.reviewer_named:
            names.setdefault(item.reviewer, None)
    return names


def _repeated_ids(given: Sequence[NewSubmission]) -> Iterator[Fault]:
    seen = set()
    for at, item in enumerate(given):
        if item.id in seen:
            yield Fault(location=f"body[{at}].id", message=f"The id {item.id} is given twice.")
        seen.add(item.id)


def _undone_withdrawals(
    given: Sequence[NewSubmission], stored: Mapping[str, StoredSubmission]
) -> Iterator[Fault]:
    for item in given:
        if item.withdrawn is False and item.id in stored and stored[item.id].withdrawn:
            yield Fault(message=f"Submission {item.id} is withdrawn. To undo that, reinstate it.")
