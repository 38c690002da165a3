"""Gather all the names and addresses by which a round knows each person."""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from sqlalchemy import column, func, select, true
from sqlalchemy.dialects.postgresql import JSONB

from app.db.expressions import array_of, in_round, is_one_of
from app.db.tables import People, Submissions
from app.formats import handles
from app.matching.names import Identity
from app.schemas.setup.submissions import Author
from app.services.context import Transaction

_PERSON = func.coalesce(People.same_as, People.id).label("person")
_ADDRESSES = (
    select(_PERSON, People.email, People.name)
    .where(in_round(People), People.email.is_not(None))
    .order_by(People.same_as.is_not(None))
)
_LISTED = (
    func.jsonb_array_elements(Submissions.authors)
    .table_valued(column("author", JSONB))
    .render_derived()
)
_LISTED_NAME = _LISTED.c.author["name"].astext
_OTHER_NAMES = (
    select(_PERSON, People.email, _LISTED_NAME.label("name"))
    .distinct()
    .join_from(Submissions, _LISTED, true())
    .join(People, in_round(People) & (People.email == _LISTED.c.author["email"].astext))
    .where(in_round(Submissions), func.coalesce(People.name, "") != _LISTED_NAME)
)
"""Selects the names that lists of authors give to people, where those differ from their own."""


@dataclass(slots=True)
class _Address:
    person: int
    email: str
    name: str | None


async def load(tx: Transaction, only: Collection[int] | None = None) -> dict[int, Identity]:
    """Return each person's identity by their number, with their own address before any alias."""
    queries = [_ADDRESSES, _OTHER_NAMES]
    if only is not None:
        is_theirs = is_one_of(People.id, only) | is_one_of(People.same_as, only)
        wrote_it = Submissions.author_ids.overlap(array_of(People.id, only))
        queries = [_ADDRESSES.where(is_theirs), _OTHER_NAMES.where(is_theirs, wrote_it)]
    addresses = [row for query in queries for row in await tx.all(_Address, query)]
    return await asyncio.to_thread(_identities, addresses)


def _identities(addresses: Iterable[_Address]) -> dict[int, Identity]:
    identities: defaultdict[int, Identity] = defaultdict(Identity)
    for address in addresses:
        if not handles.is_handle(address.email):
            identity = identities[address.person]
            identity.addresses.append(address.email)
            if address.name:
                identity.names.append(address.name)
    return dict(identities)


def of_authors(
    authors: Iterable[Author], author_ids: Iterable[int], known: Mapping[int, Identity]
) -> Iterator[Identity]:
    """Yield the identity of each of a submission's authors, with an address or without."""
    yield from (known[person] for person in author_ids if person in known)
    yield from (Identity([name]) for name in names_without_address(authors))


def names_without_address(authors: Iterable[Author]) -> list[str]:
    """Return the names of the authors who have no address, and so are not among the people."""
    names = (author.get("name") for author in authors if not author.get("email"))
    return list(dict.fromkeys(filter(None, names)))
