"""The records that an import collects, in the same form whichever system wrote the file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, Unpack

from pydantic import ValidationError

from app.formats.cells import bids, people
from app.formats.cells.numbers import NumberReader, as_digits
from app.formats.cells.text import SPREADSHEET_ERROR
from app.formats.fields import Field
from app.formats.grids.grid import Grid
from app.formats.places import Advice, Place
from app.formats.rows.author_columns import AuthorColumns, are_for_one_person, author_columns
from app.schemas import limits
from app.schemas.fields import distinct_topics, submission_id
from app.schemas.problems import Fault
from app.schemas.setup.bids import BidValue
from app.schemas.setup.imports import ImportKind, ImportOptions
from app.schemas.setup.people import Volunteer
from app.schemas.validation import fault_of

Position = int
"""Which table and row a record came from. As one number, a million of them take little memory."""

_ROWS_PER_TABLE = 1 << 32
_NO_VALUE = re.compile(r"-+|N/A|NaN", re.IGNORECASE)


@dataclass
class SubmissionEntry:
    """A submission, with only the fields that the file gives."""

    position: Position
    fields: dict[str, Any]
    withdrawn: bool = False
    statuses: Sequence[str] = ()
    tracks: Sequence[str] = ()
    names_only: bool = False
    """Whether the file names the authors without addresses. They must not replace fuller ones."""
    authors_unordered: bool = False
    """Whether the file doesn't say in which order the authors stand."""


class _Source(NamedTuple):
    grid: Grid
    columns: Mapping[Field, Sequence[int]]


@dataclass
class Remarks:
    """What the rows held that the organizer should hear of. `remarks.py` words it."""

    drafts: set[str] = field(default_factory=set)
    """The ids of papers that their authors never submitted, which are left out."""
    unpaired: list[Position] = field(default_factory=list)
    """Rows whose authors' names and addresses could not simply be paired in order."""
    joined: dict[str, None] = field(default_factory=dict)
    """The ids of submissions that have a row for each author."""
    doubles: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a stored submission's id and a new one's, which may be one submission."""
    unclear_notes: list[Position] = field(default_factory=list)
    """Bids whose note speaks of a conflict, without plainly declaring one."""
    topics_left_out: int = 0
    """How many topics were dropped, as too long or too many."""
    not_reviewing: dict[str, str] = field(default_factory=dict)
    """Why each of these people was left out."""
    unsure_roles: dict[str, str] = field(default_factory=dict)
    """The roles of people who came in, but may not review."""


class FileContent:
    """The records, bad rows and warnings collected from one file.

    Each record keeps the position at which it first appeared. One that is repeated counts once.
    """

    def __init__(
        self, kind: ImportKind, options: ImportOptions, separator: str | None, is_export: bool
    ) -> None:
        self.kind = kind
        self.options = options
        self.is_export = is_export
        """Whether a program wrote the file. If so, an address that the round lacks is no typo."""
        self.position: Position = 0
        self.sheet: str | None = None
        self.author_columns: list[AuthorColumns] = []
        self.may_join_rows = False
        """Whether rows that differ only in their author are one submission."""
        self.rows = 0
        self.warnings: list[str] = []
        self.remarks = Remarks()
        self._sources: list[_Source] = []
        self._faults: list[tuple[Position, Fault]] = []

        self.submissions: dict[str, SubmissionEntry] = {}
        self.reviewers: list[Volunteer] = []
        self.topics_of_people: dict[str, tuple[Position, list[str]]] = {}
        """From a file that only gives reviewers' topics, by address or handle."""
        self.handles: dict[str, str] = {}
        """Maps another system's id for a person to their address."""
        self.conflicts: dict[tuple[str, str], Position] = {}
        """The keys are (person, submission), as they are for bids."""
        self.bids: dict[tuple[str, str], tuple[Position, BidValue]] = {}
        self.reviews: dict[tuple[str | int, str], Position] = {}
        """The keys are (a person or a seat's id, submission)."""

        # A million bids name few people and few values, so each is parsed and stored once.
        self.numbers = NumberReader(options.decimal, separator)
        self.parse_address = cache(people.parse_address)
        self.parse_addresses = cache(people.parse_addresses)
        self.parse_id = cache(self._parse_id)
        self.parse_bid = cache(partial(bids.parse_bid, self.numbers))
        self.parse_preference = cache(partial(bids.parse_preference, self.numbers))

    def start_table(
        self, grid: Grid, headers: Sequence[str], columns: Mapping[Field, Sequence[int]]
    ) -> Position:
        """Note that a table's rows follow, and return the position of its row 0."""
        self.sheet = grid.sheet
        self.author_columns = author_columns(headers, columns)
        self.may_join_rows = bool(self.options.map) or are_for_one_person(headers, columns)
        self._sources.append(_Source(grid, columns))
        return (len(self._sources) - 1) * _ROWS_PER_TABLE

    def place(self, position: Position, column: int | str | None = None) -> Place:
        """Return where a row is in the file. `column` is a number, or a field's name."""
        table, row = divmod(position, _ROWS_PER_TABLE)
        grid, columns = self._sources[table]
        if isinstance(column, str):
            column = next((found[0] for name, found in columns.items() if name == column), None)
        return grid.place(row, column)

    def add_fault(
        self,
        position: Position,
        cause: ValueError | str,
        column: int | str | None = None,
        **more: Unpack[Advice],
    ) -> None:
        """Record what is wrong with a row. Past the limit on faults, no more are kept."""
        if isinstance(cause, ValidationError):
            for error in cause.errors():
                name, fault = str(error["loc"][0]), fault_of(error)
                self.add_fault(position, f"{name.title()}: {fault.message}", name, hint=fault.hint)
        elif not self.has_too_many_faults:
            fault = self.place(position, column).fault(str(cause), **more)
            self._faults.append((position, fault))

    @property
    def records(self) -> int:
        """How many pairs and reviewers there are. A row with a group of addresses gives many."""
        return len(self.bids) + len(self.conflicts) + len(self.reviews) + len(self.reviewers)

    @property
    def has_too_many_faults(self) -> bool:
        return len(self._faults) > limits.FAULTS

    @property
    def faults(self) -> list[Fault]:
        """The faults, in the file's order."""
        return [fault for _, fault in sorted(self._faults, key=lambda pair: pair[0])]

    def add_conflict(self, person: str, submission: str) -> None:
        self.conflicts.setdefault((person, submission), self.position)

    def add_bid(self, person: str, submission: str, bid: BidValue) -> None:
        if bid == "conflict":
            self.add_conflict(person, submission)
            return
        first, first_bid = self.bids.setdefault((person, submission), (self.position, bid))
        if first_bid != bid:
            raise ValueError(f"{person} has another bid on {submission}, at {self.place(first)}")

    def add_review(self, reviewer: str | int, submission: str) -> None:
        self.reviews.setdefault((reviewer, submission), self.position)

    def topics_within_limits(self, topics: list[str]) -> list[str]:
        """Drop what a round can't hold. A paragraph typed as a keyword shouldn't refuse a file."""
        distinct = distinct_topics(topics)
        kept = [topic for topic in distinct if len(topic) <= limits.TOPIC_LENGTH][: limits.TOPICS]
        self.remarks.topics_left_out += len(distinct) - len(kept)
        return kept

    def people_named(self) -> Iterator[str | None]:
        """Yield the addresses of the file's reviewers and authors."""
        yield from (reviewer["email"] for reviewer in self.reviewers)
        for entry in self.submissions.values():
            yield entry.fields.get("reviewer")
            yield from (author.get("email") for author in entry.fields.get("authors", ()))

    def submission_ids(self) -> set[str]:
        """Return the id of every submission that the file speaks of."""
        pairs = chain(self.conflicts, self.bids, self.reviews)
        return {*self.submissions, *map(itemgetter(1), pairs)}

    def change_ids(self, new_ids: Mapping[str, str]) -> None:
        """Give submissions other ids, in every record."""
        if not new_ids:
            return
        new = new_ids.get
        self.submissions = {new(id_, id_): entry for id_, entry in self.submissions.items()}
        self.conflicts = {(who, new(id_, id_)): at for (who, id_), at in self.conflicts.items()}
        self.bids = {(who, new(id_, id_)): bid for (who, id_), bid in self.bids.items()}
        self.reviews = {(who, new(id_, id_)): at for (who, id_), at in self.reviews.items()}

    def _parse_id(self, text: str) -> str:
        """Check an id. Other systems' ids are numbers, so there a spreadsheet's `12.0` is `12`."""
        if _NO_VALUE.fullmatch(text) or SPREADSHEET_ERROR.fullmatch(text):
            raise ValueError(f"{text!r} is not a submission's id")
        return submission_id(as_digits(text) if self.is_export else text)
