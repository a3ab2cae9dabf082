"""Pack the prices, and show them as before through a view."""

import json
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import context, op

from pricecycle_migrations.doubles import double, left_alone, places, whole

revision = "0011"
down_revision = "0010"

_SERIES_AT_ONCE = 5000
# In the order of the old table, each with its type there. None is a double.
_COLUMNS = {
    "reason": "smallint",
    "rule": "integer",
    "price": "bigint",
    "units": None,
    "orders": None,
    "regular_price": "bigint",
    "price_type": "smallint",
    "detail": "text",
    "cost": "bigint",
    "tax": "integer",
    "arm": "smallint",
    "asked_price": "bigint",
    "control_price": "bigint",
    "control_units": None,
}
_WEEKLY = [name for name in _COLUMNS if name != "detail"]


def upgrade() -> None:
    packs = op.create_table(
        "packed_prices",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("home", sa.Integer(), comment="the batch of its snapshot"),
        sa.Column("seal", sa.BigInteger(), comment="a checksum, if the plan passed its check"),
        *(sa.Column(n, sa.LargeBinary(), nullable=n not in ("reason", "price")) for n in _WEEKLY),
        sa.Column("detail", sa.Text(), comment="a JSON list: what is behind each reason"),
        sa.CheckConstraint("length(reason) = length(price)", name=op.f("packed_prices_whole")),
        sa.PrimaryKeyConstraint("run_id", "series_id", name=op.f("packed_prices_pkey")),
    )
    postgres = op.get_bind().dialect.name == "postgresql"
    if postgres:
        op.execute(left_alone("packed_prices", _COLUMNS))
    _copy(packs)
    op.drop_table("prices")
    op.execute(_view(postgres))
    if postgres:
        op.execute("ANALYZE packed_prices")


def _copy(packs: sa.Table) -> None:
    connection, show = op.get_bind(), context.config.attributes.get("show")
    counts = ", ".join(f"count({name})" for name in _COLUMNS)
    runs = connection.execute(sa.text("SELECT id, horizon_weeks FROM runs ORDER BY id")).all()
    for done, (run_id, weeks) in enumerate(runs):
        source = f"FROM prices WHERE run_id = {run_id}"
        last, *filled = connection.execute(
            sa.text(f"SELECT max(series_id), {counts} {source}")
        ).one()
        names = [name for name, count in zip(_COLUMNS, filled, strict=True) if count]
        query = f"SELECT series_id, week, {', '.join(names)} {source}"
        for first in range(1, (last or 0) + 1, _SERIES_AT_ONCE):
            if show:
                show("Packing the prices", done * last + first - 1, len(runs) * last)
            some = f"{query} AND series_id BETWEEN {first} AND {first + _SERIES_AT_ONCE - 1}"
            with connection.execute(sa.text(some)) as read:
                rows = read.cursor.fetchall()
            if rows:
                connection.execute(
                    packs.insert().values(run_id=run_id), _packed(rows, names, weeks)
                )


def _packed(rows: Any, names: list[str], weeks: int) -> list[dict[str, Any]]:
    series_id, week, *columns = zip(*rows, strict=True)
    ids, row = np.unique(series_id, return_inverse=True)
    packed = {"series_id": ids.tolist()}
    for name, values in zip(names, columns, strict=True):
        if name == "detail":
            texts = np.full((len(ids), weeks), "", dtype=object)
            texts[row, week] = [value or "" for value in values]
            packed[name] = [json.dumps(each) if any(each) else None for each in texts.tolist()]
        else:
            grid = np.full((len(ids), weeks), np.nan, ">f8")
            grid[row, week] = np.array(values, np.float64)
            pairs = zip(grid, np.isnan(grid).all(axis=1), strict=True)
            packed[name] = [None if blank else each.tobytes() for each, blank in pairs]
    return [dict(zip(packed, cells, strict=True)) for cells in zip(*packed.values(), strict=True)]


def _view(postgres: bool) -> str:
    def cell(name: str, kind: str | None) -> str:
        if kind != "text":
            return whole(name, postgres, kind) if kind else double(name, postgres)
        if postgres:
            return f"nullif(CAST({name} AS json) ->> key, '')"
        return f"nullif(json_extract({name}, '$[' || key || ']'), '')"

    cells = ", ".join(f"{cell(name, kind)} AS {name}" for name, kind in _COLUMNS.items())
    return (
        f"CREATE VIEW prices AS SELECT run_id, series_id, CAST(key AS smallint) AS week, {cells} "
        f"FROM packed_prices, {places('price', postgres)}"
    )
