"""The embedded runner: a whole run on this machine, with no broker."""

import contextlib
import dataclasses
import multiprocessing
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from sqlalchemy import URL, Engine

from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.runners.owner import fail_abandoned_runs, this_process
from pricecycle.cycle.runners.processes import Processes
from pricecycle.cycle.stages.table import stage_of
from pricecycle.cycle.units.claims import execute_turn, in_turns
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.cycle.units.transitions import advance
from pricecycle.errors import PricecycleError, explain_error
from pricecycle.records.runs import LIVE, SNAPSHOT_CODE, RunStatus
from pricecycle.store.engine import OUTAGES, connect, reading, writing
from pricecycle.store.inputs.catalogue import count_series
from pricecycle.store.runs import Run, change_run, end_run, find_run
from pricecycle.store.units import claim_unit, list_units, ready_units

Execute = Callable[[list[list[int]], Callable[[], None]], None]


def run_cycle(
    engine: Engine, request: RunRequest, processes: int, show: ShowProgress = unheard
) -> Run:
    """Take a snapshot and work the run to its end. Ctrl-C cancels it."""
    fail_abandoned_runs(engine)
    with reading(engine) as connection:
        batches = -(-count_series(connection) // request.batch_size)
    # They start first, since they take about as long to start as a large run to lay out.
    with contextlib.ExitStack() as hands:
        execute = hands.enter_context(_hands(engine, min(processes, batches)))
        with writing(engine, frozen=True) as connection:
            run_id = start_run(connection, dataclasses.replace(request, owner=this_process()), show)
        # They stop before the run is abandoned, since one may hold the store's lock.
        with _abandoning(engine, run_id), hands:
            return _drive(engine, run_id, execute, show)


def finish_run(engine: Engine, run_id: int, processes: int, show: ShowProgress = unheard) -> Run:
    """Work the remaining units of a run that this process owns."""
    with _abandoning(engine, run_id):
        with reading(engine) as connection:
            batches = len(list_units(connection, run_id=run_id, stage=SNAPSHOT_CODE))
        with _hands(engine, min(processes, batches)) as execute:
            return _drive(engine, run_id, execute, show)


def finish_apart(engine: Engine, run_id: int, processes: int) -> None:
    """Hand a run that this process owns to a new one, and return at once."""
    context = multiprocessing.get_context("spawn")
    child = context.Process(target=_finish_alone, args=(engine.url, run_id, processes))
    child.start()
    with writing(engine) as connection:
        change_run(connection, run_id, owner=this_process(child.pid))


def _finish_alone(url: URL, run_id: int, processes: int) -> None:
    # `finish_run` has stored either as the run's end.
    with contextlib.suppress(KeyboardInterrupt, PricecycleError):
        finish_run(connect(url), run_id, processes)


@contextlib.contextmanager
def _hands(engine: Engine, processes: int) -> Iterator[Execute]:
    if processes <= 1:
        yield partial(_execute_here, engine)
        return
    with contextlib.closing(Processes(engine, processes)) as children:
        yield children.execute


@contextlib.contextmanager
def _abandoning(engine: Engine, run_id: int) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        _abandon(engine, run_id, RunStatus.CANCELLED, "It was interrupted.")
        raise
    except Exception as error:
        _abandon(engine, run_id, RunStatus.FAILED, explain_error(error))
        raise


def _drive(engine: Engine, run_id: int, execute: Execute, show: ShowProgress) -> Run:
    while True:
        advance(engine, run_id)
        with reading(engine) as connection:
            run, turns = find_run(connection, run_id), [*in_turns(ready_units(connection, run_id))]
        if run.status not in LIVE:
            return run
        tick = _ticker(show, stage_of(run.stage).name, len(turns))
        tick()
        execute(turns, tick)


def _ticker(show: ShowProgress, step: str, total: int) -> Callable[[], None]:
    done = count()
    return lambda: show(step, next(done), total)


def _execute_here(engine: Engine, turns: list[list[int]], on_end: Callable[[], None]) -> None:
    for turn in turns:
        execute_turn(engine, [claim for unit in turn if (claim := claim_unit(engine, unit))])
        on_end()


def _abandon(engine: Engine, run_id: int, status: RunStatus, error: str) -> None:
    # If the store is down, the next command finds the run's process gone, and ends it then.
    with contextlib.suppress(*OUTAGES), writing(engine) as connection:
        end_run(connection, run_id, status, error=error)
