"""Run unattended."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name, comment in (
        ("alarmed", "told of as stalled"),
        ("compacted", "its prices are packed"),
    ):
        flag: sa.Column[bool] = sa.Column(
            name, sa.Boolean(), nullable=False, server_default=sa.false(), comment=comment
        )
        op.add_column("runs", flag)
    op.add_column(
        "services", sa.Column("trouble", sa.Text(), comment="what it was failing at then")
    )
    op.drop_index(op.f("exceptions_run_id_idx"), "exceptions")
    op.create_index(op.f("exceptions_run_id_series_id_idx"), "exceptions", ["run_id", "series_id"])
