"""A CSV file or a workbook as rows of trimmed text. Which reading is right is decided later."""

import csv
import io
import re
import warnings
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from app.formats.errors import Malformed, Oversized
from app.schemas import limits

Line = tuple[int, list[str]]
"""A row's first line in the file, and its cells."""

_SEPARATORS = ",;\t|"
_HEAD_ROWS = 30
_HEAD_CHARACTERS = 200_000
_QUOTED_AS_TEXT = re.compile(r"""'(?=[=+\-@])(.*)|="([^"]*)\"""", re.DOTALL)

csv.field_size_limit(limits.MEGABYTE)


@dataclass(frozen=True)
class Grid:
    """One way to read the file: with one separator, or one sheet."""

    head: list[Line]
    """Its first rows, among which the header should be."""
    lines: Callable[[], Iterator[Line]]
    separator: str | None = None
    sheet: str | None = None


def text_grids(text: str) -> list[Grid]:
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separators, text = declared[1].strip('"\n') or ",", text[declared.end() - 1 :]
    start = text[:_HEAD_CHARACTERS]
    return [
        Grid(
            _head(_split(start, separator, strict=False)), partial(_csv, text, separator), separator
        )
        for separator in separators
    ]


def _csv(text: str, separator: str) -> Iterator[Line]:
    """A lenient parser would drop a stray quote, or swallow rows after one, and not say so."""
    if '"' not in text or _parses(text, separator):
        return _filled(_split(text, separator))
    unpadded = re.sub(
        rf'("[^"]*+(?:""[^"]*+)*+")(?: ++(?=[{re.escape(separator)}\n]|\Z))?', r"\1", text
    )
    if _parses(unpadded, separator):
        return _filled(_split(unpadded, separator))
    return _filled(_split(text, separator, quoted=separator != "\t"))


def _parses(text: str, separator: str) -> bool:
    try:
        deque(_split(text, separator), maxlen=0)
    except Malformed:
        return False
    return True


def _split(
    text: str, separator: str, *, strict: bool = True, quoted: bool = True
) -> Iterator[Line]:
    reader = csv.reader(
        _physical_lines(text, separator),
        delimiter=separator,
        skipinitialspace=separator != " ",
        strict=strict,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise Malformed(
            "A quotation mark that opens a cell in this row does not close at the cell's end, or "
            'the cell is over a million characters long. Inside quotes, write "" for a quote.',
            line,
        ) from None


def _physical_lines(text: str, separator: str) -> Iterator[str]:
    if text.count("\n") > limits.LINES:
        raise Oversized(f"A file may have {limits.LINES:,} lines at most.")
    for match in re.finditer(r".*\n|.+", text):
        line = match[0]
        if len(line) > limits.MEGABYTE and line.count(separator) > limits.MEGABYTE // 8:
            raise Oversized(f"A row may have {limits.COLUMNS:,} columns at most.")
        yield line


def workbook_grids(data: bytes) -> list[Grid]:
    import openpyxl  # Slow to import, and seldom needed.

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > limits.WORKBOOK_BYTES:
            raise Oversized(
                f"A workbook may unpack to {limits.WORKBOOK_BYTES // limits.MEGABYTE} MiB at "
                "most. Save the sheet as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Oversized:
        raise
    except Exception:  # A damaged workbook can fail anywhere in zipfile, the XML or openpyxl.
        raise Malformed(
            "This is a zip file, but no .xlsx workbook. Save it as .xlsx or CSV."
        ) from None
    return [
        Grid(_head(_sheet(sheet)), partial(_filled_sheet, sheet), sheet=sheet.title)
        for sheet in sheets
    ]


def _filled_sheet(sheet: Any) -> Iterator[Line]:
    return _filled(_sheet(sheet))


def _sheet(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    line = 0
    try:
        for line, values in enumerate(islice(sheet.values, limits.PAIRS), 1):
            yield line, [_cell_text(value) for value in values[: limits.COLUMNS + 1]]
    except Exception:
        raise Malformed(f"The sheet {sheet.title!r} is damaged.", line + 1) from None
    if line == limits.PAIRS:
        raise Oversized("This sheet has more rows than Excel allows.")


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).replace("_x000D_", "").replace("\r\n", "\n")


def _head(lines: Iterable[Line]) -> list[Line]:
    return list(islice(_filled(lines), _HEAD_ROWS))


def _filled(lines: Iterable[Line]) -> Iterator[Line]:
    """Without empty rows, stray spaces, and the marks that keep a spreadsheet's cell as text."""
    for line, raw in lines:
        cells = [cell.strip().replace("\N{NO-BREAK SPACE}", " ") for cell in raw]
        if len(cells) > limits.COLUMNS and any(cells[limits.COLUMNS :]):
            raise Oversized(f"A row may have {limits.COLUMNS:,} columns at most.")
        for at, cell in enumerate(cells):
            if cell[:1] in "'=" and (text := _QUOTED_AS_TEXT.fullmatch(cell)):
                cells[at] = text[1] or text[2] or ""
        if any(cells):
            yield line, cells
