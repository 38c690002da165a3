"""Pick the tables to read: the right split of CSV, sheets of a workbook, or list in JSON."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from app.formats import layouts
from app.formats.errors import Malformed
from app.formats.fields import REPEATABLE
from app.formats.grids.grid import Grid
from app.formats.layouts import own
from app.formats.recognition import links, mapping
from app.formats.recognition.advice import no_layout_fits
from app.formats.recognition.further_headers import further_headers, with_parts_named
from app.formats.recognition.headerless import implied_header
from app.formats.recognition.headers import Header, best_header
from app.formats.recognition.mapping import ColumnMap
from app.schemas.setup.imports import ImportKind
from app.wording import short_list

# Lists of pairs can all have the same columns, and then only a sheet's name tells them apart.
_NAMES_OF_OTHER_PAIRS = {
    "conflicts": re.compile(r"^(?!.*conflict).*(assign|watch|reviews)", re.IGNORECASE),
    "assignments": re.compile(r"conflict|\bcoi\b|watch", re.IGNORECASE),
}


class Table(NamedTuple):
    grid: Grid
    header: Header


def find_tables(grids: Sequence[Grid], kind: ImportKind, column_map: ColumnMap) -> list[Table]:
    """Return the tables in the order in which to read them, or raise Malformed."""
    if len(grids) > 1 and (other_pairs := _NAMES_OF_OTHER_PAIRS.get(kind)):
        grids = [grid for grid in grids if not other_pairs.search(grid.sheet or "")]
    grids = list(map(with_parts_named, grids))
    found = [
        Table(grid, header) for grid in grids if (header := _header_in(grid, kind, column_map))
    ]
    names = [name for _, header in found for name in header.names]
    if not found or not all(mapping.names_a_column(name, names) for _, name in column_map):
        raise no_layout_fits(grids, kind, column_map)
    sheets = [one for one in found if one.grid.sheet is not None and one.header.layout.kind == kind]
    pick = _list_to_read if grids[0].is_json else _sheets_to_read
    tables = pick(sheets, kind) or [max(found, key=lambda table: table.header.known)]
    for table in tables:
        _check(table, kind, column_map)
    return [_without_doubtful_links(_with_further_headers(one), column_map) for one in tables]


def _header_in(grid: Grid, kind: ImportKind, column_map: ColumnMap) -> Header | None:
    rows = grid.possible_headers
    if column_map:
        mapped = (mapping.mapped_header(column_map, names, row, kind) for row, names in rows)
        return next((header for header in mapped if header and not header.missing), None)

    candidates = (best_header(layouts.WITH_HEADERS, names, row, kind) for row, names in rows)
    headers = [header for header in candidates if header]
    if not headers:
        return None if grid.is_json else implied_header(rows, kind)
    further = dict(_with_further_headers(Table(grid, headers[0])).header.further)
    headers = [header for header in headers if header.row not in further]
    best = max(headers, key=lambda header: header.known)
    for earlier in headers[: headers.index(best)]:
        if earlier.layout is best.layout:
            raise Malformed(
                f"This header differs from that in row {earlier.row}. Import one list at a time.",
                grid.place(best.row),
            )
    return best


def _sheets_to_read(sheets: list[Table], kind: ImportKind) -> list[Table]:
    """Return all the sheets of one system. Those that complete submissions come last."""
    sheets = [one for one in sheets if one.grid.sheet == one.header.layout.best_sheet] or sheets
    sheets = [one for one in sheets if not one.header.layout.is_fallback] or sheets
    if len({table.header.layout.system for table in sheets}) > 1:
        names = ", ".join(repr(table.grid.sheet) for table in sheets)
        raise Malformed(
            f"Sheets of different formats hold {kind}: {names}. Choose one.",
            code="sheet_unknown",
            hint="Add `?sheet=NAME`.",
        )
    return sorted(sheets, key=lambda table: table.header.layout.titles_in is not None)


def _list_to_read(lists: list[Table], kind: ImportKind) -> list[Table]:
    """Return the one list that fits, if any. Several need not be of one kind, as with authors and
    reviewers, so then only a list that is called by the kind will do."""
    named = [one for one in lists if (one.grid.sheet or "").casefold() == kind]
    if len(named or lists) > 1:
        names = short_list([repr(table.grid.sheet) for table in lists])
        raise Malformed(
            f"Several lists in this file could hold {kind}: {names}. Choose one.",
            code="sheet_unknown",
            hint="Add `?sheet=KEY`.",
        )
    return named or lists


def _with_further_headers(table: Table) -> Table:
    grid, header = table
    if grid.is_json:
        return table
    further = further_headers(header.names, grid.rows_below(header.row))
    return Table(grid, replace(header, further=further))


def _without_doubtful_links(table: Table, column_map: ColumnMap) -> Table:
    """In another system's table, take a column called `url` for the paper's link only if that was
    asked for, or nothing suggests that it is the author's."""
    grid, header = table
    columns = dict(header.columns)
    found = columns.pop("url", [])
    is_asked_for = any(field == "url" for field, _ in column_map)
    as_our_own = best_header(own.OF_SUBMISSIONS, header.names, 0, "submissions")
    if not found or is_asked_for or as_our_own:
        return table
    rows = [cells for _, cells in grid.rows_below(header.row)]
    if not links.may_give_the_author(found[0], header.names, rows):
        return table
    return Table(grid, replace(header, columns=columns, doubtful_links=found))


def _check(table: Table, kind: ImportKind, column_map: ColumnMap) -> None:
    """Refuse a table that belongs to another kind of file, or that has a field twice."""
    grid, header = table
    layout, place = header.layout, grid.place(header.row)
    if layout.kind != kind:
        known = len(header.used_columns) + len(header.unmapped)
        has_unknown_columns = known < sum(map(bool, header.names))
        if has_unknown_columns and not layout.is_export:
            raise no_layout_fits([grid], kind, column_map)
        raise Malformed(
            f"These are the columns of a file of {layout.kind}, and not of {kind}. Import it as "
            f"{layout.kind}.",
            place,
            code=f"file_of_{layout.kind}",
            hint=f"Its format is `{layout.name}`. Send it to `imports/{layout.kind}`.",
        )
    mapped = {field for field, _ in column_map}
    for field, columns in header.columns.items():
        if len(columns) > 1 and field not in REPEATABLE | mapped:
            raise Malformed(
                f"There are {len(columns)} columns for the {field.replace('_', ' ')}. Keep one.",
                place,
                hint=f"Or name one, as in `?map={field}:HEADER`.",
            )
