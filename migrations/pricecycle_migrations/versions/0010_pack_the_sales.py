"""Pack the sales, and show them as before through a view."""

from itertools import pairwise
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import context, op

from pricecycle_migrations.doubles import double, left_alone, places, whole

revision = "0010"
down_revision = "0009"

_SPAN_DAYS = 182
_SERIES_AT_ONCE = 500
_AMOUNTS = ("price", "units", "stock", "moved", "regular_price", "cost", "replaced_by")
_DAY = "days since 1970-01-01"


def upgrade() -> None:
    packs = op.create_table(
        "packed_sales",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("span", sa.Integer(), nullable=False, comment="the days' number, over 182"),
        sa.Column("last_import", sa.Integer(), nullable=False, comment="the last to change it"),
        sa.Column("first_sold", sa.Integer(), comment=_DAY),
        sa.Column("last_sold", sa.Integer(), comment=_DAY),
        sa.Column("last_price", sa.BigInteger(), comment="millionths of the currency's unit"),
        sa.Column("stamps", sa.LargeBinary(), nullable=False, comment="day, flags and import"),
        *(sa.Column(name, sa.LargeBinary(), nullable=name != "units") for name in _AMOUNTS),
        sa.CheckConstraint("length(units) = length(stamps)", name=op.f("packed_sales_whole")),
        sa.PrimaryKeyConstraint("series_id", "span", name=op.f("packed_sales_pkey")),
    )
    postgres = op.get_bind().dialect.name == "postgresql"
    if postgres:
        op.execute(left_alone("packed_sales", ("stamps", *_AMOUNTS)))
    _copy(packs)
    op.drop_table("sales")
    op.execute(_view(postgres))
    if postgres:
        op.execute("ANALYZE packed_sales")


def _copy(packs: sa.Table) -> None:
    connection, show = op.get_bind(), context.config.attributes.get("show")
    query = sa.text(
        "SELECT series_id, day, import_id, days, promo, out_of_stock, "
        f"{', '.join(_AMOUNTS)} FROM sales WHERE series_id BETWEEN :first AND :last"
    )
    series = connection.scalar(sa.text("SELECT max(series_id) FROM sales")) or 0
    for done in range(0, series, _SERIES_AT_ONCE):
        if show:
            show("Packing the sales", done, series)
        with connection.execute(query, {"first": done + 1, "last": done + _SERIES_AT_ONCE}) as read:
            rows = np.array(read.cursor.fetchall(), dtype=np.float64).T
        if rows.size:
            connection.execute(packs.insert(), _packed(rows[:, np.lexsort(rows[2::-1])]))


def _packed(rows: Any) -> list[dict[str, Any]]:
    series_id, day, import_id, days, promo, out_of_stock = rows[:6]
    price, units, *_, replaced_by = amounts = rows[6:]
    stamps = (8 * day + 4 * (days == 7) + 2 * out_of_stock + promo) * 2**32 + import_id
    span = day // _SPAN_DAYS
    starts = np.flatnonzero(np.diff(series_id * 2**20 + span, prepend=-1))
    edges = list(pairwise([*starts.tolist(), len(day)]))
    sold = np.isnan(replaced_by) & (units > 0) & (price > 0)
    first = np.minimum.reduceat(np.where(sold, np.arange(len(day)), len(day)), starts)
    last = np.maximum.reduceat(np.where(sold, np.arange(len(day)), -1), starts)
    numbers = {
        "series_id": series_id[starts],
        "span": span[starts],
        "last_import": np.maximum.reduceat(np.fmax(import_id, replaced_by), starts),
        "first_sold": np.append(day, np.nan)[first],
        "last_sold": np.append(day, np.nan)[last],
        "last_price": np.append(price, np.nan)[last],
    }
    columns: dict[str, list[Any]] = {
        name: [int(value) if value == value else None for value in values.tolist()]
        for name, values in numbers.items()
    }
    for name, values in zip(("stamps", *_AMOUNTS), (stamps, *amounts), strict=True):
        raw, blanks = values.astype(">f8").tobytes(), np.minimum.reduceat(np.isnan(values), starts)
        columns[name] = [
            None if blank else raw[8 * start : 8 * stop]
            for (start, stop), blank in zip(edges, blanks.tolist(), strict=True)
        ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _view(postgres: bool) -> str:
    return f"""
        CREATE VIEW sales AS
        SELECT
            series_id,
            CAST(stamp >> 35 AS integer) AS day,
            CAST(1 + 6 * ((stamp >> 34) & 1) AS smallint) AS days,
            price,
            units,
            ((stamp >> 32) & 1) = 1 AS promo,
            ((stamp >> 33) & 1) = 1 AS out_of_stock,
            stock,
            moved,
            CAST(stamp & 4294967295 AS integer) AS import_id,
            CAST(replaced_by AS integer) AS replaced_by,
            regular_price,
            cost
        FROM (
            SELECT
                series_id,
                {whole("stamps", postgres)} AS stamp,
                {whole("price", postgres)} AS price,
                {double("units", postgres)} AS units,
                {double("stock", postgres)} AS stock,
                {double("moved", postgres)} AS moved,
                {whole("replaced_by", postgres)} AS replaced_by,
                {whole("regular_price", postgres)} AS regular_price,
                {whole("cost", postgres)} AS cost
            FROM packed_sales, {places("stamps", postgres)}
        ) AS unpacked
    """
