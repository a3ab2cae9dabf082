"""A demand curve: continuous, piecewise linear and never rising.

A curve passes through its breakpoints, and its first and last pieces go on beyond them. One
breakpoint makes a flat curve. Demand is `max(0, curve(price))`.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from operator import ge, lt

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats

FAMILIES = ("hinge", "convex", "concave")


@dataclass(frozen=True, slots=True)
class Curve:
    """Units sold in a week against price. `prices` are the breakpoints, in money and in rising
    order, and `units` is what sells at each, never more than at the one before.

    >>> Curve(prices=(0, 20), units=(200, 0)).demand([5, 25])
    array([150.,   0.])
    """

    prices: tuple[float, ...]
    units: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "prices", tuple(map(float, self.prices)))
        object.__setattr__(self, "units", tuple(map(float, self.units)))
        if not self.prices or len(self.prices) != len(self.units):
            raise ValueError("a curve needs one or more prices, and units for each")
        if not all(map(math.isfinite, self.prices + self.units)):
            raise ValueError("a curve's prices and units must be finite")
        if any(map(ge, self.prices, self.prices[1:])):
            raise ValueError("a curve's prices must be in rising order, without repeats")
        if any(map(lt, self.units, self.units[1:])):
            raise ValueError("a curve's units must not rise with price")

    @classmethod
    def from_lines(cls, family: str, lines: Sequence[Sequence[float]]) -> "Curve":
        """The curve of one of the paper's families, whose lines `(a, b)` mean `a - b * price`."""
        check_family(family)
        if not len(lines) or not all(len(line) == 2 and line[1] >= 0 for line in lines):
            raise ValueError("a curve needs one or more lines (a, b), each with b >= 0")
        crossings = ((a - c) / (b - d) for (a, b), (c, d) in combinations(lines, 2) if b != d)
        prices = [0.0, *sorted({price for price in crossings if price > 0})]
        prices.append(2 * prices[-1] + 1)
        pick = min if family == "concave" else max
        units = [pick(a - b * price for a, b in lines) for price in prices]
        return cls(tuple(prices), tuple(units))

    def demand(self, price: ArrayLike) -> Floats:
        """Units sold at each price, never below zero."""
        at = np.asarray(price, dtype=np.float64)
        prices, units = np.array(self.prices), np.array(self.units)
        if len(prices) == 1:
            return np.full_like(at, max(units[0], 0.0))
        piece = prices[1:-1].searchsorted(at, side="right")
        slope = (units[1:] - units[:-1]) / (prices[1:] - prices[:-1])
        return np.maximum(units[piece] + slope[piece] * (at - prices[piece]), 0.0)


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")


def demand_along(curve: Curve, path: Iterable[float], season: Iterable[float]) -> list[float]:
    """`season * curve.demand(path)`. A path is too short for numpy to pay, and repeats prices."""
    prices, units = curve.prices, curve.units
    if len(prices) == 1:
        return [factor * max(units[0], 0.0) for factor in season]
    demand, last, sold = [], math.nan, 0.0
    for price, factor in zip(path, season, strict=True):
        if price != last:
            piece = bisect_right(prices, price, 1, len(prices) - 1) - 1
            slope = (units[piece + 1] - units[piece]) / (prices[piece + 1] - prices[piece])
            last, sold = price, max(units[piece] + slope * (price - prices[piece]), 0.0)
        demand.append(factor * sold)
    return demand
