"""The terms by which a series' neighbours move its log demand.

RIVALS is the neighbours' log price, weighed by their units, so its coefficient is the lasting
elasticity to all of their prices at once. An advert counts in it as a cut, and an empty shelf as a
rise. The next four terms shift that weight toward neighbours of the same brand, of a like size,
with high prices and with large sales. The last four let deals, the weeks after them, adverts and
empty shelves do more or less than RIVALS says.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.groups.nests import BRAND, GROUP, LARGE, SIZE, SPEND, WEIGHINGS, nest_labels
from pricecycle.demand.groups.survey import Signals, Survey, among_others, weeks_ahead
from pricecycle.demand.history.deals import DIP
from pricecycle.demand.history.rows import combined, lagged
from pricecycle.demand.history.weeks import Weeks
from pricecycle.demand.regression.terms import BOUGHT_AHEAD
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import Series
from qcasm.arrays import Floats, Ints

RIVALS = GROUP
DEALS, DIPS, ADVERTS, GAPS = range(WEIGHINGS, WEIGHINGS + 4)
CROSS_TERMS = GAPS + 1
FEWEST_OTHERS = 0.15


@dataclass(frozen=True)
class Neighbours(Columns):
    """The weeks run from the history into the plan. With no neighbours, there are no terms."""

    lasting: Floats
    """(n, WEIGHINGS, weeks): the terms from usual prices. They are zero at today's regular ones."""
    passing: Floats
    """(n, CROSS_TERMS, weeks): those from deals, adverts and empty shelves."""
    nest: Ints
    """(n, WEIGHINGS), as are the next three. They describe today's shelf."""
    weight: Floats
    total: Floats
    others: Floats
    """The neighbours' share of the nest's total weight."""

    @classmethod
    def of(cls, signals: Signals, totals: Survey) -> "Neighbours":
        shares, total = among_others(signals, totals)
        others, steps, passing = np.split(shares, [WEIGHINGS, 2 * WEIGHINGS], axis=1)
        shares[:, WEIGHINGS:] *= _scale(total)[:, None, None]
        _contrast(steps, others)
        # Summing the changes lets SKUs come and go without a jump.
        lasting = steps.cumsum(axis=2)
        lasting -= lasting[..., -1:].copy()
        passing[:, DIPS] = lagged(passing[:, DEALS], DIP)
        today = signals.weight[..., -1].copy(), total, others[..., -1].copy()
        return cls(lasting, passing_terms(passing, others), signals.label, *today)

    @classmethod
    def none(cls, series: Series, weeks: Weeks) -> "Neighbours":
        blank = np.zeros((len(series), 0, weeks.units.shape[1] + weeks_ahead(series)))
        return cls(blank, blank, nest_labels(series), *np.zeros((3, len(series), WEIGHINGS)))

    @property
    def share(self) -> Floats:
        """The series' own share of each nest's total weight."""
        return (1 - self.others) * (self.weight > 0) * (self.total > 0)

    @property
    def concentration(self) -> Floats:
        """The sum of the squared shares of the group's SKUs."""
        return _concentration(self.total)

    @property
    def scale(self) -> Floats:
        return _scale(self.total)

    def effects(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """On log demand, each (n, weeks): the lasting one and the passing one."""
        return combined(self.lasting, coefficients), combined(self.passing, coefficients)


def passing_terms(shares: Floats, others: Floats) -> Floats:
    """It overwrites `shares`, (n, CROSS_TERMS, any): the neighbours' push by each weighing, and
    then the group's deals, earlier deals, adverts and empty shelves."""
    _contrast(shares, others)
    shares[:, DIPS] -= BOUGHT_AHEAD * shares[:, DEALS]
    return shares


def _scale(total: Floats) -> Floats:
    """One over the share of a group that is usually a SKU's neighbours. With it, a coefficient
    means the same in a pair as in a crowd."""
    return 1 / np.maximum(1 - _concentration(total), FEWEST_OTHERS)


def _concentration(total: Floats) -> Floats:
    return total[:, LARGE] / np.maximum(total[:, GROUP] ** 2, 1e-9)


def _contrast(shares: Floats, others: Floats) -> None:
    """Leave the group's share, and how far each other weighing departs from it."""
    mean = shares[:, GROUP] / np.maximum(others[:, GROUP], 1e-9)
    for way in (BRAND, SIZE):
        shares[:, way] -= others[:, way] * mean
    for way in (SPEND, LARGE):
        shares[:, way] -= shares[:, GROUP]
