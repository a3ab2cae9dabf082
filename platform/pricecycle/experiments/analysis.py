"""From weekly sales to effects, and to a verdict that may be asked for every week."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np

from pricecycle.experiments.cells import least
from pricecycle.experiments.estimates import NOWHERE, Effect, Plots, compare, sums
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.experiments import BLOCK_WEEKS, CONTROL, Cells, Design, Terms
from pricecycle.rules.neighbourhoods import ranks
from qcasm.arrays import Bools, Floats, Ints

EARLIER_WEEKS, HALF_LIFE = 26, 8.0
"""The weeks that say what a cell would have sold, and how fast an older one counts for less."""
SETTLING_WEEKS = 2
"""Shoppers stock up or wait when a price changes, so these are left out."""
FEWEST_WEEKS = 2
"""That count, before any verdict."""
LEVEL = 0.05
"""The chance of a false verdict, over all looks together. The last week gets half of it."""
THINNEST_MARGIN = 0.1
"""A cell's profit may be nothing, so its size is at least this share of its revenue."""


class Measure(IntEnum):
    UNITS = 0
    REVENUE = 1
    PROFIT = 2


class Verdict(StrEnum):
    GAIN = "gain"
    LOSS = "loss"
    UNDECIDED = "undecided"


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


def level_of_look(terms: Terms, week: int) -> float:
    """The chance of a false verdict that a look after this week may take. They add up to `LEVEL`,
    so the whole holds however the looks depend on each other."""
    counted = counted_weeks(terms)
    looks = np.flatnonzero(counted)[min(FEWEST_WEEKS, counted.sum()) - 1 :]
    if week not in looks:
        return 0.0
    return LEVEL / 2 / (1 if week == looks[-1] else len(looks) - 1)


class Analysis:
    """The ledger's weeks from `start` on are the experiment's, as far as they are known."""

    def __init__(self, terms: Terms, cells: Cells, ledger: Ledger, start: int) -> None:
        self.terms, self.cells, self.ledger = terms, cells, ledger
        self._category, self._store = ranks(ledger.category), ranks(ledger.location)
        self._later = ledger.sales[..., start : start + terms.weeks]
        self.weeks = self._later.shape[2]
        # Prices may have begun to change in the week before.
        earlier = ledger.sales[..., max(start - 1 - EARLIER_WEEKS, 0) : max(start - 1, 0)]
        if np.isnan(earlier).all():
            self._expected = np.zeros(ledger.sales.shape[:2])
            self._size = self._usual_size()
        else:
            self._size = _size(_mean(earlier, np.ones(earlier.shape[2])))
            fading = 0.5 ** (np.arange(earlier.shape[2])[::-1] / HALF_LIFE)
            self._expected = self._levels(earlier, fading)
            self._size = _size(self._expected)
        known = ~np.isnan(self._later).all(axis=(0, 1))
        self.used = np.flatnonzero(known & counted_weeks(terms)[: self.weeks])

    def over(self, weeks: Ints) -> "Window":
        period = weeks // BLOCK_WEEKS * (self.terms.design == Design.BLOCKS)
        parts = []
        for number in np.unique(period).tolist():
            own, cell = weeks[period == number], self.ledger.cell
            sold = self._levels(self._later[..., own], np.ones(len(own)))
            parts.append(
                Window(
                    sold=len(own) * sold,
                    expected=len(own) * self._expected,
                    size=len(own) * self._size,
                    arm=self.cells.arm[cell, own[0]].astype(np.int64),
                    plot=cell + number * len(self.cells),
                    stratum=self.cells.stratum[cell] + number // 2 * len(self.cells),
                    store=self._store,
                    category=self.ledger.category,
                )
            )
        return Window.concatenate(parts)

    def looks(self, arm: int) -> dict[int, Effect | None]:
        """The effect on the objective, as it stood after each week that counts."""
        measure = Measure[self.terms.objective.upper()]
        return {
            week: self.over(self.used[: count + 1]).effect(arm, measure)
            for count, week in enumerate(self.used.tolist())
        }

    def _levels(self, sales: Floats, weights: Floats) -> Floats:
        """Each part's mean week. For one that it lacks, its category's other parts stand in."""
        if not np.isnan(sales[:, Measure.UNITS]).any():
            return _mean(sales, weights)
        size = np.where(self._size > 0, self._size, np.nan)[..., None]
        swings = sales - _mean(sales, weights)[..., None]
        known = ~np.isnan(swings + size)
        total, weight = (self._by_category(np.where(known, each, 0.0)) for each in (swings, size))
        usual = np.nan_to_num(size) * total / np.maximum(weight, 1e-300)
        return _mean(sales - usual, weights) + _mean(usual, weights)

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
    """Some weeks, with a row for each part of each plot. The first three are by measure."""

    sold: Floats
    expected: Floats
    size: Floats
    arm: Ints
    plot: Ints
    stratum: Ints
    store: Ints
    category: Texts

    def effect(self, arm: int, measure: Measure) -> Effect | None:
        amounts = np.array(
            [self.sold[:, measure], self.expected[:, measure], self.size[:, measure]]
        )
        kept = np.isin(self.arm, (CONTROL, arm)) & ~np.isnan(amounts).any(axis=0) & (amounts[2] > 0)
        if not kept.any():
            return None
        _, first, plot = np.unique(self.plot[kept], return_index=True, return_inverse=True)
        store, (sold, expected, size) = self.store[kept], amounts[:, kept]
        at_one = least(store, plot) == -least(-store, plot)
        plots = Plots(
            sold=sums(plot, sold),
            expected=sums(plot, expected),
            size=sums(plot, size),
            treated=self.arm[kept][first] == arm,
            stratum=self.stratum[kept][first],
            store=np.where(at_one, store[first], NOWHERE),
        )
        return compare(plots)

    def of_category(self, rows: Ints) -> "Window":
        """These rows. If none of them is a control, as with one location, all controls join."""
        if (self.arm[rows] == CONTROL).any():
            return self.take(rows)
        return self.take(np.union1d(rows, np.flatnonzero(self.arm == CONTROL)))


def verdict_of(terms: Terms, looks: dict[int, Effect | None]) -> tuple[Verdict, int | None]:
    """With the week after which it was reached. It stands while the 95% interval agrees."""
    verdict, since = Verdict.UNDECIDED, None
    for week, effect in looks.items():
        if effect is None:
            continue
        side, level = (
            Verdict.GAIN if effect.amount > 0 else Verdict.LOSS,
            level_of_look(terms, week),
        )
        if verdict != side or abs(effect.amount) <= effect.margin(LEVEL):
            is_clear = level > 0 and abs(effect.amount) > effect.margin(level)
            verdict, since = (side, week) if is_clear else (Verdict.UNDECIDED, None)
    return verdict, since


def _size(levels: Floats) -> Floats:
    size = levels.copy()
    thinnest = THINNEST_MARGIN * levels[:, Measure.REVENUE]
    size[:, Measure.PROFIT] = np.maximum(levels[:, Measure.PROFIT], thinnest)
    return size


def _mean(values: Floats, weights: Floats) -> Floats:
    """Over the known weeks, or NaN."""
    weight = (~np.isnan(values) * weights).sum(axis=-1)
    return np.asarray(np.nansum(values * weights, axis=-1) / np.where(weight > 0, weight, np.nan))
