"""Match a row of headers against the layouts."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from app.formats.fields import Field
from app.formats.grids.grid import NumberedRow
from app.formats.layouts.layout import Layout, key_of, keys_of
from app.schemas.setup.imports import ImportKind


@dataclass(frozen=True)
class Header:
    layout: Layout
    names: Sequence[str]
    """As the file has them."""
    columns: dict[Field, list[int]]
    row: int
    """The data comes after this row. It is 0 where nothing precedes the data."""
    known: int = 0
    """How many of the names the layout knows, which measures how well it fits."""
    further: Sequence[NumberedRow] = ()
    """The rows of headings that follow it, which are no data."""
    unmapped: Sequence[int] = ()
    """The columns that the organizer asked to pass over."""
    doubtful_links: Sequence[int] = ()
    """The columns that were not taken for the paper's link, as they may lead to its author."""

    @property
    def used_columns(self) -> list[int]:
        if self.layout.reads_all_columns:
            return [at for at, name in enumerate(self.names) if name and at not in self.unmapped]
        return sorted({at for columns in self.columns.values() for at in columns})

    @property
    def missing(self) -> list[Field]:
        return [field for field in self.layout.required if field not in self.columns]


def keys_of_row(names: Sequence[str]) -> list[str]:
    """Return the names' keys. CMT puts a # before one, which goes unless it marks a count, as in
    `# Authors` beside `Authors`."""
    keys = [key_of(name) for name in names]
    taken = {*keys, ""}
    return [key if key.removeprefix("#") in taken else key.removeprefix("#") for key in keys]


def header_as(layout: Layout, names: Sequence[str], keys: Sequence[str], row: int) -> Header:
    """Read the names as a header of the layout, whether or not it fits."""
    columns: dict[Field, list[int]] = {}
    for at, key in enumerate(keys):
        if layout.topic_prefix and names[at].casefold().startswith(layout.topic_prefix):
            columns.setdefault("topics", []).append(at)
        elif field := layout.field_by_key.get(key):
            columns.setdefault(field, []).append(at)
    for found in columns.values():  # Author 2 comes after author 1, wherever their columns are.
        found.sort(key=lambda at: [int(number) for number in re.findall(r"\d{1,4}", names[at])])
    # Files of every kind have a `title`, so it counts for nothing.
    known = len(layout.known_keys.intersection(keys) - {"title"})
    return Header(layout, names, columns, row, known)


def best_header(
    layouts: Iterable[Layout], names: Sequence[str], row: int, kind: ImportKind
) -> Header | None:
    """Read the names as a header of the layout that knows most of them, if any layout fits.

    The layout may be of another kind than was asked for, which is then refused. To read a file of
    bids as conflicts would be worse than to refuse it.
    """
    keys = keys_of_row(names)

    def fits(header: Header) -> bool:
        wanted = keys_of(header.layout.needs_one_of)
        if header.layout.takes_no_other_columns and {*keys} - {*header.layout.known_keys, ""}:
            return False
        return not header.missing and (not wanted or any(key in keys for key in wanted))

    def fit(header: Header) -> tuple[bool, int, bool, bool]:
        layout = header.layout
        return not layout.is_fallback, header.known, layout.kind == kind, layout.is_export

    headers = (header_as(layout, names, keys, row) for layout in layouts)
    return max(filter(fits, headers), key=fit, default=None)
