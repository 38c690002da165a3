"""The tables, as declarative models. Alembic keeps the database in step with them.

Statements are built from the models' columns, and no instance of a model is ever made. Each class
has its table's plural name, so that `Seats.pool` reads like `seats.pool`.
"""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    DateTime,
    Double,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    MetaData,
    Text,
    UniqueConstraint,
    Uuid,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, registry

COLUMN_TYPES: dict[Any, Any] = {
    str: Text,
    float: Double,
    datetime: DateTime(timezone=True),
    list[int]: ARRAY(Integer, dimensions=1),
    list[str]: ARRAY(Text, dimensions=1),
}

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(referred_table_name)s_fk",
        "uq": "%(table_name)s_%(column_0_N_name)s_uq",
        "ix": "%(table_name)s_%(column_0_N_name)s_ix",
        "ck": "%(table_name)s_%(constraint_name)s_ck",
    }
)

# Opening gives every row its pseudonym. With room on the page, that touches no index.
_ROOM_TO_UPDATE = {"postgresql_with": {"fillfactor": 45}}


class Table(DeclarativeBase):
    registry = registry(metadata=metadata, type_annotation_map=COLUMN_TYPES)


class RoundTable(Table):
    """A table whose rows each belong to one round. Its key begins with the round's id."""

    __abstract__ = True

    round_id: Mapped[str] = mapped_column(Uuid(as_uuid=False), primary_key=True, sort_order=-1)


def _refers_to_round(ondelete: str | None = None) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(["round_id"], ["rounds.id"], ondelete=ondelete)


def _refers(column: str, to: str, ondelete: str | None = None) -> ForeignKeyConstraint:
    """A foreign key to a row of the same round."""
    return ForeignKeyConstraint(
        ["round_id", column], [f"{to}.round_id", f"{to}.id"], ondelete=ondelete
    )


class Instance(Table):
    __tablename__ = "instance"
    __table_args__ = {
        "comment": "What all replicas share: the signing key, and the hash of a generated admin "
        "token"
    }

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[bytes]


class Rounds(Table):
    __tablename__ = "rounds"
    __table_args__ = (
        CheckConstraint("state IN ('draft', 'open', 'closed')", name="state"),
        CheckConstraint("(state = 'draft') = (secret IS NULL)", name="secret"),
        {"comment": "Every change to a round locks its row first, which puts its log in one order"},
    )

    id: Mapped[str] = mapped_column(Uuid(as_uuid=False), primary_key=True)
    position: Mapped[int] = mapped_column(BigInteger, Identity(), unique=True)
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    state: Mapped[str] = mapped_column(server_default="draft")
    settings: Mapped[dict[str, Any]] = mapped_column(JSONB)
    pepper: Mapped[bytes]
    secret: Mapped[bytes | None]
    opening: Mapped[dict[str, Any] | None] = mapped_column(JSONB, comment="The round.opened event")
    expected_size: Mapped[float | None]
    expectations: Mapped[dict[str, Any] | None] = mapped_column(JSONB)
    frozen: Mapped[bool] = mapped_column(server_default="false")
    published: Mapped[bool] = mapped_column(server_default="false")
    closed_at: Mapped[datetime | None]
    released_at: Mapped[datetime | None] = mapped_column(comment="Only where the release is manual")
    log_size: Mapped[int] = mapped_column(BigInteger, server_default="0")
    log_frontier: Mapped[bytes] = mapped_column(server_default="")
    log_time: Mapped[datetime | None] = mapped_column(comment="That of the log's last event")
    key: Mapped[bytes] = mapped_column(comment="The public half of the key that signs its log")
    # The highest seat id and submission position given out so far, even if since deleted.
    last_seat: Mapped[int] = mapped_column(server_default="0")
    last_position: Mapped[int] = mapped_column(server_default="0")
    matched_by_text: Mapped[bool] = mapped_column(server_default="false")


class People(RoundTable):
    """One row for each address. An alias points to its owner's row."""

    __tablename__ = "people"
    __table_args__ = (
        _refers_to_round(),
        UniqueConstraint("round_id", "email"),
        Index(None, "round_id", "same_as", postgresql_where="same_as IS NOT NULL"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    email: Mapped[str | None] = mapped_column(comment="Null once erased")
    name: Mapped[str | None]
    same_as: Mapped[int | None] = mapped_column(comment="Set on an alias")
    topics: Mapped[list[str] | None] = mapped_column(
        comment="Those they chose, for any seat that they get later"
    )
    submits_until: Mapped[datetime | None] = mapped_column(comment="Their own end of the call")
    coauthors_told: Mapped[int] = mapped_column(server_default="0", comment="At their instance")


class FormerAddresses(RoundTable):
    """The addresses that were corrected. Unlike an alias, one of these may be a stranger's, so it
    brings no conflict and gets no link."""

    __tablename__ = "former_addresses"
    __table_args__ = (
        _refers("person", to="people", ondelete="CASCADE"),
        Index(None, "round_id", "person"),
    )

    email: Mapped[str] = mapped_column(primary_key=True)
    person: Mapped[int]
    name: Mapped[str | None] = mapped_column(comment="Theirs until the correction")


class Tokens(RoundTable):
    __tablename__ = "tokens"
    __table_args__ = (
        _refers_to_round(),
        _refers("person", to="people"),
        CheckConstraint("role IN ('organizer', 'auditor', 'frontend', 'reviewer')", name="role"),
        CheckConstraint("role <> 'reviewer' OR person IS NOT NULL", name="person"),
        Index(None, "round_id", "person"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    hash: Mapped[bytes] = mapped_column(unique=True)
    role: Mapped[str]
    person: Mapped[int | None]
    author_allowed: Mapped[bool]
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]


class GuestLinks(RoundTable):
    """The links that were asked for during a call. Each is for an address, and not for a person."""

    __tablename__ = "guest_links"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"), Index(None, "round_id", "email"))

    hash: Mapped[bytes] = mapped_column(primary_key=True, index=True)
    email: Mapped[str]
    expires_at: Mapped[datetime] = mapped_column(index=True)


class LinkRequests(RoundTable):
    """Who asked for a link during a call, and from where, as keyed hashes. Limits count these."""

    __tablename__ = "link_requests"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"),)

    id: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True)
    address: Mapped[bytes]
    source: Mapped[bytes]
    created_at: Mapped[datetime] = mapped_column(index=True)


class Papers(RoundTable):
    """The PDFs as they are served. Several submissions may have the same."""

    __tablename__ = "papers"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"), UniqueConstraint("round_id", "file"))

    sha256: Mapped[str] = mapped_column(primary_key=True)
    file: Mapped[str] = mapped_column(Uuid(as_uuid=False), comment="The id of its parts")
    size: Mapped[int]
    pages: Mapped[int]
    first_page: Mapped[str] = mapped_column(server_default="", comment="Its text")


class PaperParts(RoundTable):
    """A paper's bytes. They are written before its row, but can't be committed without one."""

    __tablename__ = "paper_parts"
    __table_args__ = (
        ForeignKeyConstraint(
            ["round_id", "file"],
            ["papers.round_id", "papers.file"],
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
    )

    file: Mapped[str] = mapped_column(Uuid(as_uuid=False), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class Submissions(RoundTable):
    """A submission gets its pseudonym at the opening, unless it was withdrawn before."""

    __tablename__ = "submissions"
    __table_args__ = (
        _refers_to_round(),
        UniqueConstraint("round_id", "position"),
        Index(None, "author_ids", postgresql_using="gin"),
        Index(None, "round_id", "named_reviewer", postgresql_where="named_reviewer IS NOT NULL"),
        ForeignKeyConstraint(["round_id", "paper"], ["papers.round_id", "papers.sha256"]),
        Index(None, "round_id", "paper", postgresql_where="paper IS NOT NULL"),
        _ROOM_TO_UPDATE,
    )

    id: Mapped[str] = mapped_column(primary_key=True)
    position: Mapped[int]
    title: Mapped[str]
    abstract: Mapped[str | None]
    url: Mapped[str | None]
    authors: Mapped[list[dict[str, str | None]]] = mapped_column(JSONB, comment="As posted")
    author_ids: Mapped[list[int]]
    withdrawn: Mapped[bool] = mapped_column(server_default="false")
    cluster: Mapped[int | None]
    pseudonym: Mapped[int | None]
    topics: Mapped[list[str]] = mapped_column(server_default="{}")
    reviewer_named: Mapped[bool] = mapped_column(server_default="false")
    named_reviewer: Mapped[int | None] = mapped_column(comment="Null if none, or if it is exempt")
    former_seat: Mapped[int | None] = mapped_column(comment="The id that a withdrawal took away")
    corrected_at: Mapped[datetime | None] = mapped_column(comment="Since the opening")
    paper: Mapped[str | None] = mapped_column(comment="Its hash")
    submitter: Mapped[int | None] = mapped_column(comment="Null unless it came by the call")
    paper_due: Mapped[datetime | None] = mapped_column(comment="Set if the service held it up")


class Seats(RoundTable):
    __tablename__ = "seats"
    __table_args__ = (
        _refers("person", to="people"),
        _refers("submission", to="submissions"),
        UniqueConstraint("round_id", "submission"),
        Index(None, "round_id", "person"),
        _ROOM_TO_UPDATE,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    person: Mapped[int]
    submission: Mapped[str | None] = mapped_column(comment="What it backs; null for a volunteer")
    pool: Mapped[list[str]] = mapped_column(server_default="{}")
    cluster: Mapped[int | None]
    pseudonym: Mapped[int | None]
    deadline: Mapped[datetime | None] = mapped_column(comment="Its own extension")
    vacated: Mapped[bool] = mapped_column(server_default="false")
    topics: Mapped[list[str] | None] = mapped_column(comment="Null for those of what it backs")
    recusals: Mapped[int] = mapped_column(server_default="0", comment="By its present holder")


class SuspendedReviews(RoundTable):
    """The reviews that withdrawals took out of the pools, kept in case those are undone."""

    __tablename__ = "suspended_reviews"

    seat: Mapped[int] = mapped_column(primary_key=True)
    submission: Mapped[str] = mapped_column(primary_key=True)


class Circles(RoundTable):
    """The secret circle of a round whose assignment is one-way."""

    __tablename__ = "circles"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"),)

    key: Mapped[bytes]
    people: Mapped[list[int]]
    places: Mapped[list[int]] = mapped_column(comment="In the order of the people")


class Conflicts(RoundTable):
    __tablename__ = "conflicts"
    __table_args__ = (
        _refers("person", to="people"),
        _refers("submission", to="submissions", ondelete="CASCADE"),
        Index(None, "round_id", "submission"),
    )

    person: Mapped[int] = mapped_column(primary_key=True)
    submission: Mapped[str] = mapped_column(primary_key=True)
    # Who declared it. A reviewer who bids sees, and can take back, only their own declaration.
    by_organizer: Mapped[bool] = mapped_column(server_default="true")
    by_reviewer: Mapped[bool] = mapped_column(server_default="false")


class Bids(RoundTable):
    """It has no foreign keys: checking them would be most of the cost of a million bids."""

    __tablename__ = "bids"

    person: Mapped[int] = mapped_column(primary_key=True)
    submission: Mapped[str] = mapped_column(primary_key=True)
    score: Mapped[int | None] = mapped_column(
        BigInteger, comment="In ten-thousandths; null where the pair is forced"
    )


class Ballots(RoundTable):
    """Each seat's latest ballot. `covers` is the pool as it was when the ballot came."""

    __tablename__ = "ballots"
    __table_args__ = (_refers("seat", to="seats"),)

    seat: Mapped[int] = mapped_column(primary_key=True)
    version: Mapped[int]
    event: Mapped[int] = mapped_column(BigInteger)
    covers: Mapped[list[str]]
    record: Mapped[bytes | None] = mapped_column(comment="Canonical JSON; null once set aside")
    comments: Mapped[bytes | None]
    sealed: Mapped[bool] = mapped_column(
        server_default="false", comment="It counts, but its holder's new address may not read it"
    )


class UnsentBallots(RoundTable):
    """What the API calls drafts. `version` is that of the seat's ballot when this was saved."""

    __tablename__ = "drafts"
    __table_args__ = (_refers("seat", to="seats"),)

    seat: Mapped[int] = mapped_column(primary_key=True)
    version: Mapped[int]
    body: Mapped[dict[str, Any]] = mapped_column(JSONB)


class Acceptances(RoundTable):
    __tablename__ = "acceptances"
    __table_args__ = (_refers("submission", to="submissions"),)

    submission: Mapped[str] = mapped_column(primary_key=True)
    reason: Mapped[str]
    salt: Mapped[str]
    recorded_at: Mapped[datetime]
    event: Mapped[int] = mapped_column(BigInteger)


class HiddenComments(RoundTable):
    __tablename__ = "hidden_comments"
    __table_args__ = (_refers("seat", to="seats"),)

    seat: Mapped[int] = mapped_column(primary_key=True)
    submission: Mapped[str] = mapped_column(primary_key=True)


class Mailings(RoundTable):
    """What an organizer had sent to many people at once."""

    __tablename__ = "mailings"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    text: Mapped[str | None]
    created_at: Mapped[datetime]


class Outbox(RoundTable):
    """A message is only written out, and its link's token only made, when it is sent."""

    __tablename__ = "outbox"
    __table_args__ = (
        _refers_to_round(ondelete="CASCADE"),
        CheckConstraint("state IN ('waiting', 'sent', 'failed')", name="state"),
        Index(None, "priority", "id", postgresql_where="state = 'waiting'"),
        Index(None, "round_id", "person"),
        Index(None, "round_id", "kind", "created_at", postgresql_where="mailing IS NULL"),
        Index(None, "created_at", postgresql_where="person IS NULL"),
    )

    id: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True)
    kind: Mapped[str]
    mailing: Mapped[int | None]
    priority: Mapped[int] = mapped_column(comment="The lowest goes first")
    person: Mapped[int | None] = mapped_column(comment="Null for a guest")
    address: Mapped[str | None] = mapped_column(comment="Null for the person's, when it is sent")
    detail: Mapped[str | None] = mapped_column(comment="Such as a receipt. Dropped once sent")
    created_at: Mapped[datetime]
    state: Mapped[str] = mapped_column(server_default="waiting")
    attempts: Mapped[int] = mapped_column(server_default="0")
    not_before: Mapped[datetime | None]
    error: Mapped[str | None]


class Events(RoundTable):
    """An event is deleted only with its whole round, and only a draft can be deleted."""

    __tablename__ = "events"
    __table_args__ = (_refers_to_round(ondelete="CASCADE"), {"comment": "Append-only, by trigger"})

    index: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    type: Mapped[str]
    body: Mapped[bytes] = mapped_column(comment="Canonical JSON")
    hashes: Mapped[bytes] = mapped_column(comment="The Merkle subtrees that end here")


class Records(RoundTable):
    """It has no foreign key: checking one would be the largest cost of closing a large round."""

    __tablename__ = "records"
    __table_args__ = {
        "comment": "The roster, inputs and outcome that the log commits to. Append-only, by trigger"
    }

    section: Mapped[str] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    body: Mapped[bytes] = mapped_column(comment="Canonical JSON")
