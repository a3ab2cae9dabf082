"""Run experiments."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "experiments",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("design", sa.Text(), nullable=False),
        sa.Column(
            "arms",
            sa.JSON(none_as_null=True),
            nullable=False,
            comment="their names, with control first",
        ),
        sa.Column("first_week", sa.Date(), nullable=False),
        sa.Column("weeks", sa.Integer(), nullable=False),
        sa.Column(
            "lasts", sa.Integer(), nullable=False, comment="its weeks, or fewer if it was stopped"
        ),
        sa.Column("objective", sa.Text(), nullable=False),
        sa.Column(
            "control", sa.Double(), nullable=True, comment="the share of cells that was asked for"
        ),
        sa.Column(
            "explore", sa.Double(), nullable=True, comment="the step, as a share of the price"
        ),
        sa.Column("categories", sa.JSON(none_as_null=True), nullable=True, comment="null for all"),
        sa.Column("seed", sa.Integer(), nullable=True),
        sa.Column(
            "after_run",
            sa.Integer(),
            nullable=False,
            comment="the newest run that knew nothing of it",
        ),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stopped_by", sa.Text(), nullable=True),
        sa.Column("stopped_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column(
            "allocation",
            sa.LargeBinary(),
            nullable=False,
            comment="a packed records.experiments.Allocation",
        ),
        sa.CheckConstraint(
            "design IN ('cells', 'blocks', 'imported')", name=op.f("experiments_known_design")
        ),
        sa.CheckConstraint(
            "lasts BETWEEN 0 AND weeks", name=op.f("experiments_lasts_within_its_weeks")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("experiments_pkey")),
        sa.UniqueConstraint("name", name=op.f("experiments_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "measurements",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column(
            "basis",
            sa.Text(),
            nullable=False,
            comment="a digest of all that it was worked out from",
        ),
        sa.Column("figures", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["experiment_id"],
            ["experiments.id"],
            name=op.f("measurements_experiment_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("measurements_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index(
        op.f("measurements_experiment_id_idx"), "measurements", ["experiment_id"], unique=False
    )
    op.add_column(
        "prices",
        sa.Column("arm", sa.SmallInteger(), nullable=True, comment="0 for control, 1 for plan"),
    )
    op.add_column(
        "prices",
        sa.Column(
            "asked_price",
            sa.BigInteger(),
            nullable=True,
            comment="millionths; the regular price that an experiment asked for",
        ),
    )
    op.add_column(
        "prices",
        sa.Column(
            "control_price",
            sa.BigInteger(),
            nullable=True,
            comment="millionths; what the till would ask in the control arm",
        ),
    )
    op.add_column(
        "prices",
        sa.Column("control_units", sa.Double(), nullable=True, comment="expected at that price"),
    )
