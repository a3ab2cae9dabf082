"""Questions as one scenario: which cuts are deals, and what each row does to the others.

What no row names stays at its regular price. Of several rows for one series and week, each gets
its own answer, and the others see the first.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from pricecycle.demand.groups.neighbours import passing_terms
from pricecycle.demand.groups.nests import GROUP, mixed
from pricecycle.demand.groups.survey import as_price
from pricecycle.demand.history.deals import BRIEF, DIP, LONGEST_DEAL
from pricecycle.demand.history.rows import combined
from pricecycle.records.columns import Columns
from pricecycle.records.fits import DIP_WEEKS, NESTS
from qcasm.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Rows:
    """Looks up what the first row for a series says of another week."""

    series: Ints
    week: Ints

    @cached_property
    def first(self) -> Bools:
        return ~pd.Index(mixed(self.series, self.week)).duplicated()

    @cached_property
    def _index(self) -> "pd.Index[int]":
        return pd.Index(mixed(self.series, self.week)[self.first])

    def shifted(self, values: Floats, weeks: int, otherwise: Floats | float = 0.0) -> Floats:
        found = self._index.get_indexer(pd.Index(mixed(self.series, self.week + weeks)))
        return np.where(found >= 0, values[self.first][found], otherwise)

    def earlier(self, values: Floats) -> Floats:
        """(rows, DIP_WEEKS), the latest week first."""
        return np.column_stack([self.shifted(values, -1 - lag) for lag in range(DIP_WEEKS)])

    def among_others(self, label: Ints, values: Floats, weeks: int = 0) -> Floats:
        """The sum over the other series with the same label."""
        # In order of size, the sum is the same however the rows are ordered.
        order = np.flatnonzero(self.first & (values != 0))
        order = order[np.argsort(values[order])]
        places, keys = pd.factorize(mixed(label, self.week)[order])
        totals = np.append(np.bincount(places, values[order]), 0.0)
        found = pd.Index(keys).get_indexer(pd.Index(mixed(label, self.week + weeks)))
        return totals[found] - self.shifted(values, weeks)


def usual_in_scenario(rows: Rows, price: Floats, flagged: Bools, known: Floats) -> Floats:
    """Each row's usual price. `known` is each series' price in the last weeks of the history, and
    then its regular one. An unflagged cut that is more than brief is a lasting one."""
    around = np.zeros((len(price), 2 * LONGEST_DEAL + 1))
    for weeks in (*range(-LONGEST_DEAL, 0), *range(1, LONGEST_DEAL + 1)):
        week = np.clip(rows.week + weeks + known.shape[1] - 1, 0, known.shape[1] - 1)
        around[:, weeks + LONGEST_DEAL] = rows.shifted(price, weeks, known[rows.series, week])

    def lasting(longest: int) -> Floats:
        near = around[:, LONGEST_DEAL - longest : LONGEST_DEAL + longest + 1]
        return np.asarray(sliding_window_view(near, longest + 1, axis=1).max(axis=2).min(axis=1))

    return np.maximum(np.where(flagged, lasting(LONGEST_DEAL), lasting(BRIEF)), price)


@dataclass(frozen=True)
class Shelf(Columns):
    """What each row does to its neighbours, and how it answers to them."""

    series: Ints
    week: Ints
    nest: Ints
    """(rows, WEIGHINGS), as are the next two."""
    share: Floats
    others: Floats
    given: Floats
    """(rows, NESTS): `Fits.gives` times the units that its usual price loses."""
    takes: Floats
    cut: Floats
    """The log of its price over the usual one."""
    advert: Floats
    """Its promotion, less any that was planned and is in the neighbours' seasons already."""
    cross: Floats

    def effects(self) -> tuple[Floats, Floats]:
        """The units that each row wins from lasting prices, and the log effect of deals."""
        rows, ways = Rows(self.series, self.week), range(self.nest.shape[1])
        if not self.cross.any():
            return np.zeros(len(self)), np.zeros(len(self))
        won = sum(
            self.takes[:, k] * rows.among_others(self.nest[:, k], self.given[:, k])
            for k in range(NESTS)
        )
        deal, advert = (
            np.stack([rows.among_others(self.nest[:, k], self.share[:, k] * own) for k in ways], 1)
            for own in (self.cut, self.advert)
        )
        cuts = self.share[:, GROUP] * self.cut
        dip = sum(
            weight * rows.among_others(self.nest[:, GROUP], cuts, -1 - lag)
            for lag, weight in enumerate(DIP)
        )
        own = deal[:, GROUP], np.asarray(dip), advert[:, GROUP], np.zeros(len(self))
        shares = np.column_stack([as_price(deal, advert), *own])
        terms = passing_terms(shares[..., None], self.others[..., None])
        return np.asarray(won), combined(terms, self.cross)[:, 0]
