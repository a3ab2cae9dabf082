"""What a path of prices is worth."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.curve import demand_along
from qcasm.shelf.model.supply import Flow, sell
from qcasm.shelf.model.terms import ItemTerms, Seller
from qcasm.shelf.result import ItemPlan, SeriesPlan

Path = list[int]
"""An item's price in each week."""


class Sales(NamedTuple):
    """One series at given prices."""

    flow: Flow
    value: float
    penalty: float


class Outcome(NamedTuple):
    """One item at given prices."""

    path: Path
    sales: list[Sales]
    objective: float
    miss: float


def appraise(terms: ItemTerms, path: Path) -> Outcome:
    sales = [_sell_at(terms, seller, path) for seller in terms.sellers]
    counted = [one for one, seller in zip(sales, terms.sellers, strict=True) if seller.responds]
    objective = sum(one.value - one.penalty for one in counted)
    return Outcome(path, sales, objective, sum(one.flow.miss for one in counted))


def _sell_at(terms: ItemTerms, seller: Seller, path: Path) -> Sales:
    series = seller.series
    prices = [price / terms.scale for price in (*series.lead[: terms.start], *path[terms.start :])]
    demand = demand_along(series.curve, prices, seller.season.tolist())
    if terms.promotion:
        for week in compress(range(terms.weeks), _promoted(terms, path)):
            demand[week] *= series.lift
    flow = sell(seller.supply, demand)
    today, value, penalty = series.today / terms.scale, flow.value, 0.0
    weekly = (each.tolist() for each in (seller.caution, seller.weight, seller.cost, seller.tilt))
    for price, sold, caution, weight, cost, tilt in zip(prices, flow.sold, *weekly, strict=True):
        value += (weight * price - cost) * sold + tilt * price
        penalty += caution * abs(price - today)
    return Sales(flow, float(value), float(penalty))


def _promoted(terms: ItemTerms, path: Path) -> list[bool]:
    return [terms.promotes(week, price) for week, price in enumerate(path)]


def item_plan(terms: ItemTerms, outcome: Outcome, shadows: Floats) -> ItemPlan:
    """The record of an outcome. `shadows` has a row for each series."""
    series = tuple(
        SeriesPlan(
            np.array(flow.sold), np.array(flow.orders), value, flow.lost, flow.excess, shadows[row]
        )
        for row, (flow, value, _) in enumerate(outcome.sales)
    )
    prices = np.array(outcome.path, dtype=np.int64)
    return ItemPlan(prices, np.array(_promoted(terms, outcome.path)), series)
