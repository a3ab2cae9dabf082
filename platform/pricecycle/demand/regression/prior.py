"""What is believed about a series before its own SKU's sales are seen."""

from dataclasses import dataclass

import numpy as np

from pricecycle.records.columns import Columns
from qcasm.arrays import Bools, Floats

SEASON_WAVES = 26

# For SLOPE, BEND, PROMO, DEAL, DEPTH, LAUNCH and AGE, until a catalogue's sales outweigh them.
CATALOGUE_MEAN = np.array([-1.5, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0])
CATALOGUE_VARIANCE = np.array([1.5, 0.6, 0.4, 0.3, 1.0, 0.4, 0.3]) ** 2
CATEGORY_VARIANCE = np.array([0.5, 0.25, 0.15, 0.1, 0.2, 0.2, 0.2]) ** 2
SKU_VARIANCE = np.array([0.6, 0.5, 0.2, 0.1, 0.2, 0.5, 0.4]) ** 2
LOCATION_VARIANCE = np.array([0.25, 0.15, 0.1, 0.05, 0.1, 0.25, 0.15]) ** 2
ANY_SKU_VARIANCE = CATALOGUE_VARIANCE + CATEGORY_VARIANCE + SKU_VARIANCE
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
    )
    return one.take(np.zeros(count, dtype=np.int64))
