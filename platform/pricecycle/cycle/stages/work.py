"""The work of each stage. It reads what the run has stored, and returns the step that saves its
results, so that a unit can commit them together with its own state."""

from collections.abc import Callable
from itertools import chain

import numpy as np
from sqlalchemy import Connection, select

from pricecycle.checking.plans import check_plans
from pricecycle.cycle.inputs import demand_settings
from pricecycle.cycle.stages.plans import save_unpriced
from pricecycle.cycle.stored import Stored
from pricecycle.demand import stages as demand
from pricecycle.demand.uncertainty.gain import Stakes
from pricecycle.errors import PricecycleError
from pricecycle.pricing.stage import solve
from pricecycle.records.runs import UnitState
from pricecycle.store.blocks import Block, save_block
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.models.runs import Stage, UnitRow
from pricecycle.store.results import save_fits, save_plans
from qcasm.arrays import Ints

Save = Callable[[Connection], None]


def _snapshot(stored: Stored, batch: int, _rows: Ints) -> Save:
    listed, moment, coverage = stored.listed(batch), stored.moment(), stored.coverage()
    series, history = load_batch(stored.connection, listed, stored.run.frame, moment, coverage)

    def save(store: Connection) -> None:
        save_block(store, stored.run.id, Block.SERIES, series, batch)
        save_block(store, stored.run.id, Block.HISTORY, history, batch)

    return save


def _summarise(stored: Stored, batch: int, rows: Ints) -> Save:
    series, history = stored.series(batch).take(rows), stored.history(batch).take(rows)
    summary = demand.summarise(series, history, stored.run.frame, demand_settings(stored.rules))
    return lambda store: save_block(store, stored.run.id, Block.SUMMARY, summary, batch, rows)


def _pool(stored: Stored, _batch: int, _rows: Ints) -> Save:
    summaries = stored.summaries()
    if (first := next(summaries, None)) is None:
        faults = _earlier_faults(stored, 0).values()
        raise PricecycleError(f"every series failed. For one, {min(faults)}")
    settings = demand_settings(stored.rules)
    pool = demand.pool(chain([first], summaries), stored.run.frame, settings)
    return lambda store: save_block(store, stored.run.id, Block.POOL, pool)


def _fit(stored: Stored, batch: int, rows: Ints) -> Save:
    series, history = stored.series(batch).take(rows), stored.history(batch).take(rows)
    settings = demand_settings(stored.rules)
    fits = demand.fit(series, history, stored.pool(), stored.run.frame, settings)

    def save(store: Connection) -> None:
        save_block(store, stored.run.id, Block.FITS, fits, batch, rows)
        save_fits(store, stored.run.id, series, fits)

    return save


def _solve(stored: Stored, batch: int, rows: Ints) -> Save:
    run, rules, bundle = stored.run, stored.rules, stored.bundles(batch).label[rows]
    fitted_rows, fits = stored.fits(batch)
    faults = _earlier_faults(stored, batch)
    whole = ~np.isin(bundle, bundle[np.isin(rows, list(faults))])
    everyone = stored.series(batch).take(rows)
    series = everyone.take(whole)
    if fits and whole.any():
        fits = fits.take(np.searchsorted(fitted_rows, rows[whole]))
        solved = solve(series, fits, run.frame, rules)
        if breaches := check_plans(series, fits, solved, run.frame, rules):
            raise PricecycleError(f"its plan failed the final check: {breaches[0]}")
        spread = Stakes(series, fits, solved.plans, run.frame, rules.stock_weeks).spread()

    def save(store: Connection) -> None:
        if whole.any():
            save_plans(store, run.id, batch, series, solved, spread, rules)
        linked = "the demand of a series linked to it could not be fitted"
        reasons = np.array([faults.get(row, linked) for row in rows[~whole]])
        for why in np.unique(reasons):
            unpriced = everyone.take(~whole).take(reasons == why)
            save_unpriced(Stored(store, run), batch, unpriced, str(why))

    return save


def _earlier_faults(stored: Stored, batch: int) -> dict[int, str]:
    """By row of the batch, why a series that failed in an earlier stage cannot be priced."""
    failed = select(UnitRow.rows, UnitRow.error).where(UnitRow.stage < Stage.SOLVE)
    failed = failed.filter_by(run_id=stored.run.id, state=UnitState.FAILED, batch=batch)
    return {
        row: f"its demand could not be fitted: {error}"
        for rows, error in stored.connection.execute(failed.order_by(UnitRow.stage))
        for row in rows
    }


WORK: dict[int, Callable[[Stored, int, Ints], Save]] = {
    Stage.SNAPSHOT: _snapshot,
    Stage.SUMMARISE: _summarise,
    Stage.POOL: _pool,
    Stage.FIT: _fit,
    Stage.SOLVE: _solve,
}
