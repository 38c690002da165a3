"""Rows of cells, in the same form whatever kind of file they came from."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from app.formats.errors import Oversized
from app.formats.places import Place
from app.formats.spreadsheet import unguarded
from app.schemas import limits

NumberedRow = tuple[int, list[Any]]
"""A row's number and its cells. A cell is text, but in JSON it can also be a list, an object, or
None where the item lacks that key."""

_FIRST_ROWS = 30
_TEXT_AS_FORMULA = re.compile(r'="([^"]*)"')
"""Besides an apostrophe, this is how a spreadsheet is made to keep a cell as text: ="007"."""


class Unreadable(str):
    """A cell that has no usable value. Its text says why, and reading it is a fault."""


class Null(str):
    """JSON's null. It reads as an empty cell, but for a submission's `reviewer` it means nobody."""


NULL = Null()
UNSAVED_FORMULA = Unreadable(
    "This is a formula with no saved value. Open the file in a spreadsheet, and save it again"
)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """One table: a sheet, a JSON list, or CSV as one of the possible separators splits it."""

    first_rows: list[NumberedRow]
    """The header should be among these."""
    read_rows: Callable[[], Iterator[NumberedRow]]
    """Reads all rows, from the first. Only a grid that is picked gets read in full."""
    separator: str | None = None
    sheet: str | None = None
    """Its name in a workbook, or its key in JSON that has several lists."""
    is_hidden: bool = False
    is_json: bool = False
    lines: dict[int, int] = field(default_factory=dict)
    """The line on which a row starts, where that is not the row's number."""

    @property
    def possible_headers(self) -> list[NumberedRow]:
        return self.first_rows[:1] if self.is_json else self.first_rows

    def rows_below(self, row: int) -> list[NumberedRow]:
        """Return those of the first rows that come after this one."""
        return [one for one in self.first_rows if one[0] > row]

    def place(self, row: int, column: int | None = None) -> Place:
        line = self.lines.get(row, row)
        if self.is_json:
            return Place(line=line, item=row)
        return Place(line=line, row=row, column=column, sheet=self.sheet)


def sheet_grid(name: str, parse: Callable[[], Iterable[NumberedRow]], *, is_hidden: bool) -> Grid:
    return Grid(
        first_rows=first_rows(parse()),
        read_rows=lambda: clean_rows(parse()),
        sheet=name,
        is_hidden=is_hidden,
    )


def first_rows(rows: Iterable[NumberedRow]) -> list[NumberedRow]:
    return list(islice(clean_rows(rows), _FIRST_ROWS))


def clean_rows(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    """Drop empty rows, trim the cells, and undo a spreadsheet's escaping of text."""
    for number, raw in rows:
        cells = [
            cell if cell is UNSAVED_FORMULA else cell.strip().replace("\N{NO-BREAK SPACE}", " ")
            for cell in raw
        ]
        if len(cells) > limits.COLUMNS and any(cells[limits.COLUMNS :]):
            raise too_many_columns()
        for at, cell in enumerate(cells):
            if cell[:1] == "=" and (text := _TEXT_AS_FORMULA.fullmatch(cell)):
                cells[at] = text[1]
            elif "'" in cell:
                cells[at] = unguarded(cell)
        if any(cells):
            yield number, cells


def too_many_columns() -> Oversized:
    return Oversized(f"A row may have {limits.COLUMNS:,} columns at most.")


def cell_text(value: object) -> str:
    """Write a workbook's cell as a spreadsheet shows it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).replace("_x000D_", "").replace("\r\n", "\n")
