"""Read JSON as a table: an array of objects, a page of an API, one object, or JSON Lines."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec

from app.formats.errors import Malformed
from app.formats.grids.grid import NULL, Grid, NumberedRow, Unreadable
from app.formats.grids.openreview_notes import flat_note, is_note
from app.formats.json_text import parse_json
from app.schemas import limits

_SAMPLE_ITEMS = 30
_NO_OBJECT = Unreadable("This item should be a JSON object")


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(\[\s*[\[{\]"]|\{\s*["}])', text) is not None


def json_grid(text: str) -> tuple[Grid, list[str]]:
    """Return the items as rows, under a row 0 that holds all their keys, and any warnings."""
    data, warnings = text.encode(), []
    if re.match(rb"\s*\{.*\}[ \t]*\n\s*\{", data):
        items, lines = _json_lines(data)
    else:
        document = parse_json(data)
        items, lines = _items_of(document, data)
        if isinstance(document, dict) and _has_more_pages(document, len(items)):
            warnings.append("This is one page of a longer list. Import the other pages too.")
    if not items:
        raise Malformed("The file is empty.")

    items = [_flat(item) for item in items]
    keys = list({key: None for item in items if isinstance(item, dict) for key in item})
    keys = keys[: limits.COLUMNS]

    def read_rows() -> Iterator[NumberedRow]:
        for number, item in enumerate(items, 1):
            if isinstance(item, dict):
                yield number, [_cell(item[key]) if key in item else None for key in keys]
            else:
                yield number, [_NO_OBJECT] * len(keys)

    grid = Grid(
        first_rows=[(0, keys), *islice(read_rows(), _SAMPLE_ITEMS)],
        read_rows=read_rows,
        is_json=True,
        lines=dict(enumerate([lines[0], *lines])),
    )
    return grid, warnings


def _json_lines(data: bytes) -> tuple[list[Any], list[int]]:
    """Parse all lines as one array, in which each keeps its line, so that an error's line holds."""
    lines = [at for at, line in enumerate(io.BytesIO(data), 1) if line.strip()]
    items = parse_json(b"[%s]" % re.sub(rb"(?<=\S)[ \t]*+\n", b",\n", data.rstrip()))
    if len(items) != len(lines):
        raise Malformed("In JSON Lines, each line holds one object.")
    return items, lines


def _items_of(document: Any, data: bytes) -> tuple[list[Any], list[int]]:
    """Return the document's items, and the line on which each starts."""
    array = data
    if isinstance(document, dict):
        key = _key_of_the_items(document)
        if key is None:
            return [document], [1]
        array = bytes(msgspec.json.decode(data, type=dict[str, msgspec.Raw])[key])
        document = document[key]
    return document, list(_item_lines(data, array))


def _key_of_the_items(document: dict[str, Any]) -> str | None:
    """Return the key under which a page has its items, or None if it is one item itself."""
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if not document.keys().isdisjoint(("authors", "speakers", "pid", "content", "email")):
        return None
    if len(lists) > 1:
        lists = {key: value for key, value in lists.items() if value and isinstance(value[0], dict)}
    return next(iter(lists)) if len(lists) == 1 else None


def _has_more_pages(page: dict[str, Any], items: int) -> bool:
    count = page.get("count")
    return bool(page.get("next")) or (isinstance(count, int) and count > items)


def _item_lines(data: bytes, array: bytes) -> Iterator[int]:
    """Yield the line on which each item of `array`, a part of `data`, starts."""
    offset = data.index(array)
    line = data.count(b"\n", 0, offset) + 1
    for raw in msgspec.json.decode(array, type=list[msgspec.Raw]):
        start = data.index(raw, offset)
        line += data.count(b"\n", offset, start)
        yield line
        offset = start + len(raw)
        line += data.count(b"\n", start, offset)


def _flat(item: Any) -> Any:
    """Give an item's fields keys of their own. A bare text is somebody's address."""
    if isinstance(item, str):
        return {"email": item}
    return flat_note(item) if is_note(item) else item


def _cell(value: Any) -> Any:
    """Write a number or a boolean as text, as a table would hold it."""
    if value is None:
        return NULL
    return value if isinstance(value, list | dict) else str(value).strip()
