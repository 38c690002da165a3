"""Supply the header of a file that has none. Any rows above its data are taken for titles."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from app.formats.cells.people import parse_addresses
from app.formats.cells.text import letters_of
from app.formats.fields import Field
from app.formats.grids.grid import NumberedRow
from app.formats.layouts import easychair, openreview, own
from app.formats.layouts.layout import Layout
from app.formats.recognition.headers import Header
from app.schemas.setup.imports import ImportKind

_OPENREVIEW_VALUE_NAMES = ("score", "value", "constraint", "affinity")


def implied_header(rows: Sequence[NumberedRow], kind: ImportKind) -> Header | None:
    if header := _of_easychair(rows, kind):
        return header
    titles = list(takewhile(lambda row: not re.search("[@~]", "".join(row[1])), rows))
    data = [cells for _, cells in rows[len(titles) :]]
    if data and kind == "reviewers" and _is_address(data[0][0]):
        fields: list[Field] = ["email", "name"]
        return _header(own.REVIEWERS, fields[: len(data[0])], titles)
    if data and kind in ("bids", "conflicts") and _are_openreviews(titles, data):
        layout = openreview.SCORES if kind == "bids" else openreview.CONSTRAINTS
        return _header(layout, layout.required, titles)
    return None


def _of_easychair(rows: Sequence[NumberedRow], kind: ImportKind) -> Header | None:
    """Recognize EasyChair's files without a header. A row of several cells above the data would be
    one, and so rules them out."""
    titles = list(takewhile(lambda row: not any(row[1][1:]), rows))
    data = [cells for _, cells in rows[len(titles) :]]
    for layout, patterns in easychair.WITHOUT_HEADERS:
        fitting = [_fits(cells, list(patterns.values())) for cells in data]
        if layout.kind == kind and any(fitting[:1]) and 2 * sum(fitting) >= len(data):
            return _header(layout, patterns, titles)
    return None


def _fits(cells: Sequence[str], patterns: Sequence[str]) -> bool:
    padded = [*cells, *[""] * len(patterns)]
    pairs = zip(patterns, padded, strict=False)
    is_alike = all(re.fullmatch(pattern, cell, re.IGNORECASE) for pattern, cell in pairs)
    return is_alike and not any(cells[len(patterns) :])


def _are_openreviews(titles: Sequence[NumberedRow], data: Sequence[list[str]]) -> bool:
    # Under a header that we don't know, 1 could mean a conflict, where OpenReview's means forced.
    has_unknown_header = any(
        any(cells[2:]) and letters_of(cells[2]) not in _OPENREVIEW_VALUE_NAMES
        for _, cells in titles
    )
    triples = sum(len(row) >= 3 and _is_address(row[1]) and not any(row[3:]) for row in data)
    return not has_unknown_header and 2 * triples >= len(data)


def _header(layout: Layout, fields: Iterable[Field], titles: Sequence[NumberedRow]) -> Header:
    columns = {field: [at] for at, field in enumerate(fields)}
    return Header(layout, list(columns), columns, row=titles[-1][0] if titles else 0)


def _is_address(text: str) -> bool:
    try:
        parse_addresses(text)
    except ValueError:
        return False
    return True
