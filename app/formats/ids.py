"""Match a file's submissions with the round's, where a spreadsheet has respelt their ids, or where
they have none."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping
from decimal import Decimal
from itertools import count
from typing import Any

from app.formats.cells.numbers import as_digits
from app.formats.cells.text import letters_of
from app.formats.content import FileContent
from app.formats.rows.submissions import UNNUMBERED
from app.wording import short_list

Fields = Mapping[str, Any]
"""A submission's title, abstract, url and authors."""

_SHORTEST_TELLING_TEXT = 15
_WITH_DECIMALS = re.compile(r"[0-9]+[.,]0{1,2}")


def number_in(id_: str) -> Decimal | None:
    """Return the number that a spreadsheet would take the id for: 7 for `7.0` or `007`."""
    digits = as_digits(id_)
    return Decimal(digits) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,9})?", digits) else None


def twins_in(content: FileContent, held: Collection[str]) -> dict[str, str]:
    """Map each of the file's ids that the round lacks to the one held id with the same number."""
    in_file = content.submission_ids()
    by_number: defaultdict[Decimal | None, list[str]] = defaultdict(list)
    for id_ in held:
        if id_ not in in_file and (number := number_in(id_)) is not None:
            by_number[number].append(id_)
    alike = {
        id_: by_number.get(number_in(id_), ())
        for id_ in sorted(in_file.difference(held))
        if by_number
    }
    return {id_: found[0] for id_, found in alike.items() if len(found) == 1}


def respell(
    content: FileContent,
    held: Collection[str],
    twins: Mapping[str, str],
    stored: Mapping[str, Fields],
) -> None:
    """Give each id the spelling that the round holds. If it holds none, and all of the file's ids
    are like `1.0`, they become like `1`. `stored` has the twins' submissions."""
    in_file = content.submission_ids()
    all_have_decimals = all(_WITH_DECIMALS.fullmatch(id_) for id_ in in_file)
    by_new_id: dict[str, str] = {}  # This way round, so that no id is given twice.
    for id_ in sorted(in_file.difference(held)):
        entry, twin = content.submissions.get(id_), twins.get(id_)
        # Beside 7.1, 7.0 may be a new submission and not number 7. Its title or author tells.
        if twin and (entry is None or _may_be_the_same(entry.fields, stored[twin])):
            by_new_id.setdefault(twin, id_)
        elif all_have_decimals:
            by_new_id.setdefault(as_digits(id_), id_)
        elif twin:
            content.remarks.doubles.append((twin, id_))
    content.change_ids({old: new for new, old in by_new_id.items()})


def _may_be_the_same(fields: Fields, stored: Fields) -> bool:
    has_its_first_author = bool(_people(fields)) and _first_author(fields) == _first_author(stored)
    return "title" not in fields or _title(fields) == _title(stored) or has_its_first_author


def has_unnumbered_rows(content: FileContent) -> bool:
    return any(id_.startswith(UNNUMBERED) for id_ in content.submissions)


def number_rows(content: FileContent, held: Mapping[str, Fields]) -> None:
    """Give each row without an id that of the submission that it was before, or the next number."""
    rows = _distinct_rows(content)
    unmatched = {id_: fields for id_, fields in held.items() if id_ not in content.submissions}
    new_ids: dict[str, str] = {}
    for likeness in _LIKENESSES:
        candidates = defaultdict(list)
        for id_, fields in reversed(unmatched.items()):
            candidates[likeness(fields)].append(id_)
        for row, fields in rows.items():
            if row not in new_ids and (key := likeness(fields)) and candidates[key]:
                new_ids[row] = candidates[key].pop()
                del unmatched[new_ids[row]]

    new_rows = [row for row in rows if row not in new_ids]
    highest = max((int(number_in(id_) or 0) for id_ in held), default=0)
    changed = [
        f"{id_} (was {held[id_]['title']!r:.60})"
        for row, id_ in new_ids.items()
        if _title(rows[row]) != _title(held[id_])
        or _first_author(rows[row]) != _first_author(held[id_])
    ]
    if changed:
        content.warnings.append(
            "These submissions have a new title or first author. Check that each is still the "
            f"same work: {short_list(changed)}."
        )
    new_ids |= zip(new_rows, map(str, count(highest + 1)), strict=False)
    content.change_ids(new_ids)
    # A new row may be one that the file no longer has, edited past recognition.
    by_author = {_first_author(fields): id_ for id_, fields in unmatched.items()}
    for row in new_rows:
        if (author := _first_author(rows[row])) and author in by_author:
            content.remarks.doubles.append((by_author[author], new_ids[row]))


def _title(fields: Fields) -> str:
    return letters_of(fields["title"]) or fields["title"]


def _people(fields: Fields) -> tuple[str, ...]:
    return tuple(one.get("email") or one.get("name") for one in fields.get("authors", ()))


def _whole(fields: Fields) -> Hashable:
    return fields["title"], _people(fields), fields.get("abstract"), fields.get("url")


def _beside(part: str, other: Callable[[Fields], Hashable]) -> Callable[[Fields], Hashable]:
    """Compare a part together with something else, unless it is as short as `TBD`."""
    return lambda fields: (
        len(fields.get(part) or "") > _SHORTEST_TELLING_TEXT and (fields[part], other(fields))
    )


def _first_author(fields: Fields) -> Hashable:
    return _people(fields)[:1]


# A row is a stored submission if they agree in one of these ways. The closest are tried first.
_LIKENESSES: list[Callable[[Fields], Hashable]] = [
    _whole,
    lambda fields: (_title(fields), frozenset(_people(fields))),
    lambda fields: (_title(fields), _first_author(fields)),
    _beside("url", _title),
    _beside("abstract", _title),
    _beside("url", _first_author),
    _beside("abstract", _first_author),
]


def _distinct_rows(content: FileContent) -> dict[str, Fields]:
    """Return the rows that have no id, after dropping any that only repeat another."""
    firsts: dict[Hashable, str] = {}
    for id_, entry in list(content.submissions.items()):
        if id_.startswith(UNNUMBERED) and firsts.setdefault(_whole(entry.fields), id_) != id_:
            first = content.submissions[firsts[_whole(entry.fields)]]
            first.withdrawn |= content.submissions.pop(id_).withdrawn
            content.conflicts = {k: at for k, at in content.conflicts.items() if k[1] != id_}
    return {id_: content.submissions[id_].fields for id_ in firsts.values()}
