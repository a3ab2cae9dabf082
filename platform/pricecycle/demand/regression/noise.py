"""How a week's sales scatter around their centre.

The variance of log sales is `counting / centre + spread`: chance in the number of buyers, which
rules a slow seller, and shocks that scale all of demand, which rule a fast one.
"""

import math
from dataclasses import dataclass

import numpy as np

from pricecycle.demand.history.rows import mean_of
from pricecycle.demand.history.weeks import Weeks
from pricecycle.records.columns import Columns
from qcasm.arrays import Bools, Floats
from qcasm.kernels import kernel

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
        residual = np.log1p((weeks.units - centre) / (centre + self.offset(centre)))
        seen, weight = (weeks.units, weeks.counted, weeks.sold_out), 1 - leverage
        _weigh(seen, centre, (self.counting, self.spread), residual, weight)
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


@kernel
def _weigh(
    seen: tuple[Floats, Bools, Bools],
    centres: Floats,
    noise: tuple[Floats, Floats],
    residuals: Floats,
    weights: Floats,
) -> None:
    """On entry, `residuals` holds the cushioned logs, and `weights` one less the leverage."""
    units, counted, sold_out = seen
    for row in range(len(units)):
        counting, spread = noise[0][row], noise[1][row]
        for week in range(units.shape[1]):
            centre, logged = centres[row, week], residuals[row, week]
            offset, variance = counting / spread + CUSHION * centre, counting / centre + spread
            residuals[row, week] = logged * (centre + offset) / centre
            # One sale is no outlier for a series that sells one in ten weeks, so a week above the
            # centre is judged by the counting noise halfway up to it.
            halfway = (centre + units[row, week]) / 2 if units[row, week] > centre else centre
            moved = logged * (halfway + offset)
            distance = (
                moved * moved / ((counting + spread * halfway) * halfway * weights[row, week])
            )
            distance = distance if distance > OUTLIER**2 else OUTLIER**2
            weights[row, week] = counted[row, week] * OUTLIER**2 / (distance * variance)
        for week in range(units.shape[1]):
            if sold_out[row, week]:
                # Newton's step and weight for a normal value that is known only to exceed a bound.
                deviation = math.sqrt(counting / centres[row, week] + spread)
                bound = min(max(residuals[row, week] / deviation, -6.0), OUTLIER)
                tail = math.erfc(bound / math.sqrt(2)) / 2
                hazard = math.exp(-bound * bound / 2) / math.sqrt(2 * math.pi) / tail
                residuals[row, week] = deviation / (hazard - bound)
                weights[row, week] = hazard * (hazard - bound) / (deviation * deviation)
