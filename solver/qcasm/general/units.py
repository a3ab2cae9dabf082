"""Units for the variables in which they are all about as large as each other.

The method's tolerances do not depend on the scale of a row or of the objective, but its orthogonal
factors mix the variables, so a price in millions would drown a share in hundredths.
"""

import numpy as np

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic, rows_of
from qcasm.general.settings import SETTINGS

SWEEPS = 20

COARSENESS = 4
"""Units are powers of 2**COARSENESS: exact to apply, and all 1 in a problem that is well scaled."""


def choose_units(form: AbsQuadratic) -> Floats:
    """Geometric scaling of the rows' and the objective's dependence on x."""
    rows = rows_of(form)
    through = np.abs(rows.of_z) + np.abs(rows.of_abs)
    size = np.vstack([np.abs(rows.of_x), np.abs(form.a), np.sqrt(np.abs(np.diag(form.Q1)))])
    for row in np.flatnonzero(through.any(axis=1)):
        size[row] += through[row] @ size[: form.s]
    counts = size > SETTINGS.flat * size.max(axis=1, keepdims=True)
    # A row with one entry says nothing about how two variables compare.
    counts &= counts.sum(axis=1, keepdims=True) > 1
    logs, exponent = np.log2(np.where(counts, size, 1.0)), np.zeros(form.n)
    for _ in range(SWEEPS):
        row_mean = ((logs + exponent) * counts).sum(axis=1) / counts.sum(axis=1).clip(1)
        exponent = ((row_mean[:, None] - logs) * counts).sum(axis=0) / counts.sum(axis=0).clip(1)
    return 2.0 ** (COARSENESS * np.round((exponent - np.median(exponent)) / COARSENESS))


def in_units(form: AbsQuadratic, units: Floats) -> AbsQuadratic:
    """The same problem in the variables x / units."""
    scaled = {name: getattr(form, name) * units for name in ("a", "Z", "A", "D")}
    scaled |= {"Q1": form.Q1 * np.outer(units, units), "Q2": form.Q2 * units[:, None]}
    same = {name: getattr(form, name) for name in ("Q3", *"bdcMLgBChEF")}
    return AbsQuadratic(**scaled, **same)
