"""Keys that keep a price near those of competitors."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated, Any

import numpy as np

from pricecycle.records.inputs import Series
from pricecycle.records.plans import Mark
from pricecycle.records.quotes import Quote, quotes_in
from pricecycle.rules.amounts import Count, Gap, Name, size_of
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import LimitKind, down, up
from pricecycle.rules.selection import Catalogue, Selection
from qcasm.arrays import Ints

OF_ALL = ("lowest", "mean", "highest")
WARNINGS = {
    Mark.STALE_COMPETITOR: "A stale price of a competitor was ignored for {:,} series. Import "
    "newer ones, or raise `competitor_days`.",
    Mark.WILD_COMPETITOR: "A wild price of a competitor, over twice or under half the regular "
    "price, was ignored for {:,} series.",
    Mark.NO_COMPETITOR: "A `competitor` rule does not bind {:,} series, since they have no usable "
    "price of that competitor.",
}


def sort_quotes(
    quotes: Iterable[Quote], days: int, whose: str = "mean"
) -> tuple[list[Quote], list[Quote]]:
    """Each competitor's best usable price, and the better ones that are stale or wild."""
    usable: dict[str, Quote] = {}
    ignored = []
    for quote in quotes:
        if quote.competitor not in usable and (whose in OF_ALL or whose == quote.competitor):
            if quote.wild or quote.age > days:
                ignored.append(quote)
            else:
                usable[quote.competitor] = quote
    return list(usable.values()), ignored


def days_of(rule: Any, otherwise: int) -> int:
    return int(otherwise if rule.competitor_days is None else rule.competitor_days)


def _window(draft: Draft, dated: Dated) -> None:
    """If no whole coin lies in the window, it is the one below."""
    rule, member, coin = dated.rule, draft.member, draft.coin
    usable, _ = sort_quotes(member.quotes, days_of(rule, member.competitor_days), rule.competitor)
    if not (prices := [quote.price for quote in usable]):
        return
    extremes = {"lowest": min(prices), "highest": max(prices)}
    theirs = extremes.get(rule.competitor) or Fraction(sum(prices), len(prices))
    gaps = map(size_of, rule.competitor_gap)
    *least, most = (theirs + gap if isinstance(gap, int) else theirs * (1 + gap) for gap in gaps)
    high = max(down(math.floor(most), coin), coin)
    for low in least:
        floor = min(up(math.ceil(low), coin), high)
        draft.add(LimitKind.FLOOR, floor, dated.weeks, dated.index, "competitor_gap")
    draft.add(LimitKind.CEILING, high, dated.weeks, dated.index, "competitor_gap")


def competitor_marks(series: Series, rules: Any) -> Ints:
    """For each series, the `Mark` of what its rules had to do without."""
    marks = np.zeros(len(series), np.int64)
    if stating := [rule for rule in rules.rule if rule.competitor is not None]:
        catalogue = Catalogue(series)
        for rule in stating:
            days = days_of(rule, rules.competitor_days)
            for row in catalogue.select(rule):
                usable, ignored = sort_quotes(quotes_in(series.quotes[row]), days, rule.competitor)
                marks[row] |= 0 if usable else Mark.NO_COMPETITOR
                for quote in ignored:
                    is_stale = quote.age > days
                    marks[row] |= Mark.STALE_COMPETITOR if is_stale else Mark.WILD_COMPETITOR
    return marks


_COMPETITOR = Key("against the competitor's price “{}”,", needs="competitor_gap")
_GAP = Key(" a gap of {upto}{range}", limits=_window, needs="competitor", returns=True)
_DAYS = Key(" for {} day{s}", needs="competitor", accounts=True)


class CompetitorKeys(Selection):
    competitor: Annotated[Name | None, _COMPETITOR] = None
    competitor_gap: Annotated[Gap | None, _GAP] = None
    competitor_days: Annotated[Count | None, _DAYS] = None
