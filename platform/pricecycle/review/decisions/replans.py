"""Planning the bundles that overrides touch again, from the run's own snapshot and fits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pricecycle.checking.plans import check_plans
from pricecycle.cycle.stored import Stored
from pricecycle.demand.uncertainty.gain import GainSpread, Stakes
from pricecycle.errors import InputError, PricecycleError
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Series
from pricecycle.records.plans import ExceptionKind, Override, PlanException, Reason, Solved
from pricecycle.review.wording import label
from pricecycle.store.children import base_of
from pricecycle.store.results import load_plans
from pricecycle.store.runs import find_run
from qcasm.arrays import Ints

_NO_PLAN = (ExceptionKind.FAILED, ExceptionKind.CONFLICT)


@dataclass(frozen=True)
class Replanned:
    batch: int
    series: Series
    solved: Solved
    spread: GainSpread


def replan(
    stored: Stored, batch: int, touched: list[int], overrides: list[Override]
) -> Iterator[Replanned]:
    """The whole bundles of the `touched` series of a batch, around all overrides that hold."""
    everyone, bundle = stored.series(batch), stored.bundles(batch).label
    rows = np.flatnonzero(np.isin(bundle, bundle[np.isin(everyone.id, touched)]))
    base = find_run(stored.connection, base_of(stored.connection, stored.run.id))
    first = load_plans(stored.connection, base, everyone.id[rows])
    failed_ids = [one.series_id for one in first.exceptions if one.kind == ExceptionKind.FAILED]
    failed = np.isin(bundle[rows], bundle[np.isin(everyone.id, failed_ids)])
    if failed.any():
        series = everyone.take(rows[failed])
        held = _set_by_hand(series, load_plans(stored.connection, base, series.id), overrides)
        yield Replanned(batch, series, held, GainSpread(*np.zeros((2, len(series)))))
    if not failed.all():
        series, fits = everyone.take(rows[~failed]), _fits_of(stored, batch, rows[~failed])
        solved = _solved(stored, series, fits, overrides)
        stakes = Stakes(series, fits, solved.plans, stored.run.frame, stored.rules.stock_weeks)
        yield Replanned(batch, series, solved, stakes.spread())


def _fits_of(stored: Stored, batch: int, rows: Ints) -> Fits:
    fitted_rows, fits = stored.fits(batch)
    assert fits is not None
    return fits.take(np.searchsorted(fitted_rows, rows))


def _solved(stored: Stored, series: Series, fits: Fits, overrides: list[Override]) -> Solved:
    frame, rules = stored.run.frame, stored.rules
    solved = _with_unchecked(solve(series, fits, frame, rules, overrides), overrides)
    faults = [one.message for one in solved.exceptions if one.kind == ExceptionKind.FAILED]
    faults += map(str, check_plans(series, fits, solved, frame, rules, overrides))
    if faults:
        raise PricecycleError(f"No plan was found around the override: {faults[0]}")
    return solved


def _set_by_hand(series: Series, held: Solved, overrides: list[Override]) -> Solved:
    """Series that could not be priced keep their held prices in all other weeks."""
    row_of = {series_id: row for row, series_id in enumerate(series.id.tolist())}
    for one in overrides:
        if (row := row_of.get(one.series_id)) is None:
            continue
        if not one.forced:
            raise InputError(
                f"{label(series.sku[row], series.location[row])} could not be priced, so an "
                "override cannot be checked against its rules. Add --force to set it anyway."
            )
        held.plans.price[row, one.week] = one.price
        held.plans.reason[row, one.week] = Reason.OVERRIDE
    return _with_unchecked(held, overrides)


def _with_unchecked(solved: Solved, overrides: list[Override]) -> Solved:
    """Records the overrides in bundles that have no plan, where no single rule can be blamed."""
    unplanned = {one.series_id for one in solved.exceptions if one.kind in _NO_PLAN}
    message = "an override was forced on a series that has no plan"
    forced = [
        PlanException(one.series_id, ExceptionKind.FORCED, message, week=one.week)
        for one in overrides
        if one.series_id in unplanned
    ]
    return replace(solved, exceptions=(*solved.exceptions, *forced))
