"""Warn of reviewers who may be an author who has no address.

Such a reviewer could be given their own paper. A name doesn't prove that they are the author, so
the assignment is left as it is.
"""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice

from sqlalchemy import func, literal, select
from sqlalchemy.dialects.postgresql import JSONPATH

from app.db.expressions import in_round
from app.db.tables import Conflicts, Seats, Submissions
from app.formats.content import FileContent
from app.matching.names import Identity, NameIndex
from app.schemas.setup.submissions import Author
from app.services.context import Transaction
from app.services.setup import identities, pairs
from app.services.setup.pairs import Pair
from app.wording import short_list

_MOST_PER_AUTHOR = 3

_HAS_AN_AUTHOR_BY_NAME_ONLY = func.jsonb_path_exists(
    Submissions.authors,
    literal('$[*]?(@.name.type()=="string"&&!exists(@.email?(@.type()=="string")))', JSONPATH),
)
_AT_RISK = (
    select(Submissions.id, Submissions.authors, Submissions.author_ids)
    .where(in_round(Submissions), ~Submissions.withdrawn, _HAS_AN_AUTHOR_BY_NAME_ONLY)
    .order_by(Submissions.position)
)
_SEATS = select(Seats.person, Seats.submission, Seats.pool).where(in_round(Seats))
_CONFLICTS = select(Conflicts.person, Conflicts.submission).where(in_round(Conflicts))


@dataclass(slots=True)
class _Submission:
    id: str
    authors: list[Author]
    author_ids: list[int]


@dataclass(slots=True)
class _Seat:
    person: int
    submission: str | None
    pool: list[str]


@dataclass(slots=True)
class _Namesake:
    person: int
    author: str
    submission: str
    is_assigned: bool


async def warn(
    tx: Transaction, file: FileContent | None = None, known: Mapping[int, Identity] | None = None
) -> list[str]:
    """Warn of all in the round, or only of those that concern a file which is being imported.
    `known` has the round's identities, if the caller has loaded them already."""
    at_risk = await tx.all(_Submission, _AT_RISK)
    if not at_risk:
        return []
    seats = await tx.all(_Seat, _SEATS.order_by(Seats.id))
    conflicts = await tx.all(pairs.pair_of, _CONFLICTS)
    known = known or await identities.load(tx)
    return await asyncio.to_thread(_warnings, at_risk, seats, conflicts, known, file)


def _warnings(
    at_risk: Sequence[_Submission],
    seats: Sequence[_Seat],
    conflicts: Collection[Pair],
    known: Mapping[int, Identity],
    file: FileContent | None,
) -> list[str]:
    reviewers = {seat.person: known[seat.person] for seat in seats if seat.person in known}
    barred = {*conflicts, *((seat.person, seat.submission) for seat in seats)}
    barred.update((person, one.id) for one in at_risk for person in one.author_ids)
    boards: defaultdict[str, list[int]] = defaultdict(list)
    for seat in seats:
        for id_ in seat.pool:
            boards[id_].append(seat.person)
    if file is None:
        return _in_words(_namesakes(at_risk, reviewers, barred, boards), reviewers)

    numbers = {email: person for person, one in reviewers.items() for email in one.addresses}
    # The file's own conflicts are stored only after its submissions.
    barred.update((numbers[email], id_) for email, id_ in file.conflicts if email in numbers)
    its_people = (numbers[email] for email in file.people_named() if email in numbers)
    its_reviewers = {person: reviewers[person] for person in its_people}
    its_submissions = [one for one in at_risk if one.id in file.submissions]
    others = [one for one in at_risk if one.id not in file.submissions]
    found = _namesakes(its_submissions, reviewers, barred, boards)
    return _in_words(found + _namesakes(others, its_reviewers, barred, boards), reviewers)


def _namesakes(
    submissions: Sequence[_Submission],
    reviewers: Mapping[int, Identity],
    barred: Set[tuple[int, str | None]],
    boards: Mapping[str, list[int]],
) -> list[_Namesake]:
    """Find, for each author without an address, every namesake who has been given the paper, and
    the first few who could be."""
    if not submissions:
        return []
    find, found = cache(NameIndex(reviewers).find), []
    for submission in submissions:
        id_ = submission.id
        board = [person for person in boards.get(id_, ()) if (person, id_) not in barred]
        for name in identities.names_without_address(submission.authors):
            groups = find(name)
            assigned = (person for person in board if any(person in group for group in groups))
            free = (person for person in chain(*groups) if (person, id_) not in barred)
            for person in dict.fromkeys([*assigned, *islice(free, _MOST_PER_AUTHOR)]):
                found.append(_Namesake(person, name, id_, person in board))
    return found


def _in_words(found: Sequence[_Namesake], reviewers: Mapping[int, Identity]) -> list[str]:
    warnings = []
    for is_assigned, risk in ((True, "have been given"), (False, "could be given")):
        named = [
            f"{reviewers[one.person].addresses[0]} (“{one.author}” on {one.submission})"
            for one in found
            if one.is_assigned == is_assigned
        ]
        if named:
            warnings.append(
                f"These reviewers {risk} a submission that may be their own, since it has an "
                "author of their name with no address. Give that author's address, or declare a "
                f"conflict: {short_list(named)}."
            )
    return warnings
