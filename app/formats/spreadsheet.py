"""Write CSV that a spreadsheet opens as it was meant, and in which no cell is a formula."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime

from app.schemas.imports import Separator

BOM = codecs.BOM_UTF8
"""Without it, Excel reads UTF-8 as the machine's own code page."""

# Excel splits a row on its own list separator, whichever the file uses. So what follows a comma or
# a semicolon may become the start of a cell too.
_FORMULA = re.compile(r"""^(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])|(?<=[;,])(?="?[=+\-@])""")


def csv_rows(rows: Iterable[Iterable[object]], separator: Separator = "comma") -> bytes:
    """With semicolons, numbers get decimal commas, as the same spreadsheets expect."""
    out = io.StringIO()
    delimiter, decimal_mark = (",", ".") if separator == "comma" else (";", ",")
    writer = csv.writer(out, delimiter=delimiter)
    writer.writerows([_cell(value, decimal_mark) for value in row] for row in rows)
    return out.getvalue().encode()


def _cell(value: object, decimal_mark: str) -> str:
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
            return _FORMULA.sub("'", str(value))
