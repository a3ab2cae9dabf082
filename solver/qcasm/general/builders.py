"""The paper's two problems in abs-quadratic form, for `minimize`.

`fit_curve` and `plan_prices` solve the same problems globally, and far faster.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from qcasm.curve import Curve, check_family
from qcasm.fitting.fits import observations
from qcasm.general.form import AbsQuadratic
from qcasm.general.terms import Term, Writer
from qcasm.planning.model import table as column
from qcasm.planning.problem import Item, Link, PricingProblem


def fit_form(
    price: ArrayLike, units: ArrayLike, family: str, weights: ArrayLike | None = None
) -> AbsQuadratic:
    """Problem (5) as an `AbsQuadratic`, for the `price`, `units`, `family` and `weights` that
    `fit_curve` takes. x is `Fit.lines`, flattened, and the objective is the loss, in units.

    >>> fit_form([2, 4], [80, 63], "hinge").objective([100, 10])
    3.0
    """
    check_family(family)
    seen = observations(price, units, weights)
    writer = Writer()
    lines = [(writer.variable(), writer.variable()) for _ in range(1 if family == "hinge" else 2)]
    for a, b in lines:
        writer.at_most(0.0, a)
        writer.at_most(0.0, b)
    sign = -1.0 if family == "concave" else 1.0
    curve = {}
    for at in np.unique(seen[:, 0]).tolist():
        one, other, *_ = [*(a - b * at for a, b in lines), Term()]
        curve[at] = (one + other + writer.absolute(one - other) * sign) * 0.5
    for at, sold, weight in seen.tolist():
        writer.add_cost(writer.absolute(curve[at] - sold) * weight)
    return writer.form()


def pricing_form(problem: PricingProblem) -> AbsQuadratic:
    """The `problem` as an `AbsQuadratic`: problem (2). The objective is minus a plan's, in money.

    x holds each item's weekly prices in turn, and then the weekly orders of each item that may
    order. Stock is a sum of these and of demand, so it needs no variables.

    >>> tea = Item("tea", Curve((0, 20), (200, 0)), season=[1], low=5, high=15)
    >>> pricing_form(PricingProblem([tea])).objective([10])
    -1000.0
    """
    writer, weeks = Writer(), range(problem.weeks)
    prices = {item.id: [writer.variable() for _ in weeks] for item in problem.items}
    own = {item.id: _own_demand(writer, item, prices[item.id]) for item in problem.items}
    demand = _with_neighbours(problem, own)
    for item in problem.items:
        orders = [writer.variable() if item.orders else Term() for _ in weeks]
        _write_prices(writer, item, prices[item.id])
        _write_sales(writer, item, prices[item.id], demand[item.id], orders)
    for link in problem.links:
        _write_link(writer, link, prices[link.above], prices[link.below])
    return writer.form()


def _write_prices(writer: Writer, item: Item, prices: list[Term]) -> None:
    before = None if item.price_before is None else Term() + item.price_before
    for price, week in zip(prices, item.table.tolist(), strict=True):
        writer.at_most(week[column.LOW], price)
        writer.at_most(price, week[column.HIGH])
        if week[column.CAUTION]:
            writer.add_cost(writer.absolute(price - week[column.ANCHOR]) * week[column.CAUTION])
        if before is not None:
            writer.at_most(price - before, week[column.UP])
            writer.at_most(before - price, week[column.DOWN])
            if week[column.UP_RATIO] < np.inf:
                writer.at_most(price - before, before * week[column.UP_RATIO])
            if week[column.DOWN_RATIO] < np.inf:
                writer.at_most(before - price, before * week[column.DOWN_RATIO])
        before = price


def _own_demand(writer: Writer, item: Item, prices: list[Term]) -> list[Term]:
    return [
        _demand(writer, item.curve, price, week[column.LOW], week[column.HIGH])
        * week[column.SEASON]
        for price, week in zip(prices, item.table.tolist(), strict=True)
    ]


def _with_neighbours(problem: PricingProblem, own: dict[str, list[Term]]) -> dict[str, list[Term]]:
    items, demand = {item.id: item for item in problem.items}, {k: [*v] for k, v in own.items()}
    for nest in problem.nests:
        for (giver, gives), (taker, takes) in product(nest.gives.items(), nest.takes.items()):
            item = items[giver]
            usual = np.multiply(item.season, item.curve.demand(item.reference_price())).tolist()
            for week in range(problem.weeks) if giver != taker else ():
                demand[taker][week] -= (own[giver][week] - usual[week]) * (gives * takes)
    return demand


def _write_sales(
    writer: Writer, item: Item, prices: list[Term], demand: list[Term], orders: list[Term]
) -> None:
    stock = Term()
    for price, units, order, week in zip(prices, demand, orders, item.table.tolist(), strict=True):
        sold = writer.name(units)
        writer.add_product(-1.0, price, sold)
        stock = stock + order + week[column.RECEIPTS] - sold
        writer.add_cost(sold * week[column.COST] + order * week[column.ORDER_COST])
        writer.add_cost(stock * -week[column.STOCK_WORTH])
        writer.at_most(week[column.MIN_STOCK], stock)
        writer.at_most(stock, week[column.MAX_STOCK])
        if item.orders:
            writer.at_most(0.0, order)
            writer.at_most(order, week[column.ORDER_LIMIT])


def _demand(writer: Writer, curve: Curve, price: Term, low: float, high: float) -> Term:
    """Demand between `low` and `high`: a line, and an absolute value for each bend between."""
    knots = np.array([low, *sorted({at for at in _bends(curve) if low < at < high}), high])
    units = curve.demand(knots)
    if low >= high:
        return Term() + units[0]
    slopes = np.diff(units) / np.diff(knots)
    demand = (price - low) * slopes[0] + units[0]
    for knot, change in zip(knots[1:-1], np.diff(slopes), strict=True):
        demand += (price - knot + writer.absolute(price - knot)) * (change / 2)
    return demand


def _bends(curve: Curve) -> Iterator[float]:
    """The prices at which demand's slope changes, of which the last may be where it ends."""
    prices, units = np.array(curve.prices), np.array(curve.units)
    yield from prices[1:-1][units[1:-1] > 0]
    if len(prices) > 1:
        piece = np.clip(np.sum(units > 0) - 1, 0, len(prices) - 2)
        slope = (units[piece + 1] - units[piece]) / (prices[piece + 1] - prices[piece])
        if slope < 0:
            yield prices[piece + 1] - units[piece + 1] / slope


def _write_link(writer: Writer, link: Link, above: list[Term], below: list[Term]) -> None:
    write = writer.equal if link.exact else writer.at_most
    for week in range(len(above)) if link.weeks is None else link.weeks:
        write(below[week] * link.ratio + link.by, above[week])
