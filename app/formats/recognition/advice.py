"""Refuse a table that no layout fits, with what it lacks and a guess at a `map` for it."""

import re
from collections.abc import Sequence
from typing import Any

from app.formats import layouts
from app.formats.errors import Malformed
from app.formats.fields import REPEATABLE, Field
from app.formats.grids.grid import Grid
from app.formats.recognition import mapping
from app.formats.recognition.headers import Header, header_as, keys_of_row
from app.formats.recognition.mapping import ColumnMap
from app.schemas.problems import MapAdvice
from app.schemas.setup.imports import ImportKind

_ADDRESSES = r"[^\s@]@[^\s@]+\.\w|^~\w"
_OTHER_AUTHORS = re.compile(r"\bco\W?(author|speaker|present)|other|additional", re.IGNORECASE)
_OWN_NAME = re.compile(r"((your|full|speaker|author|presenter)\W*s?\W*)*name\W*", re.IGNORECASE)
_PAPER = r"paper|submission|proposal|talk|\bid\b"

# For each field: what its header tends to say, and what most of its cells must hold.
_SIGNS: dict[Field, tuple[str, str]] = {
    "id": (rf"^\W*(({_PAPER})\W*)?(id|no|nr|number|#)\W*$", ""),
    "title": (r"\btit(le|el|re)|t[ií]tulo|(talk|paper|project) name", ""),
    "abstract": (r"abstract|summary|description", ""),
    "topics": (r"topic|keyword|subject|\barea", ""),
    "url": ("", r"^https?://"),
    "authors": (r"^(?!.*(review|supervis|advis|chair|conflict))", _ADDRESSES),
    "status": (r"^\W*(\w+ )?(status|decision)\W*$", ""),
    "email": ("", _ADDRESSES),
    "given_name": (r"first|given|forename", ""),
    "family_name": (r"last name|family|surname", ""),
    "name": (r"name", ""),
    "reviewer": (r"review|mail|member|user|person|who|\bpc\b", _ADDRESSES),
    "submission": (rf"^(?!.*title).*({_PAPER}|#)", ""),
    "bid": (r"bid|pref|score|interest|affinity|liking|rating", ""),
    "conflict": (r"conflict|\bcoi\b", ""),
}


def no_layout_fits(grids: Sequence[Grid], kind: ImportKind, column_map: ColumnMap) -> Malformed:
    rows = [(grid, at) for grid in grids for at in range(len(grid.first_rows[: _depth(grid)]))]
    holds_only_separators = any(grid.separator and not grid.first_rows for grid in grids)
    if not rows or holds_only_separators:
        return Malformed("The file is empty.")

    def likeness_to_a_header(candidate: tuple[Grid, int]) -> tuple[int, int, int, int]:
        grid, at = candidate
        row, names = grid.first_rows[at]
        found = sum(bool(mapping.columns_named(name, names)) for _, name in column_map)
        nearest = _nearest(names, kind)
        headings = sum(bool(name) and not re.search(r"@|^[\d\W]+$", name) for name in names)
        is_table = len(names) > 1 and any(len(cells) > 1 for _, cells in grid.first_rows[at + 1 :])
        return found, len(nearest.layout.required) - len(nearest.missing), headings * is_table, -row

    grid, at = max(rows, key=likeness_to_a_header)
    row, names = grid.first_rows[at]
    advice = _advice(names, [cells for _, cells in grid.first_rows[at + 1 :]], kind)
    message = (
        f"{_what_is_lacking(names, kind, column_map)} This file has the columns "
        f"{', '.join(advice.columns[:20]):.600}."
    )
    guess = "&map=".join([] if column_map else advice.suggested) or "FIELD:HEADER"
    hint = f"To say which is which, try `?map={guess:.600}`."
    return Malformed(message, grid.place(row), code="columns_unknown", hint=hint, mapping=advice)


def _depth(grid: Grid) -> int | None:
    """Return how many rows may be the header: in JSON the first, and otherwise any."""
    return 1 if grid.is_json else None


def _what_is_lacking(names: Sequence[str], kind: ImportKind, column_map: ColumnMap) -> str:
    if not column_map:
        nearest = _nearest(names, kind)
        lacking = [nearest.layout.required[field].split(",")[0] for field in nearest.missing]
        return (
            f"No header of a file of {kind} was found. For the nearest format, "
            f"{nearest.layout.system}'s, it lacks "
            f"{', '.join(lacking) or nearest.layout.needs_one_of}."
        )
    header = mapping.mapped_header(column_map, names, 0, kind)
    if header is None:
        unknown = [name for _, name in column_map if not mapping.columns_named(name, names)]
        return f"No column has the header {unknown[0]!r:.200}."
    return f"You must also name a column for {', '.join(header.missing).replace('_', ' ')}."


def _nearest(names: Sequence[str], kind: ImportKind) -> Header:
    keys = keys_of_row(names)
    headers = (header_as(one, names, keys, 0) for one in layouts.WITH_HEADERS if one.kind == kind)
    return max(headers, key=lambda header: len(header.layout.required) - len(header.missing))


def _advice(names: Sequence[str], rows: Sequence[list[Any]], kind: ImportKind) -> MapAdvice:
    fields = mapping.fields_of(kind)
    guesses: dict[int, Field] = {}
    for field, (in_header, in_cells) in _SIGNS.items():
        fitting = [
            at
            for at, name in enumerate(names)
            if field in fields and name and at not in guesses
            if re.search(in_header, name, re.IGNORECASE) and _mostly_holds(rows, at, in_cells)
        ]
        guesses |= dict.fromkeys(fitting if field in REPEATABLE else fitting[:1], field)
    if "authors" in fields and "authors" not in guesses.values():  # There are only names, then.
        by_name = [at for at, name in enumerate(names) if re.search("(?i)author|speaker", name)]
        guesses |= {at: "authors" for at in by_name if at not in guesses}
    else:
        guesses |= _with_the_submitters_name(names, guesses)
    # The first author reviews by default, so a column of co-authors must not come first.
    in_order = sorted(guesses, key=lambda at: (bool(_OTHER_AUTHORS.search(names[at])), at))
    return MapAdvice(
        columns=[name for name in names if name],
        fields=list(fields),
        required=list(mapping.required_fields(kind)),
        suggested=[f"{guesses[at]}:{names[at]}" for at in in_order],
    )


def _with_the_submitters_name(names: Sequence[str], guesses: dict[int, Field]) -> dict[int, Field]:
    """If a form asks for its sender's name, pair that with their address. Others are co-authors."""
    name = next((at for at, one in enumerate(names) if _OWN_NAME.fullmatch(one)), None)
    addresses = [at for at, field in guesses.items() if field == "authors"]
    own = next((at for at in addresses if not _OTHER_AUTHORS.search(names[at])), None)
    if name is None or own is None or name in guesses:
        return {}
    others: dict[int, Field] = dict.fromkeys(addresses, "coauthors")
    return others | {name: "authors", own: "author_emails"}


def _mostly_holds(rows: Sequence[list[Any]], column: int, pattern: str) -> bool:
    """Say whether a third of the column's filled cells fit. Many may say `none`, or the like."""
    cells = [str(row[column]) for row in rows if column < len(row) and row[column]]
    fitting = sum(bool(re.search(pattern, cell)) for cell in cells)
    return not pattern or (fitting > 0 and 3 * fitting >= len(cells))
