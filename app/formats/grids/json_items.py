"""Read JSON as tables: an array of objects, an object with lists, one object, or JSON Lines."""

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
_MOST_LISTS = 30
_KEYS_OF_ONE_ITEM = ("authors", "speakers", "pid", "content", "email", "title")
_PEOPLE_OF_A_PAPER = ("authors", "speakers", "contacts", "coauthors")
_NO_OBJECT = Unreadable("This item should be a JSON object")


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(\[\s*[\[{\]"]|\{\s*["}])', text) is not None


def json_grids(text: str) -> tuple[list[Grid], list[str]]:
    """Return a grid for each list that may hold the records, and any warnings. An object that may
    itself be a record gives one too, which comes last."""
    data = text.encode()
    if re.match(rb"\s*\{.*\}[ \t]*\n\s*\{", data):
        return [_grid(*_json_lines(data))], []
    document = parse_json(data)
    if isinstance(document, list):
        return [_grid(document, list(_item_lines(data, data)))], []

    lists = list(islice(_lists_in(document, data), _MOST_LISTS))
    may_be_one_item = not document.keys().isdisjoint(_KEYS_OF_ONE_ITEM)
    has_a_choice = len(lists) + may_be_one_item > 1
    grids = [
        _grid(items, list(_item_lines(data, array)), key if has_a_choice else None)
        for key, items, array in lists
    ]
    if may_be_one_item or not lists:
        is_an_empty_page = not may_be_one_item and [] in document.values()
        grids.append(_grid([] if is_an_empty_page else [document], [1]))
    is_partial = _has_more_pages(document, max((len(items) for _, items, _ in lists), default=1))
    warning = "This is one page of a longer list. Import the other pages too."
    return grids, [warning] if is_partial else []


def _grid(items: list[Any], lines: list[int], name: str | None = None) -> Grid:
    """Make the items rows, under a row 0 that holds all their keys."""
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

    return Grid(
        first_rows=[(0, keys), *islice(read_rows(), _SAMPLE_ITEMS)],
        read_rows=read_rows,
        sheet=name,
        is_json=True,
        lines=dict(enumerate([lines[0], *lines])),
    )


def _json_lines(data: bytes) -> tuple[list[Any], list[int]]:
    """Parse all lines as one array, in which each keeps its line, so that an error's line holds."""
    lines = [at for at, line in enumerate(io.BytesIO(data), 1) if line.strip()]
    items = parse_json(b"[%s]" % re.sub(rb"(?<=\S)[ \t]*+\n", b",\n", data.rstrip()))
    if len(items) != len(lines):
        raise Malformed("In JSON Lines, each line holds one object.")
    return items, lines


def _lists_in(
    document: dict[str, Any], data: bytes, path: str = ""
) -> Iterator[tuple[str, list[Any], bytes]]:
    """Yield the key, items and text of each list of objects or addresses, also in inner objects.
    A paper's own lists of people are part of it."""
    if is_note(document):
        return
    keys = [
        key
        for key, value in document.items()
        if _has_records(value) and not ("title" in document and key in _PEOPLE_OF_A_PAPER)
    ]
    texts = msgspec.json.decode(data, type=dict[str, msgspec.Raw]) if keys else {}
    for key in keys:
        if isinstance(document[key], dict):
            yield from _lists_in(document[key], bytes(texts[key]), f"{path}{key}.")
        else:
            yield path + key, document[key], bytes(texts[key])


def _has_records(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_has_records, value.values()))
    return isinstance(value, list) and any(
        isinstance(item, dict) or (isinstance(item, str) and re.search("@|^~", item))
        for item in value[:_SAMPLE_ITEMS]
    )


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
