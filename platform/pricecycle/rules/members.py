"""Each series as it stands before the plan: worked out by column, and handed out as a `Member`."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import to_coins, to_scaled
from pricecycle.records.inputs import PriceType, RegularSource, Series
from pricecycle.records.quotes import quotes_in
from pricecycle.rules.limits import Charged, Costs, Member
from pricecycle.rules.schema import Rules
from qcasm.arrays import Floats, Ints


class Past(NamedTuple):
    """One of the two prices of each series, up to the free weeks."""

    today: Ints
    exact_today: Ints
    lead: Ints
    last_change: Floats
    """A week, or -inf."""

    @classmethod
    def of(cls, today: Floats, held: Ints, weeks_since: Floats, rules: Rules) -> "Past":
        rounded, lead = to_coins(today, rules.currency_decimals), held[:, : rules.lead_weeks]
        changed = np.diff(lead, prepend=rounded[:, None]) != 0
        in_lead = np.where(changed, np.arange(rules.lead_weeks), -np.inf)
        before = np.where(weeks_since < np.inf, -np.maximum(np.trunc(weeks_since), 1), -np.inf)
        last = np.maximum(before, in_lead.max(axis=1, initial=-np.inf))
        return cls(rounded, to_scaled(today), lead, last)

    @property
    def start(self) -> Ints:
        return self.lead[:, -1] if self.lead.shape[1] else self.today

    def one(self, row: int) -> tuple[int, int, tuple[int, ...], int | None]:
        last, lead = self.last_change.item(row), tuple(self.lead[row].tolist())
        changed = int(last) if last > -np.inf else None
        return self.today.item(row), self.exact_today.item(row), lead, changed

    def columns(self, rows: Ints) -> dict[str, Any]:
        today, exact, lead = (column[rows] for column in self[:3])
        return {"today": today, "exact_today": exact, "lead": tuple(lead.T)}


class Members:
    """`price`, `regular` and `kind` are the held prices, and `today` is the regular price."""

    def __init__(
        self,
        series: Series,
        rules: Rules,
        price: Ints,
        regular: Ints,
        kind: NDArray[np.int8],
        today: Floats,
    ) -> None:
        self._series, self._rules, weeks = series, rules, rules.lead_weeks
        self.regular = Past.of(today, regular, series.weeks_since_regular_change, rules)
        self.charged = Past.of(series.price, price, series.weeks_since_change, rules)
        kinds = kind[:, weeks - 1] if weeks else series.price_type
        preset = np.fmax(series.approved_price, series.promo_price)[:, :weeks][:, -1:]
        set_by_plan = ~np.isnan(preset).all(axis=1) & (kinds == PriceType.PROMOTION)
        announced = series.announced | set_by_plan
        flagged = series.flagged | announced
        certain = flagged | (series.regular_source != RegularSource.INFERRED)
        kinds = kinds * (self.charged.start != self.regular.start)
        self.deal = np.column_stack([kinds, flagged, announced, certain])
        """The last fields of `Charged`."""
        self.has_base = ~np.isnan(series.base_price)
        amounts = (series.base_price, series.regular_price, series.tried_low, series.tried_high)
        base, *others = to_scaled(np.nan_to_num(amounts))
        listed, low, high = np.where(others, others, self.regular.exact_today)
        start = self.regular.start
        self._amounts = np.column_stack(
            [base, np.where(start == self.regular.today, listed, start), low, high]
        )
        is_stated = ~np.isnan(series.promo_price)
        self._stated = _by_row(is_stated, price)
        self._planned = _by_row(series.promo | is_stated, price)
        self._barred = _by_row(series.barred, series.no_room)
        self._asked = _asked(series)
        self._counts_changes = any(rule.per_weeks for rule in rules.rule)
        self._has_costs = any(r.min_margin or r.keep_margin or r.pass_on for r in rules.rule)

    def one(self, row: int) -> Member:
        series, (today, exact, lead, last) = self._series, self.regular.one(row)
        base, regular, low, high = self._amounts[row].tolist()
        kind, *marks = self.deal[row].tolist()
        past = np.flatnonzero(series.regular_changes[row]).tolist() if self._counts_changes else ()
        changed = (week for week, price in enumerate(lead) if price != (today, *lead)[week])
        return Member(
            sku=series.sku[row],
            location=series.location[row],
            today=today,
            exact_today=exact,
            lead=lead,
            last_change=last,
            costs=self._costs(row),
            regular=regular,
            tried=(low, high),
            stated=self._stated.get(row, {}),
            planned=frozenset(self._planned.get(row, ())),
            charged=Charged(*self.charged.one(row), PriceType(kind), *map(bool, marks)),
            base=base if self.has_base[row] else None,
            asked=self._asked.get(row, {}),
            changes=(*(-max(ago, 1) for ago in past), *changed),
            quotes=quotes_in(series.quotes[row]),
            competitor_days=self._rules.competitor_days,
            barred=self._barred.get(row, {}),
        )

    def cohort(self, rows: Ints) -> Member:
        """The first of these series, with an array for all of them in place of each price."""
        first, (base, regular, low, high) = self.one(rows.item(0)), self._amounts[rows].T
        return replace(
            first,
            **self.regular.columns(rows),
            regular=regular,
            tried=(low, high),
            base=None if first.base is None else base,
            charged=first.charged._replace(**self.charged.columns(rows)),
        )

    def _costs(self, row: int) -> Costs | None:
        series = self._series
        if not self._has_costs or np.isnan(series.cost[row]):
            return None
        weekly = to_scaled([series.costs[row], 1 / series.net[row] - 1]).T.tolist()
        usual, price = to_scaled([series.usual_cost[row], series.usual_price[row]]).tolist()
        return Costs(tuple(map(tuple, weekly)), usual, price)


def _by_row(marked: np.ndarray, values: np.ndarray) -> dict[int, dict[int, Any]]:
    """For each row that has marked weeks, their values."""
    found: dict[int, dict[int, Any]] = defaultdict(dict)
    for (row, week), value in zip(
        np.argwhere(marked).tolist(), values[marked].tolist(), strict=True
    ):
        found[row][week] = value
    return found


def _asked(series: Series) -> dict[int, dict[int, tuple[int, int]]]:
    cells = np.nonzero(series.asked_price > 0)
    price, step = series.asked_price[cells], np.nan_to_num(series.asked_step[cells])
    columns = (each.tolist() for each in (*cells, to_scaled(price), to_scaled(price / (1 + step))))
    asked: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for row, week, *prices in zip(*columns, strict=True):
        asked[row][week] = tuple(prices)
    return asked
