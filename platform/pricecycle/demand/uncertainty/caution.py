"""How well a response to price is known, and what a move is charged for the doubt."""

import numpy as np

from pricecycle.records.fits import WEAK_EVIDENCE, Fits
from pricecycle.records.inputs import Series
from qcasm.arrays import Floats

UNKNOWN = 0.75
"""An elasticity is weakly known if its standard error exceeds both this and half of its size."""
DEVIATIONS = 0.524
"""The default caution maximises the gain less this many standard deviations: the gain that is
exceeded seven times in ten."""
MOST_AVERAGED = 10
"""No group counts as more SKUs that err independently."""
LEAST_MARGIN = 0.1
"""Even at no margin, a move puts this share of the price at stake."""
LITTLE = 0.05
"""No move beyond this share of today's price pays on weak evidence."""
LEAST_REACH = 0.15
STEPS = 12


def evidence_from(error: Floats, elasticity: Floats | float = 0.0) -> Floats:
    return 1 / (1 + (error / np.maximum(UNKNOWN, np.abs(elasticity) / 2)) ** 2)


def doubt_in_group(fits: Fits, error: Floats, concentration: Floats) -> Floats:
    """What a series' `error` adds to that of its group's gain. Neighbours win back part of it, and
    the rest averages out among the group's SKUs. The error that they share does neither."""
    kept = (1 - fits.diverted) * np.sqrt(np.clip(concentration, 1 / MOST_AVERAGED, 1.0))
    return np.hypot(kept * error, fits.shared_error)


def charge(series: Series, fits: Fits, cost: Floats, error: Floats) -> Floats:
    """The default penalty for each 1.00 away from today's price, in a week whose season is 1.

    Weak evidence keeps no series at a loss.
    """
    margin = 1 - cost / series.price
    at_stake = fits.alone().demand(series.price[:, None])[:, 0] * np.maximum(margin, LEAST_MARGIN)
    penalty = DEVIATIONS * error * at_stake
    weak = (fits.evidence > 0) & (fits.evidence < WEAK_EVIDENCE) & (margin > 0)
    steepest = _steepest_gain(series.take(weak), fits.take(weak), cost[weak])
    penalty[weak] = np.maximum(penalty[weak], steepest)
    return penalty


def _steepest_gain(series: Series, fits: Fits, cost: Floats) -> Floats:
    """The most that each 1.00 of a move adds, once the move is beyond `LITTLE`."""
    today = series.price
    lowest = np.minimum(series.tried_low, (1 - LEAST_REACH) * today)
    highest = np.maximum(series.tried_high, (1 + LEAST_REACH) * today)
    slopes = []
    for start, end in (((1 - LITTLE) * today, lowest), ((1 + LITTLE) * today, highest)):
        # The first step is short, so that it finds the slope at the start.
        prices = start[:, None] + (end - start)[:, None] * np.linspace(0, 1, STEPS) ** 2
        value = (prices - cost[:, None]) * fits.alone().demand(prices)
        slopes.append(np.diff(value) / np.abs(np.diff(prices)))
    return np.hstack(slopes).max(axis=1)
