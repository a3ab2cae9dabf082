"""The pricing problem: the paper's problem (2), with what a shop needs besides.

Weeks count from 0. In week t an item at price p[t] sells d[t] = season[t] * curve.demand(p[t]),
orders u[t], and ends with stock[t] = stock[t-1] + receipts[t] + u[t] - d[t]. A plan maximises the
sum over items of

    sum over t of  (p[t] - cost) * d[t] - caution[t] * |p[t] - anchor| - extra_cost * u[t]
    - holding_cost * (sum of stock[t] over the stock weeks) + salvage * stock[left_week]

Goods are paid for once, at `cost`, when they sell, whether they were in stock or were ordered.
In a `Nest`, d[t] also holds the sales that the item wins from its neighbours, or loses to them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcasm.arrays import Floats
from qcasm.curve import Curve
from qcasm.planning.model import table as column

Weekly = float | Sequence[float] | Floats


@dataclass(frozen=True, slots=True, eq=False)
class Steps:
    """How far each week's price may lie from the week before's. All four limits hold together.

    `up` and `down` are in money. `up_ratio` and `down_ratio` are shares of the earlier price.
    Entry t limits the move into week t, so entry 0 counts only with a `price_before`. Infinity
    lifts a limit, and an `up` of 0 means that the price never rises.

    >>> tea = Item("tea", Curve((0, 20), (200, 0)), [1, 1], 5, 15, price_before=6, steps=Steps(1))
    >>> plan_prices(PricingProblem([tea])).prices["tea"]
    array([7., 8.])
    """

    up: Weekly = math.inf
    down: Weekly = math.inf
    up_ratio: Weekly = math.inf
    down_ratio: Weekly = math.inf


@dataclass(frozen=True, slots=True, eq=False)
class Orders:
    """Leave to order more in the stock weeks. An order arrives at the start of its week.

    `limit` is the most units that can arrive in each week: 0 where nothing can be delivered.
    `extra_cost` is money for each unit ordered, on top of the item's `cost`, paid when it sells.
    `holding_cost` is money for each unit in stock at the end of each stock week.

    >>> tea = Item("tea", Curve((0, 20), (200, 0)), [1], 5, 15, stock=0, orders=Orders(limit=80))
    >>> plan_prices(PricingProblem([tea])).orders["tea"]
    array([80.])
    """

    limit: Weekly = math.inf
    extra_cost: float = 0.0
    holding_cost: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Item:
    """One thing to price. Where a field is `Weekly`, one number stands for the same in every week.

    id, curve     Its name in links and plans, and the units that it sells in a week at each price.
    season        A factor on those units for each week. Its length is the number of weeks.
    low, high     The range of its price, in money.
    cost          Money for each unit sold.
    stock         Units on hand before week 0. None means that stock is no limit.
    receipts      Units that arrive at the start of each week.
    stock_weeks   Stock must last this many weeks, after which resupply is assumed. Default: all.
    max_left      The most units that may remain at the end of `left_week`.
    left_week     The week whose closing stock is capped and salvaged. Default: the last stock week.
    salvage       Money for each unit left. Those pay no `cost`, so a write-off is negative.
    price_before  The price before week 0, from which `steps` limit the first move.
    caution       Money given up in a week for each unit of money between the price and `anchor`.
    anchor        That price, which also wins a tie. Default: `price_before`.
    orders        Makes the units to order a decision too.
    reference     In a nest, the price at which it neither gives nor takes. Default: `anchor`.

    >>> tea = Item("tea", Curve((0, 20), (200, 0)), season=[1, 1], low=5, high=15, stock=160)
    >>> plan_prices(PricingProblem([tea])).prices["tea"]
    array([12., 12.])
    """

    id: str
    curve: Curve
    season: Sequence[float] | Floats
    low: Weekly
    high: Weekly
    cost: Weekly = 0.0
    stock: float | None = None
    receipts: Weekly = 0.0
    stock_weeks: int | None = None
    max_left: float | None = None
    left_week: int | None = None
    salvage: float = 0.0
    price_before: float | None = None
    steps: Steps | None = None
    caution: Weekly = 0.0
    anchor: float | None = None
    orders: Orders | None = None
    reference: float | None = None
    table: Floats = field(init=False, repr=False)
    """The checked numbers, as the kernels read them."""

    def __post_init__(self) -> None:
        try:
            table = column.blank(self.weeks)
            _fill_prices(table, self)
            _fill_stock(table, self)
            column.check_ranges(table)
        except (TypeError, ValueError) as error:
            raise ValueError(f"item {self.id!r}: {error}") from None
        object.__setattr__(self, "table", table)

    @property
    def weeks(self) -> int:
        return len(self.season)

    def reference_price(self) -> float:
        for price in (self.reference, self.anchor, self.price_before):
            if price is not None:
                return _amount(f"the reference of item {self.id!r}", price)
        raise ValueError(f"item {self.id!r} gives to a nest, so it needs a reference")


@dataclass(frozen=True, slots=True)
class Link:
    """price[above] >= ratio * price[below] + by, or the same with == if `exact`.

    `above` and `below` are ids of items, and `by` is money. It holds in `weeks`, by default all.

    >>> items = [Item(name, Curve((0, 20), (200, 0)), [1], 5, 15) for name in ("big", "small")]
    >>> plan_prices(PricingProblem(items, [Link("big", "small", by=2)])).prices
    {'big': array([11.]), 'small': array([9.])}
    """

    above: str
    below: str
    by: float = 0.0
    ratio: float = 1.0
    weeks: tuple[int, ...] | None = None
    exact: bool = False

    def __post_init__(self) -> None:
        if self.weeks is not None:
            object.__setattr__(self, "weeks", tuple(sorted(set(map(int, self.weeks)))))
        if self.above == self.below:
            raise ValueError(f"a link joins item {self.above!r} to itself")
        if not (math.isfinite(self.by) and 0 < self.ratio < math.inf):
            raise ValueError(
                f"the link of {self.above!r} to {self.below!r} needs a finite `by` "
                "and a positive `ratio`"
            )


@dataclass(frozen=True, slots=True)
class Nest:
    """Items that shoppers choose between. `gives` and `takes` hold a share for each item's id.

    For each unit that item j sells less than at its `reference` price, another item i sells
    `gives[j] * takes[i]` more. That is linear, so keep the ranges where demand stays above zero.

    >>> curve = Curve((0, 20), (200, 0))
    >>> items = [Item(name, curve, [1], 5, 20, reference=10) for name in ("tea", "coffee")]
    >>> nest = Nest(gives={"tea": 0.5, "coffee": 0.5}, takes={"tea": 1, "coffee": 1})
    >>> plan_prices(PricingProblem(items, nests=[nest]), gap=1e-9).prices["tea"].round(2)
    array([15.])
    """

    gives: Mapping[str, float]
    takes: Mapping[str, float]

    def __post_init__(self) -> None:
        for name, share in (*self.gives.items(), *self.takes.items()):
            _amount(f"the share of {name!r} in a nest", share)


@dataclass(frozen=True, slots=True, eq=False)
class PricingProblem:
    """`items` to price over the same weeks, the `links` between their prices, any `name`, and
    the `nests` in which they take sales from each other.

    >>> problem = PricingProblem([Item("tea", Curve((0, 20), (200, 0)), [1, 1], 5, 15)])
    >>> PricingProblem.from_dict(problem.to_dict()).weeks
    2
    """

    items: Sequence[Item]
    links: Sequence[Link] = ()
    name: str = ""
    nests: Sequence[Nest] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "nests", tuple(self.nests))
        object.__setattr__(self, "items", tuple(self.items))
        object.__setattr__(self, "links", tuple(self.links))
        if not self.items:
            raise ValueError("a pricing problem needs at least one item")
        ids: set[str] = set()
        for item in self.items:
            if item.id in ids:
                raise ValueError(f"two items have the id {item.id!r}")
            if item.weeks != self.weeks:
                raise ValueError(f"item {item.id!r} has {item.weeks} weeks, not {self.weeks}")
            ids.add(item.id)
        for link in self.links:
            self._check_link(link, ids)
        for nest in self.nests:
            if unknown := {*nest.gives, *nest.takes} - ids:
                raise ValueError(f"a nest names {min(unknown)!r}, which is not an item")

    def _check_link(self, link: Link, ids: set[str]) -> None:
        for end in (link.above, link.below):
            if end not in ids:
                raise ValueError(f"a link names {end!r}, which is not an item")
        if link.weeks and not 0 <= link.weeks[0] <= link.weeks[-1] < self.weeks:
            raise ValueError(f"a link's weeks must lie between 0 and {self.weeks - 1}")

    @property
    def weeks(self) -> int:
        return self.items[0].weeks

    @classmethod
    def from_dict(cls, case: Mapping[str, Any]) -> "PricingProblem":
        """Read what `to_dict` wrote.

        Items are listed under "skus", with the keys of `Item`. In place of "curve" an item may
        have a "family" and its "lines", and in place of "steps" a "max_step" in money.
        """
        try:
            items = [_read_item(sku) for sku in case["skus"]]
            links = [Link(**link) for link in case.get("links") or ()]
            nests = [Nest(**nest) for nest in case.get("nests") or ()]
        except KeyError as error:
            raise ValueError(f"a pricing problem lacks the key {error}") from None
        except TypeError as error:
            raise ValueError(f"not a pricing problem: {error}") from None
        problem = cls(items, links, case.get("name", ""), nests)
        if case.get("weeks", problem.weeks) != problem.weeks:
            raise ValueError(f"the items have {problem.weeks} weeks, not {case['weeks']}")
        return problem

    def to_dict(self) -> dict[str, Any]:
        """The problem as strict JSON values, in which a lifted limit is null."""
        return {
            "name": self.name,
            "weeks": self.weeks,
            "skus": [_plain(item) for item in self.items],
            "links": [_plain(link) for link in self.links],
        } | ({"nests": _plain(self.nests)} if self.nests else {})


def _fill_prices(table: Floats, item: Item) -> None:
    column.fill(table, season=item.season, low=item.low, high=item.high)
    column.fill(table, cost=item.cost, caution=item.caution)
    if item.price_before is not None:
        table[0, column.BEFORE] = _amount("price_before", item.price_before)
    anchor = item.price_before if item.anchor is None else item.anchor
    if anchor is None and table[:, column.CAUTION].any():
        raise ValueError("caution needs an anchor or a price_before")
    column.fill(table, anchor=item.high if anchor is None else anchor)
    if (steps := item.steps) is not None:
        column.fill(table, up=steps.up, down=steps.down)
        column.fill(table, up_ratio=steps.up_ratio, down_ratio=steps.down_ratio)


def _fill_stock(table: Floats, item: Item) -> None:
    if item.stock is None:
        if item.max_left is not None or item.orders is not None or item.salvage:
            raise ValueError("max_left, salvage and orders need a stock")
        return
    weeks = len(table)
    binding = weeks if item.stock_weeks is None else min(weeks, item.stock_weeks)
    if binding < 0:
        raise ValueError("stock_weeks must not be negative")
    left_week = (binding - 1) % weeks if item.left_week is None else item.left_week
    if not 0 <= left_week < weeks:
        raise ValueError(f"left_week must lie between 0 and {weeks - 1}")
    column.fill(table, receipts=item.receipts)
    table[0, column.RECEIPTS] += _amount("stock", item.stock)
    table[:binding, column.MIN_STOCK] = 0.0
    table[left_week, column.STOCK_WORTH] = item.salvage
    if item.max_left is not None:
        table[left_week, column.MAX_STOCK] = item.max_left
    if item.orders is not None:
        column.fill(table, limit=item.orders.limit, extra_cost=item.orders.extra_cost)
        table[binding:, column.ORDER_LIMIT] = 0.0
        table[:binding, column.STOCK_WORTH] -= _amount("holding_cost", item.orders.holding_cost)
        _check_orders_end(table)


def _check_orders_end(table: Floats) -> None:
    worth_if_kept = np.cumsum(table[::-1, column.STOCK_WORTH])[::-1]
    endless = np.isinf(table[:, column.ORDER_LIMIT]) & (worth_if_kept > table[:, column.ORDER_COST])
    if endless.any() and np.isinf(table[:, column.MAX_STOCK]).all():
        raise ValueError("salvage pays for orders without end; give the orders a limit")


def _amount(name: str, value: float) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return value


def _read_item(sku: Mapping[str, Any]) -> Item:
    given = {key: value for key, value in sku.items() if value is not None}
    if "curve" in given:
        given["curve"] = Curve(**given["curve"])
    else:
        given["curve"] = Curve.from_lines(given.pop("family"), given.pop("lines"))
    for key, record in (("steps", Steps), ("orders", Orders)):
        if key in given:
            given[key] = record(**{name: _lifted(value) for name, value in given[key].items()})
    if "max_step" in given and "steps" not in given:
        step = given.pop("max_step")
        given["steps"] = Steps(up=step, down=step)
    return Item(**given)


def _lifted(limit: Any) -> Any:
    if isinstance(limit, list):
        return [_lifted(entry) for entry in limit]
    return math.inf if limit is None else limit


def _plain(value: Any) -> Any:
    if isinstance(value, Item | Link | Nest | Steps | Orders | Curve):
        return {name: _plain(getattr(value, name)) for name in value.__match_args__}
    if isinstance(value, Mapping):
        return {name: _plain(entry) for name, entry in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(entry) for entry in value]
    return None if value == math.inf else value
