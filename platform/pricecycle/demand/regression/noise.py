"""How a week's sales scatter around their centre.

The variance of log sales is `counting / centre + spread`: chance in the number of buyers, which
rules a slow seller, and shocks that scale all of demand, which rule a fast one.
"""

import math
from dataclasses import dataclass

import numpy as np

from pricecycle.demand.history.weeks import Weeks, mean_of
from pricecycle.records.columns import Columns
from qcasm.arrays import Floats

OUTLIER = 2.5
"""Beyond this many standard deviations, the further out a week lies, the less it pulls."""
CUSHION = 0.25
"""The least offset inside the logarithm, as a share of the centre. It bounds the pull of a zero."""
LEAST_SPREAD = 0.1
"""The least share of the variance that is put down to shocks."""
LEAST_VARIANCE = 0.01**2
TRUST_IN_USUAL = 3.0
"""The usual spread counts as this many weeks."""
LARGEST_RATIO = 4.0
"""Of the mean to the centre. More comes only from a few weeks that were of another kind."""
BULK_ORDER = 4.0
"""In standard deviations."""


@dataclass(frozen=True)
class Noise(Columns):
    counting: Floats
    spread: Floats

    def variance(self, centre: Floats) -> Floats:
        return self.counting[:, None] / centre + self.spread[:, None]

    def offset(self, centre: Floats) -> Floats:
        """The offset for which `log(units + offset)` scatters evenly."""
        return (self.counting / self.spread)[:, None] + CUSHION * centre

    def units_at(self, residual: Floats, centre: Floats) -> Floats:
        """The sales for which `weigh` gives that residual."""
        cushioned = centre + self.offset(centre)
        return centre + cushioned * np.expm1(residual * centre / cushioned)

    def weigh(self, weeks: Weeks, centre: Floats, leverage: Floats) -> tuple[Floats, Floats]:
        """Each week's residual and weight, for one step of reweighted least squares.

        A residual is near `log(units / centre)` for a fast seller, and `units / centre - 1` for a
        slow one.
        """
        offset, variance = self.offset(centre), self.variance(centre)
        cushioned, excess = centre + offset, weeks.units - centre
        logged = np.log1p(excess / cushioned)
        residual = logged * cushioned / centre
        # One sale is no outlier for a series that sells one in ten weeks, so a week above the
        # centre is judged by the counting noise halfway up to it.
        halfway = centre + np.maximum(excess, 0.0) / 2
        moved = logged * (halfway + offset) / halfway
        distance = moved**2 / (self.variance(halfway) * (1 - leverage))
        weight = weeks.counted * OUTLIER**2 / (np.maximum(distance, OUTLIER**2) * variance)

        at = np.unravel_index(np.flatnonzero(weeks.sold_out), centre.shape)
        deviation = np.sqrt(variance[at])
        step, share = _at_least(residual[at] / deviation)
        residual[at], weight[at] = step * deviation, share / variance[at]
        return residual, weight

    def refitted(self, misfit: Floats, freedom: Floats, centre: Floats, usual: Floats) -> "Noise":
        """The noise, given a weighted sum of squared residuals and its degrees of freedom."""
        seen = (self.counting / centre + self.spread) * misfit / np.maximum(freedom, 1e-9)
        share = freedom / (freedom + TRUST_IN_USUAL)
        expected = 1 / centre + usual
        variance = expected * (np.maximum(seen, LEAST_VARIANCE) / expected) ** share
        spread = np.maximum(variance - 1 / centre, LEAST_SPREAD * variance)
        return Noise((variance - spread) * centre, spread)

    def most_units(self, centre: Floats) -> Floats:
        """The sales beyond which a week is taken to hold a bulk order."""
        deviation = np.sqrt(self.variance(centre))
        return self.units_at(BULK_ORDER * deviation, centre) + 2 * self.counting[:, None]

    def mean_ratio(self, weeks: Weeks, centre: Floats) -> Floats:
        """Mean sales as a multiple of their centre, which the large weeks lift above 1."""
        units = np.minimum(weeks.units, self.most_units(centre))
        ratio = mean_of(units / centre, weeks.counted / self.variance(centre))
        return np.where(ratio > 0, np.minimum(ratio, LARGEST_RATIO), 1.0)


def _at_least(bound: Floats) -> tuple[Floats, Floats]:
    """Newton's step and weight for a standard normal value known only to exceed `bound`."""
    bound = np.clip(bound, -6.0, OUTLIER)
    tail = np.fromiter(map(math.erfc, (bound / math.sqrt(2)).tolist()), np.float64) / 2
    hazard = np.exp(-(bound**2) / 2) / math.sqrt(2 * math.pi) / tail
    return 1 / (hazard - bound), hazard * (hazard - bound)
