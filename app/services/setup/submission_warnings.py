"""Warn of submissions that would make the reviewing unfair: one whose link gives its author away,
one that its own author may review, and one that competes twice."""

import asyncio
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.tables import Submissions
from app.formats.content import FileContent
from app.matching import links
from app.matching.duplicates import MOST_COPIES, Work, likely_duplicates
from app.matching.names import Identity
from app.schemas.setup.submissions import Author
from app.services.context import Transaction
from app.services.setup import identities, namesakes
from app.wording import short_list

_LONGEST_SHOWN = 100
_LIVE = (
    select(Submissions.id, Submissions.title, Submissions.abstract, Submissions.url)
    .add_columns(Submissions.authors, Submissions.author_ids, Submissions.submitter)
    .where(in_round(Submissions), ~Submissions.withdrawn)
    .order_by(Submissions.position)
)


@dataclass(slots=True)
class _Submission:
    id: str
    title: str
    abstract: str | None
    url: str | None
    authors: list[Author]
    author_ids: list[int]
    submitter: int | None


async def warn(tx: Transaction, file: FileContent | None = None) -> list[str]:
    """Warn of all in the round, or only of those that concern a file which is being imported."""
    live = await tx.all(_Submission, _LIVE)
    concerned = live if file is None else [one for one in live if one.id in file.submissions]
    linked = [one for one in concerned if one.url]
    suspected = file.remarks.doubles if file else []
    known = await identities.load(tx) if linked else {}
    return [
        *await namesakes.warn(tx, file, known),
        *await asyncio.to_thread(_warn_of_links, linked, known),
        *await asyncio.to_thread(_warn_of_duplicates, live, concerned, suspected),
    ]


def _warn_of_links(linked: Sequence[_Submission], known: Mapping[int, Identity]) -> list[str]:
    def authors_of(submission: _Submission) -> Iterator[Identity]:
        return identities.of_authors(submission.authors, submission.author_ids, known)

    named = [
        f"{one.id} ({one.url[:_LONGEST_SHOWN]}{'…' if one.url[_LONGEST_SHOWN:] else ''})"
        for one in linked
        if one.url and links.names_an_author(one.url, authors_of(one), one.title)
    ]
    if not named:
        return []
    return [
        "Reviewers will see these links, which seem to show who the author is. Replace or remove "
        f"them: {short_list(named)}."
    ]


def _warn_of_duplicates(
    live: Sequence[_Submission],
    concerned: Sequence[_Submission],
    suspected: Sequence[tuple[str, str]],
) -> list[str]:
    works = [Work(one.id, one.title, one.abstract, one.url, _first_author(one)) for one in live]
    ids = {one.id for one in concerned}
    groups = likely_duplicates(works, suspected)
    # The id of one that came by the call means nothing to the organizer.
    titles = {one.id: f" (“{one.title[:_LONGEST_SHOWN]}”)" for one in live if one.submitter}
    named = [
        _in_words(group) + titles.get(group[0], "") for group in groups if not ids.isdisjoint(group)
    ]
    if not named:
        return []
    return [f"These may be one submission twice. If so, withdraw one: {short_list(named)}."]


def _first_author(submission: _Submission) -> Hashable:
    authors = submission.author_ids or identities.names_without_address(submission.authors)
    return next(iter(authors), None)


def _in_words(group: Sequence[str]) -> str:
    more = len(group) - MOST_COPIES
    return " and ".join(group[:MOST_COPIES]) + (f" and {more} like them" if more > 0 else "")
