"""Moving many rows at once between numpy columns and the database."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray
from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    Integer,
    LargeBinary,
    Select,
    Table,
    func,
    literal_column,
    select,
)
from sqlalchemy.exc import DBAPIError

# SQLite runs one statement of many rows about twice as fast as a statement for each row.
_ROWS_PER_STATEMENT = 200
_ROWS_PER_PASS = 50_000


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Insert equally long columns. A scalar serves every row, and NaN or None becomes NULL.

    Values go to the driver as they are, so a JSON column takes text. A float column may fill an
    integer one, which is how whole numbers with gaps are given.
    """
    arrays = dict(zip(columns, np.broadcast_arrays(*map(_array, columns.values())), strict=True))
    insert = _copy if connection.dialect.name == "postgresql" else _execute_many
    for start in range(0, len(next(iter(arrays.values()))), _ROWS_PER_PASS):
        rows = slice(start, start + _ROWS_PER_PASS)
        insert(connection, table, {name: array[rows] for name, array in arrays.items()})


def read_numbers(connection: Connection, query: Select[*tuple[Any, ...]]) -> NDArray[np.float64]:
    """A query's numeric columns as the rows of one array, with NaN for NULL."""
    parts = [np.empty((0, len(query.selected_columns)))]
    with connection.execute(query) as result:
        # The driver's tuples convert several times faster than SQLAlchemy's rows.
        while rows := result.cursor.fetchmany(_ROWS_PER_PASS):
            parts.append(np.fromiter(chain.from_iterable(rows), np.float64).reshape(len(rows), -1))
    return np.concatenate(parts).T


def read_unordered(connection: Connection, query: Select[*tuple[Any, ...]]) -> NDArray[np.float64]:
    """`read_numbers` in any order of rows, which lets PostgreSQL send each column as one value."""
    if connection.dialect.name != "postgresql":
        return read_numbers(connection, query)
    packed = read_columns(connection, select(*map(_packed, query.subquery().c)))
    return np.array([np.frombuffer(column or b"", ">f8") for (column,) in packed], dtype=np.float64)


def _packed(column: ColumnElement[Any]) -> ColumnElement[bytes]:
    number = column.cast(Integer) if column.type.python_type is bool else column
    known = func.coalesce(number.cast(Double), literal_column("'NaN'"))
    return func.string_agg(func.float8send(known), literal_column("''"), type_=LargeBinary)


def read_columns(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Each of a query's columns, as the driver gives its values."""
    with connection.execute(query.execution_options(binary=True)) as result:
        rows = result.cursor.fetchall()
    return list(zip(*rows, strict=True)) or [()] * len(query.selected_columns)


def among(column: Any, ids: NDArray[np.int64]) -> ColumnElement[bool]:
    """`column IN ids`. The ids are written out, since drivers limit the number of parameters."""
    return column.op("IN", is_comparison=True)(
        literal_column(f"({', '.join(map(str, ids.astype(np.int64).tolist())) or 'NULL'})")
    )


def places_in(ids: NDArray[np.int64], found: NDArray[Any]) -> NDArray[np.int64]:
    """For each id that a query found, its place in `ids`."""
    order = np.argsort(ids)
    return order[np.searchsorted(ids[order], found)]


def _array(values: Any) -> NDArray[Any]:
    # numpy's own text type would pad every row to the longest, and drop trailing NULs.
    return np.asarray(values, dtype=object if isinstance(values, list | str) else None)


def _target(connection: Connection, table: Table, columns: Mapping[str, Any]) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table.name)} ({', '.join(map(quote, columns))})"


def _copy(connection: Connection, table: Table, columns: Mapping[str, NDArray[Any]]) -> None:
    kinds = [table.c[name].type for name in columns]
    # As text, bytes would take twice the room. Other rows travel faster as CSV, made in one call.
    is_binary = any(isinstance(kind, LargeBinary) for kind in kinds)
    arrays = {}
    for (name, values), kind in zip(columns.items(), kinds, strict=True):
        array = pa.array(values, from_pandas=True)
        arrays[name] = array.cast(pa.int64()) if kind.python_type is int else array
    form = "binary" if is_binary else "csv"
    statement = f"COPY {_target(connection, table, columns)} FROM STDIN (FORMAT {form})"
    cursor: Any = connection.connection.cursor()
    driver_error: type[Exception] = connection.dialect.loaded_dbapi.Error
    try:
        with cursor, cursor.copy(statement) as copy:
            if is_binary:
                copy.set_types([kind.compile(connection.dialect).lower() for kind in kinds])
                for row in zip(*(array.to_pylist() for array in arrays.values()), strict=True):
                    copy.write_row(row)
            else:
                copy.write(_as_csv(arrays))
    except driver_error as error:
        # COPY bypasses SQLAlchemy, and callers tell an outage by SQLAlchemy's errors.
        lost = cursor.connection.broken
        if lost:
            connection.invalidate()
        raise DBAPIError.instance(
            statement, None, error, driver_error, connection_invalidated=lost
        ) from None


def _as_csv(arrays: Mapping[str, pa.Array]) -> memoryview:
    csv = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table(arrays), csv, pyarrow.csv.WriteOptions(include_header=False))
    return memoryview(csv.getvalue())


def _execute_many(
    connection: Connection, table: Table, columns: Mapping[str, NDArray[Any]]
) -> None:
    # SQLite stores NaN as NULL, and a whole float in an integer column as an integer.
    size = len(next(iter(columns.values())))
    marks, bound = [], []
    for values in columns.values():
        # Binding is half the cost of a row, so a number that all rows share goes into the text.
        if size > _ROWS_PER_STATEMENT and values.dtype.kind in "bi" and (values == values[0]).all():
            marks.append(str(int(values[0])))
        elif size > _ROWS_PER_STATEMENT and values.dtype.kind == "f" and np.isnan(values).all():
            marks.append("NULL")
        else:
            marks.append("?")
            bound.append(_quick_to_bind(values))
    width = len(bound)
    flat: list[Any] = [None] * (size * width)
    for index, listed in enumerate(bound):
        flat[index::width] = listed
    whole = size - size % _ROWS_PER_STATEMENT
    for rows in (range(0, whole, _ROWS_PER_STATEMENT), range(whole, size)):
        if rows:
            values_sql = ", ".join([f"({', '.join(marks)})"] * rows.step)
            statement = f"INSERT INTO {_target(connection, table, columns)} VALUES {values_sql}"
            parameters = [tuple(flat[row * width : (row + rows.step) * width]) for row in rows]
            connection.exec_driver_sql(statement, parameters)


def _quick_to_bind(values: NDArray[Any]) -> list[Any]:
    """The driver looks for an adapter for each bool, None and bytes, at several times the cost."""
    listed: list[Any] = (values.astype(np.int8) if values.dtype == bool else values).tolist()
    if values.dtype != object:
        return listed
    return [np.nan if v is None else bytearray(v) if type(v) is bytes else v for v in listed]
