"""Merge names."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "aliases",
        sa.Column("field", sa.Text(), nullable=False, comment="sku or location"),
        sa.Column("alias", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("field", "alias", "import_id", name=op.f("aliases_pkey")),
    )
    with op.batch_alter_table("imports") as imports:
        imports.drop_constraint(op.f("imports_known_kind"), type_="check")
        imports.create_check_constraint(
            op.f("imports_known_kind"),
            "kind IN ('sales', 'skus', 'stock', 'receipts', 'promotions', 'merges')",
        )
