"""How far the true gain of a plan may lie from the expected one."""

from dataclasses import dataclass

import numpy as np

from pricecycle.records.columns import Columns
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Objective, Series
from qcasm.arrays import Floats

MODEL_ERROR = 0.1
"""The standard error, as a share of the gain, that stands for all that the model leaves out."""
FAR = 0.2
"""A price this far from the regular one has mostly been tried as a deal, for a week or two."""
FAR_ERROR = 0.5
"""The same as `MODEL_ERROR`, for the gain that going beyond `FAR` adds."""


@dataclass(frozen=True)
class GainSpread(Columns):
    """The standard deviation of a run's gain is `sqrt(sum(own**2) + sum(shared)**2)`."""

    own: Floats
    shared: Floats


def gain_spread(series: Series, fits: Fits, prices: Floats, frame: Frame) -> GainSpread:
    """The uncertainty in each series' gain from `prices`, (n, H), over holding today's price."""
    cost = unit_cost(series, frame)[:, None]
    today = np.broadcast_to(series.price[:, None], prices.shape)
    # Rounding today's price to whole cents is no move.
    prices = np.where(np.abs(prices - today) <= np.minimum(0.00501, 0.01 * today), today, prices)
    value = (prices - cost) * fits.demand(prices)
    gain = (value - (today - cost) * fits.demand(today)).sum(axis=1)
    move = np.log(np.maximum(prices / today, 0.01))
    # What a week's value gains for each unit of error in the elasticity.
    exposure = value * move
    own = (exposure * np.where(move < 0, fits.own_error[:, :1], fits.own_error[:, 1:])).sum(axis=1)
    near = np.clip(prices, *near_range(series))
    beyond = (value - (near - cost) * fits.demand(near)).sum(axis=1)
    left_out = MODEL_ERROR * np.abs(gain) + FAR_ERROR * np.maximum(beyond, 0.0)
    shared = np.hypot(exposure.sum(axis=1) * fits.shared_error, left_out)
    return GainSpread(np.abs(own), shared)


def near_range(series: Series) -> tuple[Floats, Floats]:
    """The prices, each (n, 1), between which none is `FAR`. Today's never is."""
    low = np.minimum(series.price, (1 - FAR) * series.regular_price)
    high = np.maximum(series.price, (1 + FAR) * series.regular_price)
    return low[:, None], high[:, None]


def unit_cost(series: Series, frame: Frame) -> Floats:
    """The cost that the objective counts: none for revenue, or where it is unknown."""
    return np.nan_to_num(series.cost) * (frame.objective == Objective.PROFIT)
