"""The pricing problem: the paper's problem (2), with what a shop needs besides.

Weeks count from 0. In week t an item at price p[t] sells d[t] = season[t] * curve.demand(p[t]),
orders u[t], and ends with stock[t] = stock[t-1] + receipts[t] + u[t] - d[t]. A plan maximises the
sum over items of

    sum over t of  (p[t] - cost) * d[t] - caution[t] * |p[t] - anchor| - extra_cost * u[t]
    - holding_cost * (sum of stock[t] over the stock weeks) + salvage * stock[left_week]

Goods are paid for once, at `cost`, when they sell, whether they were in stock or were ordered.

Wherever a field has one value per week, a single number stands for the same in every week.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcasm.arrays import Floats
from qcasm.curve import Curve
from qcasm.planning.table import tabulate

Weekly = float | Sequence[float] | Floats


@dataclass(frozen=True, slots=True, eq=False)
class Steps:
    """How far each week's price may lie from the week before's. All four limits hold together.

    Entry t limits the move into week t, so entry 0 counts only with a `price_before`. Infinity
    lifts a limit, and an `up` of 0 means that the price never rises.
    """

    up: Weekly = math.inf
    down: Weekly = math.inf
    up_ratio: Weekly = math.inf
    """0.15 means p[t] <= 1.15 * p[t-1]."""
    down_ratio: Weekly = math.inf
    """0.15 means p[t] >= 0.85 * p[t-1]."""


@dataclass(frozen=True, slots=True, eq=False)
class Orders:
    """Leave to order more in the stock weeks. An order arrives at the start of its week."""

    limit: Weekly = math.inf
    """The most that can arrive in each week; 0 where nothing can be delivered."""
    extra_cost: float = 0.0
    """Paid for each unit ordered, on top of the item's `cost`, which is paid when it sells."""
    holding_cost: float = 0.0
    """Paid for each unit in stock at the end of each stock week."""


@dataclass(frozen=True, slots=True, eq=False)
class Item:
    """One thing to price. The length of `season` is the number of weeks."""

    id: str
    curve: Curve
    season: Sequence[float] | Floats
    low: Weekly
    high: Weekly
    cost: float = 0.0
    stock: float | None = None
    """Units on hand before week 0. None means that stock is no limit."""
    receipts: Weekly = 0.0
    stock_weeks: int | None = None
    """Stock must last for this many weeks, after which resupply is assumed. Default: all."""
    max_left: float | None = None
    """The most stock that may remain at the end of `left_week`."""
    left_week: int | None = None
    """The week whose closing stock is capped and salvaged. Default: the last stock week."""
    salvage: float = 0.0
    """Added for each unit left. Those are not charged `cost`, so a write-off is negative."""
    price_before: float | None = None
    steps: Steps | None = None
    caution: Weekly = 0.0
    anchor: float | None = None
    """Where caution is measured from, and what wins a tie. Default: `price_before`."""
    orders: Orders | None = None
    table: Floats = field(init=False, repr=False)
    """The checked numbers, as the kernels read them."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", tabulate(self))

    @property
    def weeks(self) -> int:
        return len(self.season)


@dataclass(frozen=True, slots=True)
class Link:
    """price[above] >= ratio * price[below] + by, or the same with == if `exact`."""

    above: str
    below: str
    by: float = 0.0
    ratio: float = 1.0
    weeks: tuple[int, ...] | None = None
    """The weeks in which the link holds. Default: all."""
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


@dataclass(frozen=True, slots=True, eq=False)
class PricingProblem:
    """Items to price over the same weeks, and the links between their prices."""

    items: Sequence[Item]
    links: Sequence[Link] = ()
    name: str = ""

    def __post_init__(self) -> None:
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
        except KeyError as error:
            raise ValueError(f"a pricing problem lacks the key {error}") from None
        except TypeError as error:
            raise ValueError(f"not a pricing problem: {error}") from None
        problem = cls(items, links, case.get("name", ""))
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
        }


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
    if isinstance(value, Item | Link | Steps | Orders | Curve):
        return {name: _plain(getattr(value, name)) for name in value.__match_args__}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(entry) for entry in value]
    return None if value == math.inf else value
