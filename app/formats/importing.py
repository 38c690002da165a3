"""Read an uploaded file, whether CSV, a workbook or JSON. This is the package's entry point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.formats.content import FileContent
from app.formats.errors import Malformed
from app.formats.grids.files import split_file
from app.formats.grids.grid import Grid
from app.formats.layouts import openreview
from app.formats.layouts.layout import Layout
from app.formats.recognition.mapping import parse_map
from app.formats.recognition.tables import Table, find_tables
from app.formats.remarks import warnings_about
from app.formats.table_reading import read_table
from app.formats.unread_columns import UnreadColumns
from app.mechanism.model import SCALE
from app.schemas.setup.imports import ImportKind, ImportOptions
from app.wording import short_list


@dataclass(frozen=True)
class ParsedFile:
    """What a file holds, and how it was read."""

    content: FileContent
    layout: Layout
    encoding: str | None
    separator: str | None
    sheets: list[str]
    columns_used: list[str]
    columns_passed_over: list[str]
    fields_read: dict[str, str]


def read_file(data: bytes, kind: ImportKind, options: ImportOptions) -> ParsedFile:
    """Recognize the file's layout, and read its rows as records of the given kind.

    Bad rows are collected in `content.faults`. A file that can't be read at all raises
    Malformed or Oversized.
    """
    column_map = parse_map(options.map, kind)
    split = split_file(data, options.encoding)
    tables = find_tables(_grids_to_try(split.grids, options.sheet), kind, column_map)
    layout, separator = tables[0].header.layout, tables[0].grid.separator

    content = FileContent(kind, options, separator, layout.is_export)
    unread = UnreadColumns()
    for table in tables:
        read_table(content, table, unread)
    _refuse_if_ambiguous(content, layout)

    used, passed_over = _column_names(tables)
    content.warnings += [*warnings_about(content), *unread.warnings(content)]
    if passed_over and not layout.is_export and not column_map:
        content.warnings.append(f"These columns were not read: {short_list(passed_over)}.")
    sheets = [table.grid.sheet for table in tables if table.grid.sheet is not None]
    others = [
        repr(one.sheet)
        for one in split.grids
        if one.first_rows and one.sheet not in [*sheets, None]
    ]
    if sheets and others and options.sheet is None:
        parts = "lists" if tables[0].grid.is_json else "sheets"
        content.warnings.append(f"These {parts} were not read: {short_list(others)}.")
    content.warnings += [*_warnings_about_headers(tables), *split.warnings]
    fields = _fields_by_header(tables)
    return ParsedFile(content, layout, split.encoding, separator, sheets, used, passed_over, fields)


def _fields_by_header(tables: Sequence[Table]) -> dict[str, str]:
    return {
        header.names[at]: field
        for _, header in tables
        if header.known  # Otherwise the file has no header, and the names are ours.
        for at, field in sorted((at, one) for one, all_ in header.columns.items() for at in all_)
    }


def _warnings_about_headers(tables: Sequence[Table]) -> Iterator[str]:
    if rows := [str(grid.place(row)) for grid, header in tables for row, _ in header.further]:
        yield f"These rows were taken for further headings, and not read: {short_list(rows)}."
    for name in {header.names[at] for _, header in tables for at in header.doubtful_links}:
        yield (
            f"The column {name!r} was not read, since it may show reviewers who the author is. If "
            "it leads to the paper, choose it as the link."
        )


def _grids_to_try(grids: Sequence[Grid], sheet: str | None) -> list[Grid]:
    if sheet is None or all(grid.sheet is None for grid in grids):
        return [grid for grid in grids if not grid.is_hidden]
    named = [grid for grid in grids if (grid.sheet or "").strip() == sheet]
    if not named:
        names = short_list([repr(grid.sheet) for grid in grids if grid.sheet is not None])
        lacks = "The file has no list" if grids[0].is_json else "The workbook has no sheet"
        raise Malformed(f"{lacks} named {sheet!r}. It has {names}.", code="sheet_unknown")
    return named


def _column_names(tables: Sequence[Table]) -> tuple[list[str], list[str]]:
    """Return the headers of the columns that were used, and of the others."""
    used = {header.names[at]: None for _, header in tables for at in header.used_columns}
    names = {name: None for _, header in tables for name in header.names}
    return list(used), [name for name in names if name and name not in used]


def _refuse_if_ambiguous(content: FileContent, layout: Layout) -> None:
    """Refuse a file whose numbers could mean two things, which shows only once it is all read."""
    if ambiguous := content.numbers.first_ambiguous():
        raise Malformed(
            f"The number {ambiguous} could have decimals or a thousands separator. Say which mark "
            "is the decimal one.",
            code="decimal_mark_unknown",
            hint="Add `?decimal=point` or `?decimal=comma`.",
        )
    if layout is openreview.SCORES and not content.options.as_scores:
        values = {value for _, value in content.bids.values()}
        if -SCALE in values and values <= {-SCALE, 0, SCALE}:
            raise Malformed(
                "All values are -1, 0 or 1, as in OpenReview's constraints, where -1 bars a pair. "
                "If these are constraints, import them as conflicts. If they are scores, say so.",
                code="scores_or_constraints",
                hint="Send constraints to `imports/conflicts`. For scores, add `?as_scores=true`.",
            )
