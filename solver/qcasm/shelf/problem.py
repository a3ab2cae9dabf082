"""The problem of shelf prices for items that limits tie together.

Prices are integers, `scale` to the unit of money, and every limit on them holds exactly. Curves,
costs and the objective are floats, in units of money. A plan maximises the sum over series of

    sum over weeks of ((weight * price - cost) * sold + tilt * price - caution * |price - today|)
    + salvage * final stock - the costs of ordering and holding.

Stock is soft. Where no allowed prices meet it, the plan misses it by as little as it can: sales
are capped at stock, and the lost units and the excess over a target are reported.

A flat curve says nothing about price. Its series is left out of the objective, and an item with
no other curve takes the allowed prices nearest to today's. Ties go the same way.

A field with a value for each week takes a sequence or an array. Weeks are counted from 0.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.curve import Curve

WeeklyPrices = Sequence[int] | Ints
WeeklyAmounts = Sequence[float] | Floats

NO_CEILING = 2**60


@dataclass(frozen=True, slots=True)
class Ladder:
    """The prices whose remainder by `period` is among `rungs`. With no period, `rungs` alone."""

    rungs: tuple[int, ...]
    period: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "rungs", tuple(sorted(set(map(int, self.rungs)))))
        if self.period < 0 or any(rung < 0 for rung in self.rungs):
            raise ValueError("a ladder's rungs and period must not be negative")
        if self.period and any(rung >= self.period for rung in self.rungs):
            raise ValueError("a ladder's endings must be below its period")

    @classmethod
    def every(cls, tick: int) -> "Ladder":
        """All multiples of `tick`."""
        if tick < 1:
            raise ValueError("a tick must be positive")
        return cls((0,), tick)

    @property
    def tick(self) -> int:
        """The tick of a ladder made by `every`, and 0 for any other."""
        return self.period if self.rungs == (0,) else 0

    def __contains__(self, price: int) -> bool:
        return (price % self.period if self.period else price) in self.rungs

    def rank(self, price: int) -> int:
        """How many of the ladder's prices lie below `price`."""
        turns, rest = divmod(price, self.period) if self.period else (0, price)
        return turns * len(self.rungs) + bisect_left(self.rungs, rest)

    def price(self, rank: int) -> int | None:
        """The price of this rank, if the ladder has one."""
        if self.period and self.rungs:
            turns, rung = divmod(rank, len(self.rungs))
            return turns * self.period + self.rungs[rung]
        return self.rungs[rank] if 0 <= rank < len(self.rungs) else None

    def ranks(self, prices: Ints) -> Ints:
        """`rank` for many prices."""
        if not self.period:
            return np.searchsorted(self.rungs, prices)
        turns, rest = np.divmod(prices, self.period)
        return turns * len(self.rungs) + np.searchsorted(self.rungs, rest)

    def prices(self, ranks: Ints) -> Ints:
        """`price` for many ranks, all of which the ladder has."""
        turns, rung = np.divmod(ranks, max(len(self.rungs), 1))
        return turns * self.period + np.array(self.rungs, dtype=np.int64)[rung]

    def holds(self, prices: Ints) -> Bools:
        """Which of these prices are on the ladder."""
        return self.ranks(prices + 1) > self.ranks(prices)


@dataclass(frozen=True, slots=True)
class Window:
    """The lowest and highest price in each week. A low above its high allows nothing."""

    low: WeeklyPrices
    high: WeeklyPrices


@dataclass(frozen=True, slots=True)
class Step:
    """Limits on the change into one week. Shares are of the price of the week before."""

    rise: int | None = None
    fall: int | None = None
    rise_share: Fraction | None = None
    fall_share: Fraction | None = None
    least: int = 0
    """The smallest change worth making."""
    least_share: Fraction = Fraction(0)
    spacing: int = 1
    """A change must come at least this many weeks after the last one, exempt or not."""
    exempt: bool = False
    """A change is free of the limits above, and counts toward no quota."""
    never_up: bool = False
    """The price may not rise, even in an exempt week."""


@dataclass(frozen=True, slots=True)
class Quota:
    """At most `most` changes, or promotions, in these weeks."""

    weeks: Sequence[int]
    most: int


@dataclass(frozen=True, slots=True)
class Promotion:
    """Promotion weeks for the solver to choose. Entering and leaving one are exempt changes.

    A week is a promotion week just when its price lies in the window.
    """

    window: Window
    """Takes the place of the item's `regular` window. It is empty in weeks that are not open."""
    quotas: tuple[Quota, ...] = ()


@dataclass(frozen=True, slots=True)
class Ordering:
    """Orders for the solver to choose. They arrive at the start of their week."""

    limit: WeeklyAmounts
    """The most units in each week: 0 where nothing can be delivered, `inf` for no limit."""
    unit_cost: float = 0.0
    """Paid for each unit ordered, on top of the series' `cost` for each unit sold."""
    holding_cost: float = 0.0
    """Paid for each unit in stock at the end of each week."""


@dataclass(frozen=True, slots=True)
class Stock:
    units: float
    receipts: WeeklyAmounts | None = None
    weeks: int | None = None
    """For how many weeks this is all there is. Later sales are unlimited. None is the horizon."""
    targets: tuple[tuple[int, float], ...] = ()
    """Pairs of a week and the most stock to be left at its end. `weeks` grows to include them."""
    salvage: float = 0.0
    """Earned for each unit left at the end of `weeks`."""
    ordering: Ordering | None = None


@dataclass(frozen=True, slots=True)
class Series:
    """One stream of demand: `season[t] * max(0, curve(price))`."""

    curve: Curve
    season: WeeklyAmounts
    today: int
    """The price before week 0."""
    cost: float | WeeklyAmounts = 0.0
    caution: WeeklyAmounts | None = None
    stock: Stock | None = None
    lift: float = 1.0
    """The factor on demand in a promotion week that the solver chose."""
    lead: tuple[int, ...] = ()
    """The first weeks' prices, if already set; as many for each series of an item. No limit or
    link binds or counts them, and the last of them takes the place of today's in the limits."""
    weight: float | WeeklyAmounts = 1.0
    tilt: float | WeeklyAmounts = 0.0


@dataclass(frozen=True, slots=True)
class Item:
    """One price for each week, shared by one or more series.

    Today's price may be kept, off the ladder and outside `regular`, up to the first change. If
    the series' prices differ today, none can be kept, and week 0's limits hold from each of them.
    """

    series: tuple[Series, ...]
    limits: Window
    """Binds every price: new, kept or promoted."""
    regular: Window
    """Binds new prices outside chosen promotions. Its highs must be real prices."""
    ladder: Ladder | tuple[Ladder, ...]
    """Binds new prices: one for all weeks, or one for each."""
    step: Step | tuple[Step, ...] = Step()
    quotas: tuple[Quota, ...] = ()
    """Limits on the number of changes."""
    last_change: int | None = None
    """The week of the last change, lead weeks included: -1 is the week before the plan."""
    promotion: Promotion | None = None
    sells_out: bool = False
    """Demand beyond stock is no miss, as in a clearance. It is honoured for a lone item with a
    few prices to choose from, and no orders."""


@dataclass(frozen=True, slots=True)
class Link:
    """`price[above] >= ratio * price[below] + by`, for two items given by their positions."""

    above: int
    below: int
    by: int = 0
    ratio: Fraction = Fraction(1)
    weeks: Sequence[int] | None = None
    """None is every week."""


@dataclass(frozen=True, slots=True)
class ShelfProblem:
    weeks: int
    items: tuple[Item, ...]
    links: tuple[Link, ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    """Pairs of items whose chosen promotions never fall in the same week."""
    scale: int = 1_000_000
