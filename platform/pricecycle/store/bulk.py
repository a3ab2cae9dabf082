"""Moving many rows at once between numpy columns and the database."""

from collections.abc import Callable, Mapping
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from sqlalchemy import (
    ColumnElement,
    Connection,
    Dialect,
    Double,
    Integer,
    LargeBinary,
    Select,
    Table,
    and_,
    between,
    bindparam,
    func,
    literal_column,
    select,
)
from sqlalchemy.exc import DBAPIError
from sqlalchemy.types import UserDefinedType

from pricecycle.common.arrow import as_one
from qcasm.arrays import Ints

# SQLite runs one statement of many rows about twice as fast as a statement for each row.
_ROWS_PER_STATEMENT = (200, 20, 1)
_ROWS_PER_PASS = 50_000
_FEW_IDS = 20
_COPY_HEADER, _COPY_TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_NUMBERS = {
    "BOOLEAN": np.uint8,
    "SMALLINT": np.int16,
    "INTEGER": np.int32,
    "BIGINT": np.int64,
    "DOUBLE PRECISION": np.float64,
}


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Insert equally long columns. A scalar serves every row, and NaN or None becomes NULL.

    Values go to the driver as they are, so a JSON column takes text. A float column may fill an
    integer one, which is how whole numbers with gaps are given. Bytes come as an Arrow array,
    with no empty cell.
    """
    arrays = {name: _array(values) for name, values in columns.items()}
    plain = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    arrays |= zip(plain, np.broadcast_arrays(*plain.values()), strict=True)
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


class _Numbers(UserDefinedType[Ints]):
    """Written out as a statement runs, so that SQLAlchemy compiles it only once."""

    cache_ok = True

    def literal_processor(self, dialect: Dialect) -> Callable[[Any], str]:
        return lambda ids: f"({', '.join(map(str, ids)) or 'NULL'})"


def among(column: Any, ids: Ints) -> ColumnElement[bool]:
    """`column IN ids`. The ids are written out, since drivers limit the number of parameters."""
    ids = ids.astype(np.int64)
    # Series are numbered in order of name, so many lists have no gap, and are read as one range.
    if _FEW_IDS < len(ids) == np.ptp(ids) + 1 and (np.diff(np.sort(ids)) == 1).all():
        return between(column, int(ids.min()), int(ids.max()))
    listed = bindparam(None, ids.tolist(), _Numbers(), literal_execute=True)
    return column.op("IN", is_comparison=True)(listed)


def among_new(column: Any, ids: Ints) -> ColumnElement[bool]:
    """`among`, for a table that an import is filling. PostgreSQL has no statistics of it yet, and
    without the bounds would read it whole."""
    bounds = [column.between(int(ids.min()), int(ids.max()))] if len(ids) else []
    return and_(among(column, ids), *bounds)


def places_in(ids: NDArray[np.int64], found: NDArray[Any]) -> NDArray[np.int64]:
    """For each id that a query found, its place in `ids`."""
    order = np.argsort(ids)
    return order[np.searchsorted(ids[order], found)]


def _array(values: Any) -> Any:
    if isinstance(values, pa.Array):
        return values
    # numpy's own text type would pad every row to the longest, and drop trailing NULs.
    return np.asarray(values, dtype=object if isinstance(values, list | str) else None)


def _target(connection: Connection, table: Table, columns: Mapping[str, Any]) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table.name)} ({', '.join(map(quote, columns))})"


def _copy(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    kinds = (table.c[name].type.compile(connection.dialect) for name in columns)
    rows = _as_rows(list(map(_as_bytes, columns.values(), kinds)))
    statement = f"COPY {_target(connection, table, columns)} FROM STDIN (FORMAT binary)"
    cursor: Any = connection.connection.cursor()
    driver_error: type[Exception] = connection.dialect.loaded_dbapi.Error
    try:
        with cursor, cursor.copy(statement) as copy:
            for part in (_COPY_HEADER, rows, _COPY_TRAILER):
                copy.write(part)
    except driver_error as error:
        # COPY bypasses SQLAlchemy, and callers tell an outage by SQLAlchemy's errors.
        lost = cursor.connection.broken
        if lost:
            connection.invalidate()
        raise DBAPIError.instance(
            statement, None, error, driver_error, connection_invalidated=lost
        ) from None


def _as_bytes(values: Any, kind: str) -> pa.Array:
    """A column's values as PostgreSQL holds that type."""
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    if kind not in _NUMBERS:
        return array.cast(pa.binary())
    numbers = array.cast(pa.from_numpy_dtype(_NUMBERS[kind]))
    return pc.if_else(numbers.is_valid(), _big_endian(numbers, 0), None)


def _big_endian(numbers: pa.Array, blank: int) -> pa.Array:
    values = numbers.fill_null(blank).to_numpy().byteswap()
    buffers = [None, pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.binary(values.itemsize), len(values), buffers).cast(pa.binary())


def _as_rows(columns: list[pa.Array]) -> memoryview:
    """In COPY's binary format: the count of cells, and each after its length, or -1 for NULL."""
    parts = [
        part for cells in columns for part in (_big_endian(pc.binary_length(cells), -1), cells)
    ]
    count = len(columns).to_bytes(2, "big")
    return as_one(pc.binary_join_element_wise(count, *parts, b"", null_handling="replace"))


def _execute_many(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    size, done = len(next(iter(columns.values()))), 0
    for step in _ROWS_PER_STATEMENT:
        if count := (size - done) // step * step:
            rows = {name: values[done : done + count] for name, values in columns.items()}
            source, parameters = _select(rows, step)
            statement = f"INSERT INTO {_target(connection, table, columns)} {source}"
            connection.exec_driver_sql(statement, parameters)
            done += count


def _select(columns: Mapping[str, Any], step: int) -> tuple[str, list[tuple[Any, ...]]]:
    """A query that gives `step` rows, and its parameters for one lot after another.

    Binding is most of the cost of a row. So a lot's bytes go as one value, which SQLite cuts up.
    """
    plain = [values for values in columns.values() if not isinstance(values, pa.Array)]
    if len(plain) == len(columns):
        return _values(plain, step)
    places, cuts = iter(range(1, len(plain) + 1)), dict[bytes, str]()
    cells, strings = [], []
    for values in columns.values():
        if not isinstance(values, pa.Array):
            cells.append(f"column{next(places)}")
            continue
        edges = np.frombuffer(values.buffers()[1], np.int32)[values.offset :][: len(values) + 1]
        raw = memoryview(values.buffers()[2] or b"")
        strings.append([raw[start:stop] for start, stop in pairwise(edges[::step].tolist())])
        starts = edges[:-1] - edges[:-1:step].repeat(step) + 1
        if values.null_count:
            starts = np.where(values.is_null(), np.nan, starts)
        if (key := starts.tobytes() + edges.tobytes()) not in cuts:
            plain += [starts, np.diff(edges)]
            cuts[key] = f"substr(?, column{len(plain) - 1}, column{len(plain)})"
        cells.append(cuts[key])
    rows, parameters = _values(plain, step)
    lots = zip(*strings, parameters, strict=True)
    return f"SELECT {', '.join(cells)} FROM ({rows})", [(*lot[:-1], *lot[-1]) for lot in lots]


def _values(columns: list[NDArray[Any]], step: int) -> tuple[str, list[tuple[Any, ...]]]:
    # SQLite stores NaN as NULL, and a whole float in an integer column as an integer.
    size, marks, bound = len(columns[0]), [], []
    for values in columns:
        # A number that many rows share goes into the text.
        kind = values.dtype.kind if size > _ROWS_PER_STATEMENT[0] else "O"
        if kind in "bi" and (values == values[0]).all():
            marks.append(str(int(values[0])))
        elif kind == "f" and np.isnan(values).all():
            marks.append("NULL")
        else:
            marks.append("?")
            bound.append(_quick_to_bind(values))
    width = len(bound)
    flat: list[Any] = [None] * (size * width)
    for index, listed in enumerate(bound):
        flat[index::width] = listed
    parameters = [tuple(flat[row * width : (row + step) * width]) for row in range(0, size, step)]
    return "VALUES " + ", ".join([f"({', '.join(marks)})"] * step), parameters


def _quick_to_bind(values: NDArray[Any]) -> list[Any]:
    """The driver looks for an adapter for each bool and None, at several times the cost."""
    listed: list[Any] = (values.astype(np.int8) if values.dtype == bool else values).tolist()
    return [np.nan if v is None else v for v in listed] if values.dtype == object else listed
