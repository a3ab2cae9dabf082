"""The items that nests connect, as arrays, and the best plan found for them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.groups.switching import Charges, Nests, Switching
from qcasm.groups.weekly import Weeks
from qcasm.planning import tolerances
from qcasm.planning.components import Component, curves_of, links_of
from qcasm.planning.model import table as column
from qcasm.planning.nests.items import STEPS, STOCK_LIMITS, Items, from_each_week_on, next_prices
from qcasm.planning.problem import Nest

_TURNS, _ITEM_TURNS = 400, 50_000
"""The budget of a group: its turns, and its turns times its items."""
_LOOSER = 10
"""A turn's search stops at this multiple of the gap. Its plan is far nearer than its bound."""


class Point(NamedTuple):
    """Items by weeks."""

    price: Floats
    orders: Floats
    shadow: Floats
    own: Floats


class NoPricesError(Exception):
    """It is proven that no plan meets the limits."""


class Group:
    def __init__(
        self, components: list[Component], nests: Sequence[Nest], gap: float, max_nodes: int | None
    ) -> None:
        items = [item for component in components for item in component.items]
        self.ids, self.gap = [item.id for item in items], gap
        self.tables = np.array([item.table for item in items])
        self.column = np.ascontiguousarray(self.tables.transpose(2, 0, 1))
        component = np.repeat(np.arange(len(components)), [len(x.items) for x in components])
        links = links_of(items, [link for each in components for link in each.links])
        self.items = Items(curves_of(items), component, links, min(_LOOSER * gap, 0.5), max_nodes)
        self.everyone = np.ones(len(items), dtype=bool)
        self.weeks = Weeks(
            self.items.curves, *self.column[[column.SEASON, column.CAUTION, column.ANCHOR]]
        )
        givers = {name for nest in nests for name in nest.gives}
        reference = [item.reference_price() if item.id in givers else 0.0 for item in items]
        self.reference = np.repeat(np.array(reference, float)[:, None], items[0].weeks, axis=1)
        self.switching = Switching(_entries(nests, self.ids), self.weeks.own(self.reference))
        self.worth = from_each_week_on(self.column[column.STOCK_WORTH])
        self.has_stock = bool(np.isfinite(self.column[STOCK_LIMITS]).any())
        self.has_steps = bool(np.isfinite(self.column[STEPS]).any())
        self.ranges = self._reach()
        supply = self.column[column.RECEIPTS] + 0.01 * self.weeks.own(self.ranges[0])
        self.supply = supply.sum(axis=1, keepdims=True) + 1e-100
        self.turns = 0
        self.best: Point | None = None
        self.trace: list[float] = []

    @property
    def is_spent(self) -> bool:
        """Until there is a plan, the search may go on for longer."""
        return self.turns > min(_TURNS, _ITEM_TURNS // len(self.ids)) * (1 if self.best else 3)

    def charges(self, shadow: Floats) -> Charges:
        cost = self.column[column.COST] + shadow
        return Charges(np.ones_like(cost), cost, self.column[column.TILT])

    def point(self, plan: Floats) -> Point:
        return Point(plan[0], plan[1], plan[2], self.weeks.own(plan[0]))

    def without_stock(self, charges: Charges, low: Floats, high: Floats) -> Floats:
        tables = self.tables.copy()
        tables[..., [column.RECEIPTS, column.STOCK_WORTH, column.ORDER_LIMIT]] = 0.0
        tables[..., STOCK_LIMITS] = -math.inf, math.inf
        tables[..., column.COST], tables[..., column.TILT] = charges.cost, charges.tilt
        tables[..., column.LOW], tables[..., column.HIGH] = low, np.maximum(low, high)
        return tables

    def stock(self, point: Point) -> tuple[Floats, Floats]:
        """Demand, and the closing stock that it leaves."""
        demand = point.own + self.switching.won(point.own)
        return demand, np.cumsum(self.column[column.RECEIPTS] + point.orders - demand, axis=1)

    def breach(self, point: Point) -> Floats:
        """By how much closing stock lies under (above zero) or over its limits."""
        stock = self.stock(point)[1]
        breach = np.clip(stock, *self.column[STOCK_LIMITS]) - stock
        return np.where(np.abs(breach) > tolerances.SHARED_STOCK * self.supply, breach, 0.0)

    def keep_if_best(self, point: Point) -> None:
        """The point must meet every limit."""
        value = (point.price - self.column[column.COST] - self.worth) * self.stock(point)[0]
        value += self.worth * (self.column[column.RECEIPTS] + point.orders)
        value -= self.column[column.ORDER_COST] * point.orders
        value -= self.weeks.caution * np.abs(point.price - self.weeks.anchor)
        if not self.trace or value.sum() - self.trace[-1] > tolerances.TIE * abs(self.trace[-1]):
            self.best = point
            self.trace.append(float(value.sum()))

    def _reach(self) -> Floats:
        """(2, item, week): the ranges, cut to what the steps can get to."""
        low, high = ranges = self.column[[column.LOW, column.HIGH]]
        before = self.column[column.BEFORE, :, 0]
        least = most = np.where(before < 0, math.nan, before)
        for week in range(low.shape[1] if self.has_steps else 0):
            table = self.tables[:, week]
            least = low[:, week] = np.fmax(low[:, week], next_prices(table, least)[0])
            most = high[:, week] = np.fmin(high[:, week], next_prices(table, most)[1])
        if (low > high * (1 + tolerances.PRICE)).any():
            raise NoPricesError
        ranges[0] = np.minimum(low, high)
        return ranges


def _entries(nests: Sequence[Nest], ids: list[str]) -> Nests:
    row = {name: at for at, name in enumerate(ids)}
    entries = [
        (row[name], label, nest.gives.get(name, 0.0), nest.takes.get(name, 0.0))
        for label, nest in enumerate(nests)
        for name in {**nest.gives, **nest.takes}
    ]
    rows, labels, gives, takes = np.array(entries, dtype=np.float64).T
    return Nests.of(len(ids), rows.astype(np.int64), labels.astype(np.int64), gives, takes)
