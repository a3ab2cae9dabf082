"""Limits on the size, direction, number and spacing of changes."""

from dataclasses import dataclass, replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import SMALL, STEP, Selected, Sheet
from pricecycle.common.money import to_scaled
from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import DEFAULT_MIN_CHANGE, DEFAULT_STEP
from qcasm.arrays import Bools, Floats


@dataclass(frozen=True)
class Changes:
    """Which of a sheet's changes the limits bind."""

    counted: Bools
    sized: Bools
    """Those whose size is bound. A markdown's steps are, only by their own rule."""
    may_not_rise: Bools
    in_quota: Bools
    """All that a quota counts, those of lead weeks included."""
    waited: Floats
    """How many weeks ago the last change was."""
    waited_for_deals: Floats | float = np.inf
    """The same for the start or end of a deal, which a `regular_only` rule ignores."""


def check_changes(sheet: Sheet, changes: Changes) -> None:
    size = np.abs(sheet.price - sheet.before)
    by_default = changes.sized & ~sheet.cells_of("max_change", "fixed_price", "frozen")
    _check_step(sheet, replace(sheet.everyone, key=STEP), by_default, DEFAULT_STEP)
    for who in sheet.having("max_change"):
        _check_step(sheet, who, _sized(who, changes), who.value)
    for who in sheet.having("min_change"):
        before = sheet.before[who.rows]
        small = _sized(who, changes)[who.rows] & (size[who.rows] < at_least(who.value, before))
        sheet.refuse(who, small, f"is less than {who.value} from {{}}", before)
    for who in sheet.having("never_raise"):
        rises = (changes.may_not_rise & (sheet.price > sheet.before))[who.rows]
        sheet.refuse(who, rises, "is a rise from {}", sheet.before[who.rows])
    for who in sheet.having("min_weeks_between_changes"):
        waited = np.minimum(
            changes.waited, np.inf if who.rule.regular_only else changes.waited_for_deals
        )
        soon = (changes.counted & (waited < who.value))[who.rows]
        sheet.refuse(who, soon, f"comes less than {who.value} weeks after the last change")
    for who in sheet.having("max_changes"):
        _check_quota(sheet, who, changes.in_quota[who.rows])


def check_default_min_change(regular: Sheet) -> None:
    small = np.abs(regular.price - regular.before) < at_least(DEFAULT_MIN_CHANGE, regular.before)
    small &= regular.changed & regular.by_default("min_change")
    for who in regular.having("max_change"):
        start = regular.start[who.rows, None]
        small[who.cells] &= at_most(who.value, start) >= at_most(DEFAULT_MIN_CHANGE, 2 * start)
    fault = f"is less than {DEFAULT_MIN_CHANGE} from {{}}"
    regular.refuse(replace(regular.everyone, key=SMALL), small, fault, regular.before)


def weeks_waited(changed: Bools, weeks_since: Floats) -> Floats:
    """For each week, how long ago the last change before it was."""
    weeks = np.arange(changed.shape[1], dtype=np.float64)
    changes = np.where(changed, weeks, -np.inf)
    earlier = np.column_stack([-np.maximum(weeks_since, 1), changes[:, :-1]])
    return weeks - np.maximum.accumulate(earlier, axis=1)


def _sized(who: Selected, changes: Changes) -> Bools:
    return changes.counted if who.rule.markdown_steps else changes.sized


def _check_step(sheet: Sheet, who: Selected, bound: Bools, step: Amount) -> None:
    price, before = sheet.price[who.rows], sheet.before[who.rows]
    exact = before.copy()
    exact[:, 0] = to_scaled(sheet.exact_today[who.rows])
    base = np.where(np.abs(price - before) > at_most(step, before), before, exact)
    large = bound[who.rows] & (np.abs(price - base) > at_most(step, base))
    sheet.refuse(who, large, f"is more than {step} from {{}}", base)


def _check_quota(sheet: Sheet, who: Selected, changed: Bools) -> None:
    span, weeks = who.rule.per_weeks or 0, np.arange(len(sheet.free))
    past = sheet.series.regular_changes[who.rows]
    then = -np.maximum(np.arange(past.shape[1]), 1)
    worst = changed[:, who.weeks].sum(axis=1) * (not span)
    for end in np.flatnonzero(who.weeks) if span else ():
        inside = (weeks > end - span) & (weeks <= end)
        planned = changed[:, inside & who.weeks].sum(axis=1)
        earlier = changed[:, inside & ~sheet.free].sum(axis=1) + past[:, then > end - span].sum(1)
        worst = np.maximum(worst, (planned + earlier) * (planned > 0))
    within = f" in {span} weeks" if span else ""
    for row, count in zip(who.rows, worst, strict=True):
        if count > who.value:
            sheet.report(row, None, f"{count} changes{within}, where {who.value} are allowed", who)
