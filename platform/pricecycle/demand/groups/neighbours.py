"""The terms by which a series' neighbours move its log demand.

RIVALS is the neighbours' log price, weighed by their units, so its coefficient is the lasting
elasticity to all of their prices at once. An advert counts in it as a cut, and an empty shelf as a
rise. The next four terms shift that weight toward neighbours of the same brand, of a like size,
with high prices and with large sales. The last four let deals, the weeks after them, adverts and
empty shelves do more or less than RIVALS says.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.groups.nests import BRAND, GROUP, LARGE, SIZE, WEIGHINGS
from pricecycle.demand.groups.survey import (
    ADVERT,
    DEAL,
    GAP,
    STEP,
    VOLUME,
    Signals,
    Survey,
    among_others,
)
from pricecycle.demand.history.deals import DIP, lagged
from pricecycle.demand.regression.terms import BOUGHT_AHEAD
from pricecycle.records.columns import Columns
from qcasm.arrays import Floats, Ints

RIVALS = GROUP
DEALS, DIPS, ADVERTS, GAPS = range(WEIGHINGS, WEIGHINGS + 4)
CROSS_TERMS = GAPS + 1
FEWEST_OTHERS = 0.15
ADVERT_AS_PRICE, GAP_AS_PRICE = -0.1, 0.3
"""The change in log price that usually moves as many shoppers."""


@dataclass(frozen=True)
class Neighbours(Columns):
    """The weeks run from the history into the plan."""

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
        others = shares[:, :, VOLUME]
        # Summing the changes lets SKUs come and go without a jump.
        lasting = _contrasts(shares[:, :, STEP], others).cumsum(axis=2)
        deal, advert, gap = (shares[:, :, signal] for signal in (DEAL, ADVERT, GAP))
        passing = passing_terms(deal, lagged(deal[:, GROUP], DIP), advert, gap, others)
        today = signals.weight[..., -1], total, others[..., -1].copy()
        scale = _scale(total)[:, None, None]
        return cls(scale * (lasting - lasting[..., -1:]), scale * passing, signals.label, *today)

    @classmethod
    def none(cls, count: int, weeks: int) -> "Neighbours":
        lasting, passing = (np.zeros((count, size, weeks)) for size in (WEIGHINGS, CROSS_TERMS))
        return cls(
            lasting,
            passing,
            np.zeros((count, WEIGHINGS), np.int64),
            *np.zeros((3, count, WEIGHINGS)),
        )

    @property
    def share(self) -> Floats:
        """The series' own share of each nest's total weight."""
        return (1 - self.others) * (self.weight > 0) * (self.total > 0)

    @property
    def scale(self) -> Floats:
        return _scale(self.total)

    def effects(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """On log demand, each (n, weeks): the lasting one and the passing one."""
        return combined(self.lasting, coefficients), combined(self.passing, coefficients)


def passing_terms(deal: Floats, dip: Floats, advert: Floats, gap: Floats, others: Floats) -> Floats:
    """From shares of (n, WEIGHINGS, any). `dip` is the group's `deal` of earlier weeks."""
    as_price = _contrasts(deal + ADVERT_AS_PRICE * advert + GAP_AS_PRICE * gap, others)
    own = deal[:, GROUP], dip - BOUGHT_AHEAD * deal[:, GROUP], advert[:, GROUP], gap[:, GROUP]
    return np.concatenate([as_price, np.stack(own, axis=1)], axis=1)


def combined(terms: Floats, coefficients: Floats) -> Floats:
    total = np.zeros(terms[:, 0].shape)
    for term in range(terms.shape[1]):
        total += coefficients[:, term, None] * terms[:, term]
    return total


def _scale(total: Floats) -> Floats:
    """One over the share of a group that is usually a SKU's neighbours. With it, a coefficient
    means the same in a pair as in a crowd."""
    concentration = total[:, LARGE] / np.maximum(total[:, GROUP] ** 2, 1e-9)
    return 1 / np.maximum(1 - concentration, FEWEST_OTHERS)


def _contrasts(shares: Floats, others: Floats) -> Floats:
    """The group's share, and how far each other weighing departs from it."""
    alike = slice(BRAND, SIZE + 1)
    contrasts = shares - shares[:, [GROUP]]
    contrasts[:, GROUP] = shares[:, GROUP]
    mean = shares[:, [GROUP]] / np.maximum(others[:, [GROUP]], 1e-9)
    contrasts[:, alike] = shares[:, alike] - others[:, alike] * mean
    return contrasts
