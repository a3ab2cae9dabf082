"""Keep regular prices."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_MONEY = "millionths of the currency's unit"


def upgrade() -> None:
    for table, name in (
        ("sales", "regular_price"),
        ("sales", "cost"),
        ("plans", "current_regular_price"),
        ("prices", "regular_price"),
    ):
        op.add_column(table, sa.Column(name, sa.BigInteger(), comment=_MONEY))
    for column in (
        sa.Column("regular_import", sa.Integer(), comment="the import that last changed it"),
        sa.Column("group", sa.Text()),
        sa.Column("brand", sa.Text()),
        sa.Column("size", sa.Double(), comment="grams, millilitres, metres or pieces"),
        sa.Column("dimension", sa.Text(), comment="mass, volume, length or count"),
        sa.Column("like", sa.Text(), comment="a SKU to learn from"),
    ):
        op.add_column("skus", column)
    op.execute("UPDATE skus SET regular_import = import_id WHERE regular_price IS NOT NULL")
    zero: dict[str, Any] = {"nullable": False, "server_default": "0"}
    op.add_column("plans", sa.Column("gain_from_rules", sa.Double(), **zero))
    op.add_column("plans", sa.Column("zone", sa.Text()))
    op.add_column(
        "plans", sa.Column("marks", sa.Integer(), comment="bits of records.plans.Mark", **zero)
    )
    kind = "a code of records.inputs.PriceType; null in a plan of 0.1.0"
    op.add_column("prices", sa.Column("price_type", sa.SmallInteger(), comment=kind))
    op.add_column(
        "prices", sa.Column("detail", sa.Text(), comment="the key, SKU or week behind the reason")
    )
