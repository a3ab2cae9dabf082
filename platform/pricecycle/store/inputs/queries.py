"""Pieces that the queries on the imported tables share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, Select, func, select, text

from pricecycle.records.columns import Texts
from pricecycle.store.bulk import among, insert_columns
from pricecycle.store.models.inputs import Imported, PackRow, SeriesRow
from qcasm.arrays import Ints

_SERIES_AT_ONCE = 2**17
_ROWS_AT_ONCE = 50_000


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
    texts = [column.type.python_type is str for column in query.selected_columns]
    parts = [[np.empty(0, object if is_text else float) for is_text in texts]]
    with connection.execute(query) as result:
        names = list(result.keys())
        while rows := result.cursor.fetchmany(_ROWS_AT_ONCE):
            columns = zip(zip(*rows, strict=True), texts, strict=True)
            parts.append([shared(c) if is_text else np.array(c, float) for c, is_text in columns])
    whole = map(np.concatenate, zip(*parts, strict=True))
    return pd.DataFrame({n: pd.Series(c, dtype=c.dtype) for n, c in zip(names, whole, strict=True)})


def shared(texts: Sequence[str | None]) -> Texts:
    """Equal texts become one object."""
    known: dict[str | None, str | None] = {}
    return np.fromiter(map(known.setdefault, texts, texts), object, len(texts))


def by_series(
    connection: Connection, query: Select[*tuple[Any, ...]]
) -> list[Select[*tuple[Any, ...]]]:
    """The query for one range of series after another. A driver holds all of a result, at a few
    times the size that it has as arrays."""
    last = connection.scalar(select(func.max(SeriesRow.id))) or 0
    firsts = range(0, last + 1, _SERIES_AT_ONCE)
    return [query.where(SeriesRow.id.between(at, at + _SERIES_AT_ONCE - 1)) for at in firsts]


def read_by_series(connection: Connection, query: Select[*tuple[Any, ...]]) -> pd.DataFrame:
    pages = [read_table(connection, page) for page in by_series(connection, query)]
    return pd.concat(pages, ignore_index=True)


def insert_frame(connection: Connection, model: Any, rows: pd.DataFrame) -> None:
    def cells(column: pd.Series) -> NDArray[Any]:
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "bif":
            return column.to_numpy()
        return column.astype(object).where(column.notna(), None).to_numpy()

    insert_columns(connection, model.__table__, {str(n): cells(v) for n, v in rows.items()})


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
