"""Warn of a paper whose first page names an author, or has another submission's title."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping

from app.formats.papers.matching import Matcher
from app.matching.mentions import text_names
from app.matching.names import Identity
from app.matching.words import letters_in
from app.services.context import Transaction
from app.services.setup import identities, submissions
from app.services.setup.submissions import StoredSubmission
from app.wording import short_list


async def about(
    tx: Transaction,
    first_pages: Mapping[str, str],
    load_matcher: Callable[[Transaction], Awaitable[Matcher]],
) -> list[str]:
    """Check the text of these submissions' first pages."""
    found = await submissions.find(tx, first_pages)
    pages = [(found[id_], page) for id_, page in first_pages.items() if id_ in found]
    known = await identities.load(tx, {person for one, _ in pages for person in one.author_ids})
    warnings = []
    if naming := await asyncio.to_thread(list, _authors_named(pages, known)):
        warnings.append(
            "Reviewers will see who the author is, since the first page has their name or address: "
            f"{short_list(naming)}. Replace it with a PDF that doesn't."
        )
    untitled = await asyncio.to_thread(list, _without_their_title(pages))
    if untitled and (
        swapped := await asyncio.to_thread(list, _with_anothers(untitled, await load_matcher(tx)))
    ):
        warnings.append(f"These may be the wrong files: {short_list(swapped)}.")
    return warnings


FirstPages = Iterable[tuple[StoredSubmission, str]]


def _authors_named(pages: FirstPages, known: Mapping[int, Identity]) -> Iterator[str]:
    for submission, page in pages:
        authors = identities.of_authors(submission.authors, submission.author_ids, known)
        if named := next((one for one in authors if text_names(page, one)), None):
            yield f"{(named.names or named.addresses)[0]} in submission {submission.id}"


def _without_their_title(pages: FirstPages) -> Iterator[tuple[StoredSubmission, str]]:
    return (
        (one, page) for one, page in pages if page and letters_in(one.title) not in letters_in(page)
    )


def _with_anothers(pages: FirstPages, matcher: Matcher) -> Iterator[str]:
    for submission, page in pages:
        if others := matcher.titled(page):
            yield f"the paper of {submission.id} has the title of {others[0].id}"
