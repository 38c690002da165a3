"""Merge a file's submissions with those that the round has."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from app.formats.content import FileContent, SubmissionEntry
from app.formats.layouts.layout import Layout
from app.formats.rows.submissions import UNNUMBERED
from app.schemas.batches import Added
from app.schemas.setup.submissions import Author, NewSubmission
from app.services.access import outbox, people
from app.services.context import Transaction
from app.services.errors import refuse_if_any
from app.services.setup import corrected_addresses, submission_warnings, submissions, submitting
from app.services.setup.submissions import StoredSubmission
from app.wording import short_list


async def apply(tx: Transaction, content: FileContent, layout: Layout) -> Added:
    """Add, replace and withdraw submissions as the file says. Warnings go to `content`."""
    in_file = content.submissions
    stored = await submissions.find(tx, in_file)
    _pass_over_the_unknown(content, stored)
    whole = await asyncio.to_thread(_whole_submissions, content, stored, layout)
    refuse_if_any(content.faults)
    given = await corrected_addresses.apply(tx, whole)
    added = await submitting.add(tx, given, replace=True)
    content.warnings += await _tell_of_overwriting(tx, stored)

    withdrawn_before = [id_ for id_, submission in stored.items() if submission.withdrawn]
    if active_in_file := [id_ for id_ in withdrawn_before if not in_file[id_].withdrawn]:
        content.warnings.append(
            f"These stay withdrawn, unless you reinstate them: {short_list(active_in_file)}."
        )
    live = [item for item in given if not item.withdrawn]
    content.warnings += _warnings_about_people(live, layout)
    content.warnings += await _warn_of_new_addresses(tx, given, stored)
    content.warnings += await submission_warnings.warn(tx, content)
    if withdrawn := [id_ for id_, entry in in_file.items() if entry.withdrawn]:
        content.warnings.append(
            f"The file marks {len(withdrawn)} as withdrawn or desk-rejected, so they will not be "
            f"reviewed: {short_list(withdrawn)}."
        )
    drafts = (id_ for id_ in content.remarks.drafts if not id_.startswith(UNNUMBERED))
    if now_drafts := sorted(await submissions.existing_ids(tx, drafts)):
        content.warnings.append(
            f"These are drafts in the file, but stay in the round: {short_list(now_drafts)}."
        )
    return added


async def _tell_of_overwriting(
    tx: Transaction, before: Mapping[str, StoredSubmission]
) -> list[str]:
    """Mail those whose submissions the file has changed, and return a warning for the organizer."""
    by_the_call = [id_ for id_, submission in before.items() if submission.submitter is not None]
    after = await submissions.find(tx, by_the_call) if by_the_call else {}
    changed = [id_ for id_ in by_the_call if after[id_] != before[id_]]
    senders = ((after[id_].submitter, after[id_]) for id_ in changed)
    told = (outbox.Message(who, detail=one.id) for who, one in senders if who in one.author_ids)
    await outbox.add(tx, "overwritten", told)
    warning = (
        "The file overwrites what the authors of these sent in through the call, and they are told "
        f"so: {short_list(changed)}."
    )
    return [warning] if changed else []


def _pass_over_the_unknown(content: FileContent, stored: Mapping[str, StoredSubmission]) -> None:
    """Drop the authors and topics of submissions that the round lacks, such as drafts. If that is
    all that the file has, it came too early, and is left to be refused."""
    unknown = [
        id_
        for id_, entry in content.submissions.items()
        if id_ not in stored and "title" not in entry.fields
    ]
    if 0 < len(unknown) < len(content.submissions):
        for id_ in unknown:
            del content.submissions[id_]
        content.warnings.append(
            f"The round lacks these ids, so their rows were left out: {short_list(unknown)}."
        )


def _whole_submissions(
    content: FileContent, stored: Mapping[str, StoredSubmission], layout: Layout
) -> list[NewSubmission]:
    """Complete each entry of the file from what is stored. A bad one is noted in `content`."""
    whole = []
    for id_, entry in content.submissions.items():
        if id_ not in stored and "title" not in entry.fields:
            advice = f" Import {layout.titles_in} first." if layout.titles_in else ""
            content.add_fault(entry.position, f"There is no submission {id_}.{advice}", "id")
            continue
        fields = _merged(entry, stored[id_]) if id_ in stored else {"authors": []} | entry.fields
        fields["id"] = id_
        if entry.withdrawn:
            fields["withdrawn"] = True
        try:
            whole.append(NewSubmission.model_validate(fields))
        except ValidationError as error:
            content.add_fault(entry.position, error)
    return whole


def _merged(entry: SubmissionEntry, stored: StoredSubmission) -> dict[str, Any]:
    """Lay the file's fields over the stored ones. A reviewer who was chosen by hand stays, unless
    the file names one."""
    fields: dict[str, Any] = {
        "title": stored.title,
        "abstract": stored.abstract,
        "url": stored.url,
        "authors": stored.authors,
        **entry.fields,
    }
    if entry.names_only and stored.author_ids:
        fields["authors"] = stored.authors
    elif entry.authors_unordered:
        fields["authors"] = _completed(stored.authors, entry.fields["authors"])
    if stored.reviewer_named:
        fields.setdefault("reviewer", stored.named_address)
    return fields


def _completed(stored: Sequence[Author], given: Sequence[Author]) -> list[Author]:
    """Put each given author in the place of the stored one with their name or address."""
    others = list(given)
    completed = []
    for author in stored:
        same = next((one for one in others if one.items() & author.items()), author)
        others = [one for one in others if one is not same]
        completed.append(same)
    return completed + others


def _warnings_about_people(given: Sequence[NewSubmission], layout: Layout) -> Iterator[str]:
    outsiders = [
        f"{item.reviewer} for {item.id}"
        for item in given
        if item.reviewer and all(author.get("email") != item.reviewer for author in item.authors)
    ]
    if outsiders:
        yield f"Check these reviewers, who are not authors: {short_list(outsiders)}."

    no_address = [item.id for item in given if not any(a.get("email") for a in item.authors)]
    if no_address:
        next_step = f" Import {layout.addresses_in} next." if layout.addresses_in else ""
        yield (
            "No author of these submissions has an address, so none can review for them or be "
            f"kept from reviewing them: {short_list(no_address)}.{next_step}"
        )


async def _warn_of_new_addresses(
    tx: Transaction, given: Sequence[NewSubmission], stored: Mapping[str, StoredSubmission]
) -> list[str]:
    """Warn of authors who have the same name as before and another address, where the round still
    holds something under the old one. A name alone doesn't prove that they are one person."""
    moves = {}
    for item in given:
        if item.id in stored and item.authors != stored[item.id].authors:
            before, after = _addresses(stored[item.id].authors), _addresses(item.authors)
            for name in before.keys() & after.keys():
                if before[name] not in after.values():
                    moves[before[name]] = after[name]
    person_ids = await people.find(tx, [*moves, *moves.values()])
    split = [
        f"{old} and {new}"
        for old, new in moves.items()
        if old in person_ids and person_ids[old] != person_ids[new]
    ]
    if not split:
        return []
    return [
        "These authors have a new address, and their conflicts, bids and other reviews stay with "
        "the old one. If a pair is one person, join the two addresses: "
        f"{short_list(sorted(split))}."
    ]


def _addresses(authors: Sequence[Author]) -> dict[str, str]:
    """Return the authors' addresses by name, for those who have both."""
    return {
        name: email for one in authors if (name := one.get("name")) and (email := one.get("email"))
    }
