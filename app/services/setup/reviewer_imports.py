"""Add a file's reviewers, and follow those whom another system knows by a number.

That number is kept as a handle (see `app.formats.handles`). It also shows that a member with a new
address is still the same person.
"""

from collections.abc import Mapping

from sqlalchemy import select

from app.audit import events
from app.db.expressions import in_round
from app.db.tables import People
from app.formats.content import FileContent
from app.schemas.batches import Added
from app.schemas.setup.people import NewAlias
from app.services.access import people
from app.services.context import Transaction
from app.services.errors import refuse_if_any
from app.services.setup import aliases, namesakes, volunteers
from app.wording import short_list

_ADDRESS_BY_HANDLE = select(People.email, people.email_of(People.same_as)).where(
    in_round(People), People.email.contains(" ")
)


async def apply(tx: Transaction, content: FileContent) -> Added:
    """Add the reviewers as volunteers. Warnings go to `content`."""
    refuse_if_any(content.faults)
    if content.handles and (moved := await _members_with_a_new_address(tx, content)):
        await aliases.add(tx, moved)
    added = await volunteers.add(tx, content.reviewers)
    if content.handles:
        await _keep_handles(tx, content.handles)
    if content.topics_of_people:
        added.updated += await _set_topics(tx, content)
    content.warnings += await _warn_of_seats_that_stay(tx, content)
    content.warnings += await namesakes.warn(tx, content)
    return added


async def _keep_handles(tx: Transaction, addresses: Mapping[str, str]) -> None:
    person_ids = await people.find_or_add(tx, dict.fromkeys([*addresses.values(), *addresses]))
    await people.make_aliases(tx, {handle: person_ids[one] for handle, one in addresses.items()})


async def _set_topics(tx: Transaction, content: FileContent) -> int:
    person_ids = await people.find(tx, content.topics_of_people)
    topics = {}
    for who, (position, theirs) in content.topics_of_people.items():
        if who in person_ids:
            topics[person_ids[who]] = theirs
        else:
            content.add_fault(position, f"{who} is not known. Import the reviewers first.")
    refuse_if_any(content.faults)
    if changed := await volunteers.set_topics(tx, topics):
        tx.log(events.ReviewersAdded(changed))
    return len(changed)


async def _warn_of_seats_that_stay(tx: Transaction, content: FileContent) -> list[str]:
    left_out = content.remarks.not_reviewing.keys() - {one["email"] for one in content.reviewers}
    person_ids = await people.find(tx, left_out)
    seated = await volunteers.who_volunteers(tx, person_ids.values())
    if staying := sorted(address for address, person in person_ids.items() if person in seated):
        return [f"These people stay reviewers, unless you remove them: {short_list(staying)}."]
    return []


async def _members_with_a_new_address(tx: Transaction, content: FileContent) -> list[NewAlias]:
    """Pair each member's new address with their old one, and warn of every change.

    If the old address is still in the file, or the new one was another member's, then it is the
    numbers that have changed hands. Those people stay apart, since a merge can't be undone.
    """
    systems = {handle.split()[0] for handle in content.handles}
    before = {
        handle: address
        for handle, address in (await tx.mapping(_ADDRESS_BY_HANDLE)).items()
        if handle and address and handle.split()[0] in systems
    }
    person_ids = await people.find(tx, [*before.values(), *content.handles.values()])
    members_before = {person_ids[address] for address in before.values()}
    members_now = {person_ids.get(address) for address in content.handles.values()}

    moved, renumbered = [], []
    for handle, new in content.handles.items():
        old = before.get(handle)
        if old is None or person_ids[old] == person_ids.get(new):
            continue
        if person_ids[old] in members_now or person_ids.get(new) in members_before:
            renumbered.append(f"{handle} was {old} and is {new}")
        else:
            moved.append(NewAlias(email=new, alias=old))

    if moved:
        changes = [f"{pair['alias']} is now {pair['email']}" for pair in moved]
        content.warnings.append(
            "These members have a new address. They keep their reviews, conflicts and bids, and "
            f"the old address is joined with the new: {short_list(changes)}."
        )
    if renumbered:
        content.warnings.append(
            "These numbers now stand for another member. Conflicts and bids stay with the "
            "addresses, so join any two addresses that belong to one person: "
            f"{short_list(renumbered)}."
        )
    return moved
