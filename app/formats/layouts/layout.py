"""How a kind of file is declared, and the columns that several systems share."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from app.formats.cells.text import letters_of
from app.formats.content import FileContent
from app.formats.fields import Field
from app.formats.rows.row import Row, Tidy
from app.schemas.setup.imports import ImportKind

Headers = dict[Field, str]
"""For each field, the headers that its column can have, split by commas. Case, spaces and
punctuation make no difference, and the digit 1 stands for any number."""

STATUS: Headers = {
    "status": "status, state, decision, paper status, submission status, acceptance status",
    "withdrawn": "withdrawn, deleted",
    "track": "track, track name",
}
NAME: Headers = {
    "given_name": "given name, first name, first",
    "middle_name": "middle name, middle initial, middle initial (optional)",
    "family_name": "family name, last name, last",
}
TOPICS: Headers = {
    "topics": "topics, topic, keywords, key words, subject area, subject areas, primary area, "
    "primary subject area, secondary subject areas"
}
EMAIL = "email, mail, email address"
MARKS_OF_CONFLICT: Headers = {
    "conflict": "conflict, conflicted, conflict type, conflict of interest, coi",
    "note": "notes, note, comment, comments",
}
_SYSTEMS = ("PeerBTS", "CMT", "EasyChair", "HotCRP", "OpenReview", "pretalx", "Softconf")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One kind of file from one system: which column gives which field."""

    name: str
    kind: ImportKind
    read: Callable[[FileContent, Row], None]
    """Adds one row's records to the content, or raises ValueError if the row is bad."""
    required: Headers
    optional: Headers = field(default_factory=dict)
    other_headers: str = ""
    """Further headers that the file often has. They help to tell it from others."""
    needs_one_of: str = ""
    """Headers of which the file must have one, where the required ones are too common."""
    tidy: Mapping[Field, Tidy] = field(default_factory=dict)
    is_export: bool = True
    """Whether a program wrote the file, and not a person."""
    is_fallback: bool = False
    """Whether it needs so few columns that files of other kinds fit it too."""
    takes_no_other_columns: bool = False
    """Whether any column that it doesn't know shows that the file is something else."""
    topic_prefix: str | None = None
    """The start of the headers, if each topic has a column of its own."""
    reads_all_columns: bool = False
    """Whether the headers are data too, as in a table of submissions by reviewers."""
    addresses_in: str | None = None
    """The file that has the authors' addresses, if this one has only their names."""
    titles_in: str | None = None
    """The file that brings the submissions, if this one only completes them."""
    best_sheet: str | None = None
    """The one sheet to read, if the others hold only parts of it."""

    @property
    def system(self) -> str:
        prefix = self.name.partition("_")[0]
        return next((system for system in _SYSTEMS if system.lower() == prefix), prefix)

    @cached_property
    def field_by_key(self) -> dict[str, Field]:
        fields = self.optional | self.required
        return {key: name for name, headers in fields.items() for key in keys_of(headers)}

    @cached_property
    def known_keys(self) -> set[str]:
        return {*self.field_by_key, *keys_of(self.other_headers), *keys_of(self.needs_one_of)}


def key_of(header: str) -> str:
    """Return what is compared of a header: `Author 2: E-mail` becomes `author1email`."""
    return re.sub(r"\d+", "1", letters_of(header[:100]))


def keys_of(headers: str) -> list[str]:
    return [key_of(header) for header in headers.split(",") if header]
