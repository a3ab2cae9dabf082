"""Record decisions."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for name in ("gain_far_from_regular", "gain_from_unusual_today", "extra_volume"):
        op.add_column("plans", sa.Column(name, sa.Double(), nullable=False, server_default="0"))
    op.create_table(
        "children",
        _run_id("children"),
        sa.Column("parent_id", sa.Integer(), _key("children", "parent_id"), nullable=False),
        sa.Column(
            "base_id",
            sa.Integer(),
            _key("children", "base_id"),
            nullable=False,
            comment="holds the blocks, the fits and all other plans",
        ),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("run_id", name=op.f("children_pkey")),
        sa.UniqueConstraint("parent_id", name=op.f("children_parent_id_key")),
    )
    op.create_index(op.f("children_base_id_idx"), "children", ["base_id"])
    op.create_table(
        "overrides",
        _run_id("overrides", "children.run_id"),
        sa.Column(
            "series_id", sa.Integer(), _key("overrides", "series_id", "series.id"), nullable=False
        ),
        sa.Column("week", sa.SmallInteger(), nullable=False, comment="0 is the first"),
        sa.Column(
            "price",
            sa.BigInteger(),
            nullable=True,
            comment="millionths; null takes an override back",
        ),
        sa.Column("forced", sa.Boolean(), nullable=False),
        sa.Column(
            "position", sa.Integer(), nullable=False, comment="the order in which they were applied"
        ),
        sa.CheckConstraint("price > 0", name=op.f("overrides_price_above_zero")),
        sa.PrimaryKeyConstraint("run_id", "series_id", "week", name=op.f("overrides_pkey")),
    )
    op.create_table(
        "approvals",
        sa.Column("id", sa.Integer(), nullable=False),
        _run_id("approvals"),
        sa.Column("approved_by", sa.Text(), nullable=False),
        sa.Column("approved_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "last_import", sa.Integer(), nullable=False, comment="the newest that was in force then"
        ),
        sa.Column("automatic", sa.Boolean(), nullable=False),
        sa.Column("forced", sa.Boolean(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("withdrawn_by", sa.Text(), nullable=True),
        sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("withdrawal_note", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("approvals_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("approvals_run_id_idx"), "approvals", ["run_id"])
    op.create_table(
        "referrals",
        _run_id("referrals"),
        sa.Column("reasons", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("run_id", name=op.f("referrals_pkey")),
    )


def _run_id(table: str, target: str = "runs.id") -> sa.Column[int]:
    key = _key(table, "run_id", target, ondelete="CASCADE")
    return sa.Column("run_id", sa.Integer(), key, nullable=False)


def _key(
    table: str, column: str, target: str = "runs.id", ondelete: str | None = None
) -> sa.ForeignKey:
    return sa.ForeignKey(target, name=op.f(f"{table}_{column}_fkey"), ondelete=ondelete)
