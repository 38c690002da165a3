"""Find and store a round's people. This module owns the writes to `people`.

The API knows a person by an address. The other tables and the log know them by a number.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from sqlalchemy import (
    ColumnElement,
    ScalarSelect,
    SQLColumnExpression,
    Update,
    delete,
    func,
    select,
    update,
)
from sqlalchemy.orm import aliased

from app.db import bulk
from app.db.expressions import Column, in_round, is_one_of, update_each
from app.db.tables import People, RoundTable
from app.services.access import outbox
from app.services.context import Transaction

Merges = Mapping[int, int]
"""Maps the number of each person who is merged away to that of the person who stays."""


def email_of(person: SQLColumnExpression[int | None]) -> ScalarSelect[str | None]:
    """Select the address of the person whose number is in the column."""
    named = aliased(People)
    query = select(named.email).where(in_round(named), named.id == person)
    return query.correlate_except(named).scalar_subquery()


def replace_merged(table: type[RoundTable], column: Column[Any], merges: Merges) -> Update:
    """Build an UPDATE that, in the column, replaces each merged person with the one who stays."""
    return update_each(table, column, merges.keys(), {column: merges.values()})


async def find(tx: Transaction, addresses: Iterable[str]) -> dict[str, int]:
    """Return the number of each address that the round knows. An alias gives its owner's."""
    query = select(People.email, func.coalesce(People.same_as, People.id)).where(
        in_round(People), is_one_of(People.email, set(addresses))
    )
    return {email: number for email, number in (await tx.mapping(query)).items() if email}


async def find_one(tx: Transaction, address: str | None) -> int | None:
    return None if address is None else (await find(tx, [address])).get(address)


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


async def make_aliases(tx: Transaction, owners: Mapping[str, int]) -> None:
    """Make each address an alias of the given person."""
    await tx.execute(update_each(People, People.email, owners, {People.same_as: owners.values()}))


async def merge(tx: Transaction, merges: Merges) -> None:
    """Make each merged person's address, and their aliases, aliases of the person who stays."""
    await tx.execute(replace_merged(People, People.same_as, merges))
    await tx.execute(update_each(People, People.id, merges, {People.same_as: merges.values()}))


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


async def correct(tx: Transaction, person: int, email: str, name: str | None) -> None:
    """Set the person's address and name. An alias of theirs may become the address."""
    theirs = update(People).where(in_round(People))
    as_alias = theirs.where(People.same_as == person, People.email == email)
    await tx.execute(as_alias.values({People.email: None}))
    await tx.execute(
        theirs.where(People.id == person).values({People.email: email, People.name: name})
    )


async def erase(tx: Transaction, persons: Collection[int]) -> list[str]:
    """Forget these people's names and addresses, and return the addresses. Their numbers stay
    taken, since the log may mention them."""
    theirs = in_round(People) & (is_one_of(People.id, persons) | is_one_of(People.same_as, persons))
    addresses = await tx.values(select(People.email).where(theirs))
    await outbox.remove_all_to(tx, await tx.values(select(People.id).where(theirs)))
    await tx.execute(update(People).where(theirs).values({People.email: None, People.name: None}))
    return [address for address in addresses if address is not None]


async def remove_all(tx: Transaction) -> None:
    await tx.execute(delete(People).where(in_round(People)))
