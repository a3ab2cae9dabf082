"""The packed records that a run's units read and write."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Any, TypeVar

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select

from pricecycle.records.columns import Columns
from pricecycle.records.packing import Record, pack, unpack
from pricecycle.store.models.runs import BlockRow
from qcasm.arrays import Ints

Rows = TypeVar("Rows", bound=Columns)

_BATCHES_AT_ONCE = 50
# Every unit asks these several times, and building a statement takes longer than running it.
_NAMED: dict[str, Any] = {name: bindparam(name) for name in ("run_id", "kind", "batch")}
_PARTS = select(BlockRow.part).filter_by(**_NAMED)
_DATA = select(BlockRow.data, BlockRow.rows).filter_by(**_NAMED).execution_options(binary=True)
_SAVING = insert(BlockRow)


class Block(StrEnum):
    MOMENT = "moment"
    COVERAGE = "coverage"
    LISTED = "listed"
    BUNDLES = "groups"
    LOT = "lot"
    ENROLLED = "enrolled"
    SERIES = "series"
    HISTORY = "history"
    PAST = "past"
    SURVEY = "survey"
    TOTALS = "totals"
    SUMMARY = "summary"
    POOL = "pool"
    FITS = "fits"
    BIDS = "bids"
    BARS = "bars"
    SPARE = "spare"
    PRICES = "prices"
    SHEET = "sheet"


def save_block(
    connection: Connection,
    run_id: int,
    kind: Block,
    record: Any,
    batch: int = 0,
    rows: Ints | None = None,
) -> None:
    """Store a record for a whole batch, or for those of its rows that one unit covers."""
    part = {"part": 0} if rows is None else {"part": int(rows[0]), "rows": rows.tolist()}
    values = {"run_id": run_id, "kind": kind, "batch": batch, "data": pack(record)} | part
    connection.execute(_SAVING, values)


def load_block(
    connection: Connection, run_id: int, kind: Block, record: type[Record], batch: int = 0
) -> Record:
    found = connection.execute(_DATA, {"run_id": run_id, "kind": kind, "batch": batch})
    return unpack(record, found.scalar_one())


def count_blocks(connection: Connection, run_id: int, kind: Block) -> int:
    query = select(func.count()).select_from(BlockRow).filter_by(run_id=run_id, kind=kind)
    return connection.execute(query).scalar_one()


def has_block(connection: Connection, run_id: int, kind: Block, batch: int) -> bool:
    return connection.scalar(_PARTS, {"run_id": run_id, "kind": kind, "batch": batch}) is not None


def drop_blocks(connection: Connection, run_id: int, *kinds: Block) -> None:
    connection.execute(delete(BlockRow).filter_by(run_id=run_id).where(BlockRow.kind.in_(kinds)))


def batches_with(connection: Connection, run_id: int, kind: Block) -> list[int]:
    query = select(BlockRow.batch).filter_by(run_id=run_id, kind=kind).distinct()
    return sorted(connection.scalars(query))


def stream_blocks(
    connection: Connection, run_id: int, kind: Block, record: type[Record]
) -> Iterator[Record]:
    """Every block of one kind, in a fixed order, a few batches at a time."""
    query = select(BlockRow.data).filter_by(run_id=run_id, kind=kind).execution_options(binary=True)
    last = connection.scalar(query.with_only_columns(func.max(BlockRow.batch))) or 0
    for first in range(0, last + 1, _BATCHES_AT_ONCE):
        some = query.where(BlockRow.batch.between(first, first + _BATCHES_AT_ONCE - 1))
        for data in connection.scalars(some.order_by(BlockRow.batch, BlockRow.part)).all():
            yield unpack(record, data)


def load_parts(
    connection: Connection, run_id: int, kind: Block, record: type[Rows], batch: int
) -> tuple[Ints, Rows | None]:
    """What a batch's units stored, joined up: its rows in rising order, and their record."""
    parts = connection.execute(_DATA, {"run_id": run_id, "kind": kind, "batch": batch}).all()
    if not parts:
        return np.empty(0, np.int64), None
    rows = np.concatenate([part.rows for part in parts])
    order = np.argsort(rows)
    return rows[order], record.concatenate([unpack(record, p.data) for p in parts]).take(order)
