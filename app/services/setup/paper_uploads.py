"""Take in one paper or many. Each is cleaned before it is stored, and the original is not kept.

An upload is one transaction, which locks the round only at its end.
"""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from app.db.queries import RoundQueries
from app.formats.papers.archive import Archive, Unpackable, name_of
from app.formats.papers.matching import Match, Matcher, without_rivals
from app.pdf.cleaners import BadPdf, Cleaned
from app.schemas.setup.papers import (
    MatchedFile,
    Matches,
    StoredPaper,
    UnmatchedFile,
    UploadOptions,
)
from app.services.context import Caller, Transaction
from app.services.errors import Invalid
from app.services.setup import paper_matches, paper_warnings, papers, submissions
from app.wording import short_list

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
    fault: str | None = None
    """Why it can't be used. It keeps its match until the end, so that no lesser file takes that."""


@dataclass(frozen=True)
class _Settled:
    matches: list[Match]
    papers: dict[str, Cleaned]
    """By submission."""
    replaced: list[str]
    """The submissions that had another paper."""


@asynccontextmanager
async def receiving(
    caller: Caller, upload: IO[bytes], name: str | None
) -> AsyncIterator[tuple[Transaction, Cleaned, papers.Incoming]]:
    """Clean and store one file, and then lock the round. The block must attach the file."""
    incoming = papers.Incoming(caller.round_id)
    with TemporaryFile() as clean_copy:
        try:
            cleaned = await caller.service.cleaners.clean(upload, clean_copy)
        except BadPdf as error:
            raise Invalid(f"{name or 'This file'} can't be used. {error}") from None
        store = partial(incoming.add, sha256=cleaned.sha256, content=clean_copy)
        async with caller.write_after(store) as (tx, _):
            yield tx, cleaned, incoming


async def take_one(
    caller: Caller, submission: str, upload: IO[bytes], name: str | None
) -> StoredPaper:
    async with receiving(caller, upload, name) as (tx, cleaned, incoming):
        await submissions.get(tx, submission)
        await papers.attach(tx, {submission: cleaned}, incoming)
    async with caller.read() as tx:
        warnings = await paper_warnings.about(tx, {submission: cleaned.first_page})
    return StoredPaper(
        size=cleaned.size, pages=cleaned.pages, sha256=cleaned.sha256, warnings=warnings
    )


async def take_many(caller: Caller, upload: IO[bytes], options: UploadOptions) -> Matches:
    """Match, clean and store the files of a ZIP. One that can't be used leaves the others alone."""
    files = await asyncio.to_thread(_files_in, caller, upload, options.name)
    async with caller.read() as tx:
        matcher = await paper_matches.load_matcher(tx)
    settled = await (_try if options.dry_run else _store)(caller, files, matcher)

    first_pages = {id_: paper.first_page for id_, paper in settled.papers.items()}
    async with caller.read() as tx:
        answer = await paper_matches.report(tx, settled.matches)
        answer.warnings += await paper_warnings.about(tx, first_pages)
    if settled.replaced:
        answer.warnings.append(f"This replaces the papers of: {short_list(settled.replaced)}.")
    if not files:
        answer.warnings.append("This ZIP holds no files.")
    return answer


async def _try(caller: Caller, files: Sequence[_File], matcher: Matcher) -> _Settled:
    examined = await _examine_all(caller, files, matcher, keep=None)
    async with caller.read() as tx:
        return await _settle(tx, examined)


async def _store(caller: Caller, files: Sequence[_File], matcher: Matcher) -> _Settled:
    incoming = papers.Incoming(caller.round_id)

    async def examine_and_keep(db: RoundQueries) -> list[_Examined]:
        return await _examine_all(caller, files, matcher, keep=partial(incoming.add, db))

    async with caller.write_after(examine_and_keep) as (tx, examined):
        settled = await _settle(tx, examined)
        await papers.attach(tx, settled.papers, incoming)
    return settled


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
            unmatched = UnmatchedFile(file=file.name, reason=str(error))
            return _Examined(named or unmatched, fault=str(error))
        match = await asyncio.to_thread(matcher.by_content, file.name, named, cleaned.first_page)
        if keep and isinstance(match, MatchedFile):
            await keep(cleaned.sha256, clean_copy)
    return _Examined(match, cleaned)


async def _settle(tx: Transaction, examined: Sequence[_Examined]) -> _Settled:
    """Decide among all the files, and against what the round holds by now."""
    named = [one.match.submission for one in examined if isinstance(one.match, MatchedFile)]
    before = await papers.hashes_of(tx, named)
    contents = [one.cleaned.sha256 if one.cleaned else one.match.file for one in examined]
    undisputed = without_rivals([one.match for one in examined], contents)
    matches = [_final(match, one, before) for match, one in zip(undisputed, examined, strict=True)]
    chosen = {
        match.submission: one.cleaned
        for match, one in zip(matches, examined, strict=True)
        if isinstance(match, MatchedFile) and one.cleaned
    }
    replaced = [id_ for id_, paper in chosen.items() if before[id_] not in (None, paper.sha256)]
    return _Settled(matches, chosen, replaced)


def _final(match: Match, file: _Examined, before: Mapping[str, str | None]) -> Match:
    """`before` has the hash of each submission's present paper."""
    if file.fault:
        return UnmatchedFile(file=match.file, reason=file.fault)
    if isinstance(match, UnmatchedFile) or file.cleaned is None:
        return match
    if match.submission not in before:
        return UnmatchedFile(file=match.file, reason="Its submission has just been deleted.")
    if match.doubt and before[match.submission] not in (None, file.cleaned.sha256):
        reason = f"It seems to be for {match.submission}, whose paper a guess doesn't replace."
        return UnmatchedFile(file=match.file, reason=reason, candidates=[match.submission])
    return match
