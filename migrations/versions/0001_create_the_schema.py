"""Create the schema."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None

# Deadlines and the log read this clock, so that all replicas agree on the time.
CLOCK = "CREATE FUNCTION peerbts_now() RETURNS timestamptz LANGUAGE sql RETURN clock_timestamp()"

REFUSE = """
CREATE FUNCTION peerbts_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% on % is refused: %', TG_OP, TG_TABLE_NAME, TG_ARGV[0];
END $$
"""

APPEND_ONLY = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}
FOR EACH STATEMENT EXECUTE FUNCTION peerbts_refuse('the table is append-only')
"""

FORWARD_ONLY = """
CREATE TRIGGER forward_only BEFORE UPDATE OF state, secret, opening ON rounds FOR EACH ROW
WHEN (OLD.state = 'closed' OR OLD.state = 'open'
      AND (NEW.state, NEW.secret, NEW.opening) <> ('closed', OLD.secret, OLD.opening))
EXECUTE FUNCTION peerbts_refuse('a round opens once and closes once')
"""


def upgrade() -> None:
    op.create_table(
        "bids",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("person", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("submission", sa.Text(), nullable=False),
        sa.Column(
            "score",
            sa.BigInteger(),
            nullable=True,
            comment="In ten-thousandths; null where the pair is forced",
        ),
        sa.PrimaryKeyConstraint("round_id", "person", "submission", name=op.f("bids_pk")),
    )
    op.create_table(
        "instance",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("instance_pk")),
        comment="What all replicas share: the signing key, and the hash of a generated admin token",
    )
    op.create_table(
        "records",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("section", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False, comment="Canonical JSON"),
        sa.PrimaryKeyConstraint("round_id", "section", "position", name=op.f("records_pk")),
        comment="The roster, inputs and outcome that the log commits to. Append-only, by trigger",
    )
    op.create_table(
        "rounds",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("state", sa.Text(), server_default="draft", nullable=False),
        sa.Column("settings", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("pepper", sa.LargeBinary(), nullable=False),
        sa.Column("secret", sa.LargeBinary(), nullable=True),
        sa.Column(
            "opening",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The round.opened event",
        ),
        sa.Column("expected_size", sa.Double(), nullable=True),
        sa.Column("frozen", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("published", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("log_size", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("log_frontier", sa.LargeBinary(), server_default="", nullable=False),
        sa.CheckConstraint("(state = 'draft') = (secret IS NULL)", name=op.f("rounds_secret_ck")),
        sa.CheckConstraint("state IN ('draft', 'open', 'closed')", name=op.f("rounds_state_ck")),
        sa.PrimaryKeyConstraint("id", name=op.f("rounds_pk")),
        sa.UniqueConstraint("idempotency_key", name=op.f("rounds_idempotency_key_uq")),
        sa.UniqueConstraint("position", name=op.f("rounds_position_uq")),
        comment="Every change to a round locks its row first, which puts its log in one order",
    )
    op.create_table(
        "events",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("index", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False, comment="Canonical JSON"),
        sa.Column(
            "hashes", sa.LargeBinary(), nullable=False, comment="The Merkle subtrees that end here"
        ),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("events_rounds_fk")),
        sa.PrimaryKeyConstraint("round_id", "index", name=op.f("events_pk")),
        comment="Append-only, by trigger",
    )
    op.create_table(
        "people",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("email", sa.Text(), nullable=True, comment="Null once erased"),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("same_as", sa.Integer(), nullable=True, comment="Set on an alias"),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("people_rounds_fk")),
        sa.PrimaryKeyConstraint("round_id", "id", name=op.f("people_pk")),
        sa.UniqueConstraint("round_id", "email", name=op.f("people_round_id_email_uq")),
    )
    op.create_index(
        op.f("people_round_id_same_as_ix"),
        "people",
        ["round_id", "same_as"],
        unique=False,
        postgresql_where="same_as IS NOT NULL",
    )
    op.create_table(
        "submissions",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("abstract", sa.Text(), nullable=True),
        sa.Column("url", sa.Text(), nullable=True),
        sa.Column(
            "authors", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="As posted"
        ),
        sa.Column("author_ids", sa.ARRAY(sa.Integer()), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("cluster", sa.Integer(), nullable=True),
        sa.Column("pseudonym", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("submissions_rounds_fk")),
        sa.PrimaryKeyConstraint("round_id", "id", name=op.f("submissions_pk")),
        sa.UniqueConstraint("round_id", "position", name=op.f("submissions_round_id_position_uq")),
        postgresql_with={"fillfactor": 45},
    )
    op.create_index(
        op.f("submissions_author_ids_ix"),
        "submissions",
        ["author_ids"],
        unique=False,
        postgresql_using="gin",
    )
    op.create_table(
        "acceptances",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("submission", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("salt", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("event", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["round_id", "submission"],
            ["submissions.round_id", "submissions.id"],
            name=op.f("acceptances_submissions_fk"),
        ),
        sa.PrimaryKeyConstraint("round_id", "submission", name=op.f("acceptances_pk")),
    )
    op.create_table(
        "conflicts",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("person", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("submission", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["round_id", "person"],
            ["people.round_id", "people.id"],
            name=op.f("conflicts_people_fk"),
        ),
        sa.ForeignKeyConstraint(
            ["round_id", "submission"],
            ["submissions.round_id", "submissions.id"],
            name=op.f("conflicts_submissions_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("round_id", "person", "submission", name=op.f("conflicts_pk")),
    )
    op.create_table(
        "seats",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("person", sa.Integer(), nullable=False),
        sa.Column(
            "submission", sa.Text(), nullable=True, comment="What it backs; null for a volunteer"
        ),
        sa.Column("pool", sa.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("cluster", sa.Integer(), nullable=True),
        sa.Column("pseudonym", sa.Integer(), nullable=True),
        sa.Column(
            "deadline", sa.DateTime(timezone=True), nullable=True, comment="Its own extension"
        ),
        sa.Column("vacated", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(
            ["round_id", "person"], ["people.round_id", "people.id"], name=op.f("seats_people_fk")
        ),
        sa.ForeignKeyConstraint(
            ["round_id", "submission"],
            ["submissions.round_id", "submissions.id"],
            name=op.f("seats_submissions_fk"),
        ),
        sa.PrimaryKeyConstraint("round_id", "id", name=op.f("seats_pk")),
        sa.UniqueConstraint("round_id", "submission", name=op.f("seats_round_id_submission_uq")),
        postgresql_with={"fillfactor": 45},
    )
    op.create_index(op.f("seats_round_id_person_ix"), "seats", ["round_id", "person"], unique=False)
    op.create_table(
        "tokens",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("person", sa.Integer(), nullable=True),
        sa.Column("author_allowed", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "role <> 'reviewer' OR person IS NOT NULL", name=op.f("tokens_person_ck")
        ),
        sa.CheckConstraint(
            "role IN ('organizer', 'auditor', 'frontend', 'reviewer')", name=op.f("tokens_role_ck")
        ),
        sa.ForeignKeyConstraint(
            ["round_id", "person"], ["people.round_id", "people.id"], name=op.f("tokens_people_fk")
        ),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("tokens_rounds_fk")),
        sa.PrimaryKeyConstraint("round_id", "id", name=op.f("tokens_pk")),
        sa.UniqueConstraint("hash", name=op.f("tokens_hash_uq")),
    )
    op.create_table(
        "ballots",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("seat", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("event", sa.BigInteger(), nullable=False),
        sa.Column("covers", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column(
            "record", sa.LargeBinary(), nullable=True, comment="Canonical JSON; null once set aside"
        ),
        sa.Column("comments", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["round_id", "seat"], ["seats.round_id", "seats.id"], name=op.f("ballots_seats_fk")
        ),
        sa.PrimaryKeyConstraint("round_id", "seat", name=op.f("ballots_pk")),
    )
    op.create_table(
        "drafts",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("seat", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("body", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(
            ["round_id", "seat"], ["seats.round_id", "seats.id"], name=op.f("drafts_seats_fk")
        ),
        sa.PrimaryKeyConstraint("round_id", "seat", name=op.f("drafts_pk")),
    )
    op.execute(CLOCK)
    op.execute(REFUSE)
    op.execute(APPEND_ONLY.format(table="events"))
    op.execute(APPEND_ONLY.format(table="records"))
    op.execute(FORWARD_ONLY)


def downgrade() -> None:
    op.drop_table("drafts")
    op.drop_table("ballots")
    op.drop_table("tokens")
    op.drop_table("seats")
    op.drop_table("conflicts")
    op.drop_table("acceptances")
    op.drop_table("submissions")
    op.drop_table("people")
    op.drop_table("events")
    op.drop_table("rounds")
    op.drop_table("records")
    op.drop_table("instance")
    op.drop_table("bids")
    op.execute("DROP FUNCTION peerbts_now, peerbts_refuse")
