"""What a SKU's margin says about its elasticity.

The best margin is one over the elasticity, so in a shop that prices well, thin margins mark the
elastic SKUs. Shrinking those toward their category would show gains that are not there. How far
this holds is learned from the catalogue, within categories, starting from not at all.
"""

import numpy as np

from pricecycle.demand import prior
from pricecycle.demand.evidence import Evidence
from pricecycle.demand.terms import SLOPE
from qcasm.arrays import Floats

THINNEST_MARGIN = 0.2
EFFECT_VARIANCE = 0.4**2


def implied_elasticity(price: Floats, cost: Floats) -> Floats:
    """The elasticity at which this price would be the best. NaN where the cost is unknown."""
    return 1 / np.clip(1 - cost / price, THINNEST_MARGIN, 1.0)


def margin_sums(evidence: Evidence, implied: Floats) -> Floats:
    """Each SKU's part, (n, 5), in a weighted regression of its slope on `implied`."""
    others = np.where(np.arange(len(prior.SKU_VARIANCE)) == SLOPE, 0.0, prior.ANY_SKU_VARIANCE)
    alone, known = evidence.widened(others), ~np.isnan(implied)
    weight, pull = alone.precision[:, SLOPE, SLOPE] * known, alone.shift[:, SLOPE] * known
    x = np.nan_to_num(implied)
    return np.stack([weight, weight * x, weight * x**2, pull, pull * x], axis=1)


def margin_effect(sums: Floats) -> tuple[float, Floats, float]:
    """From each category's `margin_sums`: the slope's change for each unit of implied elasticity,
    each category's mean of that elasticity or NaN, and the variance of slopes that it explains."""
    weight, x, squares, pull, products = sums.T
    mean = x / np.where(weight > 0, weight, np.nan)
    spread, agreement = np.nansum(squares - x * mean), np.nansum(products - pull * mean)
    effect = agreement / (spread + 1 / EFFECT_VARIANCE)
    return effect, mean, effect**2 * spread / max(weight.sum(), 1e-9)
