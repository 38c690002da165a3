"""The files that leave the service: the two bundles, a ballot's receipt, and its proof."""

import zlib
from collections.abc import Iterable
from typing import Any, Literal

from msgspec import UNSET, UnsetType

from app.assignment.committee import Person, Seat, Submission
from app.audit.canonical import Record
from app.audit.records import Ballot, Board, Comments, Heat, Result, SeatRow, Ticket

RawEvent = dict[str, Any]
"""An event as plain JSON. It is hashed as it stands, and parsed only once the signature holds."""


class _Bundle(Record, tag_field="kind", kw_only=True):
    format: Literal["peerbts-bundle"]
    version: int
    round: str
    key: str
    checkpoint: str
    secret: str
    events: list[RawEvent]
    boards: list[Board]
    tickets: list[Ticket]
    heats: list[Heat] | UnsetType = UNSET
    checksums: dict[str, str]


class AuditorBundle(_Bundle, tag="auditor", kw_only=True):
    """The whole log of a closed round, with its roster and ballots in real ids."""

    salt: str
    submissions: list[Submission]
    seats: list[Seat]
    people: list[Person]
    ballots: list[Ballot]
    result: Result
    places: list[int | None] | UnsetType = UNSET


class PublicBundle(_Bundle, tag="public", kw_only=True):
    """A closed round in pseudonyms. Most of its events appear only as hashes, in `leaves`."""

    leaves: list[str]
    labels: list[str]
    withdrawn: list[int]
    clusters: list[int]
    inputs: list[SeatRow]


Bundle = AuditorBundle | PublicBundle


class Receipt(Record):
    """A reviewer's proof that their ballot is in the signed log."""

    format: Literal["peerbts-receipt"]
    version: int
    round: str
    ballot: Ballot
    comments: Comments | None
    salts: list[str]
    """The salt of each submission's label, in the ballot's order."""
    event: RawEvent
    proof: list[str]
    checkpoint: str


class LoggedEvent(Record):
    event: RawEvent
    proof: list[str]
    """Its inclusion path in the log, from the leaf up."""


class FrozenRow(Record):
    seat_pseudonym: int
    row: SeatRow
    salt: str
    proof: list[str]
    """Its inclusion path in the tree of rows."""


class BallotProof(Record):
    """What one reviewer needs to check their receipts, with nothing of anybody else's ballot."""

    format: Literal["peerbts-proof"]
    version: int
    round: str
    key: str
    checkpoint: str
    events: list[LoggedEvent]
    """The opening, the last event about each of their seats' ballots, and the freeze."""
    labels: list[str]
    seats: int
    rows: list[FrozenRow]


CHECKSUM_WIDTH = 8


def checksums(rows: Iterable[bytes]) -> str:
    """Join the CRC-32 of each row, in hexadecimal.

    Checksums prove nothing, but where a digest fails, they say which row has changed.
    """
    return "".join(f"{zlib.crc32(row):08x}" for row in rows)
