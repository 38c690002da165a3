"""Warn of a paper whose first page names an author, or has another submission's title."""

import asyncio
from collections.abc import Mapping, Sequence

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.tables import Submissions
from app.formats.papers.matching import Matcher
from app.matching.mentions import RunningText
from app.matching.names import Identity
from app.matching.words import letters_in
from app.services.context import Transaction
from app.services.setup import identities, paper_matches, papers, submissions
from app.services.setup.submissions import StoredSubmission
from app.wording import short_list

_FirstPages = Sequence[tuple[StoredSubmission, str]]


async def about(tx: Transaction, first_pages: Mapping[str, str]) -> list[str]:
    """Check the text of these submissions' first pages."""
    pages = await _with_their_submissions(tx, first_pages)
    warnings = await _about_names(tx, pages)
    if untitled := await asyncio.to_thread(_without_their_title, pages):
        matcher = await paper_matches.load_matcher(tx)
        warnings += await asyncio.to_thread(_warn_of_other_titles, untitled, matcher)
    return warnings


async def about_the_call(tx: Transaction) -> list[str]:
    """Check the papers that came by the call, whose upload no organizer saw, for names."""
    query = select(Submissions.id, papers.FIRST_PAGE).where(
        in_round(Submissions), Submissions.submitter.is_not(None), ~Submissions.withdrawn
    )
    first_pages = await tx.mapping(query.order_by(Submissions.position))
    if not first_pages:
        return []
    return await _about_names(tx, await _with_their_submissions(tx, first_pages))


async def _with_their_submissions(tx: Transaction, first_pages: Mapping[str, str]) -> _FirstPages:
    found = await submissions.find(tx, first_pages)
    return [(found[id_], page) for id_, page in first_pages.items() if page and id_ in found]


async def _about_names(tx: Transaction, pages: _FirstPages) -> list[str]:
    known = await identities.load(tx, {person for one, _ in pages for person in one.author_ids})
    return await asyncio.to_thread(_warn_of_names, pages, known)


def _warn_of_names(pages: _FirstPages, known: Mapping[int, Identity]) -> list[str]:
    named = []
    for submission, page in pages:
        authors = identities.of_authors(submission.authors, submission.author_ids, known)
        if author := next(filter(RunningText(page).names, authors), None):
            named.append(f"{(author.names or author.addresses)[0]} in submission {submission.id}")
    warning = (
        "Reviewers will see who the author is, since the first page has their name or address: "
        f"{short_list(named)}. If the reviewing is anonymous, ask for a PDF without it."
    )
    return [warning] if named else []


def _without_their_title(pages: _FirstPages) -> _FirstPages:
    return [(one, page) for one, page in pages if letters_in(one.title) not in letters_in(page)]


def _warn_of_other_titles(pages: _FirstPages, matcher: Matcher) -> list[str]:
    swapped = [
        f"the paper of {submission.id} has the title of {other}"
        for submission, page in pages
        if (other := matcher.other_title_in(page, submission.id))
    ]
    return [f"These may be the wrong files: {short_list(swapped)}."] if swapped else []
