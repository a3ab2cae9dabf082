"""What pricecycle proposes for a simulated chain, and what that is truly worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.inputs import chain_inputs
from benchmarks.optimum import MOST_LEVEL, best_prices, tried_range
from pricecycle.common.money import to_amount
from pricecycle.cycle.inputs import demand_settings
from pricecycle.cycle.totals import DEVIATIONS_FOR_80_PERCENT
from pricecycle.demand import stages
from pricecycle.demand.uncertainty.gain import Stakes
from pricecycle.experiments.enrolment import Enrolled
from pricecycle.notebook import reprice
from pricecycle.pricing.stage import solve
from pricecycle.rules.files.forms import parse_rules
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import chain_names, chain_sales, chain_skus
from qcasm.arrays import Floats


@dataclass(frozen=True)
class Proposal:
    """Amounts are the run's own figures for profit over its horizon."""

    prices: Floats
    """(series, weeks), in the chain's order."""
    baseline: float
    gain: float
    low: float
    high: float


@dataclass(frozen=True)
class Score:
    """Gains are shares of the true lasting profit of holding today's regular prices."""

    true: float
    """In the plan's last week."""
    attainable: float
    """In that week, at the best prices within the tried range and the default limits."""
    attainable_at_any_level: float
    """The same without the default limit on the price level."""
    promised: float
    """Over the whole plan, as a share of the run's own baseline."""
    true_over_plan: float
    held: bool
    """The run's 80% interval, in money, holds the true lasting gain of the whole plan."""


def propose(
    chain: Chain,
    rules: Mapping[str, Any] | None = None,
    approved_from: int | None = None,
    enrolled: Enrolled | None = None,
) -> Proposal:
    """A run's stages, with no store between them."""
    parsed = parse_rules(dict(rules or {}))
    series, history, frame = chain_inputs(chain, parsed.horizon_weeks, approved_from)
    if enrolled is not None:
        series, history = enrolled.applied(series, history, parsed)
    order = np.lexsort((series.location, series.sku))
    series, history, settings = series.take(order), history.take(order), demand_settings(parsed)
    pool = stages.pool([stages.summarise(series, history, frame, settings)], frame, settings)
    fits = stages.fit(series, history, pool, frame, settings)
    plans = solve(series, fits, frame, parsed).plans
    spread = Stakes(series, fits, plans, frame, None).spread()
    reach = DEVIATIONS_FOR_80_PERCENT * np.hypot(np.linalg.norm(spread.own), spread.shared.sum())
    gain = (plans.value - plans.baseline).sum()
    prices = to_amount(plans.price)[np.argsort(order)]
    return Proposal(prices, plans.baseline.sum(), gain, gain - reach, gain + reach)


def propose_from_files(chain: Chain, rules: Mapping[str, Any] | None = None) -> Proposal:
    """A whole cycle, from the tables that a shop would import."""
    found = reprice(chain_sales(chain), rules, skus=chain_skus(chain))
    prices = found.prices.pivot(index=["sku", "location"], columns="week", values="price")
    order = pd.MultiIndex.from_frame(chain_names(chain)[["sku", "location"]])
    figures = (found.summary[key] for key in ("baseline", "expected_gain", "gain_low", "gain_high"))
    return Proposal(prices.loc[order].to_numpy(float), *figures)


def score(chain: Chain, proposal: Proposal) -> Score:
    weeks = range(proposal.prices.shape[1])
    holding = np.array([chain.lasting_profit(chain.regular_price, week) for week in weeks])
    planned = np.array([chain.lasting_profit(proposal.prices[:, week], week) for week in weeks])
    best, unlimited = (
        chain.lasting_profit(best_prices(chain, *tried_range(chain), level), weeks[-1])
        for level in (MOST_LEVEL, None)
    )
    return Score(
        true=planned[-1] / holding[-1] - 1,
        attainable=best / holding[-1] - 1,
        attainable_at_any_level=unlimited / holding[-1] - 1,
        promised=proposal.gain / proposal.baseline,
        true_over_plan=planned.sum() / holding.sum() - 1,
        held=bool(proposal.low <= (planned - holding).sum() <= proposal.high),
    )
