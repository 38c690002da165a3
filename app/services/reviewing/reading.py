"""Give papers to those who may read them: the organizer, their authors and their reviewers."""

import re
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import and_, any_, bindparam, exists, func, select
from sqlalchemy.dialects.postgresql import array

from app.db import connections
from app.db.expressions import THIS_ROUND, in_round
from app.db.queries import RoundQueries
from app.db.tables import Papers, Rounds, Seats, Submissions
from app.services.context import Caller, Transaction
from app.services.errors import NotFound
from app.services.setup import papers
from app.services.setup.papers import StoredFile

_LONGEST_NAME = 80

_READER = bindparam("reader", type_=Seats.person.type)
_THEIR_SEATS = in_round(Seats) & (Seats.person == _READER)
# In a draft the pools may still change, and those who bid see no paper.
_REVIEWS_IT = and_(
    exists().where(Rounds.id == THIS_ROUND, Rounds.state != "draft"),
    exists().where(_THEIR_SEATS, Submissions.id == any_(Seats.pool)),
)
_PAPERS = (
    select(Papers.file, Papers.size, Papers.sha256)
    .join(Submissions, in_round(Submissions) & (Submissions.paper == Papers.sha256))
    .where(in_round(Papers))
)
_FOR_THE_ORGANIZER = _PAPERS.where(Submissions.id == bindparam("submission"))
_FOR_A_PARTICIPANT = _FOR_THE_ORGANIZER.where(
    Submissions.author_ids.contains(array([_READER])) | _REVIEWS_IT
)
_ALL_THAT_THEY_REVIEW = (
    _PAPERS.add_columns(Submissions.id, Submissions.title)
    .where(Submissions.id.in_(select(func.unnest(Seats.pool)).where(_THEIR_SEATS)))
    .order_by(Submissions.title, Submissions.id)
)


@dataclass(frozen=True)
class _Titled(StoredFile):
    id: str
    title: str


async def find(caller: Caller, submission: str) -> StoredFile:
    """Return the paper, if the caller may read it. The refusal doesn't tell whether it exists."""
    query = _FOR_A_PARTICIPANT if caller.role == "reviewer" else _FOR_THE_ORGANIZER
    async with connections.quick_query(caller.service.engine) as conn:
        db = RoundQueries(conn, caller.round_id)
        found = await db.first(StoredFile, query, submission=submission, reader=caller.person)
    if found is None:
        raise NotFound("There is no such paper, or it is not yours to read.")
    return found


async def zip_of_theirs(tx: Transaction) -> AsyncIterator[bytes]:
    """Return a ZIP of the papers that the caller reviews, which is made as it is read."""
    tx.require_state("open", "closed")
    theirs = await tx.all(_Titled, _ALL_THAT_THEY_REVIEW, reader=tx.caller.person)
    if not theirs:
        raise NotFound("None of the submissions that you review has a PDF.")
    return _zipped(tx.caller, theirs)


class _Written(list[bytes]):
    """Collects what a ZipFile writes. It can't seek, so ZipFile never goes back."""

    def write(self, data: bytes) -> int:
        self.append(data)
        return len(data)

    def flush(self) -> None: ...

    def close(self) -> None: ...

    def take(self) -> bytes:
        data = b"".join(self)
        self.clear()
        return data


async def _zipped(caller: Caller, theirs: Sequence[_Titled]) -> AsyncIterator[bytes]:
    written = _Written()
    # PDFs hardly shrink, but some programs read a streamed ZIP only if it says that it is deflated.
    with ZipFile(written, "w", ZIP_DEFLATED, compresslevel=0) as archive:
        for number, paper in enumerate(theirs, 1):
            words = " ".join(re.findall(r"[\w-]+", paper.title))[:_LONGEST_NAME].strip()
            with archive.open(f"{number} {words}".strip() + ".pdf", "w") as file:
                async for part in papers.read(caller, paper):
                    file.write(part)
                    yield written.take()
    yield written.take()
