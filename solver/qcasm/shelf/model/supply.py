"""What becomes of a series' stock under given demand."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.shelf.problem import Stock
from qcasm.shelf.settings import EXCESS_WEIGHT, SELL_OUT_LEEWAY, STOCK_NOISE


@dataclass(frozen=True, slots=True)
class Supply:
    """A series' stock, with an entry for each week in which it binds."""

    arrivals: list[float]
    """Receipts, and in week 0 the opening stock."""
    caps: list[float]
    """The most that should be left at the week's end."""
    order_limits: list[float]
    order_cost: float
    holding_cost: float
    salvage: float
    idle: int
    """The opening weeks with nothing to sell. No price can help there, so none is asked to."""

    @property
    def weeks(self) -> int:
        return len(self.arrivals)

    def worth(self) -> list[float]:
        """What a unit on hand in each week earns if it is never sold."""
        return [self.salvage - self.holding_cost * left for left in range(self.weeks, 0, -1)]

    def with_leeway(self, missed: float) -> "Supply | None":
        """With a few more units at a closing target that is too narrow and was narrowly missed."""
        leeway = SELL_OUT_LEEWAY * sum(self.arrivals)
        if not (0 < missed < leeway and self.caps[-1] < leeway):
            return None
        arrivals, caps = self.arrivals.copy(), self.caps.copy()
        arrivals[-1] += leeway
        caps[-1] += leeway
        return replace(self, arrivals=arrivals, caps=caps)

    def net(self, shadow: Floats) -> Floats:
        """The part of a shadow price that is there because stock binds."""
        net = shadow.copy()
        if self.salvage or self.holding_cost:
            net[: self.weeks] -= self.worth()
        net[np.abs(net) <= 1e-9 * (1 + abs(self.salvage))] = 0.0
        return net


class Flow(NamedTuple):
    """The outcome of selling from a supply."""

    sold: list[float]
    orders: list[float]
    value: float
    """Salvage, less the costs of ordering and holding."""
    lost: float
    excess: float
    miss: float
    """Lost and excess units as one figure, without the idle weeks."""


def supply_of(stock: Stock | None, horizon: int) -> Supply | None:
    if stock is None:
        return None
    if not all(0 <= week < horizon and most >= 0 for week, most in stock.targets):
        raise ValueError("a stock target needs a week inside the horizon, and 0 or more units")
    stated = horizon if stock.weeks is None else min(stock.weeks, horizon)
    weeks = max([stated, *(week + 1 for week, _ in stock.targets)])
    if weeks <= 0:
        return None
    caps = [math.inf] * weeks
    for week, most in stock.targets:
        caps[week] = min(caps[week], most)
    ordering = stock.ordering
    arrivals = weekly_amounts("receipts", stock.receipts, horizon)[:weeks].tolist()
    most_ordered = ordering.limit if ordering else None
    limits = weekly_amounts("order limits", most_ordered, horizon, endless=True)[:weeks].tolist()
    costs = (ordering.unit_cost, ordering.holding_cost) if ordering else (0.0, 0.0)
    if min(stock.units, *costs) < 0 or not math.isfinite(stock.units + sum(costs) + stock.salvage):
        raise ValueError("stock and its costs must be finite and not negative")
    arrivals[0] += stock.units
    idle = next((week for week in range(weeks) if arrivals[week] or limits[week]), weeks)
    return Supply(arrivals, caps, limits, *costs, stock.salvage, idle)


def weekly_amounts(name: str, given: object, weeks: int, endless: bool = False) -> Floats:
    """A checked amount for each week, or zeros for None. Only `endless` ones may be infinite."""
    amounts = np.zeros(weeks) if given is None else np.asarray(given, dtype=np.float64)
    if amounts.shape == (weeks,):
        listed = amounts.tolist()
        if min(listed) >= 0 and sum(listed) >= 0 and (endless or sum(listed) < math.inf):
            return amounts
    raise ValueError(f"{name} must be {weeks} {'' if endless else 'finite '}numbers, none below 0")


def sell(supply: Supply | None, demand: list[float]) -> Flow:
    """Meet demand from stock, then from orders placed as late as their limits allow."""
    sold, orders = demand.copy(), [0.0] * len(demand)
    if supply is None:
        return Flow(sold, orders, 0.0, 0.0, 0.0, 0.0)
    level = held = lost = excess = 0.0
    noise = STOCK_NOISE * sum(supply.arrivals)
    can_order = any(supply.order_limits)
    for week, arriving in enumerate(supply.arrivals):
        level += arriving - demand[week]
        if level < 0 and can_order:
            level, waited = _order(supply, orders, week, -level)
            held += waited
        if level < -noise:
            sold[week] = max(sold[week] + level, 0.0)
            lost -= level if week >= supply.idle else 0.0
        level = max(level, 0.0)
        if level > supply.caps[week] + noise:
            excess += level - supply.caps[week]
        held += level
    value = supply.salvage * level - supply.order_cost * sum(orders) - supply.holding_cost * held
    all_lost = lost + sum(demand[: supply.idle])
    return Flow(sold, orders, value, all_lost, excess, lost + EXCESS_WEIGHT * excess)


def _order(supply: Supply, orders: list[float], week: int, needed: float) -> tuple[float, float]:
    """Add to `orders`. Returns the level of stock reached, and the unit-weeks spent waiting."""
    waited = 0.0
    for placed in range(week, -1, -1):
        units = min(needed, supply.order_limits[placed] - orders[placed])
        orders[placed] += units
        waited += units * (week - placed)
        needed -= units
        # An order placed before a target would count against it.
        if needed <= 0 or supply.caps[placed - 1] < math.inf:
            break
    return -needed, waited
