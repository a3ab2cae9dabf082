"""From weekly sales to effects."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from pricecycle.experiments.cells import least
from pricecycle.experiments.estimates import NOWHERE, Effect, Plots, compare
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.experiments import (
    BLOCK_WEEKS,
    CONTROL,
    NO_ARM,
    PLAN,
    Allocation,
    Cells,
    Design,
    Roll,
    Terms,
)
from pricecycle.rules.neighbourhoods import ranks
from qcasm.arrays import Bools, Floats, Ints

EARLIER_WEEKS, HALF_LIFE = 26, 8.0
"""The weeks that say what a cell would have sold, and how fast an older one counts for less."""
SETTLING_WEEKS = 2
"""Shoppers stock up or wait when a price changes, so these are left out."""
YEAR = 52
WHOLE = 0.75
"""A cell has stepped as a whole if this share of its series has, net of those that went against."""
THINNEST_MARGIN = 0.1
"""A cell's profit may be nothing, so its size is at least this share of its revenue."""


class Measure(IntEnum):
    UNITS = 0
    REVENUE = 1
    PROFIT = 2


@dataclass(frozen=True)
class Ledger(Columns):
    """A row for each part of a cell: one category at one location. NaN is unknown."""

    cell: Ints
    category: Texts
    location: Texts
    sales: Floats
    """(parts, measures, weeks)."""


def counted_weeks(terms: Terms) -> Bools:
    week = np.arange(terms.weeks)
    if terms.design == Design.BLOCKS:
        return np.asarray(week % BLOCK_WEEKS > 0)
    return np.asarray(week >= min(SETTLING_WEEKS, terms.weeks // 3))


def weeks_before(cells: Cells, roll: Roll) -> int:
    """Those that an analysis can use. A season cancels among the cells of one category."""
    stratum = cells.stratum[roll.cell]
    is_mixed = ranks(stratum, roll.category).max() > ranks(stratum).max()
    return EARLIER_WEEKS + 1 + YEAR * bool(is_mixed)


class Analysis:
    """The ledger's weeks from `start` on are the experiment's, as far as they are known."""

    def __init__(self, terms: Terms, cells: Cells, ledger: Ledger, start: int) -> None:
        self.terms, self.cells, self.ledger = terms, cells, ledger
        self.objective = Measure[terms.objective.upper()]
        self._category, self._store = ranks(ledger.category), ranks(ledger.location)
        self._later = ledger.sales[..., start : start + terms.weeks]
        self.weeks = self._later.shape[2]
        earlier, fading = _before(ledger, start)
        if np.isnan(earlier).all():
            self._expected = np.zeros(ledger.sales.shape[:2])
            self._size = self._usual_size()
        else:
            self._size = _size(_mean(earlier, np.ones(earlier.shape[2])))
            self._expected = self._levels(earlier, fading)
            self._size = _size(self._expected)
        self._season = self._seasons(start - YEAR)
        known = ~np.isnan(self._later).all(axis=(0, 1))
        self.used = np.flatnonzero(known & counted_weeks(terms)[: self.weeks])

    def over(self, weeks: Ints) -> "Window":
        period = weeks // BLOCK_WEEKS * (self.terms.design == Design.BLOCKS)
        return Window.concatenate(
            [self.period(weeks[period == at], at, at // 2) for at in np.unique(period).tolist()]
        )

    def period(self, weeks: Ints, number: int, among: int) -> "Window":
        """Weeks in which no cell changes its arm. Periods of one `among` are compared."""
        cell = self.ledger.cell
        return Window(
            sold=len(weeks) * self._levels(self._later[..., weeks], np.ones(len(weeks))),
            expected=len(weeks) * self._expected,
            size=len(weeks) * self._size,
            season=self._season[..., weeks].sum(axis=2) * self._size,
            arm=self.cells.arm[cell, weeks[0]].astype(np.int64),
            cell=cell,
            week=np.full(len(cell), weeks[0]),
            plot=cell + number * len(self.cells),
            stratum=self.cells.stratum[cell] + among * len(self.cells),
            store=self._store,
            category=self.ledger.category,
        )

    @cached_property
    def windows(self) -> dict[int, "Window"]:
        """For each week that counts, those up to it."""
        return {week: self.over(self.used[self.used <= week]) for week in self.used.tolist()}

    def looks(self, arm: int) -> dict[int, Effect | None]:
        """The effect on the objective, as it stood after each week that counts."""
        return {week: window.effect(arm, self.objective) for week, window in self.windows.items()}

    def _seasons(self, start: int) -> Floats:
        """How each part's category departed from its earlier sales in the weeks from `start`."""
        earlier, fading = _before(self.ledger, start)
        if earlier.shape[2] < HALF_LIFE:
            return np.broadcast_to(0.0, self._later.shape)
        level = _mean(earlier, fading)
        swings = self.ledger.sales[..., start + np.arange(self.weeks) % YEAR] - level[..., None]
        return self._as_shares(swings, _size(level))

    def _levels(self, sales: Floats, weights: Floats) -> Floats:
        """Each part's mean week. For one that it lacks, its category's other parts stand in."""
        if not np.isnan(sales[:, Measure.UNITS]).any():
            return _mean(sales, weights)
        swings = sales - _mean(sales, weights)[..., None]
        usual = np.nan_to_num(self._size)[..., None] * self._as_shares(swings, self._size)
        return _mean(sales - usual, weights) + _mean(usual, weights)

    def _as_shares(self, swings: Floats, size: Floats) -> Floats:
        """Each week's swing of the whole category, over its parts that are known."""
        known = ~np.isnan(swings) & (size > 0)[..., None]
        total, weight = (
            self._by_category(np.where(known, each, 0.0)) for each in (swings, size[..., None])
        )
        return np.asarray(total / np.maximum(weight, 1e-300))

    def _usual_size(self) -> Floats:
        """With no earlier sales, the parts of a category count alike."""
        size = _size(_mean(self._later, np.ones(self.weeks)))
        total, count = self._by_category(np.nan_to_num(size)), self._by_category(size > 0)
        return np.asarray(total / np.maximum(count, 1))

    def _by_category(self, values: Floats | Bools) -> Floats:
        totals = np.zeros((self._category.max() + 1, *values.shape[1:]))
        np.add.at(totals, self._category, values)
        return totals[self._category]


@dataclass(frozen=True)
class Window(Columns):
    """Some weeks, with a row for each part of each plot. The first four are by measure."""

    sold: Floats
    expected: Floats
    size: Floats
    season: Floats
    arm: Ints
    cell: Ints
    week: Ints
    """The first of the plot's."""
    plot: Ints
    stratum: Ints
    store: Ints
    category: Texts

    def effect(self, arm: int, measure: Measure) -> Effect | None:
        found = self.plots(arm, measure)
        return compare(found[0]) if found else None

    def plots(self, arm: int, measure: Measure) -> tuple[Plots, "Window"] | None:
        """Those of that arm and of control, and a row of each."""
        amounts = np.array([self.sold, self.expected, self.size, self.season])[..., measure]
        kept = np.isin(self.arm, (CONTROL, arm)) & ~np.isnan(amounts).any(axis=0) & (amounts[2] > 0)
        if not kept.any():
            return None
        _, first, plot = np.unique(self.plot[kept], return_index=True, return_inverse=True)
        own, store = self.take(np.flatnonzero(kept)[first]), self.store[kept]
        at_one = least(store, plot) == -least(-store, plot)
        sold, expected, size, season = np.array(
            [np.bincount(plot, each) for each in amounts[:, kept]]
        )
        store = np.where(at_one, own.store, NOWHERE)
        return Plots(sold, expected, size, season, own.arm == arm, own.stratum, store), own

    def of_category(self, rows: Ints) -> "Window":
        """These rows. If none of them is a control, as with one location, all controls join."""
        if (self.arm[rows] == CONTROL).any():
            return self.take(rows)
        return self.take(np.union1d(rows, np.flatnonzero(self.arm == CONTROL)))


def of_steps(terms: Terms, allocation: Allocation, ledger: Ledger, start: int) -> Window | None:
    """Cells that stepped up as a whole, as `PLAN`, and those that stepped down as `CONTROL`."""
    cells, members = allocation.cells, allocation.members
    total = np.zeros(cells.arm.shape)
    np.add.at(total, members.cell, members.sign)
    way = total / np.bincount(members.cell)[:, None]
    arm = np.select([way >= WHOLE, way <= -WHOLE], [PLAN, CONTROL], NO_ARM).astype(np.int8)
    analysis = Analysis(terms, cells.replace(arm=arm), ledger, start)
    is_new = np.diff(arm, prepend=arm[:, :1])[:, : analysis.weeks].any(axis=0)
    spells = np.split(np.arange(analysis.weeks), np.flatnonzero(is_new))
    periods = [
        analysis.period(weeks[SETTLING_WEEKS:], at, at)
        for at, weeks in enumerate(spells)
        if len(weeks) > SETTLING_WEEKS
    ]
    return Window.concatenate(periods) if periods else None


def _before(ledger: Ledger, start: int) -> tuple[Floats, Floats]:
    """The earlier sales and their weights. Prices may have begun to change in the week before."""
    earlier = ledger.sales[..., max(start - 1 - EARLIER_WEEKS, 0) : max(start - 1, 0)]
    return earlier, 0.5 ** (np.arange(earlier.shape[2])[::-1] / HALF_LIFE)


def _size(levels: Floats) -> Floats:
    size = levels.copy()
    thinnest = THINNEST_MARGIN * levels[:, Measure.REVENUE]
    size[:, Measure.PROFIT] = np.maximum(levels[:, Measure.PROFIT], thinnest)
    return size


def _mean(values: Floats, weights: Floats) -> Floats:
    """Over the known weeks, or NaN."""
    weight = (~np.isnan(values) * weights).sum(axis=-1)
    return np.asarray(np.nansum(values * weights, axis=-1) / np.where(weight > 0, weight, np.nan))
