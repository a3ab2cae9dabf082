"""Checking a finished run again, from what the store holds now."""

from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection

from pricecycle.checking.plans import check_plans
from pricecycle.checking.sheet import Breach
from pricecycle.cycle.stored import Stored
from pricecycle.records.inputs import Series
from pricecycle.records.plans import PlanException, Solved
from pricecycle.store.results import load_plans, planned_batches
from pricecycle.store.runs import Run


@dataclass
class Verdict:
    series: int = 0
    missing_series: int = 0
    """Series of the run whose plan is gone from the store."""
    breaches: list[Breach] = field(default_factory=list)
    exceptions: list[PlanException] = field(default_factory=list)
    names: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The SKU and location of each series that has a breach or an exception."""

    @property
    def verified(self) -> bool:
        return not self.breaches and not self.missing_series


def verify_run(connection: Connection, run: Run) -> Verdict:
    """Check every stored price against the rules and stock of the run's own snapshot."""
    stored, verdict = Stored(connection, run), Verdict()
    for batch, ids in planned_batches(connection, run.id).items():
        snapshot = stored.series(batch)
        rows = np.flatnonzero(np.isin(snapshot.id, ids))
        series = snapshot.take(rows)
        solved = load_plans(connection, run, series.id)
        fitted_rows, fits = stored.fits(batch)
        fitted = np.isin(rows, fitted_rows)
        fits = fits and fits.take(np.searchsorted(fitted_rows, rows[fitted]))
        breaches = []
        for part, its_fits in ((fitted, fits), (~fitted, None)):
            if part.any():
                its_plans = Solved(solved.plans.take(part), solved.exceptions)
                breaches += check_plans(
                    series.take(part), its_fits, its_plans, run.frame, stored.rules
                )
        _add(verdict, series, breaches, solved.exceptions)
    verdict.missing_series = run.series - verdict.series
    return verdict


def _add(
    verdict: Verdict, series: Series, breaches: list[Breach], exceptions: tuple[PlanException, ...]
) -> None:
    verdict.series += len(series)
    verdict.breaches += breaches
    verdict.exceptions += exceptions
    noted = [each.series_id for each in breaches] + [each.series_id for each in exceptions]
    for row in np.flatnonzero(np.isin(series.id, noted)):
        verdict.names[int(series.id[row])] = (series.sku[row], series.location[row])
