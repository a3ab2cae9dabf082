"""Retrying a run. A finished run never changes, so a new one takes over its snapshot and its work.

A result is kept only if all that it was computed from is kept too. The retry then ends with the
prices that an undisturbed run would have had.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Row, Table, delete, insert, literal, select

from pricecycle.common.release import release
from pricecycle.cycle.layout import label_of
from pricecycle.cycle.stored import Stored
from pricecycle.errors import InputError
from pricecycle.records.inputs import Names
from pricecycle.records.runs import LIVE, RunStatus, UnitState
from pricecycle.store.blocks import Block
from pricecycle.store.bulk import among
from pricecycle.store.children import parent_of
from pricecycle.store.models.cluster import NoticeRow
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.models.runs import BlockRow, RunRow, Stage, UnitRow
from pricecycle.store.runs import Run, list_runs

_INHERITED = (
    *("version", "rules_version", "categories", "first_week", "history_weeks", "horizon_weeks"),
    *("objective", "series", "warnings", "schedule", "stale"),
)
_NOT_COPIED = ("id", "run_id", "deaths", "started_at", "finished_at", "lease_until", "error")
_BLOCKS_OF = {
    Stage.SNAPSHOT: [Block.SERIES, Block.HISTORY],
    Stage.SUMMARISE: [Block.SUMMARY],
    Stage.POOL: [Block.POOL],
    Stage.FIT: [Block.FITS],
}


def start_retry(connection: Connection, run: Run, owner: dict[str, Any] | None) -> int:
    """Queue the new run and return its id. The transaction must hold `lock_decisions`."""
    _check(connection, run)
    values = {name: getattr(run, name) for name in _INHERITED}
    added = insert(RunRow).values(owner=owner, retry_of=run.retry_of or run.id, **values)
    run_id = connection.execute(added.returning(RunRow.id)).scalar_one()
    _copy(connection, UnitRow.__table__, run.id, run_id, UnitRow.state != UnitState.SPLIT)
    for model in (BlockRow, FitRow, PlanRow, PriceRow, ExceptionRow):
        _copy(connection, model.__table__, run.id, run_id)
    if owner is None:
        connection.execute(insert(NoticeRow).values(run_id=run_id))
    _reopen(connection, run, run_id)
    return run_id


def _reopen(connection: Connection, run: Run, run_id: int) -> None:
    units = select(*UnitRow.__table__.c["id", "stage", "batch", "rows", "state"])
    copied = units.where(UnitRow.run_id == run_id).order_by(UnitRow.id)
    unfinished = copied.where(UnitRow.state != UnitState.DONE)
    first_stage = min((unit.stage for unit in connection.execute(unfinished)), default=None)
    if first_stage is None and run.status == RunStatus.PARTIAL:
        raise InputError(
            f"No work of run {run.id} failed, so a retry would give the same prices. "
            f"See `pricecycle verify {run.id}`, correct the rules, and start a new run."
        )
    if first_stage == Stage.SNAPSHOT:
        Stored(connection, run).moment().log(connection)  # raises if an import has been undone
    batches = defaultdict(list)
    for unit in connection.execute(copied):
        batches[unit.batch].append(unit)
    new_pool = first_stage is not None and first_stage <= Stage.POOL
    for number, of_batch in batches.items():
        if new_pool or any(unit.state != UnitState.DONE for unit in of_batch):
            batch = _Batch(connection, run_id, number, Stored(connection, run).listed(number))
            for stage, redone in _to_redo(of_batch, batch.series, new_pool):
                batch.redo(stage, redone)


def _check(connection: Connection, run: Run) -> None:
    if parent := parent_of(connection, run.id):
        raise InputError(f"Run {run.id} only adds overrides to run {parent}. Retry that one.")
    if run.status in LIVE:
        raise InputError(f"Run {run.id} is still {run.status}. It recovers from faults by itself.")
    if run.status == RunStatus.SUCCEEDED:
        raise InputError(f"Run {run.id} succeeded, so there is nothing to retry.")
    if run.version != release():
        raise InputError(f"Run {run.id} was begun by release {run.version}. Start a new run.")
    siblings = (RunRow.retry_of == (run.retry_of or run.id), RunRow.status.in_(LIVE))
    if live := list_runs(connection, *siblings, limit=1):
        raise InputError(f"Run {live[0].id} is already retrying run {run.id}.")


def _copy(
    connection: Connection, table: Table, old: int, new: int, *where: ColumnElement[bool]
) -> None:
    columns = [column for column in table.c if column.name not in _NOT_COPIED]
    rows = select(literal(new), *columns).where(table.c.run_id == old, *where)
    ordered = rows.order_by(table.c.id) if "id" in table.c else rows
    connection.execute(insert(table).from_select([table.c.run_id, *columns], ordered))


def _to_redo(
    units: list[Row[Any]], series: Names, new_pool: bool
) -> Iterator[tuple[Stage, list[Row[Any]]]]:
    """Lists of a batch's units, each of which one new unit replaces."""
    refitted: set[int] = set()
    for stage in Stage:
        of_stage = [unit for unit in units if unit.stage == stage]
        everything = new_pool and stage >= Stage.POOL
        spoiled = [unit for unit in of_stage if everything or unit.state != UnitState.DONE]
        rows = [row for unit in spoiled for row in unit.rows]
        if stage == Stage.SOLVE:
            touched = refitted | set(rows)
            yield from ((stage, [unit]) for unit in of_stage if touched.intersection(unit.rows))
        elif stage == Stage.POOL and spoiled:
            yield stage, spoiled
        elif spoiled:
            # A SKU's locations learn from each other, so those that were parted are joined again.
            skus = set(series.sku[rows])
            joined = [unit for unit in of_stage if skus.intersection(series.sku[unit.rows])]
            if stage == Stage.FIT:
                refitted = {row for unit in joined for row in unit.rows}
            yield stage, joined


@dataclass(frozen=True)
class _Batch:
    connection: Connection
    run_id: int
    number: int
    series: Names

    def redo(self, stage: Stage, units: list[Row[Any]]) -> None:
        """Replace the units by one that is pending, and remove what they stored."""
        rows = sorted(row for unit in units for row in unit.rows)
        chosen = self.series.take(np.array(rows, dtype=np.int64))
        self._delete(UnitRow, UnitRow.id.in_([unit.id for unit in units]))
        if kinds := _BLOCKS_OF.get(stage):
            parts = BlockRow.part.in_([unit.rows[0] if unit.rows else 0 for unit in units])
            self._delete(BlockRow, BlockRow.kind.in_(kinds), BlockRow.batch == self.number, parts)
        if stage == Stage.FIT:
            self._delete(FitRow, among(FitRow.series_id, chosen.id))
        if stage == Stage.SOLVE:
            for model in (PlanRow, PriceRow, ExceptionRow):
                self._delete(model, among(model.series_id, chosen.id))
        label = label_of(chosen.category) if rows else "all categories"
        place = {"run_id": self.run_id, "stage": stage, "batch": self.number}
        self.connection.execute(insert(UnitRow).values(rows=rows, label=label, **place))

    def _delete(self, model: Any, *where: ColumnElement[bool]) -> None:
        self.connection.execute(delete(model).where(model.run_id == self.run_id, *where))
