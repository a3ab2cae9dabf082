"""How far the true gain of a plan may lie from the expected one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Objective, Series
from pricecycle.records.plans import Plans
from qcasm.arrays import Floats

MODEL_ERROR = 0.1
"""The standard error, as a share of demand, that stands for all that the model leaves out."""
FAR = 0.2
"""A price this far from the regular one has mostly been tried as a deal, for a week or two."""
FAR_ERROR = 0.5
"""The standard error of the gain that going beyond `FAR` adds, as a share of it."""


@dataclass(frozen=True)
class GainSpread(Columns):
    """The standard deviation of a run's gain is `sqrt(sum(own**2) + sum(shared)**2)`."""

    own: Floats
    shared: Floats


@dataclass(frozen=True)
class Stakes:
    """How each series' gain over holding today's price changes if its demand is not as fitted."""

    series: Series
    fits: Fits
    plans: Plans
    frame: Frame
    stock_weeks: int | None

    def spread(self) -> GainSpread:
        """For sums over whole SKUs."""
        return GainSpread(self._from_elasticity(self.fits.own_error), self._shared())

    def deviation(self) -> Floats:
        """The standard deviation of each series' gain, taken alone."""
        own = np.sqrt(np.maximum(self.fits.error**2 - self.fits.shared_error[:, None] ** 2, 0.0))
        return np.hypot(self._from_elasticity(own), self._shared())

    def _shared(self) -> Floats:
        demand, today = self._demand, self._today
        held = self.fits.demand(today)
        gain, low, high = (
            self._value(self._prices, scale * demand) - self._value(today, scale * held)
            for scale in (1.0, 1 - MODEL_ERROR, 1 + MODEL_ERROR)
        )
        near = np.clip(self._prices, *near_range(self.series))
        beyond = self._value(self._prices, demand) - self._value(near, self.fits.demand(near))
        left_out = np.maximum(np.abs(low - gain), np.abs(high - gain))
        left_out += FAR_ERROR * np.maximum(beyond, 0.0)
        return np.hypot(self._from_elasticity(self.fits.shared_error[:, None]), left_out)

    def _from_elasticity(self, error: Floats) -> Floats:
        """Stock may cap an error on one side only, and then the other side counts."""
        prices, demand = self._prices, self._demand
        move = np.log(np.maximum(prices / self._today, 0.01))
        off = move * np.where(move < 0, error[:, :1], error[:, -1:])
        # An error that would take demand below zero is tried in part, and scaled up.
        share = 1 / np.maximum(np.abs(off).max(axis=1), 1.0)
        value, low, high = (
            self._value(prices, demand * (1 + sign * share[:, None] * off)) for sign in (0, -1, 1)
        )
        return np.maximum(np.abs(low - value), np.abs(high - value)) / share

    def _value(self, prices: Floats, demand: Floats) -> Floats:
        short = np.fmin(self._supply - demand.cumsum(axis=1), 0.0)
        units = demand + np.diff(np.minimum.accumulate(short, axis=1), prepend=0.0)
        return ((prices - unit_cost(self.series, self.frame)[:, None]) * units).sum(axis=1)

    @cached_property
    def _supply(self) -> Floats:
        """All that can have been sold by each week. NaN is no limit, as where orders follow."""
        supply = np.maximum(self.series.stock, 0)[:, None] + self.series.receipts.cumsum(axis=1)
        supply[~np.isnan(self.plans.orders).all(axis=1)] = np.nan
        if self.stock_weeks is not None:
            supply[:, self.stock_weeks :] = np.nan
        return supply

    @cached_property
    def _today(self) -> Floats:
        return np.broadcast_to(self.series.price[:, None], self.plans.price.shape)

    @cached_property
    def _prices(self) -> Floats:
        """Rounding today's price to whole cents is no move."""
        prices, today = to_amount(self.plans.price), self._today
        return np.where(np.abs(prices - today) <= np.minimum(0.00501, 0.01 * today), today, prices)

    @cached_property
    def _demand(self) -> Floats:
        return self.fits.demand(self._prices)


def near_range(series: Series) -> tuple[Floats, Floats]:
    """The prices, each (n, 1), between which none is `FAR`. Today's never is."""
    low = np.minimum(series.price, (1 - FAR) * series.regular_price)
    high = np.maximum(series.price, (1 + FAR) * series.regular_price)
    return low[:, None], high[:, None]


def unit_cost(series: Series, frame: Frame) -> Floats:
    """The cost that the objective counts: none for revenue, or where it is unknown."""
    return np.nan_to_num(series.cost) * (frame.objective == Objective.PROFIT)
