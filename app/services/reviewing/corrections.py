"""Correct a submission's text, or a person's name or address, in any state of the round."""

import asyncio
from typing import Any, get_args

from app.assignment import validity
from app.audit import events
from app.db.expressions import Column
from app.db.tables import Submissions
from app.schemas.sent_back import altered_read_only
from app.schemas.setup.people import Person, PersonChange
from app.schemas.setup.submissions import Correction, Submission
from app.services.access import notices, outbox, people, tokens
from app.services.assigning.committee import domains_of, load_committee
from app.services.context import Transaction
from app.services.errors import AlreadyExists, BringsConflict, refuse_if_any
from app.services.reviewing import seat_ballots, unsent_ballots
from app.services.setup import directory, submissions
from app.wording import short_list

_COLUMNS = (Submissions.title, Submissions.abstract, Submissions.url, Submissions.topics)


async def correct_submission(tx: Transaction, id_: str, given: Correction) -> Submission:
    shown = await submissions.get(tx, id_)
    refuse_if_any(altered_read_only(given, shown))
    before = dict(shown)
    wanted = given.model_dump(exclude_unset=True)
    changes = {name: value for name, value in wanted.items() if value != before[name]}
    if not changes:
        return shown

    values: dict[Column[Any], object] = {
        column: changes[column.key] for column in _COLUMNS if column.key in changes
    }
    is_draft = tx.round.state == "draft"
    if not is_draft and changes.keys() != {"topics"}:  # A ballot doesn't show the topics.
        values[Submissions.corrected_at] = tx.now
    await submissions.change(tx, id_, values)
    tx.log(
        events.SubmissionsUpdated([id_])
        if is_draft
        else events.SubmissionCorrected(id_, sorted(changes))
    )
    return await submissions.get(tx, id_)


async def correct_person(tx: Transaction, address: str, given: PersonChange) -> Person:
    """Change a name or an address. The person's number stays, and with it all that is theirs."""
    person, before = await directory.get(tx, address)
    refuse_if_any(altered_read_only(given, before))
    after = before.model_copy(update=given.model_dump(exclude_unset=True))
    changes = {name: value for name, value in after if value != getattr(before, name)}
    if not changes:
        return before
    if await people.find_one(tx, after.email) not in (None, person):
        raise _address_is_taken(tx, after.email)

    domains_before = await domains_of(tx, person)
    await submissions.correct_author(tx, person, changes)
    if "email" in changes:
        await people.change_address(tx, person, before.email, after.email)
    await people.set_name(tx, person, after.name)
    domains = await domains_of(tx, person)
    if not set(domains_before).issuperset(domains):
        await _refuse_new_conflicts(tx, person)
    fields = [name for name in get_args(events.PersonField) if name in changes]
    tx.log(events.PersonCorrected(person, fields, domains))
    if "email" in changes:
        tokens.log_revocations(tx, await tokens.revoke_all_of(tx, [person]))
        if await notices.to_be_warned(tx, [person]):
            notice = outbox.Message(person, before.email, detail=after.email)
            await outbox.add(tx, "address_changed", [notice])
        if tx.round.settings.access == "mail":
            await _keep_ballots_private(tx, person, before.seats)
    return after


async def _keep_ballots_private(tx: Transaction, person: int, seats: list[int]) -> None:
    """Hide the ballots from the new address, which could be the organizer's."""
    await seat_ballots.seal(tx, seats)
    await unsent_ballots.discard_all(tx, seats)
    if tx.round.state != "draft":
        await outbox.add(tx, "link", [outbox.Message(person)])


def _address_is_taken(tx: Transaction, address: str) -> AlreadyExists:
    remedy, hint = "Give another.", None
    if tx.round.state == "draft":
        remedy = "If the two are one person, join the two addresses instead."
        hint = "To add an alias, POST to `aliases`."
    elif tx.round.state == "open":
        remedy = "If they are to review in this person's place, hand the reviews over."
        hint = "POST to each seat's `handover`."
    return AlreadyExists(
        f"Somebody else in this round has the address {address}. {remedy}", hint=hint
    )


async def _refuse_new_conflicts(tx: Transaction, person: int) -> None:
    """Refuse an address whose institution bars a review, as long as that could be struck out."""
    if tx.is_past_freeze:
        return
    committee = await load_committee(tx)
    if barred := await asyncio.to_thread(validity.barred_reviews, committee, person):
        named = [f"{committee.name(reviewer)} on {submission}" for reviewer, submission in barred]
        raise BringsConflict(
            f"With that address, these reviews would be in conflict: {short_list(named)}. Declare "
            "those conflicts first, which strikes them out. Then change the address, and "
            "reassign the missing reviews.",
            hint="POST to `conflicts`, and afterwards to `assignments/refill`.",
        )
