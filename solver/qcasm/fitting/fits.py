"""Fit one of the paper's three families of curves to observed prices and units.

    minimise  Σ weight · |curve(price) - units|   over lines `a - b * price` with a, b >= 0

The problem is not convex, and the answer is its global optimum. It does not depend on the order
of the observations, nor on the other series of a batch.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats
from qcasm.curve import FAMILIES, Curve, check_family
from qcasm.fitting.gaps import fit_all


@dataclass(frozen=True, slots=True)
class Fit:
    """The best curve of a `family`, and its `loss`: the weighted sum of absolute errors, in units.

    Each of `lines` is `(a, b)`, and means `a - b * price`. A hinge has one line. The others have
    two, of which the first holds at low prices. `curve` is the same as a `Curve`.

    >>> Fit("hinge", lines=((100, 10),), loss=0).curve.demand([4, 12])
    array([60.,  0.])
    """

    family: str
    lines: tuple[tuple[float, float], ...]
    loss: float

    @property
    def curve(self) -> Curve:
        return Curve.from_lines(self.family, self.lines)


@dataclass(frozen=True, slots=True, eq=False)
class Fits:
    """The fits of one `family` to many series. `fits[series]` is a `Fit`.

    `lines[series, line]` is `(a, b)`, and `loss[series]` is in units. A hinge's second line is
    zero. So are the lines and loss of a series with no observation.

    >>> fits = fit_curves([[1, 2], [1, 2]], [[9, 8], [8, 6]], "hinge")
    >>> len(fits), fits[1].lines
    (2, ((10.0, 2.0),))
    """

    family: str
    lines: Floats
    loss: Floats

    def __len__(self) -> int:
        return len(self.loss)

    def __getitem__(self, series: int) -> Fit:
        (a, b), (c, d) = self.lines[series].tolist()
        lines = ((a, b),) if self.family == "hinge" else ((a, b), (c, d))
        return Fit(self.family, lines, self.loss.item(series))


def fit_curve(
    price: ArrayLike, units: ArrayLike, family: str, weights: ArrayLike | None = None
) -> Fit:
    """The `Fit` with the least weighted sum of absolute errors: the global optimum.

    `price` (money), `units` (sold) and `weights` (default 1) have an entry for each observation.
    `family` is hinge (a line cut off at 0), convex (the higher of two) or concave (the lower).

    >>> fit_curve([2, 4, 6, 8], [80, 60, 40, 20], "hinge").lines
    ((100.0, 10.0),)
    """
    seen = observations(price, units, weights)
    return _fit(seen[np.newaxis], family)[0]


def fit_curves(
    price: ArrayLike, units: ArrayLike, family: str, weights: ArrayLike | None = None
) -> Fits:
    """The `Fits` of a `family`: `fit_curve` for many series, in one compiled call.

    `price` (money), `units` and `weights` are shaped (series, weeks). NaN marks a missing week.

    >>> fit_curves([[1, 2, 3], [1, 2, float("nan")]], [[9, 8, 7], [8, 6, 0]], "hinge").loss
    array([0., 0.])
    """
    seen = _stack(price, units, weights, dimensions=2)
    seen[np.isnan(seen).any(axis=-1)] = 0.0
    _check_values(seen)
    return _fit(seen, family)


def observations(price: ArrayLike, units: ArrayLike, weights: ArrayLike | None) -> Floats:
    """One series as checked rows of (price, units, weight)."""
    seen = _stack(price, units, weights, dimensions=1)
    _check_values(seen)
    if not np.count_nonzero(seen[:, 2]):
        raise ValueError("a fit needs at least one observation with a weight above zero")
    return seen


def _fit(seen: Floats, family: str) -> Fits:
    check_family(family)
    lines, loss = np.zeros((len(seen), 2, 2)), np.zeros(len(seen))
    fit_all(seen, FAMILIES.index(family), lines, loss)
    return Fits(family, lines, loss)


def _stack(
    price: ArrayLike, units: ArrayLike, weights: ArrayLike | None, dimensions: int
) -> Floats:
    price = np.asarray(price, dtype=np.float64)
    if price.ndim != dimensions:
        raise ValueError(f"price must be a {dimensions}-dimensional array, not {price.shape}")
    seen = np.empty((*price.shape, 3))
    seen[..., 0] = price
    seen[..., 1] = _shaped_like(price, units, "units")
    seen[..., 2] = 1.0 if weights is None else _shaped_like(price, weights, "weights")
    return seen


def _shaped_like(price: Floats, values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != price.shape:
        raise ValueError(f"{name} has shape {array.shape}, but price has shape {price.shape}")
    return array


def _check_values(seen: Floats) -> None:
    """Units may be negative, as in a week when returns outnumber sales."""
    if seen.size == 0 or (seen.min() >= 0 and seen.max() < np.inf):
        return
    for column, name in enumerate(("price", "units", "weights")):
        if not np.isfinite(seen[..., column]).all():
            raise ValueError(f"{name} must be finite")
        if name != "units" and seen[..., column].min() < 0:
            raise ValueError(f"{name} must not be negative")
