"""A compacted run's prices: the rows of each batch as one Parquet file in a block.

Every column of `prices` is kept, whatever a later release adds. Quantities keep the four decimals
that a prices file shows, since whole numbers pack into a third of the room.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from sqlalchemy import Connection, delete, insert, select

from pricecycle.store.blocks import Block
from pricecycle.store.bulk import among
from pricecycle.store.models.results import PlanRow, PriceRow
from pricecycle.store.models.runs import BlockRow
from qcasm.arrays import Floats, Ints

_PARTS = 10_000
_TYPES = {int: pa.int64(), float: pa.float64(), bool: pa.bool_(), str: pa.string()}
_COLUMNS = [column for column in PriceRow.__table__.c if column.name != "run_id"]
_IN_PARTS = [column.name for column in _COLUMNS if column.type.python_type is float]


def pack_prices(connection: Connection, run_id: int) -> None:
    """Move the rows that the run itself holds out of `prices`."""
    batches: dict[int, list[int]] = {}
    for batch, series_id in connection.execute(
        select(PlanRow.batch, PlanRow.series_id).filter_by(run_id=run_id)
    ):
        batches.setdefault(batch, []).append(series_id)
    for batch, ids in batches.items():
        ours = PriceRow.run_id == run_id, among(PriceRow.series_id, np.array(ids))
        query = select(*_COLUMNS).where(*ours).order_by(PriceRow.series_id, PriceRow.week)
        if rows := connection.execute(query).all():
            block = {"kind": Block.PRICES, "batch": batch, "part": 0, "data": _packed(rows)}
            connection.execute(insert(BlockRow).values(run_id=run_id, **block))
    connection.execute(delete(PriceRow).filter_by(run_id=run_id))


def packed_prices(
    connection: Connection,
    run_id: int,
    names: Sequence[str],
    ids: Ints,
    weeks: range | None = None,
    batches: list[int] | None = None,
) -> pa.Table | None:
    """`series_id` and those columns, or None if the run has no such prices packed.

    Whoever knows the series' `batches` spares a search for them.
    """
    ours = select(PlanRow.batch).where(PlanRow.run_id == run_id, among(PlanRow.series_id, ids))
    query = select(BlockRow.data).filter_by(run_id=run_id, kind=Block.PRICES)
    blocks = connection.scalars(query.where(BlockRow.batch.in_(batches or ours))).all()
    if not blocks:
        return None
    table = pa.concat_tables(_unpacked(block, ["series_id", "week", *names]) for block in blocks)
    if weeks is not None:
        week = table["week"].to_numpy()
        table = table.filter((week >= weeks.start) & (week < weeks.stop))
    return table.filter(np.isin(table["series_id"].to_numpy(), ids)).select(["series_id", *names])


def as_numbers(table: pa.Table) -> Floats:
    """As `read_numbers` gives them."""
    return np.array([column.to_numpy() for column in table.columns], np.float64)


def any_packed(connection: Connection, run_ids: set[int], name: str) -> bool:
    """Whether that column has a value in any packed price of these runs."""
    query = select(BlockRow.data).where(BlockRow.run_id.in_(run_ids), BlockRow.kind == Block.PRICES)
    columns = (_unpacked(block, [name])[name] for block in connection.scalars(query).all())
    return any(column.null_count < len(column) for column in columns)


def _packed(rows: Sequence[Sequence[object]]) -> bytes:
    columns = {
        column.name: pa.array(values, _TYPES[column.type.python_type])
        for column, values in zip(_COLUMNS, zip(*rows, strict=True), strict=True)
    }
    for name in _IN_PARTS:
        parts = pc.multiply(columns[name], float(_PARTS))
        # As the prices file rounds them.
        whole = pc.floor(pc.add(parts, 1e-6)) if name == "units" else pc.round(parts)
        columns[name] = whole.cast(pa.int64(), safe=False)
    sink = pa.BufferOutputStream()
    lean = {"use_dictionary": False, "write_statistics": False, "store_schema": False}
    pq.write_table(pa.table(columns), sink, compression="zstd", **lean)
    return bytes(sink.getvalue())


def _unpacked(block: bytes, names: list[str]) -> pa.Table:
    file = pq.ParquetFile(pa.BufferReader(block))
    table = file.read(sorted({*names} & {*file.schema.names}), use_threads=False)
    columns = {}
    for name in names:
        kind = _TYPES[PriceRow.__table__.c[name].type.python_type]
        # A column that a later release added is null, as it would be in the table.
        column = (
            table[name] if name in table.column_names else pa.nulls(file.metadata.num_rows, kind)
        )
        columns[name] = (
            pc.divide(column.cast(pa.float64(), safe=False), _PARTS)
            if name in _IN_PARTS
            else column
        )
    return pa.table(columns)
