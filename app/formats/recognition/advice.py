"""Refuse a table that no layout fits, with what it lacks and a guess at a `map` for it."""

import re
from collections.abc import Sequence
from typing import Any

from app.formats import layouts
from app.formats.errors import Malformed
from app.formats.grids.grid import Grid
from app.formats.recognition import mapping
from app.formats.recognition.further_headers import further_headers, questions_among
from app.formats.recognition.guessing import guess_map
from app.formats.recognition.headers import Header, header_as, keys_of_row
from app.formats.recognition.mapping import ColumnMap
from app.schemas.problems import MapAdvice
from app.schemas.setup.imports import ImportKind
from app.wording import short_list


def no_layout_fits(grids: Sequence[Grid], kind: ImportKind, column_map: ColumnMap) -> Malformed:
    rows = [(grid, at) for grid in grids for at in range(len(grid.possible_headers))]
    holds_only_separators = any(grid.separator and not grid.first_rows for grid in grids)
    if not rows or holds_only_separators:
        return Malformed("The file is empty.")

    grid, at = max(rows, key=lambda one: _likeness_to_a_header(one[0], one[1], kind, column_map))
    (row, names), *below = grid.first_rows[at:]
    if not any(names):
        return Malformed(f"This JSON holds no objects that could be {kind}.")
    further = [] if grid.is_json else further_headers(names, below)
    if not column_map:
        row, names = questions_among(names, further) or (row, names)
    advice = _advice(names, [cells for _, cells in below[len(further) :]], kind)
    message = (
        f"{_what_is_lacking(names, kind, column_map)} This file has the columns "
        f"{', '.join(advice.columns[:20]):.600}."
    )
    guess = "&map=".join([] if column_map else advice.suggested) or "FIELD:HEADER"
    hint = f"To say which is which, try `?map={guess:.600}`."
    return Malformed(message, grid.place(row), code="columns_unknown", hint=hint, mapping=advice)


def _likeness_to_a_header(
    grid: Grid, at: int, kind: ImportKind, column_map: ColumnMap
) -> tuple[int, ...]:
    (row, names), *below = grid.first_rows[at:]
    found = sum(bool(mapping.columns_named(name, names)) for _, name in column_map)
    guessed = 0
    if grid.is_json:  # Of its several lists, one may have all that is needed.
        guesses = guess_map(names, [cells for _, cells in below], kind)
        guessed = len({field for field, _ in guesses} & {*mapping.required_fields(kind)})
    nearest = _nearest(names, kind)
    known = len(nearest.layout.required) - len(nearest.missing)
    headings = sum(bool(name) and not re.search(r"@|^[\d\W]+$", name) for name in names)
    is_table = len(names) > 1 and any(len(cells) > 1 for _, cells in below)
    return found, guessed, known, headings * is_table, -row


def _what_is_lacking(names: Sequence[str], kind: ImportKind, column_map: ColumnMap) -> str:
    if unknown := [name for _, name in column_map if not mapping.names_a_column(name, names)]:
        return f"No column has the header {unknown[0]!r:.200}."
    header = mapping.mapped_header(column_map, names, 0, kind) if column_map else None
    if header and header.missing:
        return f"You must also name a column for {', '.join(header.missing).replace('_', ' ')}."

    nearest, keys = _nearest(names, kind), keys_of_row(names)
    layout = nearest.layout
    lacking = [layout.required[field].split(",")[0] for field in nearest.missing]
    others = [name for name, key in zip(names, keys, strict=True) if key not in layout.known_keys]
    if lacking or layout.needs_one_of:
        return (
            f"No header of a file of {kind} was found. For the nearest format, "
            f"{layout.system}'s, it lacks {', '.join(lacking) or f'one of {layout.needs_one_of}'}."
        )
    return (
        f"Beside the columns of {layout.system}'s {kind}, this file has "
        f"{short_list([repr(name) for name in others if name]):.600}, so it may list something "
        f"else. If each row is one of the {kind}, say which columns to use, or delete the others."
    )


def _nearest(names: Sequence[str], kind: ImportKind) -> Header:
    keys = keys_of_row(names)
    headers = (header_as(one, names, keys, 0) for one in layouts.WITH_HEADERS if one.kind == kind)
    return max(
        headers, key=lambda one: (len(one.layout.required) - len(one.missing), not one.missing)
    )


def _advice(names: Sequence[str], rows: Sequence[list[Any]], kind: ImportKind) -> MapAdvice:
    return MapAdvice(
        columns=[name for name in names if name],
        fields=list(mapping.fields_of(kind)),
        required=list(mapping.required_fields(kind)),
        suggested=[f"{field}:{name}" for field, name in guess_map(names, rows, kind)],
    )
