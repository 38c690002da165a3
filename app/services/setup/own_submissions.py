"""Show authors the submissions that they wrote.

Anybody can name anybody as a co-author. So nothing here may come from what the round knows of an
author otherwise, such as their name or their other addresses: that would show who has submitted.
"""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, func, select

from app.db.expressions import array_of
from app.db.tables import People, Submissions
from app.matching import links
from app.matching.mentions import RunningText
from app.matching.names import Identity
from app.schemas.fields import Page
from app.schemas.setup.call import OwnSubmission
from app.schemas.setup.papers import Paper
from app.schemas.setup.submissions import Author
from app.services.access import people
from app.services.context import Caller, Transaction
from app.services.errors import NotFound
from app.services.paging import PageRequest, fetch_ordered_page
from app.services.setup import call, papers
from app.services.setup.submissions import PAPER, SELECT_STORED, SUBMITTER_EMAIL, StoredSubmission

SELECT_IN_FULL = SELECT_STORED.add_columns(PAPER, SUBMITTER_EMAIL.label("submitter_address"))
"""Selects the fields that an `InFull` must have."""
_THEIRS = SELECT_IN_FULL.add_columns(papers.FIRST_PAGE, Submissions.paper_due).where(
    Submissions.author_ids.overlap(array_of(People.id, bindparam("authors")))
)
_ONE = _THEIRS.where(Submissions.id == bindparam("id"))
# A position in the whole round, as a cursor, would show how many others have submitted.
_RANK = func.row_number().over(order_by=Submissions.position).label("cursor")
_RANKED = _THEIRS.add_columns(_RANK).subquery()


@dataclass(slots=True)
class InFull(StoredSubmission):
    paper: dict[str, Any] | None
    submitter_address: str | None
    first_page: str | None = None
    paper_due: datetime | None = None


async def list_all(caller: Caller, paging: PageRequest) -> Page[OwnSubmission]:
    async with caller.read() as tx:
        query = select(_RANKED).where(_RANKED.c.cursor > paging.after).order_by(_RANKED.c.cursor)
        page = await fetch_ordered_page(tx, InFull, query.params(authors=_as_author(tx)), paging)
        described = await describe(tx, page.items)
    await asyncio.to_thread(_add_warnings, described, page.items)
    return Page(items=described, next=page.next)


async def find(tx: Transaction, id_: str) -> InFull:
    """Return one of the caller's. Anybody else's gets what an unknown id gets."""
    found = await tx.first(InFull, _ONE, authors=_as_author(tx), id=id_)
    if found is None:
        raise NotFound("You have no such submission.")
    return found


async def get(caller: Caller, id_: str) -> OwnSubmission:
    async with caller.read() as tx:
        found = [await find(tx, id_)]
        described = await describe(tx, found)
    await asyncio.to_thread(_add_warnings, described, found)
    return described[0]


async def describe(tx: Transaction, found: Sequence[InFull]) -> list[OwnSubmission]:
    """Describe them but for the warnings, which are too slow to make within a transaction."""
    has_time = await call.is_open_to_the_caller(tx)
    reviewers = await reviewers_as_listed(tx, found)
    return [
        OwnSubmission(
            id=one.id,
            title=one.title,
            abstract=one.abstract,
            authors=one.authors,
            reviewer=reviewers[one.id],
            topics=one.topics,
            url=one.url,
            submitter=one.submitter_address,
            withdrawn=one.withdrawn,
            paper=Paper(**one.paper) if one.paper else None,
            editable=has_time and one.submitter == tx.caller.person and not one.withdrawn,
            warnings=[],
        )
        for one in found
    ]


async def reviewers_as_listed(
    tx: Transaction, found: Sequence[StoredSubmission]
) -> dict[str, str | None]:
    """Return each one's reviewer, under the address that its list of authors has for them."""
    listed = {one.id: addresses_in(one.authors) for one in found}
    unclear = [at for one in found if one.reviewer not in listed[one.id] for at in listed[one.id]]
    person_at = await people.find(tx, unclear) if unclear else {}
    return {
        one.id: one.reviewer
        and next((at for at in listed[one.id] if person_at.get(at) == one.holder), one.reviewer)
        for one in found
    }


def addresses_in(authors: Sequence[Author]) -> list[str]:
    return [email for author in authors if (email := author.get("email"))]


def _add_warnings(described: Sequence[OwnSubmission], found: Sequence[InFull]) -> None:
    for shown, one in zip(described, found, strict=True):
        shown.warnings = [*warn_of_the_paper(one.authors, one.first_page), *_warn_of_the_text(one)]


def warn_of_the_paper(authors: Sequence[Author], first_page: str | None) -> list[str]:
    if named := _first_named_in(first_page, authors):
        return [
            f"The first page of the PDF names {named}, so reviewers will see who wrote it. If the "
            "reviewing is anonymous, it should be replaced by one with no names or addresses."
        ]
    return []


def _warn_of_the_text(submission: InFull) -> Iterator[str]:
    if named := _first_named_in(submission.abstract, submission.authors):
        yield f"The abstract names {named}, so reviewers will see who wrote it."
    authors = map(_identity_of, submission.authors)
    if submission.url and links.names_an_author(submission.url, authors, submission.title):
        yield "Reviewers will see the link, which seems to show who wrote this."


def _first_named_in(text: str | None, authors: Sequence[Author]) -> str | None:
    running = RunningText(text or "")
    named = (one for one in authors if running.names(_identity_of(one)))
    return next((one.get("name") or one.get("email") for one in named), None)


def _identity_of(author: Author) -> Identity:
    return Identity(list(filter(None, [author.get("name")])), addresses_in([author]))


def _as_author(tx: Transaction) -> list[int]:
    return [] if tx.caller.person is None else [tx.caller.person]
