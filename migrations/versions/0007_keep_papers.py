"""Keep a PDF for each submission."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "papers",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("file", sa.Uuid(), nullable=False, comment="The id of its parts"),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("pages", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("round_id", "sha256"),
        sa.UniqueConstraint("round_id", "file"),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "paper_parts",
        sa.Column("round_id", sa.Uuid(), nullable=False),
        sa.Column("file", sa.Uuid(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("round_id", "file", "position"),
        sa.ForeignKeyConstraint(
            ["round_id", "file"],
            ["papers.round_id", "papers.file"],
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
    )
    # A PDF is compressed already, so Postgres needn't try.
    op.execute("ALTER TABLE paper_parts ALTER COLUMN content SET STORAGE EXTERNAL")
    op.add_column("submissions", sa.Column("paper", sa.Text(), comment="Its hash"))
    op.create_foreign_key(
        "submissions_papers_fk",
        "submissions",
        "papers",
        ["round_id", "paper"],
        ["round_id", "sha256"],
    )
    op.create_index(
        "submissions_round_id_paper_ix",
        "submissions",
        ["round_id", "paper"],
        postgresql_where="paper IS NOT NULL",
    )


def downgrade() -> None:
    op.drop_column("submissions", "paper")
    op.drop_table("paper_parts")
    op.drop_table("papers")
