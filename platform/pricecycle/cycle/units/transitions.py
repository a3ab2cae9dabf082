"""Moving a run from stage to stage, and to its end. Anyone may call this, at any time."""

from sqlalchemy import Connection, Engine, func, select, update

from pricecycle.cycle.stored import Stored
from pricecycle.cycle.totals import add_up, plan_warnings
from pricecycle.demand.pooling.pool import pool_warnings
from pricecycle.records.runs import LIVE, UNFINISHED, RunStatus
from pricecycle.store.engine import writing
from pricecycle.store.locks import lock
from pricecycle.store.models.results import ExceptionRow
from pricecycle.store.models.runs import RunRow, UnitRow
from pricecycle.store.runs import end_run, find_run


def advance(engine: Engine, run_id: int) -> bool:
    """Open the next stage or end the run, if the time has come. Returns whether this call did."""
    earliest = select(func.min(UnitRow.stage)).where(
        UnitRow.run_id == run_id, UnitRow.state.in_(UNFINISHED)
    )
    with writing(engine) as connection:
        stage = connection.scalar(earliest)
        if stage is None:
            lock(connection, f"end of run {run_id}")  # so that only one process adds up the totals
            run = find_run(connection, run_id)
            return run.status in LIVE and _finish(Stored(connection, run))
        due = (RunRow.id == run_id, RunRow.stage < stage, RunRow.status.in_(LIVE))
        return connection.execute(update(RunRow).where(*due).values(stage=stage)).rowcount == 1


def _finish(stored: Stored) -> bool:
    connection, run = stored.connection, stored.run
    totals = add_up(connection, run.id)
    if totals.failed == run.series:
        error = f"No series could be priced: {_an_error(connection, run.id)}"
        return end_run(connection, run.id, RunStatus.FAILED, error=error)
    status = RunStatus.PARTIAL if totals.unpriced else RunStatus.SUCCEEDED
    warnings = [*run.warnings, *pool_warnings(stored.pool()), *plan_warnings(totals)]
    return end_run(connection, run.id, status, totals=vars(totals), warnings=warnings)


def _an_error(connection: Connection, run_id: int) -> str | None:
    of_units = select(func.min(UnitRow.error)).filter_by(run_id=run_id)
    of_series = select(func.min(ExceptionRow.message)).filter_by(run_id=run_id)
    return connection.scalar(of_units) or connection.scalar(of_series)
