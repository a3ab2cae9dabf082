"""Minimise an abs-quadratic problem from any starting point.

The method's tolerances do not depend on the scale of a row or of the objective, but its orthogonal
factors mix the variables, so a price in millions would drown a share in hundredths. So variables
first get units in which they are all about as large as each other.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic, rows_of
from qcasm.general.loop import Descent
from qcasm.general.piece import locate
from qcasm.general.settings import SETTINGS
from qcasm.general.start import find_start
from qcasm.status import Status

SWEEPS = 20

COARSENESS = 4
"""Units are powers of 2**COARSENESS: exact to apply, and all 1 in a problem that is well scaled."""


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """Where `minimize` stopped, and why.

    `OPTIMAL` is a proven local optimum, which is global if the problem is convex. `INFEASIBLE` and
    `UNBOUNDED` are proven too. `STALLED` and `ITERATION_LIMIT` claim nothing. `x` is the point
    reached, in the units of the problem, and `status` the reason.

    >>> result = minimize(AbsQuadratic(Q1=[[1]], a=[-4]))
    >>> result.x, result.objective, result.trace
    (array([2.]), -4.0, (0.0, -4.0))
    """

    x: Floats
    objective: float
    """The objective at x, or infinity if no feasible point was found."""
    status: Status
    iterations: int
    """Steps taken, including those towards a feasible point."""
    trace: tuple[float, ...] = ()
    """The objective at the first feasible point and after each step."""


def minimize(
    form: AbsQuadratic,
    x0: ArrayLike | None = None,
    *,
    max_iterations: int = 20_000,
    trace: bool = True,
) -> Result:
    """The `Result` of QCASM on `form`, from `x0`, which defaults to zero and need not be feasible.

    It takes at most `max_iterations` steps, and records each one's objective if `trace` is true.

    >>> minimize(AbsQuadratic(Q1=[[1]], h=[3], D=[[-1]]), x0=[0]).x  # x² where 3 - x <= 0
    array([3.])
    """
    if max_iterations < 0:
        raise ValueError("max_iterations must not be negative")
    units = choose_units(form)
    given = locate(in_units(form, units), _checked_start(form, x0) / units)
    status, start, spent = find_start(given, max_iterations)
    if status != Status.FEASIBLE:
        return Result(start.x * units, math.inf, status, spent)
    descent = Descent(start, max_iterations - spent)
    status = descent.run()
    # The method follows z by its signature. This finds z afresh, in case rounding parted the two.
    end = locate(start.piece.form, descent.point.x, descent.point.reach)
    return Result(
        x=end.x * units,
        objective=end.objective if end.is_feasible else math.inf,
        status=status if end.is_feasible and end.agrees_with(descent.point) else Status.STALLED,
        iterations=spent + descent.iterations,
        trace=tuple(descent.trace) if trace else (),
    )


def _checked_start(form: AbsQuadratic, x0: ArrayLike | None) -> Floats:
    x = np.zeros(form.n) if x0 is None else np.array(x0, dtype=np.float64)
    if x.shape != (form.n,):
        raise ValueError(f"x0 has shape {x.shape}, but the problem has {form.n} variables")
    if not np.isfinite(x).all():
        raise ValueError("x0 must be finite")
    return x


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
