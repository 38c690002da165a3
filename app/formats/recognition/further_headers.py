"""Find the rows of headings that survey tools write below the header.

Qualtrics has codes such as Q1, then the questions, and in CSV then a row of JSON. SurveyMonkey has
the questions, and then the kind or the parts of each answer.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from app.formats.cells.text import letters_of
from app.formats.grids.grid import Grid, NumberedRow

_MOST_ROWS = 3
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId""")
_QUESTION_CODE = re.compile(r"(Q|QID|V)\d[\w.#]*", re.IGNORECASE)
_ASKS = re.compile(r"\b(e?-?mails?|title|abstract|names?|your)\b|\?$", re.IGNORECASE)
_ASKS_FOR_AN_ADDRESS = re.compile(r"(?!no\b).*mail", re.IGNORECASE)
_VALUE = re.compile(r"[^\s@]@[^\s@]+\.\w|^~\w|^[\d\W]*\d[\d\W]*$")


def further_headers(names: Sequence[str], below: Sequence[NumberedRow]) -> list[NumberedRow]:
    """Return those of the rows below a header that belong to it."""
    rows = [cells for _, cells in below]
    count = next((at for at, cells in enumerate(rows[:_MOST_ROWS], 1) if _has_ids(cells)), 0)
    while count < len(rows[:_MOST_ROWS]) and _are_headings(rows[count], names, rows[count + 1 :]):
        count += 1
    return list(below[:count])


def questions_among(names: Sequence[str], further: Sequence[NumberedRow]) -> NumberedRow | None:
    """Return the further header that has the questions, if the header has only their codes."""
    has_codes = any(map(_QUESTION_CODE.fullmatch, names)) or any(
        _has_ids(row) for _, row in further
    )
    return further[0] if has_codes and further and not _has_ids(further[0][1]) else None


def with_parts_named(grid: Grid) -> Grid:
    """Name the columns that SurveyMonkey heads only in its second row, as parts of a question."""
    if grid.is_json:
        return grid
    for at, ((row, names), (_, parts)) in enumerate(pairwise(grid.first_rows[: _MOST_ROWS + 1])):
        if sum(map(bool, names)) > 1 and _are_surveymonkeys(parts, names):
            named, question = [], ""
            for name, part in zip_longest(names, parts, fillvalue=""):
                question = name or question
                is_clear = part not in names and parts.count(part) == 1
                named.append(name or (part if is_clear or not part else f"{question}: {part}"))
            rows = [*grid.first_rows[:at], (row, named), *grid.first_rows[at + 1 :]]
            return replace(grid, first_rows=rows)
    return grid


def _has_ids(cells: Sequence[str]) -> bool:
    return any(map(_IMPORT_ID.match, cells))


def _are_surveymonkeys(cells: Sequence[str], names: Sequence[str]) -> bool:
    if any(cell.casefold() == "open-ended response" for cell in cells):
        return True
    starts_blank = letters_of(names[0]) == "respondentid" and not cells[0]
    return starts_blank and not any("@" in cell for cell in cells)


def _are_headings(cells: Sequence[str], names: Sequence[str], below: Sequence[list[str]]) -> bool:
    """Say whether a row has no address, number or date, and at least two cells like headings."""
    if _are_surveymonkeys(cells, names):
        return True
    if any(map(_VALUE.search, cells)):
        return False

    def is_a_heading(at: int) -> bool:
        cell, name = cells[at], names[at]
        has_addresses = any("@" in row[at] for row in below if at < len(row))
        return bool(
            letters_of(cell) == letters_of(name) != ""
            or (_QUESTION_CODE.fullmatch(name) and _ASKS.search(cell))
            or (has_addresses and _ASKS_FOR_AN_ADDRESS.match(cell))
        )

    return sum(map(is_a_heading, range(min(len(cells), len(names))))) >= 2
