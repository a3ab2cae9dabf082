"""The solve stage: prices for any set of whole bundles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pricecycle.common.memory import rare_collections
from pricecycle.common.money import to_coins
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.outcomes import expect
from pricecycle.pricing.planner import Held, Planner, Priced
from pricecycle.pricing.priorities.overrides import overrides_by_row, with_lead_overrides
from pricecycle.pricing.problems.searches import orders_at
from pricecycle.pricing.reasons.causes import Reasons, find_reasons
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import (
    NO_RULE,
    UNKNOWN_GAP,
    ExceptionKind,
    Override,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.bundles import Bundle, held_prices, split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.schema import Rules
from qcasm import shelf
from qcasm.arrays import Floats, Ints

_FORCED_LEAD = "an override changed the price of a lead week"
_MOOT_WITHOUT_STOCK = (Reason.DEMAND, Reason.CAUTION, Reason.TRIED_RANGE, Reason.DEFAULT_STEP)
_Numbered = dict[int, list[tuple[int, Override]]]


@rare_collections()
def solve(
    series: Series, fits: Fits, frame: Frame, rules: Rules, overrides: Sequence[Override] = ()
) -> Solved:
    """Plan every series. A bundle's result does not depend on what else is in the call.

    `overrides` come in the order they were made. One that breaks a rule without being forced
    raises `InputError`. To learn what a rule costs, solve again with `rules.without(index)`.
    """
    by_row = overrides_by_row(overrides, series, frame, rules)
    series = with_lead_overrides(series, by_row, rules)
    bundles = split_into_bundles(series, rules)
    planner = _planner(Markets.of(series, fits, frame.objective), bundles, Compiler(rules, frame))
    results = planner.plan(bundles, [_overrides_of(bundle, by_row) for bundle in bundles])
    plans = _plans(planner, results, by_row)
    exceptions = [one for result in results for one in _exceptions(result, series)]
    exceptions += [
        PlanException(one.series_id, ExceptionKind.FORCED, _FORCED_LEAD, week=one.week)
        for own in by_row.values()
        for _, one in own
        if one.week < rules.lead_weeks
    ]
    return Solved(plans, tuple(exceptions))


def _planner(markets: Markets, bundles: list[Bundle], compiler: Compiler) -> Planner:
    stocks: list[shelf.Stock | None] = [None] * len(markets.series)
    for bundle in bundles:
        for row, selected_by in zip(bundle.rows, bundle.selected_by, strict=True):
            stocks[row] = markets.stock(row, selected_by, compiler)
    return Planner(compiler, markets, stocks)


def _overrides_of(bundle: Bundle, by_row: _Numbered) -> list[tuple[int, Override]]:
    found = [
        (order, member, override)
        for member, row in enumerate(bundle.rows)
        for order, override in by_row.get(row, ())
    ]
    return [(member, override) for _, member, override in sorted(found)]


def _plans(planner: Planner, results: list[Priced | Held], by_row: _Numbered) -> Plans:
    markets, rules, coin = planner.markets, planner.compiler.rules, planner.compiler.coin
    priced = [result for result in results if isinstance(result, Priced)]
    price = held_prices(markets.series, rules)
    shadow, gap = np.zeros(price.shape), np.full(len(price), UNKNOWN_GAP)
    for result in priced:
        found = result.found
        for row, prices, own in zip(result.bundle.rows, found.prices, found.series, strict=True):
            price[row], shadow[row], gap[row] = prices, own.shadow, found.gap
    for row, overrides in by_row.items():
        for _, override in overrides:
            price[row, override.week] = override.price

    today = to_coins(markets.series.price, rules.currency_decimals)
    holding = np.repeat(today[:, None], price.shape[1], axis=1)
    orders = _orders(planner, results, price)
    planned = expect(markets, planner.stocks, price, orders)
    baseline = expect(markets, planner.stocks, holding, _orders(planner, results, holding))
    reasons = find_reasons(markets, priced, price, today, shadow, coin)
    sold_out = (planned.units == 0) & (planned.lost > 0)[:, None]
    reasons.code[sold_out & np.isin(reasons.code, _MOOT_WITHOUT_STOCK)] = Reason.STOCK
    _mark_prices_not_planned(reasons, planner, results, by_row)
    return Plans(
        price=price,
        units=planned.units,
        orders=orders,
        reason=reasons.code,
        rule=reasons.rule,
        value=planned.value,
        baseline=baseline.value,
        gap=gap,
        lost_units=planned.lost,
        excess_units=planned.excess,
        stock_raised=reasons.stock_raised & np.isnan(orders).all(axis=1),
    )


def _orders(planner: Planner, results: list[Priced | Held], price: Ints) -> Floats:
    """The best orders at these prices, for the series whose rules ask for orders."""
    orders = np.full(price.shape, np.nan)
    for result in results:
        for row, member in zip(result.bundle.rows, result.bundle.members, strict=True):
            stock = planner.stocks[row]
            if stock and stock.ordering and not _has_failed(result):
                series = planner.markets.for_solver(row, member, stock)
                orders[row] = orders_at(series, price[row].tolist())
    return orders


def _has_failed(result: Priced | Held) -> bool:
    return isinstance(result, Held) and result.kind is ExceptionKind.FAILED


def _mark_prices_not_planned(
    reasons: Reasons, planner: Planner, results: list[Priced | Held], by_row: _Numbered
) -> None:
    def mark(where: Any, reason: Reason) -> None:
        reasons.code[where], reasons.rule[where] = reason, NO_RULE

    for result in results:
        if isinstance(result, Held):
            mark(
                list(result.bundle.rows), Reason.FAILED if _has_failed(result) else Reason.CONFLICT
            )
    mark(np.s_[:, : planner.compiler.rules.lead_weeks], Reason.LEAD_TIME)
    mark(~np.isnan(planner.markets.series.promo_price), Reason.PLANNED_PROMOTION)
    for row, overrides in by_row.items():
        mark((row, [override.week for _, override in overrides]), Reason.OVERRIDE)


def _exceptions(result: Priced | Held, series: Series) -> list[PlanException]:
    if isinstance(result, Priced):
        return result.exceptions
    ids = series.id[list(result.bundle.rows)].tolist()
    return [PlanException(key, result.kind, result.message) for key in ids]
