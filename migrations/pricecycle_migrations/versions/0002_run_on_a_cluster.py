"""Run on a cluster."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "schedules",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("cron", sa.Text(), nullable=False),
        sa.Column("timezone", sa.Text(), nullable=False),
        sa.Column(
            "categories",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="null for the whole catalogue",
        ),
        sa.Column(
            "stale_days", sa.Integer(), nullable=False, comment="the age from which sales are stale"
        ),
        sa.Column(
            "approval_limits",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="null if its runs wait for a person",
        ),
        sa.Column(
            "next_due",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="the earliest due time not yet served",
        ),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("schedules_pkey")),
        sa.UniqueConstraint("name", name=op.f("schedules_name_key")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "services",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False, comment="of pricecycle"),
        sa.Column("queues", sa.JSON(none_as_null=True), nullable=False),
        sa.Column(
            "alive_until",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="moved on by each heartbeat",
        ),
        sa.CheckConstraint("role IN ('worker', 'scheduler')", name=op.f("services_known_role")),
        sa.PrimaryKeyConstraint("name", name=op.f("services_pkey")),
    )
    op.create_table(
        "firings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("schedule_id", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("fired_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "missed",
            sa.Integer(),
            nullable=False,
            comment="earlier due times that passed with no run",
        ),
        sa.Column(
            "missed_times",
            sa.JSON(none_as_null=True),
            nullable=False,
            comment="the latest of them, in ISO form",
        ),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True, comment="why no run could start"),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("firings_run_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["schedule_id"],
            ["schedules.id"],
            name=op.f("firings_schedule_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("firings_pkey")),
        sa.UniqueConstraint("schedule_id", "due_at", name=op.f("firings_schedule_id_due_at_key")),
    )
    op.create_index(op.f("firings_run_id_idx"), "firings", ["run_id"], unique=False)
    op.create_table(
        "notices",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("firing_id", sa.Integer(), nullable=True, comment="set if it started no run"),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False, comment="of the next try"),
        sa.ForeignKeyConstraint(
            ["firing_id"], ["firings.id"], name=op.f("notices_firing_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("notices_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("notices_pkey")),
    )
    op.add_column(
        "runs",
        sa.Column(
            "schedule", sa.Text(), nullable=True, comment="the name of the one that started it"
        ),
    )
    op.add_column(
        "runs",
        sa.Column(
            "stale",
            sa.Boolean(),
            server_default=sa.false(),
            nullable=False,
            comment="its sales were too old",
        ),
    )
    op.add_column(
        "runs",
        sa.Column(
            "retry_of", sa.Integer(), nullable=True, comment="the run that took its snapshot"
        ),
    )
    op.add_column(
        "units",
        sa.Column(
            "sent_at", sa.DateTime(timezone=True), nullable=True, comment="to the broker, last"
        ),
    )
    op.add_column(
        "units",
        sa.Column(
            "holder", sa.Text(), nullable=True, comment="the worker's process that claimed it last"
        ),
    )
    op.add_column("units", sa.Column("lease_until", sa.DateTime(timezone=True), nullable=True))
    op.add_column(
        "units",
        sa.Column(
            "deaths",
            sa.Integer(),
            server_default="0",
            nullable=False,
            comment="of processes that held it",
        ),
    )
