"""Limits on the size, direction, number and spacing of changes."""

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import Selected, Sheet
from pricecycle.common.money import to_scaled
from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import DEFAULT_STEP
from qcasm.arrays import Bools, Floats


def check_changes(sheet: Sheet, exempt: Bools) -> None:
    counted = sheet.changed & ~exempt
    size, waited = np.abs(sheet.price - sheet.before), _weeks_waited(sheet)
    by_default = counted.copy()
    for who in sheet.selected:
        rule, rows = who.rule, who.rows
        before = sheet.before[rows]
        if rule.max_change is not None or rule.fixed_price is not None or rule.frozen:
            by_default[who.cells] = False
        if rule.max_change is not None:
            _check_step(sheet, who, counted, rule.max_change)
        if rule.min_change is not None:
            small = counted[rows] & (size[rows] < at_least(rule.min_change, before))
            sheet.refuse(who, small, f"is less than {rule.min_change} from {{}}", before)
        if rule.never_raise:
            sheet.refuse(who, sheet.price[rows] > before, "is a rise from {}", before)
        if (spacing := rule.min_weeks_between_changes) is not None:
            soon = counted[rows] & (waited[rows] < spacing)
            sheet.refuse(who, soon, f"comes less than {spacing} weeks after the last change")
        if (most := rule.max_changes) is not None:
            for row, count in zip(rows, counted[who.cells].sum(axis=1), strict=True):
                if count > most:
                    sheet.report(row, None, who.index, f"{count} changes, where {most} are allowed")
    _check_step(sheet, sheet.everyone, by_default, DEFAULT_STEP)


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
