"""The prices under check, with what each rule selects, and the breaches found so far."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pricecycle.checking.exact import written
from pricecycle.common.money import SCALE, to_scaled
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import NO_RULE, Override
from pricecycle.rules.schema import Rule, Rules
from qcasm.arrays import Bools, Floats, Ints

TOO_LOW, TOO_HIGH = -1, 1
# The keys of the limits that no rule states.
STEP, STATED, TRIED = "default step", "stated price", "tried range"
SMALL, DRIFT = "default smallest change", "default drift"
ASKED = "experiment"


@dataclass(frozen=True)
class Breach:
    series_id: int
    week: int | None
    """None for a limit on the plan as a whole."""
    rule: int
    message: str
    key: str = ""
    """The rule's key that is broken, or the name of a default. Without one, nothing excuses it."""
    side: int = 0
    """`TOO_LOW` or `TOO_HIGH`, if the limit is a floor or a ceiling."""
    price: int = 0

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Selected:
    """A rule, the series that it selects, and the free weeks in which it binds them."""

    index: int
    rule: Rule
    rows: Ints
    weeks: Bools
    key: str = ""

    @property
    def value(self) -> Any:
        return getattr(self.rule, self.key)

    @property
    def cells(self) -> tuple[Ints, ...]:
        return np.ix_(self.rows, np.flatnonzero(self.weeks))


class Sheet:
    """Money is scaled. Grids are series by weeks."""

    def __init__(
        self, series: Series, price: Ints, frame: Frame, rules: Rules, overrides: Sequence[Override]
    ) -> None:
        self.series, self.frame, self.rules = series, frame, rules
        self.coin = SCALE // 10**rules.currency_decimals
        self.free = np.arange(frame.horizon_weeks) >= rules.lead_weeks
        self._hold(price, series.price)
        self.on_deal = series.price_type > 0
        self.regular_today = np.where(self.on_deal, series.regular_price, series.price)
        self.discounted = to_scaled(series.regular_price)
        """What discounts are taken off."""
        self.applies: Callable[[Rule, str], bool] = lambda _rule, _key: True
        self.noun = ""
        self.row_of = {series_id: row for row, series_id in enumerate(series.id.tolist())}
        self.overridden = np.zeros_like(price)
        for one in overrides:
            if one.series_id in self.row_of:
                self.overridden[self.row_of[one.series_id], one.week] = one.price
        self.stated = self.in_coins(series.promo_price) * (self.free | (self.overridden == 0))
        self.everyone = Selected(
            NO_RULE, Rule.model_validate({}), np.arange(len(series)), self.free
        )
        self.always = replace(self.everyone, weeks=np.ones_like(self.free))
        self.selected = list(self._select())
        self.breaches: list[Breach] = []
        self.called_for = {side: np.full(len(series), side * np.inf) for side in (-1, 1)}
        """By the side on which it is broken: each series' highest floor, and lowest ceiling."""

    def _hold(self, price: Ints, today: Floats) -> None:
        self.price, self.exact_today, self.today = price, today, self.in_coins(today)
        self.before = np.column_stack([self.today, price[:, :-1]])
        self.changed = price != self.before
        self.start = self.before[:, self.rules.lead_weeks]
        self.new = np.logical_or.accumulate(self.changed & self.free, axis=1)

    def view(self, price: Ints, today: Floats, **others: Any) -> "Sheet":
        """Other prices of the same series. What is found about them is noted here too."""
        other = copy(self)
        other._hold(price, today)
        vars(other).update(others)
        return other

    def kept(self) -> "Sheet":
        """The plan that never leaves the starting prices, with findings of its own."""
        price = np.where(self.free, self.start[:, None], self.price)
        called_for = {side: limits.copy() for side, limits in self.called_for.items()}
        nothing = np.zeros_like(self.overridden)
        return self.view(
            price, self.exact_today, breaches=[], called_for=called_for, overridden=nothing
        )

    def in_coins(self, amount: Floats) -> Ints:
        """Rounded half up, to at least one coin. NaN becomes 0."""
        coins = (to_scaled(np.nan_to_num(amount)) + self.coin // 2) // self.coin
        return np.where(np.isnan(amount), 0, np.maximum(coins, 1) * self.coin)

    def having(self, key: str) -> Iterator[Selected]:
        """The rules that state this key, and select some series here."""
        for selected in self.selected:
            value = getattr(selected.rule, key)
            if _is_stated(value) and self.applies(selected.rule, key):
                yield replace(selected, key=key)

    def cells_of(self, *keys: str) -> Bools:
        """Where some rule states one of these keys."""
        cells = np.zeros(self.price.shape, dtype=bool)
        for who in self.selected:
            if any(_is_stated(getattr(who.rule, key)) for key in keys):
                cells[who.cells] = True
        return cells

    def by_default(self, key: str) -> Bools:
        """Where a default holds that release 0.1.0 and the paper's method lack."""
        has_base = ~np.isnan(self.series.base_price) & (self.rules.demand != "paper")
        return has_base[:, None] & ~self.cells_of(key)

    def bound(self, who: Selected, side: int, limit: Ints | int, fault: str) -> None:
        """Refuse prices below a floor, which are `TOO_LOW`, or above a ceiling."""
        self.call_for(who, side, limit)
        self.refuse(who, side * (self.price[who.rows] - limit) > 0, fault, limit, side)

    def call_for(self, who: Selected, side: int, limit: Ints | Floats | float) -> None:
        """Note a floor or a ceiling, which may push a price past other limits. NaN is none."""
        strictest = np.fmax if side == TOO_LOW else np.fmin
        called = self.called_for[side]
        limits = np.broadcast_to(limit, (len(who.rows), len(who.weeks)))[:, who.weeks]
        called[who.rows] = strictest.reduce(np.column_stack([called[who.rows], limits]), axis=1)

    def refuse(
        self, who: Selected, wrong: Bools, fault: str, limit: Ints | int = 0, side: int = 0
    ) -> None:
        """Note a breach wherever `wrong`, a grid of the rule's series, holds in one of its weeks.

        `fault` follows the price in the message, and `{}` in it stands for the limit.
        """
        wrong = wrong & who.weeks
        for place, week in np.argwhere(wrong).tolist():
            row, bound = who.rows[place], np.broadcast_to(limit, wrong.shape)[place, week]
            text = f"{self.noun}{written(self.price[row, week])} {fault.format(written(bound))}"
            self.report(row, week, text, who, side)

    def report(
        self, row: int, week: int | None, text: str, who: Selected | None = None, side: int = 0
    ) -> None:
        who, location = who or self.everyone, self.series.location[row]
        place = self.series.sku[row] + (f" at {location}" if location else "")
        when = "" if week is None else f", week of {self.frame.week(week)}"
        source = "" if who.index == NO_RULE else f" ({who.rule.name})"
        message, series_id = f"{place}{when}: {text}{source}", int(self.series.id[row])
        price = 0 if week is None else int(self.price[row, week])
        self.breaches.append(Breach(series_id, week, who.index, message, who.key, side, price))

    def _select(self) -> Iterator[Selected]:
        series = self.series
        rows_of_sku = defaultdict(list)
        for row, sku in enumerate(series.sku):
            rows_of_sku[sku].append(row)
        for index, rule in enumerate(self.rules.rule):
            named = (rule.above or "", rule.below or "") if rule.above is not None else None
            skus = named or rule.never_promoted_together or rule.sku or rows_of_sku
            rows = [
                row
                for sku in skus
                for row in rows_of_sku.get(sku, ())
                if (rule.category is None or series.category[row] in rule.category)
                and (rule.group is None or series.group[row] in rule.group)
                and (rule.brand is None or series.brand[row] in rule.brand)
                and (rule.location is None or series.location[row] in rule.location)
            ]
            if rows:
                dated = [self.dated(rule, week) for week in range(len(self.free))]
                yield Selected(index, rule, np.array(rows), self.free & dated)

    def dated(self, rule: Rule, week: int) -> bool:
        """Whether a week, which may lie outside the plan, is within the rule's dates."""
        day = self.frame.week(week)
        return (rule.start or day) <= day <= (rule.until or day)


def _is_stated(value: Any) -> bool:
    return value is not None and value is not False
