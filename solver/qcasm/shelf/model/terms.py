"""An item's limits, checked and spelled out week by week."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import is_
from typing import TypeVar

import numpy as np

from qcasm.arrays import Floats
from qcasm.shelf.model.supply import Supply, supply_of, weekly_amounts
from qcasm.shelf.problem import NO_CEILING, Item, Ladder, Link, Series, ShelfProblem, Step, Window

Span = tuple[int, int]
"""The lowest and the highest of a range of prices."""

NOTHING: Span = (NO_CEILING, -1)

Entry = TypeVar("Entry")


@dataclass(frozen=True, slots=True)
class Seller:
    """A series, with its weekly figures as arrays."""

    series: Series
    season: Floats
    caution: Floats
    weight: Floats
    cost: Floats
    tilt: Floats
    supply: Supply | None
    responds: bool
    """Its curve is not flat, so it counts in the objective."""


@dataclass(frozen=True, slots=True)
class ItemTerms:
    """One item, with each of its limits given for every week."""

    item: Item
    weeks: int
    scale: int
    sellers: tuple[Seller, ...]
    start: int
    """The first week after the lead."""
    before: tuple[int, ...]
    """The distinct prices of the series in the week before `start`."""
    kept: int | None
    """The price that may be kept off the ladder."""
    steps: Sequence[Step]
    ladders: Sequence[Ladder]
    limits: list[Span]
    regular: list[Span]
    promotion: list[Span]
    """Empty if the item has none to choose."""
    pull: float = 0.0
    """A charge for each unit of money away from today's price, beyond what settles ties."""

    @property
    def origin(self) -> int:
        """The price from which paths start: one that no plan can take, if none may be kept."""
        return -1 if self.kept is None else self.kept

    @property
    def lead(self) -> list[int]:
        return list(self.item.series[0].lead[: self.start])

    @property
    def responsive(self) -> list[Seller]:
        return [seller for seller in self.sellers if seller.responds]

    def promotes(self, week: int, price: int) -> bool:
        return bool(self.promotion) and self.promotion[week][0] <= price <= self.promotion[week][1]

    def allows_new(self, week: int, price: int) -> bool:
        """Whether the ladder and the regular window admit this price."""
        low, high = self.regular[week]
        return low <= price <= high and price in self.ladders[week]


@dataclass(frozen=True, slots=True)
class CheckedProblem:
    """A problem whose items are spelled out, and whose links all bind."""

    items: tuple[ItemTerms, ...]
    links: tuple[tuple[Link, list[int]], ...]
    """Each with the weeks in which it binds."""
    apart: tuple[tuple[int, int], ...]

    @property
    def weeks(self) -> int:
        return self.items[0].weeks


def check(problem: ShelfProblem) -> CheckedProblem:
    """Spell the problem out. Raises `ValueError` if it is malformed."""
    if problem.weeks < 1 or not problem.items or problem.scale < 1:
        raise ValueError("a shelf problem needs weeks, items and a positive scale")
    items = tuple(_read_item(item, problem.weeks, problem.scale) for item in problem.items)
    for pair in (*problem.apart, *((link.above, link.below) for link in problem.links)):
        if pair[0] == pair[1] or not all(0 <= end < len(items) for end in pair):
            raise ValueError(f"{pair} are not the positions of two different items")
    links = tuple((link, _link_weeks(link, items)) for link in problem.links)
    apart = tuple(pair for pair in problem.apart if all(items[end].promotion for end in pair))
    return CheckedProblem(items, tuple(entry for entry in links if entry[1]), apart)


def distinct(weekly: Sequence[Entry]) -> tuple[list[Entry], list[int]]:
    """The different entries, and each week's position among them."""
    if all(map(is_, weekly, repeat(weekly[0]))):
        return [weekly[0]], [0] * len(weekly)
    found: list[Entry] = []
    positions = []
    for entry in weekly:
        if entry not in found:
            found.append(entry)
        positions.append(found.index(entry))
    return found, positions


def _link_weeks(link: Link, items: Sequence[ItemTerms]) -> list[int]:
    horizon = items[0].weeks
    weeks = range(horizon) if link.weeks is None else sorted(set(map(int, link.weeks)))
    if link.ratio <= 0 or not all(0 <= week < horizon for week in weeks):
        raise ValueError("a link needs a positive ratio, and weeks inside the horizon")
    start = max(items[link.above].start, items[link.below].start)
    return [week for week in weeks if week >= start]


def _read_item(item: Item, weeks: int, scale: int) -> ItemTerms:
    if len({len(series.lead) for series in item.series}) != 1:
        raise ValueError("an item needs one or more series, with equally many lead prices")
    start = min(len(item.series[0].lead), weeks)
    before = {int(series.lead[start - 1] if start else series.today) for series in item.series}
    steps = [item.step] * weeks if isinstance(item.step, Step) else item.step
    ladders = [item.ladder] * weeks if isinstance(item.ladder, Ladder) else item.ladder
    if len(steps) != weeks or len(ladders) != weeks:
        raise ValueError(f"steps and ladders must be one, or {weeks}")
    for step in distinct(steps)[0]:
        sizes = (step.rise, step.fall, step.rise_share, step.fall_share, step.least_share)
        if step.least < 0 or any(size and size.numerator < 0 for size in sizes):
            raise ValueError("limits on a change must not be negative")
    promotion = _spans(item.promotion.window, weeks)[start:] if item.promotion else []
    return ItemTerms(
        item,
        weeks,
        scale,
        tuple(_read_series(series, weeks) for series in item.series),
        start,
        tuple(sorted(before)),
        min(before) if len(before) == 1 else None,
        steps,
        ladders,
        _spans(item.limits, weeks),
        _spans(item.regular, weeks),
        [NOTHING] * start + promotion if any(low <= high for low, high in promotion) else [],
    )


def _spans(window: Window, weeks: int) -> list[Span]:
    if len(window.low) != weeks or len(window.high) != weeks:
        raise ValueError(f"a window needs {weeks} lows and highs")
    # An array refuses all but whole numbers of 64 bits.
    return list(zip(array("q", window.low), array("q", window.high), strict=True))


def _read_series(series: Series, weeks: int) -> Seller:
    charges = np.empty((3, weeks))
    charges[0], charges[1], charges[2] = series.weight, series.cost, series.tilt
    if series.today < 0 or not math.isfinite(charges.sum()) or not 0 <= series.lift < math.inf:
        raise ValueError("a series needs a price and a lift of 0 or more, and a finite cost")
    return Seller(
        series,
        weekly_amounts("season", series.season, weeks),
        weekly_amounts("caution", series.caution, weeks),
        charges[0],
        charges[1],
        charges[2],
        supply_of(series.stock, weeks),
        series.curve.units[0] > series.curve.units[-1],
    )
