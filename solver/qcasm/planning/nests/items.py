"""Many components as arrays, each planned by itself under tables that change from turn to turn."""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges
from qcasm.groups.weekly import Weeks
from qcasm.planning import tolerances
from qcasm.planning.components import Searcher, searcher
from qcasm.planning.model import layout
from qcasm.planning.model import table as column

STEPS = [column.UP, column.DOWN, column.UP_RATIO, column.DOWN_RATIO]
STOCK_LIMITS = [column.MIN_STOCK, column.MAX_STOCK]
_WEEKLY = [
    *(column.SEASON, column.CAUTION, column.ANCHOR, column.WEIGHT, column.COST, column.TILT),
    *(column.LOW, column.HIGH, column.RECEIPTS, column.STOCK_WORTH),
]


class Answer(NamedTuple):
    """Each component's plan by itself. Its items' rows are NaN if it has none."""

    plan: Floats
    """(prices or orders or shadow prices, item, week)"""
    objective: Floats
    bound: Floats
    """(item,), as is the one before. They add up to each component's, or to minus infinity."""


class Items:
    def __init__(
        self, curves: Floats, component: Ints, links: Floats, gap: float, max_nodes: int | None
    ) -> None:
        """`component` numbers the items' from 0. `links` are as in `layout`, among all items."""
        self.curves, self.component, self.links = curves, component, links
        self._budget = gap, max_nodes
        self._ends = links[:, [layout.ABOVE, layout.BELOW]].astype(np.int64).T
        self._order = np.argsort(component, kind="stable")
        self._first = [0, *np.cumsum(np.bincount(component)).tolist()]
        self._searchers: dict[int, tuple[Ints, Searcher]] = {}
        self.nodes = self.iterations = 0

    def search(self, tables: Floats, wanted: Bools, answer: Answer | None = None) -> Answer:
        """QCASM's plans for the components of the `wanted` items, written over `answer`."""
        count, weeks, _ = tables.shape
        answer = answer or Answer(np.zeros((3, count, weeks)), *np.zeros((2, count)))
        trace = np.empty(2)
        for at in np.unique(self.component[wanted]).tolist():
            rows, search = self._searchers.get(at) or self._prepare(at)
            plan = np.zeros((3, len(rows), weeks))
            objective, bound, _, nodes, steps, _ = search(tables.take(rows, axis=0), plan, trace)
            self.nodes, self.iterations = self.nodes + nodes, self.iterations + steps
            answer.plan[:, rows] = plan if objective > -math.inf else math.nan
            answer.objective[rows], answer.bound[rows] = objective / len(rows), bound / len(rows)
        return answer

    def best(self, tables: Floats) -> Answer:
        """Like `search` for all. Weeks that are best one by one, and break nothing, need none."""
        *facts, weight, cost, tilt, low, high, receipts, worth = np.ascontiguousarray(
            tables[..., _WEEKLY].transpose(2, 0, 1)
        )
        worth = from_each_week_on(worth)
        charges = Charges(weight, cost + worth, tilt)
        price, own, value = Weeks(self.curves, *facts).respond(charges, low, high)
        value = (value + worth * receipts).sum(axis=1)
        stock = np.cumsum(receipts - own, axis=1)
        binds = (stock < tables[..., column.MIN_STOCK]) | (stock > tables[..., column.MAX_STOCK])
        binds |= tables[..., column.ORDER_LIMIT] > 0
        answer = Answer(np.array([price, 0 * price, worth]), value, value.copy())
        return self.search(tables, binds.any(axis=1) | self._breaks_edges(tables, price), answer)

    def _prepare(self, at: int) -> tuple[Ints, Searcher]:
        rows, links = self._order[self._first[at] : self._first[at + 1]], self.links[:0]
        if len(rows) > 1:
            own = self.component[self._ends[0]] == at
            links = self.links[own]
            links[:, [layout.ABOVE, layout.BELOW]] = np.searchsorted(rows, self._ends[:, own]).T
        self._searchers[at] = rows, searcher(self.curves[rows], links, *self._budget)
        return self._searchers[at]

    def _breaks_edges(self, tables: Floats, price: Floats) -> Bools:
        leeway, (above, below) = price * tolerances.ROUNDING, self._ends
        low, high = next_prices(tables[:, 1:], price[:, :-1])
        beyond = np.maximum(low - price[:, 1:], price[:, 1:] - high)
        broken = np.asarray((beyond > leeway[:, 1:]).any(axis=1))
        least = self.links[:, [layout.RATIO]] * price[below] + self.links[:, [layout.BY]]
        short = (price[above] + leeway[above] < least) * self.links[:, layout.FIRST_WEEK :]
        broken[above[short.any(axis=1)]] = True
        return broken


def next_prices(tables: Floats, before: Floats) -> tuple[Floats, Floats]:
    """The lowest and the highest price that the steps let follow."""
    up, down, up_ratio, down_ratio = (tables[..., at] for at in STEPS)
    with np.errstate(invalid="ignore"):  # a lifted ratio of a price of zero
        fall, rise = np.fmin(down, down_ratio * before), np.fmin(up, up_ratio * before)
    return before - fall, before + rise


def from_each_week_on(amounts: Floats) -> Floats:
    return np.ascontiguousarray(np.cumsum(amounts[:, ::-1], axis=1)[:, ::-1])
