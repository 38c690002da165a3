"""Record that several addresses belong to one person."""

from collections.abc import Iterable, Sequence

from sqlalchemy import select

from app.audit import events
from app.db.expressions import in_round
from app.db.tables import People
from app.schemas.batches import Added
from app.schemas.fields import Page
from app.schemas.setup.people import Alias, NewAlias
from app.services.access import notices, outbox, people, tokens
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page
from app.services.setup import bids, circles, conflicts, seating, seats, submissions


async def add(tx: Transaction, given: Sequence[NewAlias]) -> Added:
    """Add the aliases. If both addresses are in the round already, the two people become one."""
    tx.require_state("draft")
    await people.forget_as_former(tx, (item["alias"] for item in given))
    addresses = [address for item in given for address in (item["email"], item["alias"])]
    person_ids = await people.find_or_add(tx, dict.fromkeys(addresses))
    merges = _merges((person_ids[item["email"]], person_ids[item["alias"]]) for item in given)
    if merges:
        await _keep_links_private(tx, merges)
        await people.merge(tx, merges)
        await tokens.merge_people(tx, merges)
        await submissions.merge_people(tx, merges)
        await circles.pass_on_places(tx, merges)
        await seats.merge_people(tx, merges)
        await conflicts.merge_people(tx, merges)
        await bids.merge_people(tx, merges)
        tx.log(events.AliasesAdded(list(merges.items())))
        await seating.update(tx)
    return Added(created=len(merges), unchanged=len(given) - len(merges))


async def _keep_links_private(tx: Transaction, merges: people.Merges) -> None:
    """Tell both addresses of the merge and, under access by mail, revoke their links.

    Otherwise an organizer could have a link sent to an address of their own, and then merge that
    with a reviewer's.
    """
    warned = await notices.to_be_warned(tx, [*merges, *merges.values()])
    if not warned:
        return
    addresses = await people.own_addresses(tx, [*merges, *merges.values()])
    if tx.round.settings.access == "mail":
        revoked = await tokens.revoke_all_of(tx, addresses, only_as_reviewers=True)
        tokens.log_revocations(tx, revoked)
    messages = (
        outbox.Message(stays, warned[told], f"{addresses[goes]} {addresses[stays]}")
        for goes, stays in merges.items()
        for told in (goes, stays)
        if told in warned
    )
    await outbox.add(tx, "alias_added", messages)


def _merges(owners_and_aliases: Iterable[tuple[int, int]]) -> people.Merges:
    """Work out who is merged into whom, following chains such as "A is B, and B is C"."""
    merged_into: dict[int, int] = {}

    def end_of_chain(person: int) -> int:
        passed = []
        while person in merged_into:
            passed.append(person)
            person = merged_into[person]
        merged_into.update(dict.fromkeys(passed, person))  # This keeps long chains quick.
        return person

    for owner, alias in owners_and_aliases:
        stays, goes = end_of_chain(owner), end_of_chain(alias)
        if stays != goes:
            merged_into[goes] = stays
    return {person: end_of_chain(person) for person in list(merged_into)}


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Alias]:
    query = select(people.email_of(People.same_as).label("email"), People.email.label("alias"))
    query = query.where(in_round(People), People.same_as.is_not(None), People.email.is_not(None))
    return await fetch_page(tx, Alias, query, People.id, paging)
