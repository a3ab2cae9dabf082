"""Limits on the size, direction, number and spacing of changes."""

from dataclasses import replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import STEP, Selected, Sheet
from pricecycle.common.money import to_scaled
from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import DEFAULT_STEP
from qcasm.arrays import Bools, Floats


def check_changes(sheet: Sheet, exempt: Bools) -> None:
    counted = sheet.changed & ~exempt
    size, waited = np.abs(sheet.price - sheet.before), _weeks_waited(sheet)
    by_default = counted.copy()
    for key in ("max_change", "fixed_price", "frozen"):
        for who in sheet.having(key):
            by_default[who.cells] = False
    _check_step(sheet, replace(sheet.everyone, key=STEP), by_default, DEFAULT_STEP)
    for who in sheet.having("max_change"):
        _check_step(sheet, who, counted, who.value)
    for who in sheet.having("min_change"):
        before = sheet.before[who.rows]
        small = counted[who.rows] & (size[who.rows] < at_least(who.value, before))
        sheet.refuse(who, small, f"is less than {who.value} from {{}}", before)
    for who in sheet.having("never_raise"):
        before = sheet.before[who.rows]
        sheet.refuse(who, sheet.price[who.rows] > before, "is a rise from {}", before)
    for who in sheet.having("min_weeks_between_changes"):
        soon = counted[who.rows] & (waited[who.rows] < who.value)
        sheet.refuse(who, soon, f"comes less than {who.value} weeks after the last change")
    for who in sheet.having("max_changes"):
        for row, count in zip(who.rows, counted[who.cells].sum(axis=1), strict=True):
            if count > who.value:
                sheet.report(row, None, f"{count} changes, where {who.value} are allowed", who)


def _check_step(sheet: Sheet, who: Selected, bound: Bools, step: Amount) -> None:
    price, before = sheet.price[who.rows], sheet.before[who.rows]
    exact = before.copy()
    exact[:, 0] = to_scaled(sheet.series.price[who.rows])
    base = np.where(np.abs(price - before) > at_most(step, before), before, exact)
    large = bound[who.rows] & (np.abs(price - base) > at_most(step, base))
    sheet.refuse(who, large, f"is more than {step} from {{}}", base)


def _weeks_waited(sheet: Sheet) -> Floats:
    """For each week, how long ago the last change before it was."""
    weeks = np.arange(len(sheet.free), dtype=np.float64)
    changes = np.where(sheet.changed, weeks, -np.inf)
    earlier = np.column_stack([-sheet.series.weeks_since_change, changes[:, :-1]])
    return weeks - np.maximum.accumulate(earlier, axis=1)
