"""QCASM for items in nests: the paper's problem with cross terms, solved a component at a time.

With its neighbours held, a component's problem is an ordinary one under `Switching.alone`. The
neighbours' shadow prices stand in for their stock, and the units won come off its own. A point from
which no turn moves therefore passes QCASM's tests of optimality for the whole problem.

The bound prices stock at the plan's shadow prices, which leaves a problem that `bracket` can bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats
from qcasm.groups.switching import Bracket, Charges, Nests, Response, Switching, bracket
from qcasm.groups.weekly import Weeks
from qcasm.planning import tolerances
from qcasm.planning.components import Component, curves_of, searcher
from qcasm.planning.model import table as column
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Nest
from qcasm.status import Status

_BRACKET_ROUNDS = 12
# Weeks may jump between peaks of revenue in the first turns of a climb. Then the signature is
# fixed, or two neighbours could pass one jump back and forth for ever.
_FREE_TURNS, _TURNS, _CLIMBS = 4, 80, 3


class _Point(NamedTuple):
    price: Floats
    orders: Floats
    shadow: Floats
    own: Floats


class _NoPricesError(Exception):
    """Some component's ranges, steps and links cannot hold, whatever its neighbours do."""


class _Group:
    def __init__(
        self, components: list[Component], nests: Sequence[Nest], gap: float, max_nodes: int | None
    ) -> None:
        items = [item for component in components for item in component.items]
        self.ids = [item.id for item in items]
        self.tables = np.array([item.table for item in items])
        self.column = np.ascontiguousarray(self.tables.transpose(2, 0, 1))
        ends = np.cumsum([0, *(len(component.items) for component in components)]).tolist()
        self.parts = [
            (slice(ends[at], ends[at + 1]), searcher(component, gap, max_nodes, False))
            for at, component in enumerate(components)
        ]
        self.weeks = Weeks(
            curves_of(items), *self.column[[column.SEASON, column.CAUTION, column.ANCHOR]]
        )
        givers = {name for nest in nests for name in nest.gives}
        reference = [item.reference_price() if item.id in givers else 0.0 for item in items]
        self.reference = np.repeat(np.array(reference, float)[:, None], items[0].weeks, axis=1)
        self.switching = Switching(_entries(nests, self.ids), self.weeks.own(self.reference))
        self.receipts = self.column[column.RECEIPTS]
        self.worth = _from_each_week_on(self.column[column.STOCK_WORTH])
        self.nodes = self.iterations = 0
        self.best: _Point | None = None
        self.trace: list[float] = []

    def charges(self, shadow: Floats) -> Charges:
        cost = self.column[column.COST] + shadow
        return Charges(np.ones_like(cost), cost, self.column[column.TILT])

    def search(self, tables: Floats, out: Floats, wanted: Bools) -> tuple[Floats, Floats]:
        """Fills `out`. Returns each component's objective and bound, in its first item's row."""
        figures, trace = np.zeros((2, len(tables))), np.empty(2)
        for rows, search in self.parts:
            if wanted[rows.start]:
                found = np.zeros((3, *tables[rows].shape[:2]))
                objective, bound, _, nodes, steps, _ = search(tables[rows], found, trace)
                self.nodes, self.iterations = self.nodes + nodes, self.iterations + steps
                figures[:, rows.start] = objective, bound
                out[:, rows] = found if objective > -math.inf else math.nan
        return figures[0], figures[1]

    def without_stock(self, charges: Charges, low: Floats, high: Floats) -> Floats:
        tables = self.tables.copy()
        tables[..., [column.RECEIPTS, column.STOCK_WORTH, column.ORDER_LIMIT]] = 0.0
        tables[..., column.MIN_STOCK], tables[..., column.MAX_STOCK] = -math.inf, math.inf
        tables[..., column.COST], tables[..., column.TILT] = charges.cost, charges.tilt
        tables[..., column.LOW], tables[..., column.HIGH] = low, np.maximum(low, high)
        return tables

    def respond(self, charges: Charges, low: Floats, high: Floats) -> Response:
        if low is high:
            return self.weeks.respond(charges, low, high)
        out = np.empty((3, *low.shape))
        everyone = np.ones(len(low), dtype=bool)
        value, bound = self.search(self.without_stock(charges, low, high), out, everyone)
        if np.isnan(out).any():
            raise _NoPricesError
        return Response(out[0], self.weeks.own(out[0]), value, bound)

    def bracket(self, shadow: Floats, rounds: int) -> Bracket:
        ranges = self.column[[column.LOW, column.HIGH]]
        if (ranges[0] > ranges[1]).any():
            raise _NoPricesError
        return bracket(self.switching, self.charges(shadow), self.respond, ranges, rounds)

    def stock(self, point: _Point) -> tuple[Floats, Floats]:
        """Demand, and by how much closing stock lies under (above zero) or over its limits."""
        demand = point.own + self.switching.won(point.own)
        stock = np.cumsum(self.receipts + point.orders - demand, axis=1)
        size = (self.receipts + 0.01 * np.abs(demand)).sum(axis=1, keepdims=True)
        breach = (
            np.clip(stock, self.column[column.MIN_STOCK], self.column[column.MAX_STOCK]) - stock
        )
        return demand, np.where(np.abs(breach) > tolerances.SHARED_STOCK * size, breach, 0.0)

    def keep_if_best(self, point: _Point) -> None:
        demand, breach = self.stock(point)
        if breach.any():
            return
        value = (point.price - self.column[column.COST] - self.worth) * demand
        value += self.worth * (self.receipts + point.orders)
        value -= self.column[column.ORDER_COST] * point.orders
        value -= self.weeks.caution * np.abs(point.price - self.weeks.anchor)
        if not self.trace or value.sum() - self.trace[-1] > tolerances.TIE * abs(self.trace[-1]):
            self.best = point
            self.trace.append(float(value.sum()))


def plan_in_turns(
    components: list[Component], nests: Sequence[Nest], gap: float, max_nodes: int | None
) -> Plan:
    group = _Group(components, nests, gap, max_nodes)
    limits = group.column[[column.MIN_STOCK, column.MAX_STOCK]]
    has_stock = bool(np.isfinite(limits).any())
    try:
        ends = group.bracket(group.worth, 2 if has_stock else _BRACKET_ROUNDS)
    except _NoPricesError:
        return Plan(Status.INFEASIBLE, -math.inf, -math.inf, {}, {}, {})
    bound = _bound(group, group.worth, ends)
    between = np.clip(group.reference, ends.low.price, ends.high.price)
    for price in (ends.high.price, between, ends.low.price):
        before = group.best
        _climb(group, _Point(price, np.zeros_like(price), group.worth, group.weeks.own(price)))
        if has_stock and group.best and group.best is not before:
            shadow = _admissible(group, group.best.shadow)
            bound = min(bound, _bound(group, shadow, group.bracket(shadow, _BRACKET_ROUNDS)))
        if group.best and bound - group.trace[-1] <= gap * abs(bound):
            break
    work = group.iterations, group.nodes
    if group.best is None:
        return Plan(Status.ITERATION_LIMIT, -math.inf, bound, {}, {}, {}, *work)
    objective = group.trace[-1]
    status = Status.OPTIMAL if bound - objective <= gap * abs(bound) else Status.FEASIBLE
    prices, orders, shadows = (dict(zip(group.ids, x, strict=True)) for x in group.best[:3])
    bound = max(bound, objective)
    return Plan(status, objective, bound, prices, orders, shadows, *work, tuple(group.trace))


def _climb(group: _Group, point: _Point) -> None:
    squeeze = _Squeeze(group)
    for _ in range(_CLIMBS):
        before = group.trace[-1:]
        for turn in range(_TURNS):
            last, point = point, _turn(group, point, squeeze, turn >= _FREE_TURNS)
            moved = np.abs(point.price - last.price) / squeeze.scale
            group.keep_if_best(point)
            if moved.max() <= tolerances.SETTLED and not group.stock(point)[1].any():
                break
        if turn < _FREE_TURNS or (before and group.trace[-1] - before[0] <= 1e-6 * abs(before[0])):
            return


class _Squeeze:
    """A shadow price for stock that an item cannot meet by itself, which only its neighbours feel.

    It grows while the item has no plan and shrinks while it has one, by ever smaller steps.
    """

    def __init__(self, group: _Group) -> None:
        self.scale = np.maximum(group.column[column.HIGH].max(axis=1, keepdims=True), 1e-9)
        self.weeks = np.zeros_like(group.worth)
        self.size, self.step = np.zeros_like(self.scale), 0.02 * self.scale
        self.rising = np.ones_like(self.scale, dtype=bool)

    def adjust(self, failed: Bools, breach: Floats) -> None:
        failed = failed[:, None] & breach.any(axis=1, keepdims=True)
        self.weeks = np.where(failed, np.sign(_from_each_week_on(breach)), self.weeks)
        grown = np.where(failed == self.rising, 1.2, 0.5) * self.step
        self.step = np.where(self.size > 0, grown, self.step)
        self.size = np.maximum(self.size + np.where(failed, self.step, -self.step), 0.0)
        self.rising = failed


def _turn(group: _Group, point: _Point, squeeze: _Squeeze, on_pieces: bool) -> _Point:
    felt = group.charges(point.shadow)
    alone = group.switching.alone(felt, point.price, point.own)
    tables = group.tables.copy()
    tables[..., column.COST], tables[..., column.TILT] = alone.cost - point.shadow, alone.tilt
    tables[..., column.RECEIPTS] -= group.switching.won(point.own)
    out = np.full((3, *point.price.shape), math.nan)
    if on_pieces:
        group.search(_on_pieces(group, tables, point.price), out, np.isnan(out[0, :, 0]))
    group.search(tables, out, np.isnan(out[0, :, 0]))
    failed = np.isnan(out[0, :, 0])
    if failed.any():
        out[:, failed] = _nearest_miss(group, tables, point, failed)[:, failed]
    price, orders, shadow = out
    found = _Point(price, orders, shadow, group.weeks.own(price))
    if failed.any() or squeeze.size.any():
        squeeze.adjust(failed, group.stock(found)[1])
    return found._replace(shadow=found.shadow + squeeze.size * squeeze.weeks)


def _nearest_miss(group: _Group, tables: Floats, point: _Point, failed: Bools) -> Floats:
    """The plans of components whose stock cannot hold, if a miss only cost a lot."""
    out, eased = np.zeros((3, *point.price.shape)), tables.copy()
    eased[..., column.MIN_STOCK], eased[..., column.MAX_STOCK] = -math.inf, math.inf
    push = np.sign(_from_each_week_on(group.stock(point)[1]))
    eased[..., column.COST] += push * group.column[column.HIGH]
    group.search(eased, out, failed)
    ordered = np.minimum(group.column[column.ORDER_LIMIT], np.abs(point.own).sum())
    out[1] = np.where(push > 0, ordered, 0.0)
    return np.nan_to_num(out)


def _on_pieces(group: _Group, tables: Floats, price: Floats) -> Floats:
    """The tables, with each week's range cut to the piece of the curve that its price is on."""
    knots, cut = group.weeks.curves[:, :1], tables.copy()
    near = price[..., None] * tolerances.PRICE
    below = np.where(knots < price[..., None] - near, knots, 0.0).max(axis=2)
    above = np.where(knots > price[..., None] + near, knots, math.inf).min(axis=2)
    cut[..., column.LOW] = np.maximum(group.column[column.LOW], below)
    cut[..., column.HIGH] = np.minimum(group.column[column.HIGH], above)
    return cut


def _admissible(group: _Group, shadow: Floats) -> Floats:
    """The nearest shadow prices whose multipliers have the signs that the limits allow."""
    multiplier = -np.diff(shadow - group.worth, append=0.0)
    least = np.where(np.isfinite(group.column[column.MAX_STOCK]), -math.inf, 0.0)
    most = np.where(np.isfinite(group.column[column.MIN_STOCK]), math.inf, 0.0)
    return group.worth + _from_each_week_on(np.clip(multiplier, least, most))


def _bound(group: _Group, shadow: Floats, ends: Bracket) -> float:
    multiplier = -np.diff(shadow - group.worth, append=0.0)
    noise = tolerances.MULTIPLIER * group.column[column.HIGH].max()
    left = np.where(multiplier < -noise, group.column[column.MAX_STOCK], 0.0)
    saving = shadow - group.column[column.ORDER_COST]
    ordered = np.where(saving > noise, group.column[column.ORDER_LIMIT], 0.0)
    stock = shadow * group.receipts - multiplier * left + saving * ordered
    return float(ends.bound.sum() + stock.sum())


def _from_each_week_on(amounts: Floats) -> Floats:
    return np.ascontiguousarray(np.cumsum(amounts[:, ::-1], axis=1)[:, ::-1])


def _entries(nests: Sequence[Nest], ids: list[str]) -> Nests:
    row = {name: at for at, name in enumerate(ids)}
    entries = [
        (row[name], label, nest.gives.get(name, 0.0), nest.takes.get(name, 0.0))
        for label, nest in enumerate(nests)
        for name in {**nest.gives, **nest.takes}
    ]
    rows, labels, gives, takes = np.array(entries, dtype=np.float64).T
    return Nests(len(ids), rows.astype(np.int64), labels.astype(np.int64), gives, takes)
