"""A plan's audit, and the pricing problem as SCIP solves it. They share no code with the planner.

SCIP gets a convex mixed-integer program: each week picks one piece of the curve, and has its own
copy of the price for each piece. That is far easier for it than a product of price and demand.
"""

import math
import time
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, quicksum

from qcasm import Item, PricingProblem
from qcasm.arrays import Floats

Terms = tuple[Any, list[tuple[Any, float]]]
"""An objective, and constraints as (what must not be negative, its usual size)."""


class Answer(NamedTuple):
    objective: float
    """Audited, as SCIP's tolerance can flatter a steep curve. Minus infinity without a plan."""
    bound: float
    """Minus infinity if there is none."""
    seconds: float
    """Of processor time, without building the model, and never more than the limit."""


def audit(
    problem: PricingProblem, prices: Mapping[str, Floats], orders: Mapping[str, Floats]
) -> tuple[float, float]:
    """A plan's objective, and the most by which it breaks a constraint, relative to its size."""
    objective, slacks = 0.0, _link_slacks(problem, prices)
    own = {i.id: np.asarray(i.season) * i.curve.demand(prices[i.id]) for i in problem.items}
    won = _won(problem, own) if problem.nests else dict.fromkeys(own, 0.0)
    for item in problem.items:
        price, units = prices[item.id], own[item.id] + won[item.id]
        anchor = item.price_before if item.anchor is None else item.anchor
        objective += (price - item.cost) @ units
        objective -= np.sum(np.multiply(item.caution, np.abs(price - (anchor or 0.0))))
        worth, stock_slacks = _stock_terms(item, units, orders[item.id])
        objective += worth
        slacks += stock_slacks + _price_slacks(item, price)
    return float(objective), max(-slack / size for slack, size in slacks)


def scip(problem: PricingProblem, gap: float = 1e-4, seconds: float = 10.0) -> Answer:
    model = Model()
    model.hideOutput()
    model.setParam("limits/gap", gap)
    prices, own, objective = {}, {}, 0.0
    for item in problem.items:
        weeks = (_add_week(model, item, week) for week in range(item.weeks))
        prices[item.id], own[item.id], profits = zip(*weeks, strict=True)
        objective += quicksum(profits)
    orders, worth = add_limits(model, problem, prices, own)
    model.setObjective(objective + worth, "maximize")
    return optimise(model, problem, (prices, orders), seconds)[0]


def add_limits(
    model: Model, problem: PricingProblem, prices: Mapping[str, Any], units: Mapping[str, Any]
) -> tuple[dict[str, Any], Any]:
    """Ranges, steps, stock and links. Returns the orders, and what stock adds to the objective."""
    orders, objective, slacks = {}, 0.0, []
    for item in problem.items:
        limits = weekly(item, item.orders.limit if item.orders else 0.0)
        orders[item.id] = [model.addVar(ub=None if limit else 0.0) for limit in limits]
        worth, stock_slacks = _stock_terms(item, units[item.id], orders[item.id])
        objective += worth
        slacks += stock_slacks + _price_slacks(item, prices[item.id])
    for slack, _ in slacks + _link_slacks(problem, prices):
        model.addCons(quicksum([slack]) >= 0)
    return orders, objective


def optimise(
    model: Model, problem: PricingProblem, decisions: tuple[dict[str, Any], ...], seconds: float
) -> tuple[Answer, dict[str, Floats]]:
    """`decisions` are the prices and the orders. It also returns the prices found, if any."""
    model.setParams({"limits/time": seconds, "timing/clocktype": 1})
    start = time.process_time()
    model.optimize()
    spent = min(time.process_time() - start, seconds)
    if model.getStatus() == "infeasible":
        return Answer(-math.inf, -math.inf, spent), {}
    if not model.getNSols():
        return Answer(-math.inf, model.getDualbound(), spent), {}
    prices, orders = (
        {name: np.array([model.getVal(x) for x in weeks]) for name, weeks in decision.items()}
        for decision in decisions
    )
    return Answer(audit(problem, prices, orders)[0], model.getDualbound(), spent), prices


def _won(problem: PricingProblem, own: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each item's weekly units from its neighbours, pair by pair."""
    items, shares = problem.items, np.zeros((len(own), len(own)))
    for nest in problem.nests:
        takes, gives = ([side.get(i.id, 0) for i in items] for side in (nest.takes, nest.gives))
        shares += np.outer(takes, gives)
    np.fill_diagonal(shares, 0)
    lost = [np.multiply(i.season, i.curve.demand(i.reference or 0.0)) - own[i.id] for i in items]
    return dict(zip(own, shares @ lost, strict=True))


def _add_week(model: Model, item: Item, week: int) -> tuple[Any, Any, Any]:
    """The week's price, units and profit less caution."""
    low, high, season, caution = (
        weekly(item, value)[week] for value in (item.low, item.high, item.season, item.caution)
    )
    price, units, profit = model.addVar(lb=low, ub=high), 0.0, 0.0
    pieces, shares, picks = pieces_of(item, low, high), [], []
    for left, right in pieces:
        most, least = (season * item.curve.demand([left, right])).tolist()
        fall = (most - least) / (right - left) if right > left else 0.0
        pick, share = 1.0, price
        if len(pieces) > 1:
            pick, share = model.addVar(vtype="B"), model.addVar(ub=right)
            model.addCons(share >= left * pick)
            model.addCons(share <= right * pick)
        sold = (most + fall * left) * pick - fall * share
        profit += (most + fall * left) * share - weekly(item, item.cost)[week] * sold
        if fall:
            square = model.addVar(ub=right * right)
            model.addCons(square >= share * share)
            profit -= fall * square
        units += sold
        shares.append(share)
        picks.append(pick)
    if len(pieces) > 1:
        model.addCons(quicksum(picks) == 1)
        model.addCons(quicksum(shares) == price)
    if caution:
        anchor, distance = item.price_before if item.anchor is None else item.anchor, model.addVar()
        model.addCons(distance >= price - anchor)
        model.addCons(distance >= anchor - price)
        profit -= caution * distance
    return price, units, profit


def pieces_of(item: Item, low: float, high: float) -> list[tuple[float, float]]:
    """The ranges of price over which demand is one line."""
    kinks = set(item.curve.prices[1:-1])
    points = list(zip(item.curve.prices, item.curve.units, strict=True))
    for number, ((left, most), (right, least)) in enumerate(pairwise(points)):
        zero = left + most * (right - left) / (most - least) if most > least else math.nan
        if (zero >= left or number == 0) and (zero <= right or number == len(points) - 2):
            kinks.add(zero)
    return list(pairwise([low, *sorted(kink for kink in kinks if low < kink < high), high]))


def weekly(item: Item, value: Any) -> list[float]:
    return np.broadcast_to(np.asarray(value, float), item.weeks).tolist()


def _price_slacks(item: Item, price: Any) -> list[tuple[Any, float]]:
    low, high = weekly(item, item.low), weekly(item, item.high)
    slacks = [now - floor for now, floor in zip(price, low, strict=True)]
    slacks += [ceiling - now for now, ceiling in zip(price, high, strict=True)]
    if steps := item.steps:
        limits = (steps.up, steps.down, steps.up_ratio, steps.down_ratio)
        moves = zip([item.price_before, *price], price, strict=False)
        for (last, now), *sizes in zip(moves, *(weekly(item, x) for x in limits), strict=True):
            if last is not None:
                for size, sign, unit in zip(sizes, (1, -1, 1, -1), (1, 1, last, last), strict=True):
                    slacks += [size * unit - sign * (now - last)] if size < math.inf else []
    return [(slack, max(high) or 1.0) for slack in slacks]


def _stock_terms(item: Item, units: Any, orders: Any) -> Terms:
    if item.stock is None:
        return 0.0, []
    binding = min(item.weeks, item.weeks if item.stock_weeks is None else item.stock_weeks)
    left_week = (binding - 1) % item.weeks if item.left_week is None else item.left_week
    limits = weekly(item, item.orders.limit if item.orders else 0.0)
    stock, worth, slacks = item.stock, 0.0, []
    for week, receipt in enumerate(weekly(item, item.receipts)):
        stock = stock + receipt + orders[week] - units[week]
        limit = limits[week] if week < binding else 0.0
        slacks += [orders[week], limit - orders[week]] if limit < math.inf else [orders[week]]
        if week < binding:
            slacks.append(stock)
        if week < binding and item.orders:
            worth -= item.orders.extra_cost * orders[week] + item.orders.holding_cost * stock
        if week == left_week:
            worth += item.salvage * stock
            slacks += [] if item.max_left is None else [item.max_left - stock]
    demand = float(np.dot(item.season, item.curve.demand(weekly(item, item.low))))
    size = item.stock + sum(weekly(item, item.receipts)) + 0.01 * demand
    return worth, [(slack, size or 1.0) for slack in slacks]


def _link_slacks(problem: PricingProblem, prices: Mapping[str, Any]) -> list[tuple[Any, float]]:
    sizes = {item.id: np.max(item.high) or 1.0 for item in problem.items}
    slacks = []
    for link in problem.links:
        for week in range(problem.weeks) if link.weeks is None else link.weeks:
            slack = prices[link.above][week] - link.ratio * prices[link.below][week] - link.by
            slacks += [(side * slack, sizes[link.above]) for side in (1, -1)[: 1 + link.exact]]
    return slacks
