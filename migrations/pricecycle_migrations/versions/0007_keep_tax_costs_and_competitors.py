"""Keep tax, costs and competitors."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_MONEY = "millionths of the currency's unit"
_DAY = "days since 1970-01-01"


def upgrade() -> None:
    for table in ("skus", "series_facts"):
        op.add_column(table, sa.Column("tax", sa.Double(), comment="a rate, such as 0.2"))
    op.add_column("series_facts", sa.Column("tax_day", sa.Integer(), comment=_DAY))
    for column in (
        sa.Column("cost", sa.BigInteger(), comment="null where it is the plan's"),
        sa.Column("tax", sa.Integer(), comment="the rate in millionths; null for none"),
    ):
        op.add_column("prices", column)
    _create_list(
        "costs",
        ("first_day",),
        sa.Column("first_day", sa.Integer(), nullable=False, comment=_DAY),
        sa.Column("last_day", sa.Integer(), comment=_DAY),
        sa.Column("cost", sa.BigInteger(), nullable=False, comment=_MONEY),
        sa.CheckConstraint("cost >= 0", name=op.f("costs_not_negative")),
    )
    _create_list(
        "competitors",
        ("competitor", "day"),
        sa.Column("competitor", sa.Text(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False, comment=_DAY),
        sa.Column("price", sa.BigInteger(), nullable=False, comment=_MONEY),
        sa.CheckConstraint("price > 0", name=op.f("competitors_price_above_zero")),
    )
    with op.batch_alter_table("imports") as imports:
        imports.drop_constraint(op.f("imports_known_kind"), type_="check")
        imports.create_check_constraint(
            op.f("imports_known_kind"),
            "kind IN ('sales', 'skus', 'stock', 'receipts', 'promotions', 'merges', 'costs', "
            "'competitors')",
        )


def _create_list(name: str, key: tuple[str, ...], *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        *parts,
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer()),
        sa.PrimaryKeyConstraint("sku", "location", *key, "import_id", name=op.f(f"{name}_pkey")),
    )
