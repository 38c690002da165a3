"""Every kind of entry in a round's log.

Events hold ids and salted digests. People appear as numbers, and no event holds a name, an
address, a secret or what a ballot says.
"""

from datetime import datetime
from enum import Flag, auto
from typing import Any, ClassVar, Literal

import msgspec
from msgspec import UNSET, UnsetType

from app.audit import versions
from app.audit.canonical import Record
from app.audit.drand import Beacon
from app.audit.errors import Mismatch
from app.audit.terms import Terms, Time

AssignmentMethod = Literal["generated", "uploaded", "refilled"]
Amendable = Literal["instructions", "release"]

MAIL = "mail"
"""The `actor` of the tokens that the service makes for the links that it mails."""

Review = tuple[int, str]
"""A seat and a submission."""

Conflict = tuple[int, str]
"""A person and a submission."""


class Phase(Flag):
    """The parts into which the opening, the freeze and the close cut a round's log."""

    DRAFT = auto()
    OPEN = auto()
    FROZEN = auto()
    CLOSED = auto()


DRAFT, OPEN, FROZEN, CLOSED = Phase.DRAFT, Phase.OPEN, Phase.FROZEN, Phase.CLOSED
ALWAYS = DRAFT | OPEN | FROZEN | CLOSED


class Event(Record, tag_field="type", kw_only=True):
    """The base of all events. The log fills in the four fields when it appends one."""

    since: ClassVar[int]
    """The first version of the audit format that has this kind of event."""
    phases: ClassVar[Phase]
    """When it may happen."""

    index: int = -1
    time: Time = ""
    actor: str = ""
    nonce: str = ""
    """Keeps the event from being guessed from its hash, which proofs and the public bundle show."""

    @property
    def format_version(self) -> int:
        """The first version of the audit format that has this event, with all that it states."""
        return max(self.since, versions.version_of(type_of(type(self)), self))


class RoundCreated(Event, tag="round.created"):
    since, phases = 1, DRAFT


class RoundUpdated(Event, tag="round.updated"):
    since, phases = 1, DRAFT | OPEN
    fields: list[str]


class RoundAmended(Event, tag="round.amended"):
    """Settings of an open round have changed, and none of them bears on its result."""

    since, phases = 2, OPEN
    fields: list[Amendable]


class DetailsChanged(Event, tag="round.details_changed"):
    """Settings of an open round have changed that only its messages and pages show."""

    since, phases = 3, OPEN
    fields: list[str]


class CallExtended(Event, tag="call.extended"):
    since, phases = 3, DRAFT
    person: int
    deadline: Time | None
    """None where their extra time is taken back."""


class SubmissionsAdded(Event, tag="submissions.added"):
    since, phases = 1, DRAFT
    submissions: list[str]


class SubmissionsUpdated(Event, tag="submissions.updated"):
    since, phases = 1, DRAFT
    submissions: list[str]


class SubmissionRemoved(Event, tag="submission.removed"):
    since, phases = 1, DRAFT
    submission: str


class SubmissionWithdrawn(Event, tag="submission.withdrawn"):
    since, phases = 1, DRAFT | OPEN
    submission: str


class SubmissionReinstated(Event, tag="submission.reinstated"):
    since, phases = 2, DRAFT | OPEN
    submission: str
    seats: list[int]
    """In an open round, those to whose pools it returns."""


class SubmissionCorrected(Event, tag="submission.corrected"):
    since, phases = 2, OPEN | FROZEN | CLOSED
    submission: str
    fields: list[str]
    paper: str | UnsetType | None = UNSET
    """If it is the PDF that changed: the hash of the new one, or None if there is none now."""


PersonField = Literal["email", "name"]


class PersonCorrected(Event, tag="person.corrected"):
    since, phases = 2, ALWAYS
    person: int
    fields: list[PersonField]
    domains: list[str]
    """All of their tags from now on."""


class ReviewersAdded(Event, tag="reviewers.added"):
    since, phases = 1, DRAFT
    people: list[int]


class ReviewerRemoved(Event, tag="reviewer.removed"):
    since, phases = 1, DRAFT
    person: int


class AliasesAdded(Event, tag="aliases.added"):
    since, phases = 1, DRAFT
    people: list[tuple[int, int]]
    """Each person's number that is merged away, and the number that it is merged into."""


class BidsSet(Event, tag="bids.set"):
    since, phases = 1, DRAFT
    count: int


class ConflictsAdded(Event, tag="conflicts.added"):
    since, phases = 1, DRAFT | OPEN
    conflicts: list[Conflict]


class ConflictRemoved(Event, tag="conflict.removed"):
    since, phases = 1, DRAFT
    person: int
    submission: str


class ClustersSet(Event, tag="clusters.set"):
    since, phases = 1, DRAFT
    count: int


class AssignmentSet(Event, tag="assignment.set"):
    since, phases = 1, DRAFT
    method: AssignmentMethod
    reviews: int


class TokensIssued(Event, tag="tokens.issued"):
    since, phases = 1, ALWAYS
    role: str
    tokens: list[tuple[int, int | None]]
    """Each token's id, and the person that it is for, if that is known."""
    author_allowed: bool


class TokenExpirySet(Event, tag="token.expiry_set"):
    since, phases = 1, ALWAYS
    token: int
    expires_at: Time | None


class TokenRevoked(Event, tag="token.revoked"):
    since, phases = 1, ALWAYS
    token: int


class RoundOpened(Event, tag="round.opened"):
    since, phases = 1, DRAFT
    derivation: int
    commitment: str
    terms: Terms
    roster: str
    labels: str

    @property
    def format_version(self) -> int:
        return max(super().format_version, self.terms.version)


class BallotCast(Event, tag="ballot.cast"):
    since, phases = 1, OPEN
    opening: int
    """The index of the round.opened event, so that a receipt pins the terms."""
    seat: int
    person: int
    version: int
    digest: str


class ReviewRecused(Event, tag="review.recused"):
    since, phases = 1, OPEN
    seat: int
    submission: str


class SeatHandedOver(Event, tag="seat.handed_over"):
    since, phases = 1, OPEN
    seat: int
    person: int
    domains: list[str]
    dropped: list[Review]


class SeatsVacated(Event, tag="seats.vacated"):
    since, phases = 1, OPEN
    seats: list[int]


class GapsRefilled(Event, tag="gaps.refilled"):
    since, phases = 1, OPEN
    reviews: list[Review]


class DeadlineExtended(Event, tag="deadline.extended"):
    since, phases = 1, OPEN
    seat: int | None
    """None for the whole round."""
    deadline: Time | None


class DrawPostponed(Event, tag="draw.postponed"):
    since, phases = 1, OPEN
    previous: Time
    draw_at: Time


class RoundFrozen(Event, tag="round.frozen"):
    since, phases = 1, OPEN
    opening: int
    inputs: str
    draw_at: Time | None
    rows: str | UnsetType = UNSET
    """The Merkle root over the inputs' salted rows."""


class InterventionCount(Record):
    """How often organizers, or reviewers, did one kind of thing while the round was open."""

    type: str
    by: Literal["organizer", "reviewer"]
    events: int
    items: int
    """How many reviews, seats or the like those events name in all."""


class RoundClosed(Event, tag="round.closed"):
    since, phases = 1, FROZEN
    forced: bool
    beacon: Beacon | None
    announced: str | None
    outcome: str
    interventions: list[InterventionCount] | UnsetType = UNSET

    @property
    def public_value(self) -> bytes:
        return public_value(self.beacon, self.announced)


class RoundReleased(Event, tag="round.released"):
    since, phases = 2, CLOSED


class CommentHidden(Event, tag="comment.hidden"):
    since, phases = 2, CLOSED
    seat: int
    submission: str
    hidden: bool
    """False where it is shown again."""


class PapersRemoved(Event, tag="papers.removed"):
    since, phases = 3, CLOSED


class BundlePublished(Event, tag="bundle.published"):
    since, phases = 1, CLOSED


class AcceptanceRecorded(Event, tag="acceptance.recorded"):
    since, phases = 1, CLOSED
    submission: str
    reason: str
    """A salted digest."""


class AcceptanceRetracted(Event, tag="acceptance.retracted"):
    since, phases = 1, CLOSED
    submission: str


class PersonErased(Event, tag="person.erased"):
    since, phases = 1, CLOSED
    person: int | None


def public_value(beacon: Beacon | None, announced: str | None) -> bytes:
    """Return the public random value that goes into the seed. It is empty if the round has none."""
    return beacon.randomness if beacon else (announced or "").encode()


def type_of(kind: type[Event]) -> str:
    """Return the `type` that events of this class have in the log, such as `ballot.cast`."""
    return str(kind.__struct_config__.tag)


KINDS: dict[str, type[Event]] = {type_of(kind): kind for kind in Event.__subclasses__()}

_TIME_FIELDS = ("time", "deadline", "draw_at", "previous", "expires_at")

PUBLIC = (RoundOpened, DrawPostponed, RoundFrozen, RoundClosed)
"""The events that the public bundle shows whole."""


def parse_event(raw: dict[str, Any], what: str) -> Event:
    """Turn JSON into an event, or raise a Mismatch whose message calls it `what`."""
    kind = KINDS.get(str(raw.get("type")))
    if kind is None:
        raise Mismatch(f"{what} is of a type that this release doesn't know.")
    try:
        optional = versions.added_fields(type_of(kind))
        if missing := set(kind.__struct_fields__).difference(optional, raw):
            raise ValueError(f"it lacks `{min(missing)}`")
        event = msgspec.convert(raw, kind)
        for fields in (raw, raw.get("terms", {})):
            for name in _TIME_FIELDS:
                if time := fields.get(name):
                    datetime.fromisoformat(time)  # The pattern alone lets a 13th month through.
    except ValueError as error:
        raise Mismatch(f"{what} is not a valid event: {error}.") from None
    return event
