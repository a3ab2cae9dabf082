"""The least loss of a fit by one linear program per gap. It shares no code with `qcasm`."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from qcasm.arrays import Floats


def least_loss(price: Floats, units: Floats, family: str, weights: Floats | None = None) -> float:
    """Try every gap between neighbouring prices for the crossing, and the one above them all."""
    weights = np.ones(len(price)) if weights is None else weights
    distinct = np.unique(price)
    gaps = zip(distinct, [*distinct[1:], None], strict=True)
    least = min(_gap_loss(price, units, weights, family, low, high) for low, high in gaps)
    return min(least, float(weights @ np.abs(units)))


def _gap_loss(
    price: Floats, units: Floats, weights: Floats, family: str, low: float, high: float | None
) -> float:
    """The unknowns are a and b of both lines, then each error's positive and negative part."""
    line = np.column_stack([np.ones(len(price)), -price])
    below = (price <= low)[:, None]
    identity = sparse.eye_array(len(price))
    curve = sparse.hstack([np.hstack([line * below, line * ~below]), identity, -identity])
    crossing = np.zeros((2, curve.shape[1]))
    crossing[0, :4] = -1, low, 1, -low
    if high is not None:
        crossing[1, :4] = 1, -high, -1, high
    bounds = np.tile([0.0, np.inf], (curve.shape[1], 1))
    if family == "hinge":
        bounds[2:4] = 0.0
    result = linprog(
        np.concatenate([np.zeros(4), weights, weights]),
        A_ub=-crossing if family == "concave" else crossing,
        b_ub=np.zeros(2),
        A_eq=curve,
        b_eq=units,
        bounds=bounds,
    )
    return float(result.fun) if result.success else np.inf
