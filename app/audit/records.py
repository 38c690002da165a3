"""The records whose digests the log holds: the roster, ballots, inputs and outcome.

The mechanism knows submissions and seats only by *pseudonyms*: their positions in the roster, which
opening shuffles with randomness that is then thrown away.

A field that may be UNSET is absent under derivation 1.
"""

from msgspec import UNSET, Struct, UnsetType

from app.assignment.committee import Person, Seat, Submission
from app.audit.canonical import Record
from app.mechanism.model import SeatInput


class Roster(Record):
    """Who was to review what when the round opened."""

    salt: str
    submissions: list[Submission]
    seats: list[Seat]
    people: list[Person]


class Ballot(Record, gc=False):
    seat: int
    version: int
    submissions: list[str]
    """Best first, or the approved ones first."""
    approvals: int | None
    predictions: list[int]
    comments: str | None
    """The digest of its Comments."""
    seat_pseudonym: int
    pseudonyms: list[int]
    salt: str


class BallotVotes(Struct, gc=False):
    """The part of a Ballot that the tally needs. Reading only this saves time and memory."""

    approvals: int | None
    predictions: list[int]
    pseudonyms: list[int]


class Comments(Record):
    salt: str
    texts: list[tuple[str, str]]


class SeatRow(SeatInput, kw_only=True, forbid_unknown_fields=True):
    """One seat's final pool and the part of its ballot that counts, in pseudonyms."""

    version: int
    cluster: int | None
    delivered: bool | UnsetType = UNSET
    """Whether it has a ballot, even one with no review left."""
    entrant: bool | UnsetType = UNSET
    """Whether it can be drawn for a heat of the contest."""


class Inputs(Record):
    """All that the mechanism reads besides the terms and the seed. The freeze fixes its digest."""

    withdrawn: list[int]
    clusters: list[int]
    inputs: list[SeatRow]


class Board(Record, gc=False):
    """One submission's outcome. The lists are its delivered reviews, in scoring order."""

    points: str
    threshold: str | None
    chosen: bool
    seats: list[int]
    approved: list[bool]
    predictions: list[int]
    scores: list[int]
    """Empty where the board is too small to score."""


class Ticket(Record):
    """A drawn lottery ticket. `seat` is None where it is blank."""

    board: int
    seat: int | None


class Heat(Record):
    """One lottery slot of the contest. An agreement is None for a seat with no ballot."""

    seats: list[int]
    agreements: list[int | None]
    winner: int | None
    full_agreements: list[int | None] | UnsetType = UNSET
    """Under level scoring, where `agreements` are the core ones."""


class Outcome(Record):
    """What the mechanism decided, in pseudonyms. The close records its digest."""

    boards: list[Board]
    tickets: list[Ticket]
    heats: list[Heat] | UnsetType = UNSET


class Result(Record):
    """The outcome in real ids, each list sorted."""

    selected: list[str]
    by_quality: list[str]
    by_lottery: list[str]
    disqualified: list[str]
