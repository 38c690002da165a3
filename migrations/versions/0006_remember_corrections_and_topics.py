"""Keep the addresses that were corrected, and the topics that a reviewer chose for themselves."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# Only a reviewer's own choice gives topics to a seat that backs a submission.
KEEP_CHOSEN_TOPICS = """
    UPDATE people SET topics = seats.topics FROM seats
    WHERE (seats.round_id, seats.person) = (people.round_id, people.id)
        AND seats.submission IS NOT NULL AND seats.topics IS NOT NULL
"""
PASS_MAIL_FROM_ALIASES_TO_THEIR_OWNERS = """
    UPDATE outbox SET person = people.same_as FROM people
    WHERE (people.round_id, people.id) = (outbox.round_id, outbox.person)
        AND people.same_as IS NOT NULL
"""


def upgrade() -> None:
    comment = "Those they chose, for any seat that they get later"
    op.add_column("people", sa.Column("topics", sa.ARRAY(sa.Text(), dimensions=1), comment=comment))
    op.execute(KEEP_CHOSEN_TOPICS)
    op.execute(PASS_MAIL_FROM_ALIASES_TO_THEIR_OWNERS)
    op.create_table(
        "former_addresses",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("person", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), comment="Theirs until the correction"),
        sa.PrimaryKeyConstraint("round_id", "email"),
        sa.ForeignKeyConstraint(
            ["round_id", "person"], ["people.round_id", "people.id"], ondelete="CASCADE"
        ),
    )
    op.create_index(
        "former_addresses_round_id_person_ix", "former_addresses", ["round_id", "person"]
    )


def downgrade() -> None:
    op.drop_table("former_addresses")
    op.drop_column("people", "topics")
