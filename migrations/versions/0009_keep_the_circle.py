"""Keep how an assignment was made: its circle, and whether it matched by text."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0009"
down_revision = "0008"

NUMBERS = ARRAY(sa.Integer(), dimensions=1)


def upgrade() -> None:
    op.add_column(
        "rounds", sa.Column("matched_by_text", sa.Boolean(), server_default="false", nullable=False)
    )
    op.create_table(
        "circles",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("key", sa.LargeBinary(), nullable=False),
        sa.Column("people", NUMBERS, nullable=False),
        sa.Column("places", NUMBERS, nullable=False, comment="In the order of the people"),
        sa.PrimaryKeyConstraint("round_id"),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], ondelete="CASCADE"),
    )


def downgrade() -> None:
    op.drop_table("circles")
    op.drop_column("rounds", "matched_by_text")
