"""Expected sales against the curve and the stock. Units are floats, so these have a tolerance."""

import numpy as np

from pricecycle.checking.sheet import Selected, Sheet
from pricecycle.records.plans import NO_RULE, Plans
from qcasm.arrays import Bools, Floats

# A share of the series' demand and stock over the plan, or of one unit if that is more.
TOLERANCE = 1e-6


def check_stock(sheet: Sheet, plans: Plans, demand: Floats, priced: Bools) -> None:
    series, orders = sheet.series, np.nan_to_num(plans.orders)
    slack = TOLERANCE * (1 + demand.sum(axis=1) + np.nan_to_num(series.stock))
    # NaN where there is no stock figure, which fails every comparison below.
    left = series.stock[:, None] + np.cumsum(series.receipts + orders - plans.units, axis=1)
    targets = [who for who in sheet.having("max_left") if _is_due(sheet, who)]
    limited = _limited_weeks(sheet, targets) & ~np.isnan(series.stock)[:, None]
    sales = np.where(limited, np.minimum(demand, left + plans.units), demand)
    wrong = priced[:, None] & ~(np.abs(plans.units - sales) <= slack[:, None])
    for row, week in np.argwhere(wrong).tolist():
        planned, right = plans.units[row, week], sales[row, week]
        text = f"{planned:.6g} units are planned, but its price and stock give {right:.6g}"
        sheet.report(row, week, NO_RULE, text, excusable=False)
    lost = (demand - plans.units).sum(axis=1)
    for row in np.flatnonzero(priced & (lost > plans.lost_units + slack)).tolist():
        text = f"demand for {lost[row]:.6g} units is lost, and not reported"
        sheet.report(row, None, NO_RULE, text, excusable=False)
    for who in targets:
        _check_target(sheet, who, left, plans.excess_units + slack)
    _check_orders(sheet, orders, slack)


def _is_due(sheet: Sheet, who: Selected) -> bool:
    ends_later = who.rule.until is not None and sheet.dated(who.rule, len(sheet.free))
    return bool(who.weeks.any()) and not ends_later


def _last_week(who: Selected) -> int:
    return int(np.flatnonzero(who.weeks)[-1])


def _limited_weeks(sheet: Sheet, targets: list[Selected]) -> Bools:
    limited = np.zeros(sheet.price.shape, dtype=bool)
    limited[:, : sheet.rules.stock_weeks] = True
    for who in targets:
        limited[who.rows, : _last_week(who) + 1] = True
    return limited


def _check_target(sheet: Sheet, who: Selected, left: Floats, reported: Floats) -> None:
    most, week = who.rule.max_left, _last_week(who)
    assert most is not None
    for row in who.rows.tolist():
        target = float(most.value) * (sheet.series.stock[row] if most.relative else 1)
        if left[row, week] > target + reported[row]:
            text = f"{left[row, week]:.6g} units are left, above the target of {target:.6g}"
            sheet.report(row, week, who.index, text)


def _check_orders(sheet: Sheet, orders: Floats, slack: Floats) -> None:
    most = np.zeros(orders.shape)
    for who in sheet.having("orders"):
        most[who.cells] = np.inf
    for who in sheet.having("max_order"):
        most[who.cells] = np.minimum(most[who.cells], float(who.rule.max_order or 0))
    for row, week in np.argwhere((orders < 0) | (orders > most + slack[:, None])).tolist():
        text = f"{orders[row, week]:.6g} units are ordered, where {most[row, week]:.6g} are allowed"
        sheet.report(row, week, NO_RULE, text, excusable=False)
