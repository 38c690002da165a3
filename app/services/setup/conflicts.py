"""Declare, list and remove conflicts. This module owns the writes to `conflicts`.

A conflict that is declared after the assignment also strikes out the review that it bars.
"""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Label, and_, delete, exists, select, tuple_, update
from sqlalchemy.dialects.postgresql import insert

from app.audit import events
from app.db.expressions import THIS_ROUND, each_of, in_round, is_one_of
from app.db.queries import RowValues
from app.db.tables import Conflicts
from app.schemas.batches import Added
from app.schemas.fields import Page
from app.schemas.setup.conflicts import Conflict, NewConflict
from app.services.access import people
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.paging import PageRequest
from app.services.setup import forgetting, pairs, seats
from app.services.setup.pairs import Pair

_UPDATE = update(Conflicts).where(in_round(Conflicts))
_DELETE = delete(Conflicts).where(in_round(Conflicts))


async def add(tx: Transaction, given: Sequence[NewConflict], *, adopt: bool) -> Added:
    tx.require_changeable("draft", "open")
    return await declare(tx, await pairs.resolve(tx, given), adopt=adopt)


async def declare(tx: Transaction, conflicts: Sequence[Pair], *, adopt: bool = True) -> Added:
    """Store the conflicts, and log those that are new. With `adopt`, any that a reviewer declared
    become the organizer's too, so that the reviewer can no longer take them back."""
    if new := await store(tx, conflicts):
        tx.log(events.ConflictsAdded(new))
    if adopt and len(new) < len(conflicts):
        only_theirs = _UPDATE.where(~Conflicts.by_organizer, _is_one_of_pairs(conflicts))
        await tx.execute(only_theirs.values({Conflicts.by_organizer: True}))
    return Added(created=len(new), unchanged=len(conflicts) - len(new))


async def store(tx: Transaction, conflicts: Sequence[Pair]) -> list[Pair]:
    """Store the conflicts, take their reviews out of the pools, and return the new ones."""
    if new := await _insert(tx, conflicts):
        await seats.drop_conflicted_reviews(tx, new)
    return new


async def declare_own(tx: Transaction, person: int, submissions: Sequence[str]) -> None:
    """Store conflicts that a reviewer declares while bidding. What is logged doesn't depend on the
    organizer's conflicts, or the log's size would give those away."""
    if given := [(person, submission) for submission in submissions]:
        new = await store(tx, given)
        await tx.execute(
            _UPDATE.where(_is_one_of_pairs(new)).values({Conflicts.by_organizer: False})
        )
        await tx.execute(
            _UPDATE.where(_is_one_of_pairs(given)).values({Conflicts.by_reviewer: True})
        )
        tx.log(events.ConflictsAdded(given))


async def retract_own(tx: Transaction, person: int, submissions: Sequence[str]) -> None:
    """Take back a reviewer's own conflicts. Any that the organizer declared too stay in force."""
    theirs = _is_one_of_pairs([(person, submission) for submission in submissions])
    await tx.execute(_UPDATE.where(theirs).values({Conflicts.by_reviewer: False}))
    removal = _DELETE.where(theirs, ~Conflicts.by_organizer).returning(Conflicts.submission)
    removed = set(await tx.values(removal))
    for submission in submissions:  # One event either way, so the log's size tells nothing.
        is_gone = submission in removed
        tx.log(events.ConflictRemoved(person, submission) if is_gone else events.BidsSet(1))


async def remove(tx: Transaction, reviewer: str, submission: str) -> None:
    tx.require_state("draft")
    person = await people.find_one(tx, reviewer)
    if person is None or not await is_declared(tx, person, submission):
        raise NotFound(f"No conflict of {reviewer} with submission {submission} is declared.")
    await tx.execute(delete(Conflicts).where(_is_pair(person, submission)))
    tx.log(events.ConflictRemoved(person, submission))
    await forgetting.forget_if_unused(tx, [person])


async def remove_all_on(tx: Transaction, submission: str) -> list[int]:
    """Delete the conflicts with the submission, and return the people who had them."""
    removal = _DELETE.where(Conflicts.submission == submission)
    return await tx.values(removal.returning(Conflicts.person))


async def remove_all_of(tx: Transaction, person: int) -> list[str]:
    """Delete the person's conflicts, and return the submissions that they were with."""
    removal = _DELETE.where(Conflicts.person == person)
    return await tx.values(removal.returning(Conflicts.submission))


async def remove_all(tx: Transaction) -> None:
    await tx.execute(_DELETE)


async def is_declared(tx: Transaction, person: int, submission: str) -> bool:
    return await tx.value(select(exists().where(_is_pair(person, submission))))


async def list_all(tx: Transaction, paging: PageRequest, words: str | None) -> Page[Conflict]:
    return await pairs.fetch_page(tx, Conflict, Conflicts, paging, words=words)


async def merge_people(tx: Transaction, merges: people.Merges) -> None:
    """Move each merged person's conflicts to the person who stays, whose seats are all theirs by
    now. A conflict of either address then strikes out a review of the other."""

    def moved(person: int, submission: str, by_organizer: bool, by_reviewer: bool) -> RowValues:
        return {
            Conflicts.person: merges[person],
            Conflicts.submission: submission,
            Conflicts.by_organizer: by_organizer,
            Conflicts.by_reviewer: by_reviewer,
        }

    removal = _DELETE.where(is_one_of(Conflicts.person, merges)).returning(
        Conflicts.person, Conflicts.submission, Conflicts.by_organizer, Conflicts.by_reviewer
    )
    addition = insert(Conflicts).values({Conflicts.round_id: THIS_ROUND})
    declared_by_either = {
        flag: flag | addition.excluded[flag.key]
        for flag in (Conflicts.by_organizer, Conflicts.by_reviewer)
    }
    key = [Conflicts.round_id, Conflicts.person, Conflicts.submission]
    await tx.execute_many(
        addition.on_conflict_do_update(index_elements=key, set_=declared_by_either),
        await tx.all(moved, removal),
    )
    theirs = select(Conflicts.person, Conflicts.submission).where(
        in_round(Conflicts), is_one_of(Conflicts.person, set(merges.values()))
    )
    await seats.drop_conflicted_reviews(tx, await tx.all(pairs.pair_of, theirs))


async def _insert(tx: Transaction, conflicts: Sequence[Pair]) -> list[Pair]:
    """Add the conflicts, and return those that were not there before."""
    given = select(THIS_ROUND, *_each_pair(conflicts))
    statement = (
        insert(Conflicts)
        .from_select([Conflicts.round_id, Conflicts.person, Conflicts.submission], given)
        .on_conflict_do_nothing()
        .returning(Conflicts.person, Conflicts.submission)
    )
    return await tx.all(pairs.pair_of, statement)


def _each_pair(conflicts: Sequence[Pair]) -> tuple[Label[int], Label[str]]:
    return (
        each_of(Conflicts.person, [person for person, _ in conflicts]),
        each_of(Conflicts.submission, [submission for _, submission in conflicts]),
    )


def _is_one_of_pairs(conflicts: Sequence[Pair]) -> ColumnElement[bool]:
    return tuple_(Conflicts.person, Conflicts.submission).in_(select(*_each_pair(conflicts)))


def _is_pair(person: int, submission: str) -> ColumnElement[bool]:
    return and_(in_round(Conflicts), Conflicts.person == person, Conflicts.submission == submission)
