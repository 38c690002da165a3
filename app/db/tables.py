"""The schema. Alembic keeps the database in step with it; services query it in fixed SQL."""

from typing import Any

from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    Uuid,
)
from sqlalchemy.dialects.postgresql import JSONB

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(referred_table_name)s_fk",
        "uq": "%(table_name)s_%(column_0_N_name)s_uq",
        "ix": "%(table_name)s_%(column_0_N_name)s_ix",
        "ck": "%(table_name)s_%(constraint_name)s_ck",
    }
)

Time = DateTime(timezone=True)

# Opening gives every row its pseudonym. With room on the page, that touches no index.
_ROOM_TO_UPDATE = {"fillfactor": 45}


def _required(name: str, kind: Any, default: str | None = None) -> Column[Any]:
    return Column(name, kind, nullable=False, server_default=default)


def _key(name: str, kind: Any, *rest: Any) -> Column[Any]:
    return Column(name, kind, *rest, primary_key=True, autoincrement=False)


def _round() -> Column[Any]:
    return _key("round_id", Uuid, ForeignKey("rounds.id"))


def _refers(column: str, table: str, **options: Any) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(
        ["round_id", column], [f"{table}.round_id", f"{table}.id"], **options
    )


instance = Table(
    "instance",
    metadata,
    _key("name", Text),
    _required("value", LargeBinary),
    comment="What all replicas share: the signing key, and the hash of a generated admin token",
)

rounds = Table(
    "rounds",
    metadata,
    _key("id", Uuid),
    Column("position", BigInteger, Identity(), nullable=False, unique=True),
    Column("idempotency_key", Text, unique=True),
    _required("state", Text, "draft"),
    _required("settings", JSONB),
    _required("pepper", LargeBinary),
    Column("secret", LargeBinary),
    Column("opening", JSONB, comment="The round.opened event"),
    Column("expected_size", Double),
    _required("frozen", Boolean, "false"),
    _required("published", Boolean, "false"),
    Column("closed_at", Time),
    _required("log_size", BigInteger, "0"),
    _required("log_frontier", LargeBinary, ""),
    CheckConstraint("state IN ('draft', 'open', 'closed')", name="state"),
    CheckConstraint("(state = 'draft') = (secret IS NULL)", name="secret"),
    comment="Every change to a round locks its row first, which puts its log in one order",
)

people = Table(
    "people",
    metadata,
    _round(),
    _key("id", Integer),
    Column("email", Text, comment="Null once erased"),
    Column("name", Text),
    Column("same_as", Integer, comment="Set on an alias"),
    UniqueConstraint("round_id", "email"),
    Index(None, "round_id", "same_as", postgresql_where="same_as IS NOT NULL"),
)

submissions = Table(
    "submissions",
    metadata,
    _round(),
    _key("id", Text),
    _required("position", Integer),
    _required("title", Text),
    Column("abstract", Text),
    Column("url", Text),
    Column("authors", JSONB, nullable=False, comment="As posted"),
    _required("author_ids", ARRAY(Integer)),
    _required("withdrawn", Boolean, "false"),
    Column("cluster", Integer),
    Column("pseudonym", Integer),
    UniqueConstraint("round_id", "position"),
    Index(None, "author_ids", postgresql_using="gin"),
    postgresql_with=_ROOM_TO_UPDATE,
)

seats = Table(
    "seats",
    metadata,
    _key("round_id", Uuid),
    _key("id", Integer),
    _required("person", Integer),
    Column("submission", Text, comment="What it backs; null for a volunteer"),
    _required("pool", ARRAY(Text), "{}"),
    Column("cluster", Integer),
    Column("pseudonym", Integer),
    Column("deadline", Time, comment="Its own extension"),
    _required("vacated", Boolean, "false"),
    _refers("person", "people"),
    _refers("submission", "submissions"),
    UniqueConstraint("round_id", "submission"),
    Index(None, "round_id", "person"),
    postgresql_with=_ROOM_TO_UPDATE,
)

conflicts = Table(
    "conflicts",
    metadata,
    _key("round_id", Uuid),
    _key("person", Integer),
    _key("submission", Text),
    _refers("person", "people"),
    _refers("submission", "submissions", ondelete="CASCADE"),
)

# No foreign keys: checking them would be most of the cost of importing a million bids.
bids = Table(
    "bids",
    metadata,
    _key("round_id", Uuid),
    _key("person", Integer),
    _key("submission", Text),
    Column("score", BigInteger, comment="In ten-thousandths; null where the pair is forced"),
)

drafts = Table(
    "drafts",
    metadata,
    _key("round_id", Uuid),
    _key("seat", Integer),
    _required("version", Integer),
    _required("body", JSONB),
    _refers("seat", "seats"),
)

acceptances = Table(
    "acceptances",
    metadata,
    _key("round_id", Uuid),
    _key("submission", Text),
    _required("reason", Text),
    _required("salt", Text),
    _required("recorded_at", Time),
    _required("event", BigInteger),
    _refers("submission", "submissions"),
)

ballots = Table(
    "ballots",
    metadata,
    _key("round_id", Uuid),
    _key("seat", Integer),
    _required("version", Integer),
    _required("event", BigInteger),
    _required("covers", ARRAY(Text)),
    Column("record", LargeBinary, comment="Canonical JSON; null once set aside"),
    Column("comments", LargeBinary),
    _refers("seat", "seats"),
)

tokens = Table(
    "tokens",
    metadata,
    _round(),
    _key("id", Integer),
    Column("hash", LargeBinary, nullable=False, unique=True),
    _required("role", Text),
    Column("person", Integer),
    _required("author_allowed", Boolean),
    _required("created_at", Time),
    Column("expires_at", Time),
    Column("revoked_at", Time),
    CheckConstraint("role IN ('organizer', 'auditor', 'frontend', 'reviewer')", name="role"),
    CheckConstraint("role <> 'reviewer' OR person IS NOT NULL", name="person"),
    _refers("person", "people"),
)

events = Table(
    "events",
    metadata,
    _round(),
    _key("index", BigInteger),
    _required("type", Text),
    Column("body", LargeBinary, nullable=False, comment="Canonical JSON"),
    Column("hashes", LargeBinary, nullable=False, comment="The Merkle subtrees that end here"),
    comment="Append-only, by trigger",
)

# No foreign key: checking one for each row would be the largest cost of closing a large round.
records = Table(
    "records",
    metadata,
    _key("round_id", Uuid),
    _key("section", Text),
    _key("position", Integer),
    Column("body", LargeBinary, nullable=False, comment="Canonical JSON"),
    comment="The roster, inputs and outcome that the log commits to. Append-only, by trigger",
)
