"""Bring a file into a round: all of it, or none."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from operator import itemgetter

from app.formats import handles, ids
from app.formats.content import FileContent, Position
from app.formats.importing import ParsedFile, read_file
from app.formats.places import Advice
from app.formats.sample import sample_of
from app.schemas.batches import Added
from app.schemas.setup.bids import BidValue
from app.schemas.setup.imports import Imported, ImportKind, ImportOptions
from app.services.access import people
from app.services.context import Caller, Transaction
from app.services.errors import refuse_if_any
from app.services.setup import (
    bids,
    conflicts,
    corrected_addresses,
    reviewer_imports,
    submission_imports,
    submissions,
)
from app.services.setup.pairs import Pair
from app.wording import short_list

Changes = dict[ImportKind, Added]

Apply = Callable[[Transaction, ParsedFile], Awaitable[Changes]]
"""Makes a file's changes: `apply_file`, or its namesake in `assignment_imports`."""


class _DryRunDone(Exception):
    """Rolls a dry run back. It has done all that the real import would, so it can't disagree."""


async def import_file(
    caller: Caller, kind: ImportKind, data: bytes, options: ImportOptions, apply: Apply
) -> Imported:
    """Read the file, and then apply it in one transaction."""
    file = await asyncio.to_thread(read_file, data, kind, options)
    content = file.content
    with suppress(_DryRunDone):
        async with caller.write() as tx:
            if kind == "conflicts":
                tx.require_changeable("draft", "open")
            else:
                tx.require_state("draft")
            await _settle_ids(tx, content)
            changes = await apply(tx, file)
            if options.dry_run:
                raise _DryRunDone
    return Imported(
        dry_run=options.dry_run,
        format=file.layout.name,
        encoding=file.encoding,
        separator=file.separator,
        sheet=next(iter(file.sheets), None),
        sheets=file.sheets,
        columns_used=file.columns_used,
        columns_passed_over=file.columns_passed_over,
        fields_read=file.fields_read,
        rows=content.rows,
        changes=changes,
        warnings=content.warnings,
        sample=sample_of(content) if options.sample else None,
    )


async def _settle_ids(tx: Transaction, content: FileContent) -> None:
    """Give the file's submissions the ids that the round knows them by, or will. A row is never
    guessed to be one that came by the call, since it would overwrite its authors' work."""

    async def fields_of(some: Collection[str]) -> dict[str, ids.Fields]:
        stored = await submissions.find(tx, some)
        return {id_: asdict(stored[id_]) for id_ in some if stored[id_].submitter is None}

    held = await submissions.all_ids(tx)
    if ids.has_unnumbered_rows(content):
        await asyncio.to_thread(ids.number_rows, content, await fields_of(held))
        return
    twins = await asyncio.to_thread(ids.twins_in, content, held)
    stored = await fields_of([twins[id_] for id_ in content.submissions if id_ in twins])
    await asyncio.to_thread(ids.respell, content, held, twins, stored)


async def apply_file(tx: Transaction, file: ParsedFile) -> Changes:
    """Apply a file of submissions, reviewers, conflicts or bids. Any of them may hold conflicts."""
    content, kind = file.content, file.content.kind
    changes: Changes = {}
    if kind == "submissions":
        changes[kind] = await submission_imports.apply(tx, content, file.layout)
    elif kind == "reviewers":
        changes[kind] = await reviewer_imports.apply(tx, content)
    content.warnings += await corrected_addresses.warn_of(tx, content.people_named())

    person_ids = await _find_people_and_check_rows(tx, content)
    if content.conflicts or kind == "conflicts":
        pairs = [(person_ids[address], submission) for address, submission in content.conflicts]
        changes["conflicts"] = await conflicts.declare(tx, pairs)
    if content.bids or kind == "bids":
        changes["bids"] = await bids.store(tx, _bids_by_pair(content, person_ids), keep_forced=True)
    return changes


async def _find_people_and_check_rows(tx: Transaction, content: FileContent) -> dict[str, int]:
    """Return the id of each person that the file's conflicts and bids name, by address.

    People who are new to the round are added if another conference system wrote the file, or if
    they are a submission's contacts. Any other
    unknown person or submission, and any bad row, refuses the whole file.
    """
    addresses, submission_ids = await asyncio.to_thread(_named_in_pairs, content)
    person_ids = await people.find(tx, addresses)
    known_ids = await submissions.existing_ids(tx, submission_ids)

    strangers = [one for one in addresses if one not in person_ids and not handles.is_handle(one)]
    if strangers and (content.is_export or content.kind == "submissions"):
        person_ids |= await people.find_or_add(tx, dict.fromkeys(strangers, None))
        content.warnings.append(
            "These people are not in the round. Their rows are kept, and count once you add them "
            f"as reviewers, or join each address with a reviewer's: {short_list(strangers)}."
        )
    if len(person_ids) < len(addresses) or len(known_ids) < len(submission_ids):
        for (address, submission), position in _pairs_with_positions(content):
            if address not in person_ids:
                _note_unknown_person(content, position, address)
            if submission not in known_ids:
                content.add_fault(
                    position, f"The round has no submission {submission}.", "submission"
                )
    refuse_if_any(content.faults)
    return person_ids


def _named_in_pairs(content: FileContent) -> tuple[list[str], set[str]]:
    """Return the addresses, in the file's order, and the submissions' ids."""
    pairs = [*content.conflicts, *content.bids]
    return list(dict.fromkeys(map(itemgetter(0), pairs))), set(map(itemgetter(1), pairs))


def _pairs_with_positions(content: FileContent) -> Iterator[tuple[tuple[str, str], Position]]:
    yield from content.conflicts.items()
    for pair, (position, _) in content.bids.items():
        yield pair, position


def _bids_by_pair(
    content: FileContent, person_ids: dict[str, int]
) -> Iterable[tuple[Pair, BidValue]]:
    """Give the bids one by one, as the database takes them in. Where one person bid under two
    addresses, the later bid counts."""
    pairs = (((person_ids[address], id_), bid) for (address, id_), (_, bid) in content.bids.items())
    has_aliases = len(set(person_ids.values())) < len(person_ids)
    return dict(pairs).items() if has_aliases else pairs


def _note_unknown_person(content: FileContent, position: Position, address: str) -> None:
    if handles.is_handle(address):
        source = handles.file_that_gives(address)
        message = f"{address} is not a known reviewer. Import {source} as reviewers first."
        advice = Advice(code="reviewers_first", hint="Send that file to `imports/reviewers`.")
    else:
        message = (
            f"Nobody in the round has the address {address}. Add them first, or join it with "
            "their other address."
        )
        advice = Advice(hint="POST to `reviewers`, or to `aliases`.")
    content.add_fault(position, message, "reviewer", **advice)
