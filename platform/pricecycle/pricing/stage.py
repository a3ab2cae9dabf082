"""The solve stage: prices for any set of whole neighbourhoods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pricecycle.common.memory import rare_collections
from pricecycle.common.money import to_amount, to_coins
from pricecycle.pricing.experiments import outcome, with_steps
from pricecycle.pricing.groups.planner import Together, plan_together
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.outcomes import Outcomes, expect
from pricecycle.pricing.plain import Kind
from pricecycle.pricing.planner import Held, Layered, Planner
from pricecycle.pricing.priorities.overrides import overrides_by_row, with_lead_overrides
from pricecycle.pricing.reasons.causes import Reasons, find_reasons
from pricecycle.pricing.shelves import Shelves
from pricecycle.pricing.supplies import Stocks
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, PriceType, RegularSource, Series
from pricecycle.records.plans import (
    UNKNOWN_GAP,
    ExceptionKind,
    Mark,
    Override,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.bundles import Bundle, Prices, split_into_bundles, todays_regular
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.keys.levels import DRIFT
from pricecycle.rules.limits import DEFAULT_DRIFT
from pricecycle.rules.schema import Rules
from qcasm.arrays import Ints

_FORCED_LEAD = "an override changed the price of a lead week"
_MOOT_WITHOUT_STOCK = (
    Reason.DEMAND,
    Reason.CAUTION,
    Reason.TRIED_RANGE,
    Reason.DEFAULT_STEP,
    Reason.DEFAULT_DRIFT,
    Reason.DEFAULT_MIN_CHANGE,
)
_NO_KNOWN_RESPONSE = (
    Reason.NO_SALES,
    Reason.ONE_WEEK,
    Reason.ONE_PRICE,
    Reason.RISING,
    Reason.NO_RESPONSE,
)
_FAR_FROM_A_COIN = 0.05
_Numbered = dict[int, list[tuple[int, Override]]]


@rare_collections()
def solve(
    series: Series, fits: Fits, frame: Frame, rules: Rules, overrides: Sequence[Override] = ()
) -> Solved:
    """Plan every series. A neighbourhood's result does not depend on what else is in the call.

    `overrides` come in the order they were made. One that breaks a rule without being forced
    raises `InputError`. To learn what a rule costs, solve again with `rules.without(index)`.
    """
    series = with_steps(series, rules, lambda before: solve(before, fits, frame, rules).plans)
    by_row = overrides_by_row(overrides, series, frame, rules)
    series = with_lead_overrides(series, by_row, rules)
    bundles = split_into_bundles(series, rules)
    markets = Markets.of(series, fits, frame.objective, rules.currency_decimals)
    compiler = Compiler(rules, frame)
    planner = Planner(compiler, markets, Stocks(markets, bundles.selected_by, compiler))
    overridden = set(bundles.labels[list(by_row)].tolist())
    shelves = Shelves(
        planner, bundles, {at: _overrides_of(bundles[at], by_row) for at in overridden}
    )
    holding = _baseline(series, shelves.held, rules)
    together = plan_together(shelves, _alone(shelves, by_row), holding, overrides)
    plans = _plans(
        replace(planner, markets=together.markets), shelves.kinds, together, holding, by_row
    )
    exceptions = [
        one
        for _, result in sorted(together.results.items())
        for one in _exceptions(planner, result)
    ]
    exceptions += together.exceptions
    exceptions += [
        PlanException(one.series_id, ExceptionKind.FORCED, _FORCED_LEAD, week=one.week)
        for own in by_row.values()
        for _, one in own
        if one.week < rules.lead_weeks
    ]
    return Solved(outcome(series, fits, plans), tuple(exceptions), together.least.regular)


def _overrides_of(bundle: Bundle, by_row: _Numbered) -> list[tuple[int, Override]]:
    found = [
        (order, member, override)
        for member, row in enumerate(bundle.rows)
        for order, override in by_row.get(row, ())
    ]
    return [(member, override) for _, member, override in sorted(found)]


def _plans(
    planner: Planner, kinds: list[Kind], together: Together, holding: Prices, by_row: _Numbered
) -> Plans:
    markets, prices, least = together.markets, together.prices, together.least
    results = list(together.results.values())
    done = [result for result in results if isinstance(result, Layered)]
    own_gap = np.full(len(together.gap), np.nan)
    for result in results:
        last = (result.charged or result.regular) if isinstance(result, Layered) else None
        own_gap[list(result.bundle.rows)] = last.found.gap if last else UNKNOWN_GAP
    gap = np.where(np.isnan(together.gap), own_gap, together.gap)
    kinds = [kind.without(~np.isnan(own_gap)) for kind in kinds]
    planned, baseline = (expect(markets, planner.stocks, each) for each in (prices, holding))
    is_moved = (least.price != holding.price).any()
    by_rules = expect(markets, planner.stocks, least) if is_moved else baseline
    reasons = find_reasons(
        markets, planner.compiler, done, [k for k in kinds if len(k.rows)], prices, together.shadow
    )
    sold_out = (planned.units == 0) & (planned.lost > 0)[:, None]
    reasons.mark(sold_out & np.isin(reasons.code, _MOOT_WITHOUT_STOCK), Reason.STOCK)
    _mark_prices_not_planned(reasons, planner, results, by_row)
    return Plans(
        price=prices.price,
        regular=prices.regular,
        price_type=prices.kind,
        units=planned.units,
        orders=planned.orders,
        reason=reasons.code,
        rule=reasons.rule,
        detail=reasons.detail,
        value=planned.value,
        baseline=baseline.value,
        gain_from_rules=by_rules.value - baseline.value,
        gap=gap,
        lost_units=planned.lost,
        excess_units=planned.excess,
        stock_raised=reasons.stock_raised & np.isnan(planned.orders).all(axis=1),
        marks=_marks(planner, done, prices, reasons, planned),
    )


def _alone(shelves: Shelves, by_row: _Numbered) -> Together:
    """Each bundle's plan by itself. Those with no plan hold."""
    plan, least = shelves.held.copy(), shelves.held.copy()
    for row, overrides in by_row.items():
        for cell, price in (((row, one.week), one.price) for _, one in overrides):
            plan.price[cell] = price
            plan.regular[cell] = plan.regular[cell] if plan.kind[cell] else price
    plan.kind[plan.price == plan.regular] = PriceType.REGULAR
    failed = np.zeros(len(plan.price), bool)
    lone = shelves.first.plain.prices > 0
    plan.price[lone] = plan.regular[lone] = shelves.first.plain.prices[lone]
    plan.kind[lone] = least.kind[lone] = PriceType.REGULAR
    for items in (kind.items for kind in shelves.kinds):
        free = np.s_[items.rows, items.shape.start :]
        least.price[free] = least.regular[free] = items.kept[:, None]
    for result in shelves.results.values():
        if isinstance(result, Layered):
            result.write(plan)
            result.write(least, result.least)
        else:
            failed[list(result.bundle.rows)] = result.kind is ExceptionKind.FAILED
    markets = shelves.planner.markets.without(failed)
    found, gap = shelves.first.plain, np.where(lone[:, -1], shelves.first.plain.gap, np.nan)
    gap[np.isin(shelves.labels, list(shelves.results))] = np.nan
    return Together(markets, shelves.first.others, plan, least, found.shadow, gap)


def _baseline(series: Series, held: Prices, rules: Rules) -> Prices:
    """Today's regular price, with the promotions that are planned or already priced."""
    today = to_coins(todays_regular(series), rules.currency_decimals)[:, None] + 0 * held.price
    promoted = (held.kind == PriceType.PROMOTION) | ~np.isnan(series.promo_price)
    return Prices(np.where(promoted, held.price, today), today, promoted.astype(np.int8))


def _marks(
    planner: Planner, done: list[Layered], prices: Prices, reasons: Reasons, planned: Outcomes
) -> Ints:
    series, rules = planner.markets.series, planner.compiler.rules
    follows, clearing = np.zeros((2, len(series)), bool)
    for result in done:
        weeks = result.charged.weeks if result.charged else ()
        for row, own in zip(result.bundle.rows, weeks, strict=False):
            follows[row] = prices.kind[row, list(own.follows)].any()
            clearing[row] = PriceType.MARKDOWN in own.kinds().values()
    is_left = series.stock + series.receipts.sum(axis=1) - planned.units.sum(axis=1) >= 0.5
    rounded = to_amount(to_coins(series.price, rules.currency_decimals))
    at_limit = (reasons.code == Reason.DEFAULT_DRIFT).any(axis=1)
    at_limit |= ~clearing & [DEFAULT_DRIFT in "".join(row) for row in reasons.detail.tolist()]
    side = np.sign(to_amount(prices.regular[:, -1]) - series.base_price)
    gone = side * (todays_regular(series) / series.base_price - 1)
    marked = {
        Mark.INFERRED: (series.regular_source == RegularSource.INFERRED) & ~series.open_price,
        Mark.DEAL_ENDS: (series.price_type > 0) & (prices.kind[:, rules.lead_weeks] == 0),
        Mark.OPEN_PRICE: series.open_price,
        Mark.AT_DRIFT_LIMIT: at_limit,
        Mark.DRIFTING: at_limit & (gone > float(DRIFT.value) / 2),
        Mark.FOLLOWS_DEAL: follows,
        Mark.NOT_CLEARED: np.isin(planner.markets.hold, _NO_KNOWN_RESPONSE)
        & ((clearing & is_left) | (planned.excess > 0)),
        Mark.ROUNDED: np.abs(rounded / series.price - 1) > _FAR_FROM_A_COIN,
    }
    return np.sum([int(mark) * rows for mark, rows in marked.items()], axis=0)


def _mark_prices_not_planned(
    reasons: Reasons, planner: Planner, results: list[Layered | Held], by_row: _Numbered
) -> None:
    for result in results:
        if isinstance(result, Held):
            has_failed = result.kind is ExceptionKind.FAILED
            reasons.mark(list(result.bundle.rows), Reason.FAILED if has_failed else Reason.CONFLICT)
    reasons.mark(np.s_[:, : planner.compiler.rules.lead_weeks], Reason.LEAD_TIME)
    reasons.mark(~np.isnan(planner.markets.series.promo_price), Reason.PLANNED_PROMOTION)
    for row, overrides in by_row.items():
        reasons.mark((row, [override.week for _, override in overrides]), Reason.OVERRIDE)


def _exceptions(planner: Planner, result: Layered | Held) -> list[PlanException]:
    if isinstance(result, Held):
        ids = planner.markets.series.id[list(result.bundle.rows)].tolist()
        return [PlanException(key, result.kind, result.message) for key in ids]
    layers = (layer for layer in (result.regular, result.charged) if layer and layer.departures)
    found = [one for layer in layers for one in planner.exceptions(layer)]
    return list({(one.series_id, one.kind, one.rule, one.week): one for one in found}.values())
