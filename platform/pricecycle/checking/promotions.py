"""The windows of promotions and markdowns, and the changes that they exempt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.rules.amounts import Amount
from qcasm.arrays import Bools, Ints


@dataclass(frozen=True)
class Events:
    promoted: Bools
    exempt: Bools
    """A change into this week is free of the limits on changes."""


@dataclass(frozen=True)
class _Window:
    """One row for each series that the rule selects."""

    bottom: Ints
    top: Ints
    under_way: Bools


def check_promotions(sheet: Sheet) -> Events:
    stated_before = np.column_stack(
        [sheet.in_coins(sheet.series.promo_price_before), sheet.stated[:, :-1]]
    )
    events = Events(promoted=sheet.series.promo.copy(), exempt=sheet.stated != stated_before)
    for who in sheet.having("promotion"):
        if who.rule.max_promotion_weeks is None:
            _check_window(sheet, who, events)
            events.promoted[who.cells] = True
            dated = np.array([sheet.dated(who.rule, w) for w in range(-1, len(sheet.free))])
            events.exempt[who.rows] |= dated[:-1] & ~dated[1:]
    for who in sheet.having("markdown"):
        window = _check_window(sheet, who, events)
        begun = np.cumsum(np.logical_or.accumulate(who.weeks))
        rises = (sheet.price > sheet.before)[who.rows] & ((begun > 1) | window.under_way[:, None])
        sheet.refuse(replace(who, weeks=begun > 0), rises, "goes back up after a markdown")
    return events


def window_ends(regular: Ints, discount: Sequence[Amount], coin: int) -> tuple[Ints, Ints]:
    top = (regular - at_least(discount[0], regular)) // coin * coin
    return np.minimum(-((at_most(discount[-1], regular) - regular) // coin) * coin, top), top


def _window(sheet: Sheet, who: Selected) -> _Window:
    discount = who.rule.promotion or who.rule.markdown
    assert discount is not None
    bottom, top = window_ends(sheet.discounted[who.rows], discount, sheet.coin)
    start = sheet.start[who.rows]
    began = sheet.dated(who.rule, sheet.rules.lead_weeks - 1)
    return _Window(bottom[:, None], top[:, None], began & (bottom <= start) & (start <= top))


def _check_window(sheet: Sheet, who: Selected, events: Events) -> _Window:
    window = _window(sheet, who)
    sheet.bound(who, TOO_LOW, window.bottom, "is below the window's bottom {}")
    sheet.bound(who, TOO_HIGH, window.top, "is above the window's top {}")
    if who.weeks.any():
        events.exempt[who.rows, who.weeks.argmax()] |= ~window.under_way
    return window


def check_chosen_by_price(sheet: Sheet, events: Events) -> None:
    """A plan of release 0.1.0 has one price, which is a promotion if it lies in the window."""
    unselected = np.iinfo(np.int64).max
    top = np.full(sheet.price.shape, unselected)
    for who in sheet.having("max_promotion_weeks"):
        window = _window(sheet, who)
        sheet.bound(who, TOO_LOW, window.bottom, "is below the window's bottom {}")
        # Other rules can need a week to be a promotion, or to be none.
        sheet.call_for(who, TOO_HIGH, window.top)
        sheet.call_for(who, TOO_LOW, window.top + sheet.coin)
        top[who.cells] = np.minimum(top[who.cells], window.top)
        events.exempt[who.rows, sheet.rules.lead_weeks] |= window.under_way
    chosen = (top != unselected) & (sheet.price <= top)
    events.promoted[chosen] = True
    events.exempt[np.diff(chosen, axis=1, prepend=False)] = True
    check_promotion_weeks(sheet, chosen)


def check_promotion_weeks(sheet: Sheet, chosen: Bools) -> None:
    for who in sheet.having("max_promotion_weeks"):
        for row, weeks in zip(who.rows, chosen[who.cells].sum(axis=1), strict=True):
            if weeks > who.value:
                text = f"{weeks} promotion weeks, where {who.value} are allowed"
                sheet.report(row, None, text, who)
