"""Take in one paper or many. Each is cleaned before it is stored, and the original is not kept.

An upload is one transaction, which locks the round only at its end.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.queries import RoundQueries
from app.db.tables import Submissions
from app.formats.papers import file_names
from app.formats.papers.archive import Archive, Unpackable, name_of
from app.formats.papers.matching import Entry, Match, Matcher, without_rivals
from app.pdf.cleaners import BadPdf, Cleaned
from app.schemas.setup.papers import (
    MatchedFile,
    Matches,
    Paper,
    StoredPaper,
    UnmatchedFile,
    UploadOptions,
)
from app.services.context import Caller, Transaction
from app.services.errors import Invalid
from app.services.setup import paper_warnings, papers, submissions
from app.wording import short_list

_ENTRIES = (
    select(Submissions.id, Submissions.title, Submissions.authors, Submissions.withdrawn)
    .where(in_round(Submissions))
    .order_by(Submissions.position)
)
_WITHOUT_A_PAPER = _ENTRIES.with_only_columns(Submissions.id).where(
    ~Submissions.withdrawn, Submissions.paper.is_(None)
)

_Keep = Callable[[str, IO[bytes]], Awaitable[None]]
"""Is given the hash and the content of each file that is matched."""


@dataclass(frozen=True)
class _File:
    name: str
    clean_into: Callable[[IO[bytes]], Awaitable[Cleaned]]


@dataclass(frozen=True)
class _Examined:
    match: Match
    cleaned: Cleaned | None = None


async def take_one(
    caller: Caller, submission: str, upload: IO[bytes], name: str | None
) -> StoredPaper:
    incoming = papers.Incoming(caller.round_id)
    with TemporaryFile() as clean_copy:
        try:
            cleaned = await caller.service.cleaners.clean(upload, clean_copy)
        except BadPdf as error:
            raise Invalid(f"{name or 'This file'} can't be used. {error}") from None
        store = partial(incoming.add, sha256=cleaned.sha256, content=clean_copy)
        async with caller.write_after(store) as tx:
            await submissions.get(tx, submission)
            await papers.attach(tx, {submission: _paper(cleaned)}, incoming)
    async with caller.read() as tx:
        warnings = await paper_warnings.about(tx, {submission: cleaned.first_page}, _matcher_of)
    return StoredPaper(**dict(_paper(cleaned)), warnings=warnings)


async def take_many(caller: Caller, upload: IO[bytes], options: UploadOptions) -> Matches:
    """Match, clean and store the files of a ZIP. One that can't be used leaves the others alone."""
    files = await asyncio.to_thread(_files_in, caller, upload, options.name)
    async with caller.read() as tx:
        matcher = await _matcher_of(tx)
    incoming, examined = papers.Incoming(caller.round_id), list[_Examined]()

    async def examine_and_store(db: RoundQueries) -> None:
        examined.extend(await _examine_all(caller, files, matcher, partial(incoming.add, db)))

    if options.dry_run:
        examined = await _examine_all(caller, files, matcher, keep=None)
    async with caller.read() if options.dry_run else caller.write_after(examine_and_store) as tx:
        matches = await _settled(tx, examined)
        cleaned = {
            match.submission: one.cleaned
            for match, one in zip(matches, examined, strict=True)
            if isinstance(match, MatchedFile) and one.cleaned
        }
        before = await papers.paper_hashes(tx, cleaned)
        if not options.dry_run:
            await papers.attach(tx, {id_: _paper(one) for id_, one in cleaned.items()}, incoming)

    async with caller.read() as tx:
        answer = await _report(tx, matches)
        first_pages = {id_: one.first_page for id_, one in cleaned.items()}
        answer.warnings += await paper_warnings.about(tx, first_pages, _matcher_of)
    if replaced := [id_ for id_, one in cleaned.items() if before[id_] not in (None, one.sha256)]:
        answer.warnings.append(f"These had another paper before: {short_list(replaced)}.")
    return answer


async def match_names(tx: Transaction, names: Sequence[str]) -> Matches:
    """Match files by their names alone, so that they needn't be sent until that is confirmed."""
    matcher = await _matcher_of(tx)

    def match_all() -> list[Match]:
        files = (name for name in names if not file_names.is_clutter(name))
        matches = [matcher.by_name(file) or matcher.by_guess(file) for file in files]
        return without_rivals(matches, contents=range(len(matches)))

    return await _report(tx, await asyncio.to_thread(match_all))


async def _matcher_of(tx: Transaction) -> Matcher:
    return await asyncio.to_thread(Matcher, await tx.all(Entry, _ENTRIES))


def _files_in(caller: Caller, upload: IO[bytes], name: str | None) -> list[_File]:
    clean = caller.service.cleaners.clean
    if name is not None:
        return [_File(name, partial(clean, upload))]
    archive = Archive(upload)

    async def unpack_and_clean(at: int, clean_copy: IO[bytes]) -> Cleaned:
        with TemporaryFile() as original:
            await asyncio.to_thread(archive.unpack, archive.entries[at], original)
            return await clean(original, clean_copy)

    entries = enumerate(archive.entries)
    return [_File(name_of(entry), partial(unpack_and_clean, at)) for at, entry in entries]


async def _examine_all(
    caller: Caller, files: Sequence[_File], matcher: Matcher, keep: _Keep | None
) -> list[_Examined]:
    """Examine a few files at a time, so that one is being stored while others are being cleaned."""
    waiting, done = iter(enumerate(files)), {}

    async def work() -> None:
        for at, file in waiting:
            done[at] = await _examine(file, matcher, keep)

    try:
        async with asyncio.TaskGroup() as tasks:
            for _ in range(caller.service.cleaners.count + 1):
                tasks.create_task(work())
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None
    return [done[at] for at in range(len(files))]


async def _examine(file: _File, matcher: Matcher, keep: _Keep | None) -> _Examined:
    named = matcher.by_name(file.name)
    if isinstance(named, UnmatchedFile):
        return _Examined(named)
    with TemporaryFile() as clean_copy:
        try:
            cleaned = await file.clean_into(clean_copy)
        except (BadPdf, Unpackable) as error:
            return _Examined(UnmatchedFile(file=file.name, reason=str(error)))
        guess = partial(matcher.by_guess, file.name, cleaned.first_page)
        match = await asyncio.to_thread(guess) if named is None else named
        if keep and isinstance(match, MatchedFile):
            await keep(cleaned.sha256, clean_copy)
    return _Examined(match, cleaned)


async def _settled(tx: Transaction, examined: Sequence[_Examined]) -> list[Match]:
    """Unmatch the files that have rivals, or whose submission has been deleted since."""
    named = [one.match.submission for one in examined if isinstance(one.match, MatchedFile)]
    existing = await submissions.existing_ids(tx, named)
    matches = [
        UnmatchedFile(file=one.match.file, reason="Its submission has just been deleted.")
        if isinstance(one.match, MatchedFile) and one.match.submission not in existing
        else one.match
        for one in examined
    ]
    return without_rivals(matches, [one.cleaned and one.cleaned.sha256 for one in examined])


async def _report(tx: Transaction, matches: Sequence[Match]) -> Matches:
    matched = [match for match in matches if isinstance(match, MatchedFile)]
    given = {match.submission for match in matched}
    guesses = [f"{match.file} to {match.submission}" for match in matched if match.doubt]
    return Matches(
        matched=matched,
        unmatched=[match for match in matches if isinstance(match, UnmatchedFile)],
        missing=[id_ for id_ in await tx.values(_WITHOUT_A_PAPER) if id_ not in given],
        warnings=[f"These matches are guesses, so check them: {short_list(guesses)}."]
        * any(guesses),
    )


def _paper(cleaned: Cleaned) -> Paper:
    return Paper(size=cleaned.size, pages=cleaned.pages, sha256=cleaned.sha256)
