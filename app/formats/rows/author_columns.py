"""Tell from their headers which of a table's columns are about the same authors."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from app.formats.cells.text import letters_of
from app.formats.fields import Field

AUTHOR_FIELDS: tuple[Field, ...] = ("authors", "author_emails", "coauthors", "coauthor_emails")
OTHER_AUTHORS = re.compile(
    r"(?<![a-z])co[\W_]?(author|speaker|present)|other|additional|further", re.IGNORECASE
)
ABOUT_ADDRESSES = re.compile(r"mail|address", re.IGNORECASE)

_PARTS_OF_A_NAME = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(first|given|fore|vor)[\W_]?name",
        r"middle",
        r"(last|family|sur|nach)[\W_]?name",
    )
]
_ROLE = re.compile(r"owner|submitter|contact|recipient|corresponding|author|speaker|presenter")
_NUMBER = re.compile(
    r"(?:author|speaker|presenter|name|mail)[ _#]*(\d+)|(\d+)(?:st|nd|rd|th|:)"
    r"|(second|third|fourth|fifth)"
)
_FILLER = re.compile(
    r"what|is|your|full|first|given|fore|vor|middle|last|family|sur|nach|names?|e?mails?|address(es)?"
)
_LATER_AUTHOR = re.compile(r"^coauthor| (?!1$)\w")
_SEVERAL = re.compile(r"(author|speaker|name|mail|addresse)s|\d|^co", re.IGNORECASE)

Column = tuple[Field, int]


@dataclass
class AuthorColumns:
    """Columns of names, and those of the same people's addresses. Either may be empty."""

    names: list[Column] = field(default_factory=list)
    """Their cells may hold addresses too."""
    addresses: list[Column] = field(default_factory=list)
    are_parts_of_a_name: bool = False
    are_coauthors: bool = False


def author_columns(
    headers: Sequence[str], columns: Mapping[Field, Sequence[int]]
) -> list[AuthorColumns]:
    """Group the columns, in the order of the authors.

    Those whose headers speak of the same people go together, as `Co-author 2` and `Co-author 2
    e-mail` do. The rest go by their fields: the authors' together, and the co-authors'.
    """
    ordered = [(name, at) for name in AUTHOR_FIELDS for at in columns.get(name, ())]
    by_subject: dict[str, AuthorColumns] = {}
    for name, at in ordered:
        group = by_subject.setdefault(subject_of(headers[at]), AuthorColumns())
        has_addresses = name.endswith("emails") or says_only_addresses(headers[at])
        (group.addresses if has_addresses else group.names).append((name, at))
    for group in by_subject.values():
        _put_parts_in_order(group, headers)
    groups = [
        one
        for one in by_subject.values()
        if one.names and (one.addresses or one.are_parts_of_a_name)
    ]

    taken = {column for group in groups for column in (*group.names, *group.addresses)}
    rest = [column for column in ordered if column not in taken]
    goes_by_field = any(name == "author_emails" for name, _ in rest)
    authors, coauthors = AuthorColumns(), AuthorColumns(are_coauthors=True)
    for name, at in rest:
        says_so = not goes_by_field and OTHER_AUTHORS.search(headers[at])
        group = coauthors if name.startswith("co") or says_so else authors
        has_addresses = name.endswith("emails") or (
            name == "coauthors" and says_only_addresses(headers[at])
        )
        (group.addresses if has_addresses else group.names).append((name, at))
    groups += [group for group in (authors, coauthors) if group.names or group.addresses]
    place = {column: at for at, column in enumerate(ordered)}

    def rank(group: AuthorColumns) -> tuple[bool, int]:
        """The first author reviews. They come first even if only a second speaker has a name."""
        first = min((*group.names, *group.addresses), key=place.__getitem__)
        is_later = group.are_coauthors or _LATER_AUTHOR.search(subject_of(headers[first[1]]))
        return bool(is_later), place[first]

    return sorted(groups, key=rank)


def are_for_one_person(headers: Sequence[str], columns: Mapping[Field, Sequence[int]]) -> bool:
    """Say whether a row has room for only one author, as under `Author` and `Author email`."""
    found = [headers[at] for name in AUTHOR_FIELDS for at in columns.get(name, ())]
    return bool(found) and not any(map(_SEVERAL.search, found))


def subject_of(header: str) -> str:
    """Say whom a header is about: `author 2` for `Email (Author 2)`, and nobody for `Name`."""
    text = header[:200].casefold()
    number = _NUMBER.search(text)
    suffix = "".join(filter(None, number.groups())) if number else ""
    if OTHER_AUTHORS.search(text):
        return f"coauthor {suffix}"
    if role := _ROLE.search(text):
        return f"{role[0]} {suffix}"
    return _FILLER.sub("", letters_of(re.sub(r"\(.*", "", text)))


def says_only_addresses(header: str) -> bool:
    return bool(ABOUT_ADDRESSES.search(header)) and "name" not in header.casefold()


def _put_parts_in_order(group: AuthorColumns, headers: Sequence[str]) -> None:
    """Note if the columns are one person's given and family name, and put them in that order."""
    parts = [
        [column for column in group.names if pattern.search(headers[column[1]])]
        for pattern in _PARTS_OF_A_NAME
    ]
    in_order = [column for found in parts for column in found]
    if len(parts[0]) == len(parts[-1]) == 1 and sorted(in_order) == sorted(group.names):
        group.names, group.are_parts_of_a_name = in_order, True
