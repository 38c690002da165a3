"""Read any table through the option `map`, which says which column gives which field."""

from collections.abc import Sequence
from dataclasses import replace

from app.formats import layouts
from app.formats.cells.text import letters_of
from app.formats.errors import Malformed
from app.formats.fields import Field
from app.formats.layouts import own
from app.formats.recognition.headers import Header, best_header, header_as, keys_of_row
from app.schemas.setup.imports import ImportKind

ColumnMap = list[tuple[Field, str]]
"""Pairs of a field and a header."""

_STAND_INS: dict[Field, Field] = {"authors": "author_emails", "bid": "preference"}


def fields_of(kind: ImportKind) -> list[Field]:
    layout = own.BY_KIND[kind]
    alternatives: list[Field] = ["preference"] if kind == "bids" else []
    return [*layout.required, *layout.optional, *alternatives]


def required_fields(kind: ImportKind) -> list[Field]:
    """Return the fields that a map must name. Rows without an id are numbered, so it needs none."""
    return [field for field in own.BY_KIND[kind].required if field != "id"]


def parse_map(entries: Sequence[str], kind: ImportKind) -> ColumnMap:
    fields: dict[str, Field] = {field: field for field in fields_of(kind)}
    pairs = []
    for entry in entries:
        name, _, header = (part.strip() for part in entry.partition(":"))
        if name.casefold() not in fields or not header:
            raise Malformed(
                f"`map` takes FIELD:HEADER, and not {entry!r:.80}. The fields of {kind} are "
                f"{', '.join(fields)}."
            )
        pairs.append((fields[name.casefold()], header))
    return pairs


def columns_named(header: str, names: Sequence[str]) -> list[int]:
    """Find a header as it is spelt or, failing that, whatever its case and punctuation."""
    exact = [at for at, name in enumerate(names) if name == header]
    letters = letters_of(header)
    return exact or [at for at, name in enumerate(names) if letters and letters_of(name) == letters]


def mapped_header(
    column_map: ColumnMap, names: Sequence[str], row: int, kind: ImportKind
) -> Header | None:
    """Read the names as a header, if all that are mapped are among them.

    The other columns are read as they would be without a map, so it can also add to a known layout.
    """
    mapped: dict[Field, list[int]] = {}
    for field, name in column_map:
        found = columns_named(name, names)
        if not found:
            return None
        mapped[field] = list(dict.fromkeys([*mapped.get(field, ()), *found]))

    plain = own.BY_KIND[kind]
    alike = [one for one in layouts.WITH_HEADERS if (one.kind, one.read) == (kind, plain.read)]
    header = best_header(alike, names, row, kind) or header_as(
        plain, names, keys_of_row(names), row
    )
    taken = {at for columns in mapped.values() for at in columns}
    others = {
        field: left
        for field, columns in header.columns.items()
        if (left := [at for at in columns if at not in taken])
    }
    required = dict(header.layout.required)
    required.pop("id", None)
    for field, stand_in in _STAND_INS.items():
        if stand_in in mapped:
            required.pop(field, None)
    return replace(
        header,
        layout=replace(header.layout, required=required),
        columns=others | mapped,
        known=header.known + len(taken),
    )
