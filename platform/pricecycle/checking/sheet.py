"""The prices under check, with what each rule selects, and the breaches found so far."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pricecycle.checking.exact import written
from pricecycle.common.money import SCALE, to_scaled
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.schema import Rule, Rules
from qcasm.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Breach:
    series_id: int
    week: int | None
    """None for a limit on the plan as a whole."""
    rule: int
    message: str
    excusable: bool = True

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Selected:
    """A rule, the series that it selects, and the free weeks in which it binds them."""

    index: int
    rule: Rule
    rows: Ints
    weeks: Bools

    @property
    def cells(self) -> tuple[Ints, ...]:
        return np.ix_(self.rows, np.flatnonzero(self.weeks))


class Sheet:
    """Money is scaled. Grids are series by weeks."""

    def __init__(self, series: Series, price: Ints, frame: Frame, rules: Rules) -> None:
        self.series, self.price, self.frame, self.rules = series, price, frame, rules
        self.coin = SCALE // 10**rules.currency_decimals
        self.today = self.in_coins(series.price)
        self.before = np.column_stack([self.today, price[:, :-1]])
        self.changed = price != self.before
        self.start = self.before[:, rules.lead_weeks]
        self.free = np.arange(frame.horizon_weeks) >= rules.lead_weeks
        self.new = np.logical_or.accumulate(self.changed & self.free, axis=1)
        self.stated = self.in_coins(series.promo_price)
        self.everyone = Selected(
            NO_RULE, Rule.model_validate({}), np.arange(len(series)), self.free
        )
        self.selected = list(self._select())
        self.breaches: list[Breach] = []

    def in_coins(self, amount: Floats) -> Ints:
        """Rounded half up, to at least one coin. NaN becomes 0."""
        coins = (to_scaled(np.nan_to_num(amount)) + self.coin // 2) // self.coin
        return np.where(np.isnan(amount), 0, np.maximum(coins, 1) * self.coin)

    def having(self, key: str) -> Iterator[Selected]:
        """The rules that state this key, and select some series here."""
        for selected in self.selected:
            value = getattr(selected.rule, key)
            if value is not None and value is not False:
                yield selected

    def refuse(self, who: Selected, wrong: Bools, fault: str, limit: Ints | int = 0) -> None:
        """Note a breach wherever `wrong`, a grid of the rule's series, holds in one of its weeks.

        `fault` follows the price in the message, and `{}` in it stands for the limit.
        """
        wrong = wrong & who.weeks
        for place, week in np.argwhere(wrong).tolist():
            row, bound = who.rows[place], np.broadcast_to(limit, wrong.shape)[place, week]
            text = f"{written(self.price[row, week])} {fault.format(written(bound))}"
            self.report(row, week, who.index, text)

    def report(
        self, row: int, week: int | None, rule: int, text: str, *, excusable: bool = True
    ) -> None:
        location = self.series.location[row]
        place = self.series.sku[row] + (f" at {location}" if location else "")
        when = "" if week is None else f", week of {self.frame.week(week)}"
        source = "" if rule == NO_RULE else f" ({self.rules.rule[rule].name})"
        message = f"{place}{when}: {text}{source}"
        self.breaches.append(Breach(int(self.series.id[row]), week, rule, message, excusable))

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
                and (rule.location is None or series.location[row] in rule.location)
            ]
            if rows:
                dated = [self.dated(rule, week) for week in range(len(self.free))]
                yield Selected(index, rule, np.array(rows), self.free & dated)

    def dated(self, rule: Rule, week: int) -> bool:
        """Whether a week, which may lie outside the plan, is within the rule's dates."""
        day = self.frame.week(week)
        return (rule.start or day) <= day <= (rule.until or day)
