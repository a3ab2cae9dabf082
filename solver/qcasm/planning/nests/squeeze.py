"""Stock that an item cannot meet by itself, so that its neighbours have to.

QCASM then has no plan for the item, and no shadow price to tell them. So the item plans with just
enough stock forgiven, and its shadow price takes a step of projected gradient: by what it would
miss even at its furthest prices, over how fast its neighbours answer.
"""

import math

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.planning import tolerances
from qcasm.planning.model import table as column
from qcasm.planning.nests.group import Group, NoPricesError, Point

_DAMPING = 2.0
"""The neighbours' answers to each other add about as much again."""
_STALLED = 0.05
_HIGHEST = 1e4
"""In highest prices."""
_INSIDE = 1e-6
"""Of its stock. The neighbours aim to spare so much, since they only close in on the limit."""


class Squeeze:
    """Arrays have a row for each item."""

    def __init__(self, group: Group) -> None:
        self.group = group
        self.side = np.zeros((len(group.ids), 1))
        """1 where stock runs short, -1 where too much is left, and 0 for all other items."""
        self.furthest = np.zeros_like(group.worth)
        """Its own demand, less all that it may order, at the prices that help its stock most."""
        low, high = group.ranges
        fall = (group.weeks.own(low) - group.weeks.own(high)) / np.maximum(high - low, 1e-100)
        self._answers = fall.mean(axis=1, keepdims=True) / 2
        self._stride, self._drift = np.ones_like(self.side), np.zeros_like(self.side)
        self._highest = _HIGHEST * high.max()

    def add(self, failed: Bools, tables: Floats, last: Point) -> Floats:
        """Returns the furthest prices of the components that `failed` under these tables."""
        group, limit = self.group, self.group.column[column.ORDER_LIMIT]
        stock = np.cumsum(tables[..., column.RECEIPTS] + last.orders - last.own, axis=1)
        breach = (
            np.clip(stock, tables[..., column.MIN_STOCK], tables[..., column.MAX_STOCK]) - stock
        )
        worst = np.take_along_axis(breach, np.abs(breach).argmax(axis=1, keepdims=True), axis=1)
        self.side = np.where(failed[:, None] & (worst != 0), np.sign(worst), self.side)
        push = self.side * np.ones_like(limit)
        pushed = group.without_stock(group.charges(0 * push), *group.ranges)
        pushed[..., column.SEASON], pushed[..., column.CAUTION] = 0.0, 0.0
        pushed[..., column.TILT] = push
        price = group.items.search(pushed, failed).plan[0]
        if np.isnan(price).any():
            raise NoPricesError
        furthest = group.weeks.own(price) - np.where(push > 0, limit, 0.0)
        self.furthest[failed] = furthest[failed]
        return price

    def eased(self, tables: Floats, shadow: Floats) -> tuple[Floats, Floats]:
        """The tables with stock forgiven, and the part of the shadow price that is now a cost."""
        rows, extra = np.flatnonzero(self.side), np.zeros_like(shadow)
        if not len(rows):
            return tables, extra
        side, own, tables = self.side[rows], tables[rows], tables.copy()
        stock = np.cumsum(own[..., column.RECEIPTS] - self.furthest[rows], axis=1)
        limit = np.where(side > 0, own[..., column.MIN_STOCK], own[..., column.MAX_STOCK])
        size = self.group.supply[rows]
        missed = np.where(np.isfinite(limit), side * (np.nan_to_num(limit) - stock), -math.inf)
        forgiven = side * np.maximum(missed + tolerances.SHARED_STOCK / 5 * size, 0.0)
        tables[rows, :, column.MIN_STOCK] -= np.maximum(forgiven, 0.0)
        tables[rows, :, column.MAX_STOCK] -= np.minimum(forgiven, 0.0)
        before = np.cumsum(side * (shadow - self.group.worth)[rows], axis=1)
        steps = (missed + _INSIDE * size) / self._speed(rows)
        extra[rows] = side * np.minimum(
            _falling_slopes(before + steps * self._stride[rows]), self._highest
        )
        tables[..., column.COST] += extra
        return tables, extra

    def adapt(self, before: Floats, shadow: Floats) -> bool:
        """Steps grow while the neighbours do not answer, and shrink where they overshoot."""
        drift = (np.abs(self.side) * (shadow - before)).mean(axis=1, keepdims=True) / self._stride
        ratio, self._drift = drift / np.where(self._drift, self._drift, math.inf), drift
        factor = np.select([np.abs(ratio - 1) < _STALLED, ratio < -1], [2.0, 0.5], 1.0)
        self._stride *= factor
        return bool((factor != 1).any())

    def _speed(self, rows: Ints) -> Floats:
        """The weekly units that neighbours spare it if all such shadow prices rise by one."""
        nests, rising = self.group.switching.nests, np.zeros_like(self.side)
        rising[rows] = 1.0
        spared = nests.won(self._answers * nests.recaptured(rising))[rows]
        return _DAMPING * np.maximum(spared, 1e-9 * self._answers.max() + 1e-100)


def _falling_slopes(sums: Floats) -> Floats:
    """Those of the least concave, never falling line from zero that lies over each row."""
    points = np.hstack([np.zeros((len(sums), 1)), sums])
    weeks = np.arange(points.shape[1])
    span = weeks - weeks[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = np.where(span > 0, (points[:, None] - points[..., None]) / span, -math.inf)
    steepest = np.fmax.accumulate(slopes[..., ::-1], axis=2)[..., ::-1]
    return np.maximum(np.fmin.reduce(np.where(span > 0, steepest, math.inf), axis=1)[:, 1:], 0.0)
