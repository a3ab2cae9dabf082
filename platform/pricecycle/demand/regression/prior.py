"""What is believed about a series before its own SKU's sales are seen."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pricecycle.demand.groups.neighbours import CROSS_TERMS
from pricecycle.demand.regression.terms import BEND, BIAS, PRICE, SLOPE
from pricecycle.records.columns import Columns, added
from qcasm.arrays import Bools, Floats

SEASON_WAVES = 26

# Until a catalogue's sales outweigh them: each pooled term's mean, and its standard deviation for
# the catalogue, among categories, among SKUs and among locations.
_DEFAULTS = np.array(
    [
        [-1.5, 1.5, 0.5, 0.6, 0.25],  # SLOPE
        [0.0, 0.9, 0.35, 0.7, 0.2],  # BEND
        [0.2, 0.4, 0.15, 0.2, 0.1],  # PROMO
        [0.0, 0.2, 0.07, 0.07, 0.04],  # DEAL
        [0.3, 0.8, 0.25, 0.3, 0.1],  # DEPTH
        [0.0, 0.4, 0.2, 0.5, 0.25],  # LAUNCH
        [0.0, 0.3, 0.2, 0.4, 0.15],  # AGE
        [0.0, 1e-6, 1e-6, 1e-6, 1e-6],  # BIAS, until an experiment shows one
        [0.0, 1.0, 0.35, 0.25, 0.1],  # STOCK
        [0.0, 0.5, 0.15, 0.15, 0.05],  # TIMING
        [0.0, 0.4, 0.15, 0.1, 0.05],  # SETTLING
        [0.0, 0.4, 0.15, 0.1, 0.05],  # STICKER
        [0.0, 1.0, 0.5, 0.5, 0.01],  # LASTING
        [0.0, 1.0, 0.5, 0.5, 0.1],  # PASSING
    ]
).T
CATALOGUE_MEAN = _DEFAULTS[0]
CATALOGUE_VARIANCE, CATEGORY_VARIANCE, SKU_VARIANCE, LOCATION_VARIANCE = _DEFAULTS[1:] ** 2
AS_LEARNED = np.array([1e-5, 0.6]) ** 2
"""How LASTING and PASSING vary among SKUs, around 1, once they hold their group's effects."""
ANY_SKU_VARIANCE = CATALOGUE_VARIANCE + CATEGORY_VARIANCE + SKU_VARIANCE
ASSUMED_ERROR = 0.35
"""The standard error of an assumed elasticity, as a share of it."""
SPREAD = 0.3**2
DRIFT = 0.03**2
WAVE_VARIANCE = 0.015**2


@dataclass(frozen=True)
class Prior(Columns):
    """One row for each category, or for each series. Coefficients are those of the pooled terms."""

    mean: Floats
    covariance: Floats
    """How uncertain the category's mean is, once all of its SKUs have been heard."""
    sku_variance: Floats
    """How SKUs vary around that mean."""
    location_variance: Floats
    """How locations vary around their SKU."""
    margin_effect: Floats
    """The change in slope for each unit of margin above `usual_margin`."""
    usual_margin: Floats
    season: Floats
    """The log season, as the coefficients of `SEASON_WAVES` waves."""
    spread: Floats
    drift: Floats
    wave_variance: Floats
    """How strong a season of its own a SKU usually has."""
    deals: Bools
    """Brief cuts sell more than their price explains, in series that flag no promotion."""
    unflagged: Bools = added()
    """Few series of the catalogue flag their promotions."""
    cross: Floats = added()
    """The coefficients of the neighbours' terms."""
    assumed: Bools = added()
    """The mean slope is a rule's `assumed_elasticity`."""
    group_elasticity: Floats = added()
    shared_variance: Floats = added()
    """Of the lasting response to price, as far as it does not average out over a run."""

    def _defaults(self) -> dict[str, Any]:
        zeros = {name: np.zeros(len(self)) for name in ("group_elasticity", "shared_variance")}
        flags = {"unflagged": self.deals, "assumed": np.zeros(len(self), bool)}
        return zeros | flags | {"cross": np.zeros((len(self), CROSS_TERMS))}

    @property
    def misled(self) -> Bools:
        """An experiment has contradicted the rest of the history."""
        return self.covariance[:, BIAS, BIAS] > 100 * ANY_SKU_VARIANCE[BIAS]

    def assuming(self, elasticity: Floats) -> "Prior":
        """Where one is stated, it takes the place of all that other SKUs say about price."""
        rows = ~np.isnan(elasticity)
        mean, covariance, variance = (
            self.mean.copy(),
            self.covariance.copy(),
            self.sku_variance.copy(),
        )
        mean[rows, SLOPE], mean[rows, BEND] = elasticity[rows], 0.0
        covariance[rows, PRICE], covariance[rows, :, PRICE] = 0.0, 0.0
        doubt = np.maximum((ASSUMED_ERROR * elasticity[rows]) ** 2, SKU_VARIANCE[SLOPE])
        variance[rows, SLOPE] = doubt
        return self.replace(
            mean=mean,
            covariance=covariance,
            sku_variance=variance,
            margin_effect=self.margin_effect * ~rows,
            assumed=rows,
        )


def default_prior(count: int) -> Prior:
    one = Prior(
        mean=CATALOGUE_MEAN[None],
        covariance=np.zeros((1, len(SKU_VARIANCE), len(SKU_VARIANCE))),
        sku_variance=ANY_SKU_VARIANCE[None],
        location_variance=LOCATION_VARIANCE[None],
        margin_effect=np.zeros(1),
        usual_margin=np.zeros(1),
        season=np.zeros((1, 2 * SEASON_WAVES)),
        spread=np.array([SPREAD]),
        drift=np.array([DRIFT]),
        wave_variance=np.array([WAVE_VARIANCE]),
        deals=np.array([True]),
        cross=np.eye(1, CROSS_TERMS),
    )
    return one.take(np.zeros(count, dtype=np.int64))
