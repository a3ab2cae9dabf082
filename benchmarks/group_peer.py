"""Items in nests as SCIP solves them. It shares no code with the planner.

Each week picks a piece of the curve and a place along it. A nest adds just one product a week: all
the units given, times all the margin that takes them.

With those products SCIP proves a week or two of a few SKUs, but in a whole plan it hardly improves
on its start. So `climb` puts their tangent planes in their place, has SCIP solve that convex
mixed-integer program, and repeats this from each plan until it gains no more.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from benchmarks.plan_peers import Answer, add_limits, optimise, pieces_of, weekly
from qcasm import Item, Nest, PricingProblem
from qcasm.arrays import Floats

_TANGENTS = np.linspace(0, 1, 9)[1:].tolist()
_SETTLED = 1e-4


def prove(problem: PricingProblem, gap: float = 1e-4, seconds: float = 10.0) -> Answer:
    """The whole problem, with a bound."""
    program = _Program(problem, gap, exact=True)
    model, products = program.model, []
    for factors in program.factors:
        products.append(model.addVar(lb=None))
        model.addCons(products[-1] <= factors[0] * factors[1])
    return program.solve(quicksum(products), seconds)[0]


def climb(problem: PricingProblem, start: Mapping[str, Floats], seconds: float) -> Answer:
    """From any prices, whether or not they meet the limits. It has no bound."""
    program, best, spent, prices = _Program(problem, _SETTLED, exact=False), -math.inf, 0.0, start
    while prices and spent < seconds:
        here = np.hstack([program.sums_at(nest, prices) for nest in problem.nests]).T.tolist()
        planes = (
            given * m + margin * g - g * m
            for (given, margin), (g, m) in zip(program.factors, here, strict=True)
        )
        answer, prices = program.solve(quicksum(planes), seconds - spent)
        spent, gained = spent + answer.seconds, answer.objective - best
        best = max(best, answer.objective)
        if gained <= _SETTLED * abs(best):
            break
    return Answer(best, math.inf, spent)


class _Program:
    """All but the products, whose `factors` it lists nest by nest and week by week."""

    def __init__(self, problem: PricingProblem, gap: float, exact: bool) -> None:
        self.problem, self.items = problem, {item.id: item for item in problem.items}
        self.model = Model()
        self.model.hideOutput()
        self.model.setParams({"limits/gap": gap, "nlp/disable": True})
        if not exact:  # its linear relaxation is nearly whole, so more effort only costs time
            self.model.setPresolve(SCIP_PARAMSETTING.FAST)
            self.model.setSeparating(SCIP_PARAMSETTING.OFF)
            self.model.setHeuristics(SCIP_PARAMSETTING.FAST)
        self.prices, self.own, self.profits, self.objective = {}, {}, {}, 0.0
        for name, item in self.items.items():
            weeks = [_add_week(self.model, item, week, exact) for week in range(item.weeks)]
            self.prices[name], self.own[name], self.profits[name], cautions = (
                np.fromiter(each, object) for each in zip(*weeks, strict=True)
            )
            self.objective += quicksum(self.profits[name] - cautions)
        self.units, self.factors = dict(self.own), []
        for nest in problem.nests:
            self._add_nest(nest)
        self.orders, worth = add_limits(self.model, problem, self.prices, self.units)
        self.objective += worth

    def solve(self, products: Any, seconds: float) -> tuple[Answer, dict[str, Floats]]:
        self.model.freeTransform()
        self.model.setObjective(self.objective + products, "maximize")
        return optimise(self.model, self.problem, (self.prices, self.orders), seconds)

    def sums_at(self, nest: Nest, prices: Mapping[str, Any]) -> tuple[Any, Any]:
        return self._sums(nest, prices, {n: _sold(self.items[n], prices[n]) for n in nest.gives})

    def _sums(self, nest: Nest, prices: Mapping[str, Any], own: Mapping[str, Any]) -> Any:
        """By week: the units given, and the margin that takes them."""
        none = np.zeros(self.problem.weeks)
        given = ((self._usual(name) - own[name]) * x for name, x in nest.gives.items())
        margins = (self._margin(name, prices[name]) * x for name, x in nest.takes.items())
        return sum(given, none), sum(margins, none)

    def _add_nest(self, nest: Nest) -> None:
        """The product counts what an item would take from itself, which its own profit gives."""
        ends = (
            self.sums_at(nest, {n: getattr(item, end) for n, item in self.items.items()})
            for end in ("low", "high")
        )
        sums = zip(self._sums(nest, self.prices, self.own), *ends, strict=True)
        given, margin = (np.fromiter(map(self._variable, *each), object) for each in sums)
        self.factors += zip(given, margin, strict=True)
        for name, takes in nest.takes.items():
            self.units[name] = self.units[name] + given * takes
            if share := takes * nest.gives.get(name, 0.0):
                usual = self._usual(name)
                self.units[name] -= (usual - self.own[name]) * share
                as_usual = self._margin(name, self.prices[name]) * usual
                self.objective -= share * quicksum(as_usual - self.profits[name])

    def _variable(self, value: Any, lowest: float, highest: float) -> Any:
        """SCIP needs its range to relax a product."""
        variable = self.model.addVar(lb=lowest - 1e-6, ub=highest + 1e-6)
        self.model.addCons(variable == value)
        return variable

    def _usual(self, name: str) -> Floats:
        return _sold(self.items[name], self.items[name].reference)

    def _margin(self, name: str, price: Any) -> Any:
        return price - np.array(weekly(self.items[name], self.items[name].cost))


def _sold(item: Item, price: Any) -> Floats:
    return np.asarray(item.season) * item.curve.demand(weekly(item, price))


def _add_week(model: Model, item: Item, week: int, exact: bool) -> tuple[Any, Any, Any, Any]:
    """The week's price, own units, profit on those, and caution.

    Tangents hold up the square of the place along a piece. They shrink with its pick, which keeps
    the relaxation tight, and unless `exact` they are all that does.
    """
    low, high, season, cost, caution = (
        weekly(item, value)[week]
        for value in (item.low, item.high, item.season, item.cost, item.caution)
    )
    price, distance = model.addVar(lb=low, ub=high), model.addVar()
    picks, place, units, profit = [], 0.0, 0.0, 0.0
    for left, right in pieces_of(item, low, high):
        most, least = (season * item.curve.demand([left, right])).tolist()
        pick, along, square = model.addVar(vtype="B"), model.addVar(ub=1), model.addVar(ub=1)
        model.addCons(along <= pick)
        for touch in _TANGENTS:
            model.addCons(square >= 2 * touch * along - touch**2 * pick)
        if exact:
            model.addCons(square >= along * along)
        width, fall = right - left, most - least
        picks.append(pick)
        place += left * pick + width * along
        units += most * pick - fall * along
        profit += (left - cost) * (most * pick - fall * along) + width * (
            most * along - fall * square
        )
    model.addCons(quicksum(picks) == 1)
    model.addCons(price == place)
    if caution:
        anchor = item.price_before if item.anchor is None else item.anchor
        model.addCons(distance >= price - anchor)
        model.addCons(distance >= anchor - price)
    return price, units, profit, caution * distance
