"""Next week's prices for a simulated market, judged by its true demand."""

from dataclasses import dataclass

import numpy as np

from benchmarks.inputs import market_inputs
from pricecycle.common.money import to_amount
from pricecycle.demand import stages
from pricecycle.demand.pooling.pool import pool_warnings
from pricecycle.demand.stages import DemandSettings
from pricecycle.demand.uncertainty.gain import Stakes
from pricecycle.pricing.stage import solve
from pricecycle.rules.files.forms import parse_rules
from pricecycle.simulation.market import Market
from qcasm.arrays import Floats

NO_STEP_LIMIT = {"max_change": "1000%"}
NO_LIMITS = NO_STEP_LIMIT | {"max_drift": "99%"}
"""As in release 0.1.0, which had no limit on drift."""
WORSE = 0.02
GRID = 400


@dataclass(frozen=True)
class Verdict:
    """Amounts are next week's profit, summed over series."""

    baseline: float
    attainable: float
    """The gain at the best prices in the tried ranges."""
    true_gain: float
    """Over today's prices."""
    true_over_regular: float
    """Over the prices that the run takes for the regular ones, as `expected_gain` is."""
    expected_gain: float
    deviation: float
    """The standard deviation that the run gives its expected gain."""
    worse: float
    """The share of series whose profit falls by more than `WORSE`."""
    warnings: list[str]


def judge(
    market: Market, settings: DemandSettings, locations: int = 1, rule: dict = NO_STEP_LIMIT
) -> Verdict:
    """Plan as a run does, with the step limit lifted."""
    series, history, frame = market_inputs(market, locations)
    pool = stages.pool([stages.summarise(series, history, frame, settings)], frame, settings)
    fits = stages.fit(series, history, pool, frame, settings)
    plans = solve(series, fits, frame, parse_rules({"horizon_weeks": 1, "rule": [rule]})).plans
    prices = to_amount(plans.price)

    def profit(prices: Floats) -> Floats:
        return ((prices - market.cost[:, None]) * market.next_demand(prices)).max(axis=1)

    today, planned = profit(series.price[:, None]), profit(prices)
    best = np.maximum(profit(np.linspace(series.tried_low, series.tried_high, GRID).T), today)
    spread = Stakes(series, fits, plans, frame, None).spread()
    return Verdict(
        baseline=today.sum(),
        attainable=(best - today).sum(),
        true_gain=(planned - today).sum(),
        true_over_regular=(planned - profit(series.regular_price[:, None])).sum(),
        expected_gain=(plans.value - plans.baseline).sum(),
        deviation=np.hypot(np.linalg.norm(spread.own), spread.shared.sum()),
        worse=float(np.mean(planned < today - WORSE * np.abs(today))),
        warnings=list(pool_warnings(pool)),
    )
