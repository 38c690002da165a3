"""Match files with a round's submissions, and say what is left over on each side."""

import asyncio
from collections.abc import Sequence

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.tables import Submissions
from app.formats.papers import file_names
from app.formats.papers.matching import Entry, Match, Matcher, without_rivals
from app.schemas.setup.papers import MatchedFile, Matches, UnmatchedFile
from app.services.context import Transaction
from app.wording import short_list

_ENTRIES = (
    select(Submissions.id, Submissions.title, Submissions.authors, Submissions.withdrawn)
    .where(in_round(Submissions))
    .order_by(Submissions.position)
)
_WITHOUT_A_PAPER = _ENTRIES.with_only_columns(Submissions.id).where(
    ~Submissions.withdrawn, Submissions.paper.is_(None)
)


async def load_matcher(tx: Transaction) -> Matcher:
    return await asyncio.to_thread(Matcher, await tx.all(Entry, _ENTRIES))


async def by_names(tx: Transaction, names: Sequence[str]) -> Matches:
    """Match files by their names alone, so that they needn't be sent until that is confirmed."""
    matcher = await load_matcher(tx)

    def match_all() -> list[Match]:
        files = (name for name in names if not file_names.is_clutter(name))
        matches = [matcher.by_name(file) or matcher.by_guess(file) for file in files]
        return without_rivals(matches, contents=range(len(matches)))

    return await report(tx, await asyncio.to_thread(match_all))


async def report(tx: Transaction, matches: Sequence[Match]) -> Matches:
    matched = [match for match in matches if isinstance(match, MatchedFile)]
    given = {match.submission for match in matched}
    guesses = short_list([f"{one.file} to {one.submission}" for one in matched if one.doubt])
    return Matches(
        matched=matched,
        unmatched=[match for match in matches if isinstance(match, UnmatchedFile)],
        missing=[id_ for id_ in await tx.values(_WITHOUT_A_PAPER) if id_ not in given],
        warnings=[f"These matches are guesses, so check them: {guesses}."] if guesses else [],
    )
