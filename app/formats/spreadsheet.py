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

# A spreadsheet splits a row on its own separator, whichever the file uses. It then sees no quotes
# around a cell, so whatever follows a separator or a line end in the text may start a cell too.
_BREAKS = r"\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029"
_BLANKS = rf"(?:[^\S{_BREAKS}]|[\u200b\ufeff])*+"
_QUOTES = rf'{_BLANKS}(?:"{_BLANKS})*+'
_EQUALS_OR_AT = r"[=@\uff1d\uff20]"
_PLUS_OR_MINUS = r"[+\-\uff0b\uff0d]"
_SIGN = rf"(?:{_EQUALS_OR_AT}|{_PLUS_OR_MINUS})"


def _formula_after(separator: str) -> str:
    """Make the pattern of a formula inside a cell. A plus or a minus counts only if a call or a
    link follows it, or the next cell could go on from it. So {0,-1,+1} stays as it is."""
    runs_something = rf"[^{separator}]*?(?:[(|!]|(?<=[\d+\-*/^&=<>])\Z)"
    return rf"{_QUOTES}(?:{_EQUALS_OR_AT}|{_PLUS_OR_MINUS}{runs_something})"


_FORMULAS = {
    "^": rf"{_BLANKS}{_SIGN}|[{_BREAKS}]",
    ",": _formula_after(","),
    ";": _formula_after(";"),
    f"[{_BREAKS}]": rf"{_formula_after(_BREAKS)}|{_QUOTES}{_SIGN}(?! [^\W\d])",
}
"""For each place at which a cell may start: what would be a formula there. A line of a list, such
as `- clearly written`, is none."""

# A sign in apostrophes, as in ['+','='], has no guard, and an import must leave it whole.
_NO_QUOTED_SIGN = rf"(?!'{_SIGN}+'(?!\w))"
# Apostrophes before a formula get one more, so that taking one away gives the text back.
_UNGUARDED = re.compile(
    "|".join(rf"{start}{_NO_QUOTED_SIGN}(?='*+(?:{rest}))" for start, rest in _FORMULAS.items())
)
_GUARDED = re.compile(
    "|".join(rf"{start}{_NO_QUOTED_SIGN}'(?='*+(?:{rest}))" for start, rest in _FORMULAS.items())
)
_PLAIN_ID = re.compile(r"[\w-]+")


def guarded(text: str) -> str:
    """Put an apostrophe wherever a formula could start, so that a spreadsheet shows it as text."""
    return _UNGUARDED.sub(r"\g<0>'", text)


def unguarded(cell: str) -> str:
    """Take away the apostrophes that `guarded` puts in."""
    return _GUARDED.sub(lambda found: found[0].removesuffix("'"), cell)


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
            return guarded(str(value))
