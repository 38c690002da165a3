"""Pick the tables to read: the right split of a CSV file, or the right sheets of a workbook."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from app.formats import layouts
from app.formats.errors import Malformed
from app.formats.fields import REPEATABLE
from app.formats.grids.grid import Grid
from app.formats.recognition import mapping
from app.formats.recognition.advice import no_layout_fits
from app.formats.recognition.headerless import implied_header
from app.formats.recognition.headers import Header, best_header
from app.formats.recognition.mapping import ColumnMap
from app.schemas.setup.imports import ImportKind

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
    found = [
        Table(grid, header) for grid in grids if (header := _header_in(grid, kind, column_map))
    ]
    if not found:
        raise no_layout_fits(grids, kind, column_map)
    sheets = [one for one in found if one.grid.sheet is not None and one.header.layout.kind == kind]
    tables = _sheets_to_read(sheets, kind) or [max(found, key=lambda table: table.header.known)]
    for table in tables:
        _check(table, kind, column_map)
    return tables


def _header_in(grid: Grid, kind: ImportKind, column_map: ColumnMap) -> Header | None:
    rows = grid.first_rows[:1] if grid.is_json else grid.first_rows
    if column_map:
        mapped = (mapping.mapped_header(column_map, names, row, kind) for row, names in rows)
        return next((header for header in mapped if header and not header.missing), None)

    candidates = (best_header(layouts.WITH_HEADERS, names, row, kind) for row, names in rows)
    headers = [header for header in candidates if header]
    if not headers:
        return None if grid.is_json else implied_header(rows, kind)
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


def _check(table: Table, kind: ImportKind, column_map: ColumnMap) -> None:
    """Refuse a table that belongs to another kind of file, or that has a field twice."""
    grid, header = table
    layout, place = header.layout, grid.place(header.row)
    if layout.kind != kind:
        has_unknown_columns = sum(map(len, header.columns.values())) < len(header.names)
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
