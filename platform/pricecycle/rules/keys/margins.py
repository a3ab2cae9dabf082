"""Keys on what the shop keeps of a price: its tax, and its margin over each week's cost."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from pricecycle.common.money import SCALE
from pricecycle.records.inputs import SAME_COST, Frame, Names
from pricecycle.rules.amounts import Part, Rate, Size, size_of
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import Limit, LimitKind, down, up
from pricecycle.rules.selection import Catalogue, Selection
from qcasm.arrays import Floats


def net_shares(names: Names, of_files: Floats, rules: Any, frame: Frame) -> Floats:
    """`Series.net`. No file can tell of a change to come, so a rule with dates beats the files."""
    rates = np.repeat(of_files[:, None], frame.horizon_weeks, axis=1)
    if stating := [rule for rule in rules.rule if rule.tax is not None]:
        catalogue, days = Catalogue(names), frame.weeks
        for rule in sorted(stating, key=lambda rule: bool(rule.start or rule.until)):
            rows = np.array(catalogue.select(rule), np.int64)
            rows = rows if rule.start or rule.until else rows[np.isnan(of_files[rows])]
            rates[np.ix_(rows, [rule.covers(day) for day in days])] = float(rule.tax.value)
    return 1 / (1 + np.nan_to_num(rates))


def _spells(draft: Draft, dated: Dated) -> Iterator[tuple[int, Fraction, tuple[int, ...], bool]]:
    """Each cost and factor for tax, with the rule's weeks that have it, and whether it is new."""
    if costs := draft.member.costs:
        weeks = defaultdict(list)
        for week in dated.weeks:
            weeks[costs.weekly[week]].append(week)
        for (cost, rate), own in weeks.items():
            yield cost, _with_tax(rate), tuple(own), (cost, rate) != costs.weekly[0]


@cache
def _with_tax(rate: int) -> Fraction:
    return 1 + Fraction(rate, SCALE)


def _margin(draft: Draft, dated: Dated) -> None:
    margin, who = size_of(dated.rule.min_margin), (draft.position,)
    for cost, gross, weeks, is_new in _spells(draft, dated):
        least = cost + margin if isinstance(margin, int) else cost / (1 - margin)
        floor = up(math.ceil(least * gross), draft.coin)
        draft.limits.append(
            Limit(LimitKind.FLOOR, floor, weeks, who, dated.index, "min_margin", deferred=is_new)
        )


def _follow_cost(draft: Draft, dated: Dated, key: str) -> None:
    """From the usual price, both without tax: a floor for a rise, and a ceiling for a fall."""
    costs, coin, who = draft.member.costs, draft.coin, (draft.position,)
    for cost, gross, weeks, is_new in _spells(draft, dated):
        assert costs
        change, usual = cost - costs.usual, costs.usual_price / _with_tax(costs.weekly[0][1])
        if abs(change) <= SAME_COST * costs.usual or (key == "keep_margin" and change < 0):
            continue
        if key == "keep_margin":
            price = gross * usual * cost / (costs.usual or cost)
        else:
            price = gross * (usual + size_of(dated.rule.pass_on) * change)
        kind, edge = LimitKind.FLOOR, up(math.ceil(price), coin)
        if change < 0:
            kind, edge = LimitKind.CEILING, max(down(math.floor(price), coin), coin)
        draft.of_regular.append(Limit(kind, edge, weeks, who, dated.index, key, deferred=is_new))


def _following(phrase: str, key: str) -> Key:
    return Key(phrase, limits=partial(_follow_cost, key=key), column="cost", returns=True)


_MIN_MARGIN = Key("a margin of at least {}", limits=_margin, column="cost", returns=True)
_KEEP_MARGIN = _following("the usual margin when the cost rises", "keep_margin")
_PASS_ON = _following("{} of a change in cost is passed on", "pass_on")


class MarginKeys(Selection):
    min_margin: Annotated[Size | None, _MIN_MARGIN] = None
    keep_margin: Annotated[bool, _KEEP_MARGIN] = False
    pass_on: Annotated[Part | None, _PASS_ON] = None
    tax: Annotated[Rate | None, Key("prices include {} tax", accounts=True)] = None

    @model_validator(mode="after")
    def _check_margin(self) -> Self:
        if self.min_margin and self.min_margin.relative and self.min_margin.value >= 1:
            raise ValueError("`min_margin` is a share of the price, so it must be below 100%")
        return self
