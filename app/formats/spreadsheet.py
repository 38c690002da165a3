"""Write CSV that a spreadsheet opens as it was meant, and in which no cell is a formula."""

import codecs
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from types import NoneType

import msgspec

from app.schemas.fields import Separator

BOM = codecs.BOM_UTF8
"""Start a file with this byte-order mark, or Excel reads UTF-8 as the machine's code page."""

# This matches where a formula could start, which is where an apostrophe goes to keep it as text.
# Excel splits a row on its own list separator, whichever the file uses. So what follows a comma or
# a semicolon may become the start of a cell too.
# There, a sign is left alone unless a call or a link follows it, so that {0,-1,+1} stays as it is.
_FORMULA_START = re.compile(
    r"""^(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]) | (?<=[;,])(?="?(?:[=@]|[+-][^;,]*[(|!]))""",
    re.VERBOSE,
)
_PLAIN_ID = re.compile(r"[\w-]+")


def csv_rows(
    rows: Iterable[Iterable[object]], separator: Separator = "comma", *, upload: bool = False
) -> bytes:
    """Write rows as CSV in UTF-8, escaping any text that a spreadsheet would run as a formula.

    With semicolons, numbers get decimal commas, as the same spreadsheets expect. Set `upload` if
    another system will read the file: ids such as -Hx9aB are then left unescaped.
    """
    return csv_columns(zip(*rows, strict=True), separator, upload=upload)


def csv_columns(
    columns: Iterable[Sequence[object]], separator: Separator, *, upload: bool = False
) -> bytes:
    """Write a table that comes by columns, as `csv_rows` does. This is quicker for a large one."""
    delimiter, decimal_mark = (",", ".") if separator == "comma" else (";", ",")

    def cell(value: object) -> str:
        is_plain_id = upload and _PLAIN_ID.fullmatch(str(value))
        text = str(value) if is_plain_id else _cell_text(value, decimal_mark)
        needs_quotes = any(mark in text for mark in (delimiter, '"', "\n", "\r"))
        return '"{}"'.format(text.replace('"', '""')) if needs_quotes else text

    def column_text(values: Sequence[object]) -> Iterable[str]:
        kinds = set(map(type, values)) - {NoneType}
        if kinds == {int} or kinds == {float}:
            return _numbers_text(values, decimal_mark)
        return map(cache(cell) if len(kinds) == 1 else cell, values)

    lines = map(delimiter.join, zip(*map(column_text, columns), strict=True))
    return "\r\n".join([*lines, ""]).encode()


def _numbers_text(numbers: Sequence[object], decimal_mark: str) -> list[str]:
    """Write a whole column of numbers at once, as JSON does."""
    listed = msgspec.json.encode(numbers).decode()[1:-1].replace("null", "")
    return listed.replace(",", " ").replace(".", decimal_mark).split(" ")


def _cell_text(value: object, decimal_mark: str) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return repr(value).replace(".", decimal_mark)
        case datetime():
            return value.isoformat(timespec="seconds")
        case _:
            return _FORMULA_START.sub("'", str(value))
