"""Show a closed round's result, as its organizers and auditors see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import msgspec
from sqlalchemy import bindparam, select

from app.audit.records import Board
from app.audit.waiting_list import Queue, WaitingList, queue_after
from app.db.expressions import Query, in_round
from app.db.tables import Acceptances, Submissions
from app.mechanism.rules import RULES
from app.schemas.closing.results import Decision, Result
from app.schemas.fields import Page
from app.services import records
from app.services.context import Transaction
from app.services.paging import PageRequest
from app.services.setup.submissions import WAS_IN_AT_THE_OPENING

_ACCEPTED = select(Acceptances.submission).where(in_round(Acceptances))
_IS_ACCEPTED = _ACCEPTED.where(Acceptances.submission == Submissions.id).exists()

SELECT_JUDGED = select(
    Submissions.id,
    Submissions.position,
    Submissions.title,
    Submissions.withdrawn,
    Submissions.cluster,
    Submissions.pseudonym,
    _IS_ACCEPTED.label("accepted_by_chair"),
).where(in_round(Submissions), WAS_IN_AT_THE_OPENING)
"""Selects the submissions that the round opened with, for `load_judged`."""

_PAGE = (
    SELECT_JUDGED.where(Submissions.position > bindparam("after"))
    .order_by(Submissions.position)
    .limit(bindparam("limit"))
)


@dataclass(slots=True)
class JudgedSubmission:
    """A submission that the round opened with, and the outcome of its reviews."""

    id: str
    position: int
    title: str
    withdrawn: bool
    cluster: int | None
    pseudonym: int
    accepted_by_chair: bool
    board: Board


class _Selections(msgspec.Struct):
    """The stored result, read as sets."""

    selected: set[str]
    by_quality: set[str]
    by_lottery: set[str]
    disqualified: set[str]


async def get(tx: Transaction) -> Result:
    tx.require_state("closed")
    return Result.model_validate(await records.load_one(tx, "announcement", dict[str, Any]))


async def load_judged(tx: Transaction, query: Query, **params: object) -> list[JudgedSubmission]:
    """Run a narrowed SELECT_JUDGED, and add each submission's board."""
    rows: list[dict[str, Any]] = await tx.all(dict, query, **params)
    pseudonyms = [row[Submissions.pseudonym.key] for row in rows]
    boards = await records.load(tx, "boards", pseudonyms, Board)
    return [
        JudgedSubmission(**row, board=boards[pseudonym])
        for row, pseudonym in zip(rows, pseudonyms, strict=True)
    ]


async def judged_after(tx: Transaction, position: int, limit: int) -> list[JudgedSubmission]:
    return await load_judged(tx, _PAGE, after=position, limit=limit)


async def load_queue(tx: Transaction) -> Queue:
    """Say how far the chair's acceptances have come down the waiting list, if there is one."""
    if tx.round.state != "closed" or not RULES[tx.round.terms.rule].has_places:
        return queue_after([], set())
    waiting = await records.load_one(tx, "waiting_list", WaitingList)
    return queue_after(waiting, set(await tx.values(_ACCEPTED)))


async def decisions_on(tx: Transaction, submissions: Sequence[JudgedSubmission]) -> list[Decision]:
    result = await records.load_one(tx, "result", _Selections)
    queue = await load_queue(tx)
    places: list[int | None] = []
    if RULES[tx.round.terms.rule].has_places:
        places = await records.load_one(tx, "places", list[int | None])
    return [
        _decision(one, result, places[one.pseudonym] if places else None, queue)
        for one in submissions
    ]


def _decision(
    submission: JudgedSubmission, result: _Selections, place: int | None, queue: Queue
) -> Decision:
    board = submission.board
    return Decision(
        id=submission.id,
        title=submission.title,
        points=float(Fraction(board.points)),
        threshold=None if board.threshold is None else float(Fraction(board.threshold)),
        place=place,
        reviews=len(board.seats),
        selected=submission.id in result.selected,
        by_quality=submission.id in result.by_quality,
        by_lottery=submission.id in result.by_lottery,
        discretionary=submission.accepted_by_chair and submission.id not in queue.taken_in_order,
        from_waiting_list=submission.id in queue.taken_in_order,
        next_in_line=submission.id in queue.next_in_line,
        accepted=submission.accepted_by_chair or submission.id in result.selected,
        withdrawn=submission.withdrawn,
        disqualified=submission.id in result.disqualified,
        cluster=submission.cluster,
        pseudonym=submission.pseudonym,
    )


async def list_decisions(tx: Transaction, paging: PageRequest) -> Page[Decision]:
    tx.require_state("closed")
    judged = await judged_after(tx, paging.after, paging.rows_to_fetch)
    decisions = {decision.id: decision for decision in await decisions_on(tx, judged)}
    return paging.page(
        judged, make_item=lambda one: decisions[one.id], cursor_of=lambda one: one.position
    )
