"""What a SKU's margin says about its elasticity.

The best margin is one over the elasticity, so in a shop that prices well, thin margins mark the
elastic SKUs. Shrinking those toward their category would show gains that are not there. How far
this holds is learned from the catalogue, within categories, starting from not at all.
The slope is regressed on the margin, not its inverse, in which a small error in cost looms large.
"""

import numpy as np

from pricecycle.demand.regression import prior
from pricecycle.demand.regression.evidence import Evidence
from pricecycle.demand.regression.terms import SLOPE
from qcasm.arrays import Floats

EFFECT_VARIANCE = 1.8**2


def margin_sums(evidence: Evidence, margin: Floats) -> Floats:
    """Each SKU's part, (n, 5), in a weighted regression of its slope on its margin."""
    others = np.where(np.arange(len(prior.SKU_VARIANCE)) == SLOPE, 0.0, prior.ANY_SKU_VARIANCE)
    alone, known = evidence.widened(others), ~np.isnan(margin)
    weight, pull = alone.precision[:, SLOPE, SLOPE] * known, alone.shift[:, SLOPE] * known
    x = np.nan_to_num(margin)
    return np.stack([weight, weight * x, weight * x**2, pull, pull * x], axis=1)


def margin_effect(sums: Floats) -> tuple[float, Floats, float]:
    """From each category's `margin_sums`: the slope's change for each unit of margin, each
    category's mean margin or NaN, and the variance of slopes that margins explain."""
    weight, x, squares, pull, products = sums.T
    mean = x / np.where(weight > 0, weight, np.nan)
    spread, agreement = np.nansum(squares - x * mean), np.nansum(products - pull * mean)
    effect = agreement / (spread + 1 / EFFECT_VARIANCE)
    return effect, mean, effect**2 * spread / max(weight.sum(), 1e-9)
