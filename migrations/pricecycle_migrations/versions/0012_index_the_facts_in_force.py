"""Index the series' facts that are in force."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    in_force = sa.text("replaced_by IS NULL")
    op.create_index(
        op.f("series_facts_series_id_idx"),
        "series_facts",
        ["series_id"],
        sqlite_where=in_force,
        postgresql_where=in_force,
    )
