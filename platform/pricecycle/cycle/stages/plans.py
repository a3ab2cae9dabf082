"""The rows of series whose unit failed: they hold today's price, and say why."""

import numpy as np

from pricecycle.cycle.stored import Stored
from pricecycle.demand.uncertainty.gain import GainSpread
from pricecycle.records.inputs import Series
from pricecycle.records.plans import NO_RULE, ExceptionKind, PlanException, Plans, Reason, Solved
from pricecycle.rules.bundles import held_prices
from pricecycle.store.results import save_plans


def save_unpriced(stored: Stored, batch: int, series: Series, why: str) -> None:
    run, rules = stored.run, stored.rules
    shape, zero = (len(series), run.horizon_weeks), np.zeros(len(series))
    plans = Plans(
        price=held_prices(series, rules),
        units=np.full(shape, np.nan),
        orders=np.full(shape, np.nan),
        reason=np.full(shape, Reason.FAILED, np.int16),
        rule=np.full(shape, NO_RULE, np.int32),
        value=zero,
        baseline=zero,
        gap=zero,
        lost_units=zero,
        excess_units=zero,
        stock_raised=zero.astype(bool),
    )
    exceptions = tuple(PlanException(int(id_), ExceptionKind.FAILED, why) for id_ in series.id)
    save_plans(
        stored.connection,
        run.id,
        batch,
        series,
        Solved(plans, exceptions),
        GainSpread(zero, zero),
        rules,
    )
