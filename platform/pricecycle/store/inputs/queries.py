"""Pieces that the queries on the imported tables share."""

from typing import Any

import pandas as pd
from sqlalchemy import Connection, Select, func, select, text

from pricecycle.store.bulk import among, insert_columns
from pricecycle.store.models.inputs import Imported, PackRow, SeriesRow
from qcasm.arrays import Ints

_SERIES_AT_ONCE = 2**17


def in_force(model: Any, *names: str, after: int | None = None) -> Select[*tuple[Any, ...]]:
    """Those columns of the rows that no import has replaced: now, or just `after` that import."""
    query = select(*(getattr(model, name) for name in names))
    if after is None:
        return query.where(model.replaced_by.is_(None))
    return query.where(
        model.import_id <= after, model.replaced_by.is_(None) | (model.replaced_by > after)
    )


def read_table(connection: Connection, query: Select[*tuple[Any, ...]]) -> pd.DataFrame:
    """A query's rows. Text stays Python objects, and all else is float with NaN for NULL."""
    with connection.execute(query) as result:
        frame = pd.DataFrame(result.cursor.fetchall(), columns=list(result.keys()), dtype=object)
    numeric = [c.name for c in query.selected_columns if c.type.python_type is not str]
    return frame.astype(dict.fromkeys(numeric, float))


def by_series(
    connection: Connection, query: Select[*tuple[Any, ...]]
) -> list[Select[*tuple[Any, ...]]]:
    """The query for one range of series after another. A driver holds all of a result, at a few
    times the size that it has as arrays."""
    last = connection.scalar(select(func.max(SeriesRow.id))) or 0
    firsts = range(0, last + 1, _SERIES_AT_ONCE)
    return [query.where(SeriesRow.id.between(at, at + _SERIES_AT_ONCE - 1)) for at in firsts]


def insert_frame(connection: Connection, model: Any, rows: pd.DataFrame) -> None:
    cells = rows.astype(object).where(rows.notna(), None)
    insert_columns(connection, model.__table__, {str(n): v.to_numpy() for n, v in cells.items()})


def for_series(model: Any, ids: Ints, *names: str, after: int) -> Select[*tuple[Any, ...]]:
    """The series' id and those columns, from a table that names a SKU and a location."""
    return (
        in_force(model, *names, after=after)
        .add_columns(SeriesRow.id)
        .join(SeriesRow, SeriesRow.sku == model.sku)
        .where(among(SeriesRow.id, ids))
    )


def refresh_statistics(connection: Connection) -> None:
    """Until it has sampled new rows, PostgreSQL scans all sales for each batch of a snapshot."""
    if connection.dialect.name == "postgresql":
        models: list[Any] = [SeriesRow, PackRow, *Imported.__subclasses__()]
        tables = (model.__tablename__ for model in models)
        # A table that autovacuum holds gets its statistics from that.
        connection.execute(text(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}"))
