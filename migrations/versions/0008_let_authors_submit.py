"""Let authors answer a call: links for guests, who submitted what, and an order for the mail."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

TIME = sa.DateTime(timezone=True)
IS_WAITING = "state = 'waiting'"


def upgrade() -> None:
    op.add_column("people", sa.Column("submits_until", TIME, comment="Their own end of the call"))
    op.add_column(
        "people",
        sa.Column(
            "coauthors_told",
            sa.Integer(),
            server_default="0",
            nullable=False,
            comment="At their instance",
        ),
    )
    op.add_column(
        "submissions",
        sa.Column("submitter", sa.Integer(), comment="Null unless it came by the call"),
    )
    op.add_column(
        "submissions", sa.Column("paper_due", TIME, comment="Set if the service held it up")
    )
    op.add_column(
        "papers",
        sa.Column("first_page", sa.Text(), server_default="", nullable=False, comment="Its text"),
    )
    _create_tables_for_guests()

    op.drop_index("outbox_is_bulk_id_ix", "outbox")
    op.alter_column(
        "outbox",
        "is_bulk",
        new_column_name="priority",
        type_=sa.Integer(),
        postgresql_using="CASE WHEN is_bulk THEN 2 ELSE 0 END",
        comment="The lowest goes first",
    )
    op.alter_column("outbox", "person", nullable=True, comment="Null for a guest")
    op.create_index(
        "outbox_priority_id_ix", "outbox", ["priority", "id"], postgresql_where=IS_WAITING
    )
    op.create_index(
        "outbox_round_id_kind_created_at_ix",
        "outbox",
        ["round_id", "kind", "created_at"],
        postgresql_where="mailing IS NULL",
    )
    op.create_index(
        "outbox_created_at_ix", "outbox", ["created_at"], postgresql_where="person IS NULL"
    )


def _create_tables_for_guests() -> None:
    op.create_table(
        "guest_links",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("round_id", "hash"),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], ondelete="CASCADE"),
    )
    op.create_index("guest_links_hash_ix", "guest_links", ["hash"])
    op.create_index("guest_links_round_id_email_ix", "guest_links", ["round_id", "email"])
    op.create_index("guest_links_expires_at_ix", "guest_links", ["expires_at"])
    op.create_table(
        "link_requests",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("address", sa.LargeBinary(), nullable=False),
        sa.Column("source", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("round_id", "id"),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], ondelete="CASCADE"),
    )
    op.create_index("link_requests_created_at_ix", "link_requests", ["created_at"])


def downgrade() -> None:
    op.execute("DELETE FROM outbox WHERE person IS NULL")
    for columns in ("priority_id", "round_id_kind_created_at", "created_at"):
        op.drop_index(f"outbox_{columns}_ix", "outbox")
    op.alter_column("outbox", "person", nullable=False, comment=None)
    op.alter_column(
        "outbox",
        "priority",
        new_column_name="is_bulk",
        type_=sa.Boolean(),
        postgresql_using="priority >= 2",
        comment="These wait for all others",
    )
    op.create_index(
        "outbox_is_bulk_id_ix", "outbox", ["is_bulk", "id"], postgresql_where=IS_WAITING
    )
    op.drop_table("link_requests")
    op.drop_table("guest_links")
    op.drop_column("papers", "first_page")
    op.drop_column("submissions", "paper_due")
    op.drop_column("submissions", "submitter")
    op.drop_column("people", "coauthors_told")
    op.drop_column("people", "submits_until")
