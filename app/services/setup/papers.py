"""Keep the submissions' PDFs. This module owns the writes to `papers` and `paper_parts`.

A round has each file once, under its hash. Its bytes are in parts, so that no more than one part is
ever in memory. They are written before the round is locked, under an id of their own, and so two
uploads never wait for each other.
"""

import asyncio
import uuid
from collections.abc import AsyncIterator, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import IO

from sqlalchemy import bindparam, delete, exists, func, select

from app.audit import events
from app.db import bulk, connections
from app.db.expressions import in_round, is_one_of
from app.db.queries import RoundQueries
from app.db.tables import PaperParts, Papers, Submissions
from app.pdf.cleaners import Cleaned
from app.services.context import Caller, Transaction
from app.services.errors import Unavailable
from app.services.setup import submissions

_PART_BYTES = 512 * 1024  # Downloads were a little slower at half this, and at twice.

_HASHES = select(Papers.sha256).where(in_round(Papers))
_DELETE = delete(Papers).where(in_round(Papers))
FIRST_PAGE = (
    select(Papers.first_page)
    .where(in_round(Papers), Papers.sha256 == Submissions.paper)
    .scalar_subquery()
    .label("first_page")
)
"""Selects the text of a submission's first page, or null."""
_PART = select(PaperParts.content).where(
    in_round(PaperParts),
    PaperParts.file == bindparam("file"),
    PaperParts.position == bindparam("position"),
)


@dataclass(frozen=True)
class StoredFile:
    file: str
    size: int
    sha256: str


class Incoming:
    """The files that one transaction has written, and that are nobody's paper yet."""

    def __init__(self, round_id: str) -> None:
        self._round_id, self._connection_is_free = round_id, asyncio.Lock()
        self.files: dict[str, str] = {}
        """The id of each file's parts, by its hash."""

    async def add(self, db: RoundQueries, sha256: str, content: IO[bytes]) -> None:
        async with self._connection_is_free:
            if sha256 in self.files or await db.values(_HASHES.where(Papers.sha256 == sha256)):
                return
            file = self.files[sha256] = str(uuid.uuid4())
            content.seek(0)
            parts = enumerate(iter(partial(content.read, _PART_BYTES), b""))
            await bulk.copy(
                db.conn,
                PaperParts,
                [PaperParts.round_id, PaperParts.file, PaperParts.position, PaperParts.content],
                ((self._round_id, file, position, part) for position, part in parts),
            )


async def attach(tx: Transaction, wanted: Mapping[str, Cleaned], incoming: Incoming) -> bool:
    """Give the submissions these papers, and drop any incoming file that isn't needed. Return
    whether anything has changed."""
    by_hash = {paper.sha256: paper for paper in wanted.values()}
    held = await tx.values(_HASHES.where(is_one_of(Papers.sha256, by_hash)))
    new = by_hash.keys() - held
    if not incoming.files.keys() >= new:
        raise Unavailable("A paper was removed while this arrived. Send it again.", retry_after=1)
    await bulk.copy(
        tx.conn,
        Papers,
        [Papers.round_id, Papers.sha256, Papers.file, Papers.size, Papers.pages, Papers.first_page],
        (
            (
                tx.round.id,
                one.sha256,
                incoming.files[one.sha256],
                one.size,
                one.pages,
                one.first_page,
            )
            for one in map(by_hash.__getitem__, new)
        ),
    )
    if unused := [file for sha256, file in incoming.files.items() if sha256 not in new]:
        spare_parts = in_round(PaperParts) & is_one_of(PaperParts.file, unused)
        await tx.execute(delete(PaperParts).where(spare_parts))
    return await _change(tx, {id_: paper.sha256 for id_, paper in wanted.items()})


async def remove(tx: Transaction, submission: str) -> None:
    await submissions.get(tx, submission)
    await _change(tx, {submission: None})


async def _change(tx: Transaction, wanted: Mapping[str, str | None]) -> bool:
    """Set and log the hashes that are new. After the opening, each is a correction."""
    before = await hashes_of(tx, wanted)
    changed = {id_: sha256 for id_, sha256 in wanted.items() if sha256 != before[id_]}
    if not changed:
        return False
    await submissions.set_papers(tx, changed)
    await remove_unused(tx, (before[id_] for id_ in changed))
    if tx.round.state == "draft":
        tx.log(events.SubmissionsUpdated(list(changed)))
    else:
        for id_, sha256 in changed.items():
            tx.log(events.SubmissionCorrected(id_, ["paper"], paper=sha256))
    return True


async def hashes_of(db: RoundQueries, ids: Collection[str]) -> dict[str, str | None]:
    """Return the hash of each submission's paper, for those that the round has."""
    query = select(Submissions.id, Submissions.paper).where(in_round(Submissions))
    return await db.mapping(query.where(is_one_of(Submissions.id, ids)))


async def disk_used(tx: Transaction) -> int:
    return await tx.value(select(func.sum(Papers.size)).where(in_round(Papers))) or 0


async def remove_unused(tx: Transaction, among: Iterable[str | None]) -> None:
    if hashes := list(filter(None, among)):
        is_in_use = exists().where(in_round(Submissions), Submissions.paper == Papers.sha256)
        await tx.execute(_DELETE.where(is_one_of(Papers.sha256, hashes), ~is_in_use))


async def remove_all_after_the_close(tx: Transaction) -> None:
    """Delete all papers. The result never depended on them, so the round still verifies."""
    tx.require_state("closed")
    await submissions.clear_papers(tx)
    if (await tx.execute(_DELETE)).rowcount:
        tx.log(events.PapersRemoved())


async def read(caller: Caller, paper: StoredFile) -> AsyncIterator[bytes]:
    """Yield a paper's bytes. Each part takes a connection of its own, so a slow reader holds none.
    If the paper is replaced meanwhile, this fails, and the reader sees that it was cut short."""
    position, left = 0, paper.size
    while left > 0:
        async with connections.quick_query(caller.service.engine) as conn:
            db = RoundQueries(conn, caller.round_id)
            part = await db.value(_PART, file=paper.file, position=position)
        position, left = position + 1, left - len(part)
        yield part
