"""Minimise an abs-quadratic problem from any starting point."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic
from qcasm.general.loop import Descent
from qcasm.general.piece import locate
from qcasm.general.start import find_start
from qcasm.general.units import choose_units, in_units
from qcasm.status import Status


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
