"""Tax, and the rules on each week's cost."""

import numpy as np

from pricecycle.checking.exact import at_least
from pricecycle.checking.sheet import TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.common.money import SCALE, to_scaled
from pricecycle.records.inputs import SAME_COST
from qcasm.arrays import Bools, Ints

ON_COSTS = ("min_margin", "keep_margin", "pass_on")
_ROUNDING = 1e-12


def check_tax(sheet: Sheet) -> None:
    """The snapshot's `net` follows from the files and the rules."""
    shape, weeks = sheet.price.shape, range(len(sheet.free))
    standing, dated = np.zeros(shape), np.full(shape, np.nan)
    for who in sheet.having("tax"):
        cells = np.ix_(who.rows, np.array([sheet.dated(who.rule, week) for week in weeks]))
        (dated if who.rule.start or who.rule.until else standing)[cells] = float(who.value.value)
    of_files = sheet.series.tax[:, None] + np.zeros(shape)
    rate = np.select([dated >= 0, of_files >= 0], [dated, of_files], standing)
    wrong = np.abs(sheet.series.net * (1 + rate) - 1) > _ROUNDING
    sheet.refuse(sheet.always, wrong, "was planned with another tax than its files and rules give")


def cost_has_moved(sheet: Sheet) -> Bools:
    """Since the plan's first week. Tax counts as a cost."""
    costs, net = np.nan_to_num(sheet.series.costs), sheet.series.net
    return np.asarray((costs != costs[:, :1]) | (net != net[:, :1]))


def check_margins(sheet: Sheet) -> None:
    for who in sheet.having("min_margin"):
        _check_least_margin(sheet, who)
    for key in ("keep_margin", "pass_on"):
        for who in sheet.having(key):
            _check_change(sheet, who)


def _check_least_margin(sheet: Sheet, who: Selected) -> None:
    known, net = sheet.series.costs[who.rows], sheet.series.net[who.rows]
    price, cost, margin = sheet.price[who.rows], to_scaled(np.nan_to_num(known)), who.value
    kept = at_least(margin, price)
    left, owed = (price - kept, cost) if margin.relative else (price, cost + kept)
    thin = ~np.isnan(known) & (left < _with_tax(owed, to_scaled(1 / net - 1)))
    sheet.refuse(who, thin, f"leaves a margin below {margin} on a cost of {{}}", cost, TOO_LOW)
    floor = known / (1 - float(margin.value)) if margin.relative else known + float(margin.value)
    sheet.call_for(who, TOO_LOW, floor / net * SCALE + 1)


def _with_tax(money: Ints, rate: Ints) -> Ints:
    whole, rest = np.divmod(money, SCALE)
    return np.asarray(money + whole * rate + rest * rate // SCALE)


def _check_change(sheet: Sheet, who: Selected) -> None:
    series, rows = sheet.series, who.rows
    costs, net = np.rint(series.costs[rows] * SCALE), series.net[rows]
    was, price = (
        np.rint(each[rows, None] * SCALE) for each in (series.usual_cost, series.usual_price)
    )
    change, earned = costs - was, price * net[:, :1]
    passes = who.key == "pass_on"
    share = float(who.value.value) if passes else earned / np.where(was > 0, was, np.inf)
    due = np.nan_to_num((earned + share * change) / net)
    for side in (TOO_LOW, TOO_HIGH) if passes else (TOO_LOW,):
        bound = -side * change > SAME_COST * was
        edge = np.maximum(due, sheet.coin)
        wrong = bound & (side * (sheet.price[rows] - edge) > _ROUNDING * edge)
        sheet.call_for(who, side, np.where(bound, edge - side, np.nan))
        sheet.refuse(who, wrong, "does not follow its cost to {}", edge.astype(np.int64), side)
