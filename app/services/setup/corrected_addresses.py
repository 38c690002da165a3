"""Read an address that the organizer has corrected as the one that replaced it.

The system that a round's files come from doesn't know of the correction. Its next export would
otherwise bring the old address back as a second person, who could review their own paper.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import and_, select

from app.db.expressions import in_round
from app.db.tables import FormerAddresses, People
from app.schemas.setup.submissions import Author, NewSubmission
from app.services.context import Transaction
from app.wording import short_list

_CORRECTIONS = (
    select(FormerAddresses.email.label("former_email"), FormerAddresses.name.label("former_name"))
    .add_columns(People.email, People.name)
    .join(People, and_(in_round(People), People.id == FormerAddresses.person))
    .where(in_round(FormerAddresses))
)


@dataclass(frozen=True)
class _Correction:
    former_email: str
    former_name: str | None
    email: str
    name: str | None


async def apply(tx: Transaction, given: Sequence[NewSubmission]) -> Sequence[NewSubmission]:
    """Return the submissions with their addresses corrected."""
    corrections = await _load(tx)
    return [_corrected(item, corrections) for item in given] if corrections else given


async def warn_of(tx: Transaction, addresses: Iterable[str | None]) -> list[str]:
    """Say which of a file's addresses are read as others."""
    corrections = await _load(tx)
    met = sorted(corrections.keys() & addresses) if corrections else []
    read_as = short_list([f"{address} as {corrections[address].email}" for address in met])
    warning = (
        f"You have corrected these addresses, so they were read as corrected: {read_as}. If one is "
        "somebody else's, enter that person under another address, and then correct it."
    )
    return [warning] if met else []


async def _load(tx: Transaction) -> dict[str, _Correction]:
    return {one.former_email: one for one in await tx.all(_Correction, _CORRECTIONS)}


def _corrected(item: NewSubmission, corrections: Mapping[str, _Correction]) -> NewSubmission:
    listed = {author.get("email") for author in item.authors}
    if corrections.keys().isdisjoint([*listed, item.reviewer]):
        return item
    authors: list[Author] = []
    for author in item.authors:
        correction = corrections.get(author.get("email") or "")
        if correction is None:
            authors.append(author)
        elif correction.email not in listed:
            authors.append(_corrected_author(author, correction))
    changes: dict[str, object] = {"authors": authors}
    if item.reviewer and item.reviewer in corrections:
        changes["reviewer"] = corrections[item.reviewer].email
    return item.model_copy(update=changes)


def _corrected_author(author: Author, correction: _Correction) -> Author:
    corrected = author | Author(email=correction.email)
    if author.get("name") == correction.former_name != correction.name:
        corrected["name"] = correction.name
    return corrected
