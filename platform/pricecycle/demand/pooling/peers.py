"""How much the established series of each shelf sell, for new ones to start from.

The sums are whole numbers, so they come out the same however the series are cut into batches.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricecycle.demand.groups.nests import group_labels, mixed
from pricecycle.demand.history.rows import first_of, mean_of
from pricecycle.demand.history.weeks import DELISTED_AFTER, Weeks
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import Names, Series
from qcasm.arrays import Floats, Ints

RECENT_WEEKS = 26
SETTLED_WEEKS = 8
"""A series that was launched fewer weeks ago is no peer yet."""
PRICE_SLOPE, TRUST_IN_SLOPE = -0.5, 4.0
"""How log units usually fall with log price from one product of a shelf to the next. It counts as
much as this sum of squared log prices."""
SCATTER, TRUST_IN_SCATTER = 0.8**2, 2.0
"""The usual variance of log units among a shelf's products, and as how many of them it counts."""
_UNIT = 2**20


class Shelf(NamedTuple):
    """The log units that each series' peers suggest at its price. NaN where it has none."""

    level: Floats
    variance: Floats
    slope: Floats


@dataclass(frozen=True)
class Peers(Columns):
    label: Ints
    sums: Ints
    """Of 1, x, y, xx, xy and yy, where x is the log price and y the log of mean units."""

    @classmethod
    def among(cls, series: Series, weeks: Weeks) -> "Peers":
        ordinary = (weeks.counted & ~weeks.promo & (weeks.depth <= 0))[:, -RECENT_WEEKS:]
        units = mean_of(weeks.units[:, -RECENT_WEEKS:], ordinary)
        on_sale = weeks.listed[:, -DELISTED_AFTER:].any(axis=1)
        kept = on_sale & (units > 0) & (weeks_on_sale(weeks) >= SETTLED_WEEKS)
        x, y = np.log(series.regular_price[kept]), np.log(units[kept])
        sums = np.rint(_UNIT * np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y]))
        labels = _shelves(series)[kept]
        return cls(labels.ravel(), sums.astype(np.int64).repeat(labels.shape[1], axis=0)).summed()

    def summed(self) -> "Peers":
        label, row = np.unique(self.label, return_inverse=True)
        sums = np.zeros((len(label), self.sums.shape[1]), np.int64)
        np.add.at(sums, row, self.sums)
        return Peers(label, sums)

    def of(self, series: Series) -> Shelf:
        """From the narrowest shelf that has any."""
        labels = _shelves(series)
        rows = np.searchsorted(self.label, labels)
        found = np.append(self.label, 0)[rows] == labels
        row = np.where(found, rows, -1)[np.arange(len(rows)), found.argmax(axis=1)]
        count, *sums = np.vstack([self.sums, np.full(self.sums.shape[1], np.nan)])[row].T / _UNIT
        x, y, xx, xy, yy = np.array(sums) / count
        xx, xy, yy = count * (xx - x * x), count * (xy - x * y), count * (yy - y * y)
        slope = np.minimum((xy + TRUST_IN_SLOPE * PRICE_SLOPE) / (xx + TRUST_IN_SLOPE), 0.0)
        misfit = yy - 2 * slope * xy + slope**2 * xx + TRUST_IN_SCATTER * SCATTER
        variance = misfit / (count - 1 + TRUST_IN_SCATTER) * (1 + 1 / count)
        level = y + slope * (np.log(series.regular_price) - x)
        return Shelf(level, variance, np.nan_to_num(slope, nan=PRICE_SLOPE))


def weeks_on_sale(weeks: Weeks) -> Floats:
    """Since the first sale. It is infinite for a series that is as old as the history."""
    first = first_of(weeks.units > 0)
    return np.where(first > 0, weeks.units.shape[1] - first, np.inf)


def _shelves(names: Names) -> Ints:
    """The group at the location and at all, and then the same for the category."""
    location = pd.util.hash_array(names.location, categorize=False).view(np.int64)
    category = mixed(pd.util.hash_array(names.category, categorize=False).view(np.int64), 0)
    wholes = (group_labels(names), category)
    return np.column_stack([label for each in wholes for label in (mixed(each, location), each)])
