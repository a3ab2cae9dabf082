"""Prices against those of competitors."""

import math
from fractions import Fraction
from statistics import mean

import numpy as np

from pricecycle.checking.exact import scaled
from pricecycle.checking.sheet import TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.records.quotes import quotes_in

_OF_ALL = {"lowest": min, "highest": max}


def check_competitors(sheet: Sheet) -> None:
    for who in sheet.having("competitor_gap"):
        theirs = {row: price for row in who.rows.tolist() if (price := _theirs(sheet, who, row))}
        if not theirs:
            continue
        ends = [
            [
                p * (1 + Fraction(gap.value)) if gap.relative else p + scaled(gap.value)
                for p in theirs.values()
            ]
            for gap in who.value
        ]
        bound = Selected(who.index, who.rule, np.array(list(theirs)), who.weeks, who.key)
        high = np.array([[max(end // sheet.coin, 1) * sheet.coin] for end in ends[-1]])
        sheet.bound(bound, TOO_HIGH, high, "is too far above its competitor, beyond {}")
        if len(ends) > 1:
            low = np.minimum([[math.ceil(end)] for end in ends[0]], high)
            sheet.bound(bound, TOO_LOW, low, "is too far below its competitor, beyond {}")


def _theirs(sheet: Sheet, who: Selected, row: int) -> Fraction | None:
    rule, name = who.rule, who.rule.competitor or ""
    days = sheet.rules.competitor_days if rule.competitor_days is None else rule.competitor_days
    quotes = reversed(quotes_in(sheet.series.quotes[row]))
    prices = {q.competitor: Fraction(q.price) for q in quotes if q.age <= days and not q.wild}
    if not prices or name not in (*_OF_ALL, "mean"):
        return prices.get(name)
    return _OF_ALL[name](prices.values()) if name in _OF_ALL else mean(prices.values())
