"""Runs that take over another's rows: a retry copies them, and a child shares its base's.

The base is the run that a chain of overrides started from. A child stores the plans, prices and
exceptions of the bundles that its chain has replanned. All else is read from the base, so a child
costs as much as those bundles, however large the catalogue.
"""

import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, delete, func, insert, literal, select
from sqlalchemy.orm import aliased

from pricecycle.records.runs import RunStatus, UnitState
from pricecycle.store.blocks import Block
from pricecycle.store.bulk import among, insert_columns, read_numbers
from pricecycle.store.models import Base
from pricecycle.store.models.base import now
from pricecycle.store.models.decisions import ChildRow, OverrideRow
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.models.runs import BlockRow, UnitRow
from pricecycle.store.runs import Run, add_run
from pricecycle.store.units import Unit
from qcasm.arrays import Ints

_INHERITED = (
    *("stage", "rules_version", "categories", "series", "stale"),
    *("first_week", "history_weeks", "horizon_weeks", "objective"),
)
_NOT_COPIED = ("id", "run_id", "deaths", "started_at", "finished_at", "lease_until", "error")
_BASE = select(ChildRow.base_id).filter_by(run_id=bindparam("run_id"))


def base_of(connection: Connection, run_id: int) -> int:
    """The run that holds this one's blocks and fits. That is itself, unless it is a child."""
    return connection.scalar(_BASE, {"run_id": run_id}) or run_id


def bases_of(connection: Connection, run_ids: list[int]) -> dict[int, int]:
    children = select(ChildRow.run_id, ChildRow.base_id).where(ChildRow.run_id.in_(run_ids))
    return {key: key for key in run_ids} | {row[0]: row[1] for row in connection.execute(children)}


def parent_of(connection: Connection, run_id: int) -> int | None:
    return connection.scalar(select(ChildRow.parent_id).filter_by(run_id=run_id))


def end_of_chain(connection: Connection, run_id: int) -> int:
    """The newest run that descends from this one, or itself."""
    newest = select(func.max(ChildRow.run_id)).filter_by(base_id=base_of(connection, run_id))
    return connection.scalar(newest) or run_id


def of_run(
    connection: Connection, model: type[FitRow | PlanRow | PriceRow | ExceptionRow], run_id: int
) -> ColumnElement[bool]:
    """Selects a run's results. Use it in place of `model.run_id == run_id`."""
    base = base_of(connection, run_id)
    if base == run_id or model is FitRow:
        return model.run_id == base
    own = aliased(PlanRow)
    replanned = select(own.run_id).where(own.run_id == run_id, own.series_id == model.series_id)
    return model.run_id.in_([base, run_id]) & ((model.run_id == run_id) | ~replanned.exists())


def holders(connection: Connection, run_id: int, ids: Ints) -> list[tuple[int, Ints]]:
    """These series, by the run that holds their plans. For many rows it beats `of_run`."""
    base = base_of(connection, run_id)
    if base == run_id:
        return [(run_id, ids)]
    own = select(PlanRow.series_id).where(PlanRow.run_id == run_id, among(PlanRow.series_id, ids))
    replanned = np.isin(ids, read_numbers(connection, own))
    return [(base, ids[~replanned]), (run_id, ids[replanned])]


def start_child(
    connection: Connection, parent: Run, replanned: Ints, *, by: str, note: str | None, version: str
) -> int:
    """A running child with its parent's plans, but for the `replanned` series' own."""
    inherited = {name: getattr(parent, name) for name in _INHERITED}
    run_id = add_run(
        connection, status=RunStatus.RUNNING, started_at=now(), version=version, **inherited
    )
    base = base_of(connection, parent.id)
    connection.execute(
        insert(ChildRow).values(
            run_id=run_id, parent_id=parent.id, base_id=base, made_by=by, note=note
        )
    )
    if base != parent.id:
        for model in (PlanRow, PriceRow, ExceptionRow):
            kept = ~among(model.series_id, replanned)
            copy_rows(connection, model.__tablename__, parent.id, run_id, kept)
    return run_id


def save_overrides(
    connection: Connection, run_id: int, made: list[tuple[int, int, int | None]], *, forced: bool
) -> None:
    """Each is a series, a week and a scaled price, in the order in which they were applied."""
    columns = dict(
        zip(("series_id", "week", "price"), map(list, zip(*made, strict=True)), strict=True)
    )
    shared = {"run_id": run_id, "forced": forced, "position": np.arange(len(made))}
    insert_columns(connection, OverrideRow.__table__, columns | shared)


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
    copy_rows(connection, "blocks", old, new, BlockRow.kind != Block.SHEET)
    for name in tables:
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
