"""Limits on each price by itself: coins, floors, ceilings, ladders and the tried range."""

from dataclasses import replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most, scaled
from pricecycle.checking.sheet import Selected, Sheet
from pricecycle.common.money import SCALE, to_scaled
from pricecycle.records.plans import NO_RULE, Reason
from qcasm.arrays import Bools, Ints

_FREE_OF_RANGE = (Reason.OUTSIDE_TRIED_RANGE, Reason.OVERRIDE, Reason.PLANNED_PROMOTION)


def preset_prices(sheet: Sheet) -> Ints:
    """The prices of lead weeks and stated promotions, and 0 in all other weeks."""
    approved = sheet.in_coins(sheet.series.approved_price)
    lead = np.where(approved > 0, approved, sheet.today[:, None]) * ~sheet.free
    return np.where(sheet.stated > 0, sheet.stated, lead)


def check_coins_and_presets(sheet: Sheet) -> None:
    for row, week in np.argwhere((sheet.price % sheet.coin != 0) | (sheet.price <= 0)).tolist():
        fault = "is not in whole coins" if sheet.price[row, week] else "is missing"
        sheet.report(row, week, NO_RULE, f"the price {fault}", excusable=False)
    preset, always = preset_prices(sheet), replace(sheet.everyone, weeks=np.ones_like(sheet.free))
    wrong = (preset > 0) & (sheet.price != preset)
    sheet.refuse(always, wrong, "is not the price already set, {}", preset)


def check_levels(sheet: Sheet) -> None:
    for who in sheet.selected:
        rule, price = who.rule, sheet.price[who.rows]
        if rule.min_price is not None:
            floor = scaled(rule.min_price)
            sheet.refuse(who, price < floor, "is below the floor {}", floor)
        if rule.max_price is not None:
            ceiling = scaled(rule.max_price)
            sheet.refuse(who, price > ceiling, "is above the ceiling {}", ceiling)
        if rule.fixed_price is not None:
            fixed = scaled(rule.fixed_price)
            sheet.refuse(who, price != fixed, "is not the fixed price {}", fixed)
        if rule.frozen:
            start = sheet.start[who.rows, None]
            sheet.refuse(who, price != start, "is not the frozen price {}", start)
        if rule.min_margin is not None:
            known = sheet.series.cost[who.rows, None]
            cost = to_scaled(np.nan_to_num(known))
            thin = ~np.isnan(known) & (price - cost < at_least(rule.min_margin, price))
            sheet.refuse(
                who, thin, f"leaves a margin below {rule.min_margin} on a cost of {{}}", cost
            )
        _check_ladder(sheet, who)


def _check_ladder(sheet: Sheet, who: Selected) -> None:
    rule, price = who.rule, sheet.price[who.rows]
    bound = sheet.new[who.rows] & (sheet.stated[who.rows] == 0)
    if rule.endings is not None:
        endings, period = list(map(scaled, rule.endings)), SCALE
        while period <= max(endings):
            period *= 10
        sheet.refuse(who, bound & ~np.isin(price % period, endings), "has no allowed ending")
    if rule.multiple_of is not None:
        step = scaled(rule.multiple_of)
        sheet.refuse(who, bound & (price % step != 0), "is not a multiple of {}", step)
    if rule.allowed_prices is not None:
        listed = np.isin(price, list(map(scaled, rule.allowed_prices)))
        sheet.refuse(who, bound & ~listed, "is not an allowed price")


def check_tried_range(sheet: Sheet, reason: Ints, follows: Bools) -> None:
    """A new price outside the range must say so. `follows` marks series that cannot be priced."""
    low = to_scaled(sheet.series.tried_low)[:, None]
    high = to_scaled(sheet.series.tried_high)[:, None]
    unstated = np.iinfo(np.int64).max
    below, above = np.full((2, *sheet.price.shape), unstated)
    for who in sheet.having("extrapolate"):
        assert who.rule.extrapolate is not None
        for room, end in ((below, low), (above, high)):
            room[who.cells] = np.minimum(
                room[who.cells], at_most(who.rule.extrapolate, end[who.rows])
            )
    low, high = low - below * (below != unstated), high + above * (above != unstated)
    bound = sheet.new & (sheet.stated == 0) & ~np.isin(reason, _FREE_OF_RANGE)
    for key in ("family", "zone"):
        for who in sheet.having(key):
            bound[who.rows[follows[who.rows]]] = False
    sheet.refuse(sheet.everyone, bound & (sheet.price < low), "is below the tried {}", low)
    sheet.refuse(sheet.everyone, bound & (sheet.price > high), "is above the tried {}", high)
