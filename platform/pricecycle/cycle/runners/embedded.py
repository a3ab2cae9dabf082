"""The embedded runner: a whole run on this machine, with no broker."""

import contextlib
import dataclasses
from collections.abc import Callable
from functools import partial
from itertools import count

from sqlalchemy import Engine, func, select

from pricecycle.cycle.runners.owner import fail_abandoned_runs, this_process
from pricecycle.cycle.runners.processes import Processes
from pricecycle.cycle.units.claims import claim_unit, execute_unit, ready_units
from pricecycle.cycle.units.start import RunRequest, ShowProgress, no_progress, start_run
from pricecycle.cycle.units.transitions import advance
from pricecycle.errors import explain_error
from pricecycle.records.runs import LIVE, RunStatus
from pricecycle.store.engine import OUTAGES, reading, writing
from pricecycle.store.models.runs import Stage, UnitRow
from pricecycle.store.runs import Run, end_run, find_run

Execute = Callable[[list[int], Callable[[], None]], None]


def run_cycle(
    engine: Engine, request: RunRequest, processes: int, show: ShowProgress = no_progress
) -> Run:
    """Take a snapshot and work the run to its end. Ctrl-C cancels it."""
    fail_abandoned_runs(engine)
    with writing(engine, frozen=True) as connection:
        run_id = start_run(connection, dataclasses.replace(request, owner=this_process()), show)
    return finish_run(engine, run_id, processes, show)


def finish_run(
    engine: Engine, run_id: int, processes: int, show: ShowProgress = no_progress
) -> Run:
    """Work the remaining units of a run that this process owns."""
    try:
        processes = min(processes, _batches(engine, run_id))
        if processes == 1:
            return _drive(engine, run_id, partial(_execute_here, engine), show)
        with contextlib.closing(Processes(engine, processes)) as children:
            return _drive(engine, run_id, children.execute, show)
    except KeyboardInterrupt:
        _abandon(engine, run_id, RunStatus.CANCELLED, "It was interrupted.")
        raise
    except Exception as error:
        _abandon(engine, run_id, RunStatus.FAILED, explain_error(error))
        raise


def _batches(engine: Engine, run_id: int) -> int:
    with reading(engine) as connection:
        last = select(func.max(UnitRow.batch)).filter_by(run_id=run_id)
        return connection.execute(last).scalar_one() + 1


def _drive(engine: Engine, run_id: int, execute: Execute, show: ShowProgress) -> Run:
    while True:
        advance(engine, run_id)
        with reading(engine) as connection:
            run, units = find_run(connection, run_id), ready_units(connection, run_id)
        if run.status not in LIVE:
            return run
        tick = _ticker(show, Stage(run.stage).name.lower(), len(units))
        tick()
        execute(units, tick)


def _ticker(show: ShowProgress, step: str, total: int) -> Callable[[], None]:
    done = count()
    return lambda: show(step, next(done), total)


def _execute_here(engine: Engine, unit_ids: list[int], on_end: Callable[[], None]) -> None:
    for unit_id in unit_ids:
        if claim := claim_unit(engine, unit_id):
            execute_unit(engine, claim)
        on_end()


def _abandon(engine: Engine, run_id: int, status: RunStatus, error: str) -> None:
    # If the store is down, the next command finds the run's process gone, and ends it then.
    with contextlib.suppress(*OUTAGES), writing(engine) as connection:
        end_run(connection, run_id, status, error=error)
