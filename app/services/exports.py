"""A round's lists as CSV, streamed a page at a time."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import Any

from app.audit.canonical import canonical
from app.formats.spreadsheet import BOM, csv_rows
from app.schemas.audit import Event
from app.schemas.fields import Page
from app.schemas.imports import ExportKind, ExportOptions
from app.schemas.results import Decision
from app.services import assignments, log, progress, results
from app.services.context import Caller, Tx
from app.services.paging import Window

_ROWS_AT_A_TIME = 5_000
_LONGEST_CELL = 32_000  # Excel's limit is 32,767, past which it breaks the row.


@dataclass(frozen=True)
class _Export:
    list_page: Callable[[Tx, Window], Awaitable[Page[Any]]]
    header: list[str]
    rows: Callable[[list[Any]], Iterable[Iterable[object]]]
    for_a_spreadsheet: bool = True


async def stream(caller: Caller, kind: ExportKind, options: ExportOptions) -> AsyncIterator[bytes]:
    """The first page is read at once, so that a refusal comes before the answer has begun."""
    export = _export(kind, options)
    separator = options.separator if export.for_a_spreadsheet else "comma"

    async def read(cursor: str | None) -> Page[Any]:
        async with caller.read() as tx:
            return await export.list_page(tx, Window.parse(_ROWS_AT_A_TIME, cursor))

    async def chunks(page: Page[Any]) -> AsyncIterator[bytes]:
        yield BOM * export.for_a_spreadsheet + csv_rows(filter(None, [export.header]), separator)
        while True:
            yield csv_rows(export.rows(page.items), separator, upload=not export.for_a_spreadsheet)
            if page.next is None:
                return
            page = await read(page.next)

    return chunks(await read(None))


def _export(kind: ExportKind, options: ExportOptions) -> _Export:
    match kind:
        case "assignments":
            return _fields(assignments.list_all, "seat reviewer submission")
        case "progress":
            return _fields(
                progress.list_seats, "seat reviewer submission status pool_size deadline late"
            )
        case "scores":
            return _fields(
                results.list_reviews,
                "submission seat approved prediction reference peer score stake",
            )
        case "decisions":
            header = ["id", "title", "decision", "basis", "points", "threshold", "reviews"]
            return _Export(results.list_decisions, header, lambda items: map(_decision, items))
        case "log":
            header = ["index", "time", "type", "actor", "details"]
            return _Export(log.list_events, header, lambda items: map(_event, items))
        case "hotcrp-decisions":
            accept, reject = options.accept or "Accepted", options.reject or "Rejected"
            return _upload(["paper", "action", "decision"], ["decision"], accept, reject)
        case "openreview-decisions":
            return _upload([], [], options.accept or "Accept", options.reject or "Reject")


def _fields(list_page: Callable[[Tx, Window], Awaitable[Page[Any]]], names: str) -> _Export:
    header = names.split()
    return _Export(
        list_page, header, lambda items: ([getattr(x, n) for n in header] for x in items)
    )


def _upload(header: list[str], middle: list[str], accept: str, reject: str) -> _Export:
    def rows(items: list[Decision]) -> Iterable[list[str]]:
        standing = (item for item in items if not item.withdrawn)
        return ([item.id, *middle, accept if _accepted(item) else reject] for item in standing)

    return _Export(results.list_decisions, header, rows, for_a_spreadsheet=False)


def _accepted(item: Decision) -> bool:
    return item.selected or item.discretionary


def _decision(item: Decision) -> list[object]:
    bases = {
        "quality": item.by_quality,
        "lottery": item.by_lottery,
        "chair's discretion, outside the mechanism's guarantees": item.discretionary,
        "disqualified": item.disqualified,
    }
    decision = "withdrawn" if item.withdrawn else "accept" if _accepted(item) else "reject"
    basis = next((name for name, holds in bases.items() if holds), "")
    return [item.id, item.title, decision, basis, item.points, item.threshold, item.reviews]


def _event(event: Event) -> list[object]:
    details = canonical(event.model_extra).decode()
    if len(details) > _LONGEST_CELL:
        details = f"{details[:_LONGEST_CELL]}… (cut short: the API has the whole event)"
    return [event.index, event.time, event.type, event.actor, details]
