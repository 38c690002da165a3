"""Read a submission's authors from all the columns that give them."""

from collections.abc import Iterable, Sequence

from app.formats.cells.names import whole_names_in
from app.formats.cells.pairing import Pairing, Person, pair_by_spelling, pair_up, split_people
from app.formats.cells.people import people_in
from app.formats.cells.text import as_text
from app.formats.content import FileContent
from app.formats.rows.author_columns import AuthorColumns, Column
from app.formats.rows.row import Row


def authors_of(content: FileContent, row: Row) -> list[Person]:
    pairings = [_read(content, row, group) for group in content.author_columns]
    if not all(pairing.is_sure for pairing in pairings):
        content.remarks.unpaired.append(content.position)
    if len(pairings) == 1:
        return each_once(pairings[0].people)
    return each_once(_without_repeated_names([pairing.people for pairing in pairings]))


def each_once(people: Iterable[Person]) -> list[Person]:
    """Drop blanks, and join the mentions of one address. Two people may well share a name."""
    joined: dict[str | int, Person] = {}
    for at, one in enumerate(filter(None, people)):
        key = one.get("email", at)
        joined[key] = one | joined.get(key, {})
    return list(joined.values())


def _read(content: FileContent, row: Row, group: AuthorColumns) -> Pairing:
    listed = _one_name(row, group.names) if group.are_parts_of_a_name else _people(row, group.names)
    if group.addresses:
        trust_order = content.is_export or group.are_parts_of_a_name
        return pair_up(listed, _people(row, group.addresses), trust_order=trust_order)
    if group.are_coauthors:
        listed = split_people(listed, whole_names_in)
    return pair_by_spelling(listed) if len(group.names) > 1 else Pairing(listed)


def _people(row: Row, columns: Sequence[Column]) -> list[Person]:
    return [
        one
        for field, at in columns
        if row.cells[at] is not None
        for one in row.parse_cell(at, people_in, row.tidy.get(field))
    ]


def _one_name(row: Row, columns: Sequence[Column]) -> list[Person]:
    name = " ".join(filter(None, (row.parse_cell(at, as_text) for _, at in columns)))
    return [{"name": name}] if name else []


def _without_repeated_names(groups: Sequence[list[Person]]) -> Iterable[Person]:
    """Drop a mere name that other columns give as well, as when a speaker is also an author."""
    addressed = [{one.get("name") for one in people if "email" in one} for people in groups]
    named_before: set[str | None] = set()
    all_addressed = set().union(*addressed)
    for people, own in zip(groups, addressed, strict=True):
        for one in filter(None, people):
            name = one.get("name")
            if "email" in one or name in own or not (name in all_addressed or name in named_before):
                yield one
        named_before.update(one.get("name") for one in people)
