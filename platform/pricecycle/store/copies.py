"""What a retry or a child takes over from another run, and what it drops again."""

from sqlalchemy import ColumnElement, Connection, delete, insert, literal, select

from pricecycle.records.runs import UnitState
from pricecycle.store.blocks import Block
from pricecycle.store.bulk import among
from pricecycle.store.models import Base
from pricecycle.store.models.runs import BlockRow, UnitRow
from pricecycle.store.units import Unit
from qcasm.arrays import Ints

_NOT_COPIED = ("id", "run_id", "deaths", "started_at", "finished_at", "lease_until", "error")


def copy_rows(
    connection: Connection, name: str, old: int, new: int, *where: ColumnElement[bool]
) -> None:
    table = Base.metadata.tables[name]
    columns = [column for column in table.c if column.name not in _NOT_COPIED]
    rows = select(literal(new), *columns).where(table.c.run_id == old, *where)
    copy = insert(table).from_select(["run_id", *columns], rows.order_by(*table.primary_key))
    connection.execute(copy)


def copy_work(connection: Connection, old: int, new: int, tables: list[str]) -> None:
    copy_rows(connection, "units", old, new, UnitRow.state != UnitState.SPLIT)
    for name in ("blocks", *tables):
        copy_rows(connection, name, old, new)


def drop_work(
    connection: Connection,
    units: list[Unit],
    blocks: tuple[Block, ...],
    tables: tuple[str, ...],
    ids: Ints,
) -> None:
    """Remove some units of one batch, their blocks, and their series' rows in those tables."""
    run_id, batch = units[0].run_id, units[0].batch
    connection.execute(delete(UnitRow).where(UnitRow.id.in_([unit.id for unit in units])))
    parts = BlockRow.part.in_([unit.rows[0] if unit.rows else 0 for unit in units])
    of_batch = delete(BlockRow).filter_by(run_id=run_id, batch=batch)
    connection.execute(of_batch.where(BlockRow.kind.in_(blocks), parts))
    for table in (Base.metadata.tables[name] for name in tables):
        of_run = delete(table).filter_by(run_id=run_id)
        connection.execute(of_run.where(among(table.c.series_id, ids)))
