"""The continuous problem behind a shelf problem, which QCASM solves for a start and a bound.

It keeps the narrowed ranges, the largest changes, the links and stock, and drops the rest. Its
stock is hard, so what even the highest or lowest prices must miss is first taken out of it.
"""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.curve import Curve, demand_along
from qcasm.planning import problem as planning
from qcasm.planning.model.table import fill
from qcasm.planning.plan import Plan
from qcasm.planning.solve import plan_prices
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.ranges import Box, may_be_exempt
from qcasm.shelf.model.supply import Supply, sell
from qcasm.shelf.model.terms import CheckedProblem, ItemTerms, distinct
from qcasm.shelf.problem import Step
from qcasm.shelf.settings import EXCESS_WEIGHT, STOCK_NOISE


class Relaxed(NamedTuple):
    prices: list[Floats]
    """For each item, in units of money."""
    shadows: list[Floats]
    """For each item, (series, week): as in `SeriesPlan`."""
    objective: float
    bound: float
    miss: float
    """No plan misses stock by less, and the bound holds for those that miss it by no more."""


class _Part(NamedTuple):
    item: planning.Item
    supply: Supply | None
    miss: float
    forced: list[float]
    """A shadow price for the weeks in which stock that cannot be met sets the price."""


class _Weekly(NamedTuple):
    """One series' figures, which stock that cannot be met changes in place."""

    low: list[float]
    high: list[float]
    season: list[float]
    forced: list[float]


def relax(problem: CheckedProblem, box: Box, max_nodes: int | None = None) -> Relaxed | None:
    """The continuous plan, or None if there is none to be had."""
    if any(seller.series.lift != 1 for terms in problem.items for seller in terms.sellers):
        return None
    parts = [
        [_part(f"{at}.{row}", terms, row, *box.of(at)) for row in range(len(terms.sellers))]
        for at, terms in enumerate(problem.items)
    ]
    items = [part.item for own in parts for part in own]
    # Coins cost more than the last of the gap, so this is far below `plan_prices`' own budget.
    max_nodes = max_nodes or max(2, min(64, 5_000 // (len(items) * problem.weeks)))
    plan = plan_prices(planning.PricingProblem(items, _links(problem)), max_nodes=max_nodes)
    if not plan.prices:
        return None
    shadows = [np.array([_shadow(part, plan) for part in own]) for own in parts]
    prices = [plan.prices[own[0].item.id] for own in parts]
    miss = sum(part.miss for own in parts for part in own)
    return Relaxed(prices, shadows, plan.objective, plan.bound, miss)


def _shadow(part: _Part, plan: Plan) -> Floats:
    shadow = plan.shadow_prices[part.item.id]
    return (part.supply.net(shadow) if part.supply else shadow) + part.forced


def _links(problem: CheckedProblem) -> list[planning.Link]:
    scale = problem.items[0].scale
    links = [
        planning.Link(
            f"{link.above}.0", f"{link.below}.0", link.by / scale, float(link.ratio), tuple(weeks)
        )
        for link, weeks in problem.links
    ]
    for at, terms in enumerate(problem.items):
        free = tuple(range(terms.start, terms.weeks))
        for row in range(1, len(terms.sellers)):
            links.append(planning.Link(f"{at}.{row}", f"{at}.0", weeks=free, exact=True))
    return links


def _part(name: str, terms: ItemTerms, row: int, low: Path, high: Path) -> _Part:
    seller, start = terms.sellers[row], terms.start
    series, lead = seller.series, seller.series.lead[:start]
    weekly = _Weekly(
        low=[price / terms.scale for price in (*lead, *low[start:])],
        high=[price / terms.scale for price in (*lead, *high[start:])],
        season=seller.season.tolist() if seller.responds else [0.0] * terms.weeks,
        forced=[0.0] * terms.weeks,
    )
    stock: dict[str, Any] = {}
    miss = 0.0
    if supply := seller.supply if seller.responds else None:
        weekly.season[: supply.idle] = [0.0] * supply.idle
        most = demand_along(series.curve, weekly.low, weekly.season)
        miss = _cap_sales(supply, series.curve, weekly)
        stock, excess = _stock_fields(supply, most, weekly)
        miss += excess
    item = planning.Item(
        name,
        series.curve,
        weekly.season,
        weekly.low,
        weekly.high,
        seller.cost,
        steps=_steps(terms),
        caution=seller.caution if seller.responds else 0.0,
        anchor=series.today / terms.scale,
        **stock,
    )
    fill(item.table, weight=seller.weight, tilt=seller.tilt * seller.responds)
    return _Part(item, supply, miss, weekly.forced)


def _cap_sales(supply: Supply, curve: Curve, weekly: _Weekly) -> float:
    """Where the highest prices sell out, hold prices there and shrink the season to the sales."""
    low, high, season, forced = weekly
    demand = demand_along(curve, high, season)
    flow = sell(supply, demand)
    if flow.lost:
        last = max(week for week, sold in enumerate(flow.sold) if sold < demand[week])
        for week in (week for week in range(last + 1) if demand[week]):
            season[week] *= flow.sold[week] / demand[week]
            low[week] = max(low[week], _start_of_flat(curve, high[week]))
            forced[week] = high[week]
    return flow.lost


def _start_of_flat(curve: Curve, price: float) -> float:
    """The lowest price that sells no more than this one."""
    piece = min(max(bisect_left(curve.prices, price), 1), len(curve.prices) - 1)
    while piece and curve.units[piece - 1] == curve.units[piece]:
        piece -= 1
        price = curve.prices[piece] if piece else 0.0
    return price


def _stock_fields(
    supply: Supply, most: list[float], weekly: _Weekly
) -> tuple[dict[str, Any], float]:
    """The fields for stock, with a target that the lowest prices can reach; and what it gave up."""
    beyond = [0.0] * (len(most) - supply.weeks)
    noise = STOCK_NOISE * sum(supply.arrivals) / 2
    fields: dict[str, Any] = {
        "stock": noise,
        "receipts": supply.arrivals + beyond,
        "stock_weeks": supply.weeks,
        "salvage": supply.salvage,
    }
    if any(supply.order_limits) or supply.holding_cost:
        limits = np.minimum(supply.order_limits + beyond, np.sum(most))
        fields["orders"] = planning.Orders(limits, supply.order_cost, supply.holding_cost)
    targets = [week for week, cap in enumerate(supply.caps) if cap < math.inf]
    # There, one week serves for both the target and salvage.
    if len(targets) != 1 or (supply.salvage and targets[0] != supply.weeks - 1):
        return fields, 0.0
    week, flow = targets[0], sell(supply, most)
    for earlier in range(week + 1) if flow.excess else ():
        weekly.forced[earlier] -= weekly.high[earlier]
    fields.update(max_left=supply.caps[week] + flow.excess + 2 * noise, left_week=week)
    return fields, EXCESS_WEIGHT * flow.excess


def _steps(terms: ItemTerms) -> planning.Steps:
    steps, _ = distinct(terms.steps)
    if len(steps) == 1 and not terms.start and not terms.promotion:
        return planning.Steps(*_sizes(steps[0], terms.scale, False))
    sizes = [
        _sizes(step, terms.scale, may_be_exempt(terms, week))
        if week > terms.start
        else (math.inf,) * 4
        for week, step in enumerate(terms.steps)
    ]
    return planning.Steps(*zip(*sizes, strict=True))


def _sizes(step: Step, scale: int, exempt: bool) -> tuple[float, ...]:
    """The limits in the order of `Steps`. The ranges already hold the first week's."""
    limits = (step.rise, step.fall, step.rise_share, step.fall_share)
    up, down, up_share, down_share = (
        math.inf if limit is None or exempt or step.exempt else float(limit) for limit in limits
    )
    return 0.0 if step.never_up else up / scale, down / scale, up_share, down_share
