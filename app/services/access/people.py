"""Find and store a round's people.

The API knows a person by an address. The other tables and the log know them by a number. This
module owns the writes to `people` and `former_addresses`.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    ScalarSelect,
    SQLColumnExpression,
    Update,
    bindparam,
    delete,
    func,
    insert,
    select,
    union_all,
    update,
)
from sqlalchemy.orm import aliased

from app.db import bulk
from app.db.expressions import THIS_ROUND, Column, in_round, is_one_of, update_each
from app.db.queries import RoundQueries
from app.db.tables import FormerAddresses, People, RoundTable
from app.services.access import guest_links, outbox
from app.services.context import Transaction

Merges = Mapping[int, int]
"""Maps the number of each person who is merged away to that of the person who stays."""

_ADDRESSES: BindParameter[list[str]] = bindparam("addresses")
_CURRENT = select(People.email, func.coalesce(People.same_as, People.id)).where(
    in_round(People), is_one_of(People.email, _ADDRESSES)
)
_FORMER = select(FormerAddresses.email, FormerAddresses.person).where(
    in_round(FormerAddresses), is_one_of(FormerAddresses.email, _ADDRESSES)
)
_CURRENT_OR_FORMER = select(*union_all(_CURRENT, _FORMER).subquery().c)
_UPDATE = update(People).where(in_round(People))
_DELETE_FORMER = delete(FormerAddresses).where(in_round(FormerAddresses))


def email_of(person: SQLColumnExpression[int | None]) -> ScalarSelect[str | None]:
    """Select the address of the person whose number is in the column."""
    named = aliased(People)
    query = select(named.email).where(in_round(named), named.id == person)
    return query.correlate_except(named).scalar_subquery()


def replace_merged(table: type[RoundTable], column: Column[Any], merges: Merges) -> Update:
    """Build an UPDATE that, in the column, replaces each merged person with the one who stays."""
    return update_each(table, column, merges.keys(), {column: merges.values()})


async def find(tx: Transaction, addresses: Iterable[str]) -> dict[str, int]:
    """Return the number of each address that the round knows. An alias gives its owner's, and so
    does an address that has been corrected, since files may still hold it."""
    return await tx.mapping(_CURRENT_OR_FORMER, addresses=list(set(addresses)))


async def find_current(db: RoundQueries, addresses: Iterable[str]) -> dict[str | None, int]:
    """Return the number of the person who has each address or alias now, if anybody does."""
    return await db.mapping(_CURRENT, addresses=list(addresses))


async def find_one(db: RoundQueries, address: str | None) -> int | None:
    return None if address is None else (await find_current(db, [address])).get(address)


async def is_person(tx: Transaction, column: Column[Any], address: str) -> ColumnElement[bool]:
    """Match the rows whose column names the person with this address or alias, if there is one."""
    return is_one_of(column, (await find(tx, [address])).values())


async def own_addresses(tx: Transaction, persons: Iterable[int]) -> dict[int, str | None]:
    query = select(People.id, People.email).where(in_round(People), is_one_of(People.id, persons))
    return await tx.mapping(query)


async def addresses_of(tx: Transaction, person: int) -> list[str]:
    """Return the person's own address, and then their aliases."""
    is_theirs = (People.id == person) | (People.same_as == person)
    query = select(People.email).where(in_round(People), is_theirs).order_by(People.id != person)
    return [address for address in await tx.values(query) if address is not None]


async def former_addresses_of(tx: Transaction, person: int) -> list[str]:
    query = select(FormerAddresses.email).where(in_round(FormerAddresses))
    return await tx.values(query.where(FormerAddresses.person == person))


async def find_or_add(tx: Transaction, names: Mapping[str, str | None]) -> dict[str, int]:
    """Return the number of each address, after adding those that are new.

    `names` maps each address to its person's name, if known. That only fills in a name that is
    missing: `rename` corrects one.
    """
    numbers = await find(tx, names)
    if named := {numbers[email]: names[email] for email in numbers if names[email]}:
        set_names = update_each(People, People.id, named, {People.name: named.values()})
        await tx.execute(set_names.where(People.name.is_(None)))

    if new := [email for email in names if email not in numbers]:
        last = await tx.highest(People, People.id)
        numbers.update((email, number) for number, email in enumerate(new, last + 1))
        await bulk.copy(
            tx.conn,
            People,
            [People.round_id, People.id, People.email, People.name],
            ((tx.round.id, numbers[email], email, names[email] or None) for email in new),
        )
        await bulk.refresh_statistics(tx.conn, People, len(new))
    return numbers


async def find_or_add_one(tx: Transaction, address: str, name: str | None = None) -> int:
    return (await find_or_add(tx, {address: name}))[address]


async def find_or_admit(tx: Transaction, address: str) -> int:
    """Return the number of somebody who has proved that the address is theirs. If it was corrected
    as another person's mistake, they must not become that person."""
    await forget_as_former(tx, [address])
    return await find_or_add_one(tx, address)


async def make_aliases(tx: Transaction, owners: Mapping[str, int]) -> None:
    """Make each address an alias of the given person."""
    await tx.execute(update_each(People, People.email, owners, {People.same_as: owners.values()}))


async def merge(tx: Transaction, merges: Merges) -> None:
    """Make each merged person's address, and their aliases, aliases of the person who stays."""
    await _pass_on_more_time(tx, merges)
    await tx.execute(replace_merged(People, People.same_as, merges))
    await tx.execute(update_each(People, People.id, merges, {People.same_as: merges.values()}))
    await tx.execute(replace_merged(FormerAddresses, FormerAddresses.person, merges))
    await outbox.merge_people(tx, merges)


async def _pass_on_more_time(tx: Transaction, merges: Merges) -> None:
    extended = select(People.id, People.submits_until).where(
        in_round(People), is_one_of(People.id, merges), People.submits_until.is_not(None)
    )
    for goes, until in (await tx.mapping(extended)).items():
        latest = {People.submits_until: func.greatest(People.submits_until, until)}
        await tx.execute(_UPDATE.where(People.id == merges[goes]).values(latest))
        await set_time_to_submit(tx, goes, None)


async def rename(tx: Transaction, names: Mapping[int, str]) -> list[int]:
    """Give these people these names, and return those whose name was another before."""
    if not names:
        return []
    stored = await tx.mapping(
        select(People.id, People.name).where(in_round(People), is_one_of(People.id, names))
    )
    changed = {person: name for person, name in names.items() if stored[person] != name}
    await tx.execute(update_each(People, People.id, changed, {People.name: changed.values()}))
    return list(changed)


async def set_name(tx: Transaction, person: int, name: str | None) -> None:
    await tx.execute(_UPDATE.where(People.id == person).values({People.name: name}))


async def set_topics(tx: Transaction, person: int, topics: list[str]) -> None:
    await tx.execute(_UPDATE.where(People.id == person).values({People.topics: topics}))


async def set_time_to_submit(tx: Transaction, person: int, until: datetime | None) -> None:
    await tx.execute(_UPDATE.where(People.id == person).values({People.submits_until: until}))


async def count_coauthors_told(tx: Transaction, person: int, more: int) -> int:
    """Add to the number of messages to co-authors that the person has caused, and return it."""
    counting = _UPDATE.where(People.id == person).returning(People.coauthors_told)
    [total] = await tx.values(
        counting.values({People.coauthors_told: People.coauthors_told + more})
    )
    return total


async def change_address(tx: Transaction, person: int, old: str, new: str) -> None:
    """Give the person a new address. If that was an alias of theirs, the two change places.
    Otherwise the old one is remembered as a mistake."""
    as_alias = _UPDATE.where(People.same_as == person, People.email == new)
    alias = (await tx.execute(as_alias.values({People.email: None}).returning(People.id))).scalar()
    await tx.execute(_UPDATE.where(People.id == person).values({People.email: new}))
    if alias is not None:
        await tx.execute(_UPDATE.where(People.id == alias).values({People.email: old}))
        return
    await forget_as_former(tx, [new])
    name = select(People.name).where(in_round(People), People.id == person).scalar_subquery()
    former = {
        FormerAddresses.round_id: THIS_ROUND,
        FormerAddresses.email: old,
        FormerAddresses.person: person,
        FormerAddresses.name: name,
    }
    await tx.execute(insert(FormerAddresses).values(former))


async def forget_as_former(tx: Transaction, addresses: Iterable[str]) -> None:
    """Free these addresses from any correction, since they are about to be somebody's."""
    await tx.execute(_DELETE_FORMER.where(is_one_of(FormerAddresses.email, addresses)))


async def erase(tx: Transaction, persons: Collection[int]) -> list[str]:
    """Forget these people's names and addresses, and return the addresses. Their numbers stay
    taken, since the log may mention them."""
    theirs = in_round(People) & (is_one_of(People.id, persons) | is_one_of(People.same_as, persons))
    addresses = list(filter(None, await tx.values(select(People.email).where(theirs))))
    await guest_links.remove_all_for(tx, addresses)
    await outbox.remove_all_to(tx, persons)
    await tx.execute(_DELETE_FORMER.where(is_one_of(FormerAddresses.person, persons)))
    blank = {People.email: None, People.name: None, People.submits_until: None}
    await tx.execute(update(People).where(theirs).values(blank))
    return addresses


async def remove_all(tx: Transaction) -> None:
    await tx.execute(delete(People).where(in_round(People)))
