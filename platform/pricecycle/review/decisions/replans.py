"""Planning the bundles that overrides touch again, from the run's own snapshot and fits."""

from collections.abc import Iterator

import numpy as np

from pricecycle.common.options import option
from pricecycle.cycle.stages.plans import Planned, plan, with_unchecked
from pricecycle.cycle.stored import Stored
from pricecycle.demand.uncertainty.gain import GainSpread
from pricecycle.errors import PricecycleError, RefusedError
from pricecycle.records.inputs import Series
from pricecycle.records.plans import ExceptionKind, Override, Reason, Solved
from pricecycle.review.wording import label
from pricecycle.store.children import base_of
from pricecycle.store.results import load_plans
from pricecycle.store.runs import find_run


def replan(
    stored: Stored, batch: int, touched: list[int], overrides: list[Override]
) -> Iterator[Planned]:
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
        yield Planned(batch, series, held, GainSpread(*np.zeros((2, len(series)))))
    if not failed.all():
        planned = plan(stored, batch, rows[~failed], overrides)
        for one in planned.solved.exceptions:
            if one.kind == ExceptionKind.FAILED:
                raise PricecycleError(f"No plan was found around the override: {one.message}")
        yield planned


def _set_by_hand(series: Series, held: Solved, overrides: list[Override]) -> Solved:
    """Series that could not be priced keep their held prices in all other weeks."""
    row_of = {series_id: row for row, series_id in enumerate(series.id.tolist())}
    for one in overrides:
        if (row := row_of.get(one.series_id)) is None:
            continue
        if not one.forced:
            raise RefusedError(
                f"{label(series.sku[row], series.location[row])} could not be priced, so an "
                f"override cannot be checked against its rules. Add {option('force')} to set it "
                "anyway."
            )
        held.plans.price[row, one.week] = one.price
        held.plans.reason[row, one.week] = Reason.OVERRIDE
    return with_unchecked(held, overrides)
