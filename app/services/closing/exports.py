"""Export a round's lists as CSV, streamed a page at a time."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from sqlalchemy import func, select

from app.audit.canonical import canonical
from app.db.expressions import in_round
from app.db.tables import Submissions
from app.formats.spreadsheet import BOM, csv_columns, csv_rows
from app.schemas.closing.audit import Event
from app.schemas.closing.exports import ExportKind, ExportOptions
from app.schemas.closing.results import Decision
from app.schemas.fields import Page
from app.services.assigning import assignments
from app.services.closing import audit, comments, contest, results, scores
from app.services.context import Caller, Transaction
from app.services.paging import PageRequest
from app.services.reviewing import progress

ListPage = Callable[[Transaction, PageRequest], Awaitable[Page[Any]]]

_ITEMS_AT_A_TIME = 3_000
_LONGEST_CELL = 32_000  # Excel's limit is 32,767, past which it breaks the row.


@dataclass(frozen=True)
class _Export:
    list_page: ListPage
    header: Sequence[str]
    row: Callable[[Any], Sequence[object] | None] | None
    """Makes an item's row, or gives None to leave the item out. If there is no such function, the
    page's items are whole columns."""
    is_upload: bool = False
    """Whether the file is for another conference system, and not for a spreadsheet."""


async def stream(caller: Caller, kind: ExportKind, options: ExportOptions) -> AsyncIterator[bytes]:
    """Return the file as a stream. Its first page is read at once, so that a refusal comes before
    the answer has begun."""
    export = _export(kind, options)
    separator = "comma" if export.is_upload else options.separator

    async def read(cursor: str | None) -> Page[Any]:
        async with caller.read() as tx:
            return await export.list_page(tx, PageRequest.parse(_ITEMS_AT_A_TIME, cursor))

    def as_csv(items: list[Any]) -> bytes:
        if export.row is None:
            return csv_columns(items, separator)
        return csv_rows(filter(None, map(export.row, items)), separator, upload=export.is_upload)

    async def chunks(page: Page[Any]) -> AsyncIterator[bytes]:
        if not export.is_upload:
            yield BOM
        if export.header:
            yield csv_rows([export.header], separator)
        while page.next is not None:
            yield await asyncio.to_thread(as_csv, page.items)
            page = await read(page.next)
        yield as_csv(page.items)

    return chunks(await read(None))


async def warning_about(caller: Caller, kind: ExportKind) -> str | None:
    """Say if the other system will refuse the upload, since it goes by paper number."""
    if kind not in ("hotcrp-decisions", "openreview-decisions"):
        return None
    not_numbers = select(func.count()).where(
        in_round(Submissions), ~Submissions.withdrawn, ~Submissions.id.regexp_match("^[1-9][0-9]*$")
    )
    async with caller.read() as tx:
        count = await tx.value(not_numbers)
    if not count:
        return None
    return (
        f"This upload goes by paper number, and {count} of the round's ids are not paper numbers. "
        "Replace them in the file before you upload it."
    )


def _export(kind: ExportKind, options: ExportOptions) -> _Export:
    match kind:
        case "assignments":
            return _of_fields(assignments.list_all, "seat reviewer submission")
        case "progress":
            fields = "seat reviewer submission status pool_size deadline late recusals has_bid"
            return _of_fields(progress.list_seats, fields)
        case "scores":
            return _Export(scores.list_columns, scores.COLUMNS, row=None)
        case "agreements":
            fields = "seat reviewer submission agreement pairs_alike pairs_opposite heat won"
            return _of_fields(contest.list_agreements, fields + " full_agreement")
        case "comments":
            return _of_fields(comments.list_all, "submission seat reviewer text hidden")
        case "decisions":
            header = ["id", "title", "decision", "basis", "points", "threshold", "reviews", "place"]
            return _Export(results.list_decisions, header, _decision_row)
        case "log":
            header = ["index", "time", "type", "actor", "details"]
            return _Export(audit.list_events, header, _event_row)
        case "hotcrp-decisions":
            return _decisions_upload(
                header=["paper", "action", "decision"],
                action=["decision"],
                accept=options.accept or "Accepted",
                reject=options.reject or "Rejected",
            )
        case "openreview-decisions":
            return _decisions_upload(
                header=[],
                action=[],
                accept=options.accept or "Accept (Poster)",
                reject=options.reject or "Reject",
            )


def _of_fields(list_page: ListPage, fields: str) -> _Export:
    """Export a list with one column for each of the named fields of its items."""
    header = fields.split()
    return _Export(list_page, header, attrgetter(*header))


def _decisions_upload(header: list[str], action: list[str], accept: str, reject: str) -> _Export:
    """Export each submission's id, any `action` cell that the system wants, and the decision."""

    def row(item: Decision) -> list[str] | None:
        if item.withdrawn:
            return None
        return [item.id, *action, accept if item.accepted else reject]

    return _Export(results.list_decisions, header, row, is_upload=True)


def _decision_row(item: Decision) -> list[object]:
    decision = "accept" if item.accepted else "reject"
    if item.withdrawn:
        decision = "withdrawn"
    return [
        item.id,
        item.title,
        decision,
        _basis(item),
        item.points,
        item.threshold,
        item.reviews,
        item.place,
    ]


def _basis(item: Decision) -> str:
    if item.by_quality:
        return "quality"
    if item.by_lottery:
        return "lottery"
    if item.from_waiting_list:
        return "waiting list"
    if item.discretionary:
        return "chair's discretion, outside the mechanism's guarantees"
    return "disqualified" if item.disqualified else ""


def _event_row(event: Event) -> list[object]:
    details = canonical(event.model_extra).decode()
    if len(details) > _LONGEST_CELL:
        details = f"{details[:_LONGEST_CELL]}… (cut short: the API has the whole event)"
    return [event.index, event.time, event.type, event.actor, details]
