"""Limits on each price by itself: coins, floors, ceilings, ladders and the tried range."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from pricecycle.checking.competitors import check_competitors
from pricecycle.checking.exact import at_most, scaled
from pricecycle.checking.margins import check_margins
from pricecycle.checking.sheet import DRIFT, STATED, TOO_HIGH, TOO_LOW, TRIED, Selected, Sheet
from pricecycle.common.money import SCALE, to_scaled
from pricecycle.records.inputs import PriceType
from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import DEFAULT_DRIFT
from qcasm.arrays import Bools, Ints

LADDERS = {
    "endings": "has no allowed ending",
    "multiple_of": "is not a multiple of {}",
    "allowed_prices": "is not an allowed price",
}


def held_prices(sheet: Sheet) -> Ints:
    """Today's regular price, but for weeks that are already priced, and for deals that go on."""
    series = sheet.series
    approved = sheet.in_coins(series.approved_price) * ~sheet.free
    goes_on = ~sheet.free | (np.cumsum(~series.promo, axis=1) == 0)
    goes_on |= series.price_type[:, None] == PriceType.MARKDOWN
    preset = [sheet.overridden, sheet.stated, approved, sheet.today[:, None] * goes_on]
    return np.select(
        [each > 0 for each in preset], preset, sheet.in_coins(sheet.regular_today)[:, None]
    )


def check_coins_and_presets(sheet: Sheet) -> None:
    for row, week in np.argwhere((sheet.price % sheet.coin != 0) | (sheet.price <= 0)).tolist():
        fault = "is not in whole coins" if sheet.price[row, week] else "is missing"
        sheet.report(row, week, f"the price {fault}")
    held, is_firm = held_prices(sheet), (sheet.overridden > 0) | ~sheet.free
    differs, fault = sheet.price != held, "is not the price already set, {}"
    sheet.refuse(sheet.always, differs & is_firm, fault, held)
    stated = replace(sheet.everyone, key=STATED)
    sheet.refuse(stated, differs & ~is_firm & (sheet.stated > 0), fault, held)
    for preset in (sheet.overridden, sheet.stated):
        for side in (TOO_LOW, TOO_HIGH):
            sheet.call_for(sheet.everyone, side, np.where(preset > 0, preset, np.nan))


def check_levels(sheet: Sheet) -> None:
    for who in sheet.having("min_price"):
        sheet.bound(who, TOO_LOW, scaled(who.value), "is below the floor {}")
    for who in sheet.having("max_price"):
        sheet.bound(who, TOO_HIGH, scaled(who.value), "is above the ceiling {}")
    for side in (TOO_LOW, TOO_HIGH):
        for who in sheet.having("fixed_price"):
            sheet.bound(who, side, scaled(who.value), "is not the fixed price {}")
        for who in sheet.having("frozen"):
            sheet.bound(who, side, sheet.start[who.rows, None], "is not the frozen price {}")
    for who in sheet.having("max_drift"):
        base = to_scaled(np.nan_to_num(sheet.series.base_price))
        low, high = _band(sheet, np.where(base > 0, base, sheet.discounted)[who.rows], who.value)
        sheet.bound(who, TOO_LOW, low, f"is more than {who.value} below its base price, or {{}}")
        sheet.bound(who, TOO_HIGH, high, f"is more than {who.value} above its base price, or {{}}")
    check_margins(sheet)
    check_competitors(sheet)
    for key, fault in LADDERS.items():
        for who in sheet.having(key):
            bound = sheet.new[who.rows] & (sheet.stated[who.rows] == 0)
            off = bound & ~on_ladder(who, sheet.price[who.rows])
            sheet.refuse(who, off, fault, scaled(who.rule.multiple_of or Decimal()))


def _band(sheet: Sheet, base: Ints, drift: Amount) -> tuple[Ints, Ints]:
    room, coin = at_most(drift, base), sheet.coin
    high = np.maximum((base + room) // coin, 1) * coin
    return np.minimum(-((room - base) // coin) * coin, high)[:, None], high[:, None]


def check_default_drift(regular: Sheet, follows: Bools) -> None:
    bound = regular.by_default("max_drift") & regular.new & ~follows[:, None]
    low, high = _band(regular, to_scaled(np.nan_to_num(regular.series.base_price)), DEFAULT_DRIFT)
    start = regular.start[:, None]
    beyond = (regular.price < np.minimum(low, start)) | (regular.price > np.maximum(high, start))
    who = replace(regular.everyone, key=DRIFT)
    regular.refuse(who, bound & beyond, f"is more than {DEFAULT_DRIFT} from its base price")


def on_ladder(who: Selected, price: Ints) -> Bools:
    if who.key == "multiple_of":
        return price % scaled(who.value) == 0
    rungs, period = list(map(scaled, who.value)), SCALE
    if who.key == "allowed_prices":
        return np.isin(price, rungs)
    while period <= max(rungs):
        period *= 10
    return np.isin(price % period, rungs)


def check_tried_range(sheet: Sheet, follows: Bools) -> None:
    """`follows` marks the series that take their price from others."""
    who = replace(sheet.everyone, rows=np.flatnonzero(~follows), key=TRIED)
    bound = (sheet.new & (sheet.stated == 0) & (sheet.overridden == 0))[who.rows]
    for side, tried, fault in (
        (TOO_LOW, sheet.series.tried_low, "is below the tried {}"),
        (TOO_HIGH, sheet.series.tried_high, "is above the tried {}"),
    ):
        end, unstated = to_scaled(tried)[:, None], np.iinfo(np.int64).max
        room = np.full(sheet.price.shape, unstated)
        for wide in sheet.having("extrapolate"):
            room[wide.cells] = np.minimum(room[wide.cells], at_most(wide.value, end[wide.rows]))
        end = (end + side * room * (room != unstated))[who.rows]
        sheet.call_for(who, side, end)
        sheet.refuse(who, bound & (side * (sheet.price[who.rows] - end) > 0), fault, end, side)
