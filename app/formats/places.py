"""Say where something is in a file, as its owner would look for it."""

from dataclasses import dataclass
from string import ascii_uppercase
from typing import TypedDict, Unpack

from app.schemas.problems import Fault, MapAdvice


class Advice(TypedDict, total=False):
    """The fields of a fault that help a page or an integrator to mend it."""

    code: str
    hint: str | None
    mapping: MapAdvice


@dataclass(frozen=True, kw_only=True)
class Place:
    line: int
    """As a text editor counts. A cell may span lines, so this can be past `row`."""
    row: int | None = None
    """As a spreadsheet counts."""
    column: int | None = None
    """Counted from 0."""
    sheet: str | None = None
    item: int | None = None
    """In JSON, which has no rows. Counted from 1."""

    @property
    def cell(self) -> str | None:
        if self.row is None or self.column is None:
            return None
        return f"{_column_letters(self.column)}{self.row}"

    def __str__(self) -> str:
        parts = [
            self.sheet and f"sheet {self.sheet!r}",
            self.item and f"item {self.item}",
            f"row {self.row}" if self.row else f"line {self.line}",
            self.cell and f"cell {self.cell}",
        ]
        return ", ".join(part for part in parts if part)

    def fault(self, message: str, **more: Unpack[Advice]) -> Fault:
        return Fault(
            message=message,
            location=str(self),
            line=self.line,
            row=self.row,
            sheet=self.sheet,
            cell=self.cell,
            **more,
        )


def _column_letters(column: int) -> str:
    """Name a column as spreadsheets do: A to Z, then AA."""
    before, last = divmod(column, len(ascii_uppercase))
    return (_column_letters(before - 1) if before else "") + ascii_uppercase[last]
