"""Moving a run from stage to stage, and to its end. Anyone may call this, at any time."""

from sqlalchemy import Engine

from pricecycle.cycle.stages.table import position
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.totals import add_up, plan_warnings
from pricecycle.demand.pooling.pool import pool_warnings
from pricecycle.records.runs import LIVE, RunStatus
from pricecycle.store.engine import lock, writing
from pricecycle.store.plans import an_exception, sample_results
from pricecycle.store.runs import change_run, end_run, find_run
from pricecycle.store.units import count_errors, unfinished_stages


def advance(engine: Engine, run_id: int) -> bool:
    """Open the next stage or end the run, if the time has come. Returns whether this call did."""
    with writing(engine) as connection:
        stage = min(unfinished_stages(connection, run_id), key=position, default=None)
        if stage is None:
            lock(connection, f"end of run {run_id}")  # so that only one process adds up the totals
        run = find_run(connection, run_id)
        if stage is None:
            return run.status in LIVE and _finish(Stored(connection, run))
        due = position(run.stage) < position(stage)
        return due and change_run(connection, run_id, at=run.stage, stage=stage)


def _finish(stored: Stored) -> bool:
    connection, run = stored.connection, stored.run
    sample_results(connection, run.series)
    totals = add_up(connection, run.id)
    if totals.failed == run.series:
        errors = [row.error for row in count_errors(connection, run.id)]
        error = f"No series could be priced: {min(errors or [an_exception(connection, run.id)])}"
        return end_run(connection, run.id, RunStatus.FAILED, error=error)
    status = RunStatus.PARTIAL if totals.unpriced else RunStatus.SUCCEEDED
    warnings = [*run.warnings, *pool_warnings(stored.pool())]
    warnings += plan_warnings(connection, run, totals)
    return end_run(connection, run.id, status, totals=vars(totals), warnings=warnings)
