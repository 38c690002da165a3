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

ColumnMap = list[tuple[Field | None, str]]
"""Pairs of a field and a header. A column with no field is passed over, and a field with an empty
header is read from no column."""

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
    pairs: ColumnMap = []
    for entry in entries:
        name, colon, header = (part.strip() for part in entry.partition(":"))
        if not colon or not (name.casefold() in fields if name else header):
            raise Malformed(
                f"`map` takes FIELD:HEADER, and not {entry!r:.80}. The fields of {kind} are "
                f"{', '.join(fields)}.",
                hint="To pass over a column, give `:HEADER`. To leave out a field, give `FIELD:`.",
            )
        pairs.append((fields.get(name.casefold()), header))
    return pairs


def names_a_column(header: str, names: Sequence[str]) -> bool:
    """Say whether an entry's header is among the names. An empty one needs no column."""
    return not header or bool(columns_named(header, names))


def columns_named(header: str, names: Sequence[str]) -> list[int]:
    """Find a header as it is spelt or, failing that, whatever its case and punctuation."""
    exact = [at for at, name in enumerate(names) if name == header != ""]
    letters = letters_of(header)
    return exact or [at for at, name in enumerate(names) if letters and letters_of(name) == letters]


def mapped_header(
    column_map: ColumnMap, names: Sequence[str], row: int, kind: ImportKind
) -> Header | None:
    """Read the names as a header, if all that are mapped to a field are among them.

    The other columns are read as they would be without a map, so it can also add to a known layout,
    or take from one.
    """
    if not all(names_a_column(name, names) for field, name in column_map if field):
        return None
    mapped: dict[Field, list[int]] = {}
    for field, name in column_map:
        if field and name:
            mapped[field] = list(
                dict.fromkeys([*mapped.get(field, ()), *columns_named(name, names)])
            )
    unmapped = {at for field, name in column_map if not field for at in columns_named(name, names)}
    left_out = {field for field, name in column_map if field and not name}

    plain = own.BY_KIND[kind]
    alike = [one for one in layouts.WITH_HEADERS if (one.kind, one.read) == (kind, plain.read)]
    kept = ["" if at in unmapped else name for at, name in enumerate(names)]
    header = best_header(alike if mapped else layouts.WITH_HEADERS, kept, row, kind) or header_as(
        plain, kept, keys_of_row(kept), row
    )
    unmapped |= {at for field in left_out for at in header.columns.get(field, ())}
    header = replace(
        header,
        names=names,
        columns={field: at for field, at in header.columns.items() if field not in left_out},
        unmapped=sorted(unmapped.difference(*mapped.values())),
    )
    return _with_mapped(header, mapped) if mapped or header.layout is plain else header


def _with_mapped(header: Header, mapped: dict[Field, list[int]]) -> Header:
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
