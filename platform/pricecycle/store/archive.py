"""A compacted run's prices: those of each batch as one Parquet file in a block.

It has a row for each series and week, and every weekly column. Quantities keep the four decimals
that a prices file shows, since whole numbers pack into a third of the room.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from sqlalchemy import Connection, insert, select

from pricecycle.store.blocks import Block
from pricecycle.store.bulk import among, places_in
from pricecycle.store.models.results import PlanRow
from pricecycle.store.models.runs import BlockRow
from qcasm.arrays import Floats, Ints

Grids = dict[str, NDArray[Any]]

_PARTS = 10_000
_IN_PARTS = ("units", "orders", "control_units")


def save_archive(connection: Connection, run_id: int, batch: int, ids: Ints, grids: Grids) -> None:
    import pyarrow.parquet as pq

    weeks = grids["price"].shape[1]
    columns = {"series_id": ids.repeat(weeks), "week": np.tile(np.arange(weeks), len(ids))}
    for name, grid in grids.items():
        if grid.dtype == object:
            columns[name] = pa.array(grid.ravel(), pa.string(), mask=grid.ravel() == "")
        else:
            whole = pa.array(_whole(name, grid.ravel()), from_pandas=True)
            columns[name] = whole.cast(pa.int64(), safe=False)
    sink = pa.BufferOutputStream()
    lean = {"use_dictionary": False, "write_statistics": False, "store_schema": False}
    pq.write_table(pa.table(columns), sink, compression="zstd", **lean)
    block = {"kind": Block.PRICES, "batch": batch, "part": 0, "data": bytes(sink.getvalue())}
    connection.execute(insert(BlockRow).values(run_id=run_id, **block))


def load_archive(connection: Connection, run_id: int, ids: Ints, some: Ints, grids: Grids) -> None:
    """The grids have a row for each of `ids`. Fill in those of `some` that the run has archived."""
    ours = select(PlanRow.batch).where(PlanRow.run_id == run_id, among(PlanRow.series_id, some))
    # Asked as one query, PostgreSQL may search the plans once for each block.
    batches = np.array(connection.scalars(ours.distinct()).all(), np.int64)
    query = select(BlockRow.data).filter_by(run_id=run_id, kind=Block.PRICES)
    for block in connection.scalars(query.where(among(BlockRow.batch, batches))).all():
        table = _read(block, ["series_id", "week", *grids])
        table = table.filter(np.isin(table["series_id"].to_numpy(), some))
        cells = places_in(ids, table["series_id"].to_numpy()), table["week"].to_numpy()
        for name in grids.keys() & table.column_names:
            values = (table[name].fill_null("") if name == "detail" else table[name]).to_numpy()
            grids[name][cells] = values / _PARTS if name in _IN_PARTS else values


def any_archived(connection: Connection, run_ids: set[int], name: str) -> bool:
    """Whether that column has a value in any archived price of these runs."""
    query = select(BlockRow.data).where(BlockRow.run_id.in_(run_ids), BlockRow.kind == Block.PRICES)
    tables = (_read(block, [name]) for block in connection.scalars(query).all())
    return any(column.null_count < len(column) for table in tables for column in table.columns)


def _whole(name: str, values: Floats) -> Floats:
    """Rounded as in the prices file."""
    if name == "units":
        return np.floor(values * _PARTS + 1e-6)
    return np.rint(values * _PARTS) if name in _IN_PARTS else values


def _read(block: bytes, names: list[str]) -> pa.Table:
    """Without any column that a later release added."""
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(block))
    return file.read(sorted({*names} & {*file.schema.names}), use_threads=False)
