"""Retrying a run. A finished run never changes, so a new one takes over its snapshot and its work.

A result is kept only if all that it was computed from is kept too. The retry then ends with the
prices that an undisturbed run would have had.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import dropwhile
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.release import release
from pricecycle.cycle.layout import label_of
from pricecycle.cycle.stages.table import STAGES, Scope, Stage
from pricecycle.cycle.stored import Stored
from pricecycle.errors import ConflictError, RefusedError
from pricecycle.records.inputs import Names
from pricecycle.records.runs import LIVE, SNAPSHOT_CODE, RunStatus, UnitState
from pricecycle.store.children import parent_of
from pricecycle.store.copies import copy_work, drop_work
from pricecycle.store.runs import Run, add_run, live_runs
from pricecycle.store.units import Unit, add_unit, list_units

_INHERITED = (
    *("version", "rules_version", "categories", "first_week", "history_weeks", "horizon_weeks"),
    *("objective", "series", "warnings", "schedule", "stale"),
)


def start_retry(connection: Connection, run: Run, owner: dict[str, Any] | None) -> int:
    """Queue the new run and return its id. The transaction must hold `lock_decisions`."""
    _check(connection, run)
    values = {name: getattr(run, name) for name in _INHERITED}
    run_id = add_run(connection, owner=owner, retry_of=run.retry_of or run.id, **values)
    copy_work(connection, run.id, run_id, [name for stage in STAGES for name in stage.tables])
    _reopen(Stored(connection, run), list_units(connection, run_id=run_id))
    return run_id


def _reopen(stored: Stored, units: list[Unit]) -> None:
    run, unfinished = stored.run, {unit.stage for unit in units if unit.state != UnitState.DONE}
    if not unfinished and run.status == RunStatus.PARTIAL:
        raise RefusedError(
            f"No work of run {run.id} failed, so a retry would give the same prices. "
            f"See `pricecycle verify {run.id}`, correct the rules, and start a new run."
        )
    if SNAPSHOT_CODE in unfinished:
        stored.moment().log(stored.connection)  # raises if an import has been undone
    # A stage of the whole run reads every batch, and all that comes after it rests on it.
    later = dropwhile(lambda stage: stage.code not in unfinished, STAGES)
    anew = list(dropwhile(lambda stage: stage.scope != Scope.RUN, later))
    batches = defaultdict(list)
    for unit in units:
        batches[unit.batch].append(unit)
    for number, of_batch in batches.items():
        if anew or any(unit.state != UnitState.DONE for unit in of_batch):
            series = stored.listed(number)
            for stage, redone in _to_redo(of_batch, series, anew):
                _redo(stored.connection, stage, redone, series)


def _check(connection: Connection, run: Run) -> None:
    if parent := parent_of(connection, run.id):
        raise RefusedError(f"Run {run.id} only adds overrides to run {parent}. Retry that one.")
    if run.status in LIVE:
        raise RefusedError(
            f"Run {run.id} is still {run.status}. It recovers from faults by itself."
        )
    if run.status == RunStatus.SUCCEEDED:
        raise RefusedError(f"Run {run.id} succeeded, so there is nothing to retry.")
    if run.version != release():
        raise RefusedError(f"Run {run.id} was begun by release {run.version}. Start a new run.")
    if live := live_runs(connection, retry_of=run.retry_of or run.id):
        raise ConflictError(f"Run {live[0].id} is already retrying run {run.id}.")


def _to_redo(
    units: list[Unit], series: Names, anew: list[Stage]
) -> Iterator[tuple[Stage, list[Unit]]]:
    """Lists of a batch's units, each of which one new unit replaces."""
    touched: set[int] = set()
    for stage in STAGES:
        of_stage = [unit for unit in units if unit.stage == stage.code]
        spoiled = [unit for unit in of_stage if stage in anew or unit.state != UnitState.DONE]
        touched.update(row for unit in spoiled for row in unit.rows)
        if stage.scope == Scope.RUN:
            yield from ((stage, [unit]) for unit in spoiled)
        elif stage.scope == Scope.BUNDLES:
            yield from ((stage, [unit]) for unit in of_stage if touched.intersection(unit.rows))
        else:
            # A SKU's locations learn from each other, so those that were parted are joined again.
            skus = set(series.sku[list(touched)])
            if joined := [unit for unit in of_stage if skus.intersection(series.sku[unit.rows])]:
                touched.update(row for unit in joined for row in unit.rows)
                yield stage, joined


def _redo(connection: Connection, stage: Stage, units: list[Unit], series: Names) -> None:
    """Replace the units by one that is pending, and remove what they stored."""
    rows = sorted(row for unit in units for row in unit.rows)
    chosen = series.take(np.array(rows, dtype=np.int64))
    drop_work(connection, units, stage.blocks, stage.tables, chosen.id)
    label = label_of(chosen.category)
    add_unit(connection, units[0].run_id, stage.code, units[0].batch, rows, label)
