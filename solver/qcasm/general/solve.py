"""Minimise an abs-quadratic problem from any starting point."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic
from qcasm.general.loop import descend
from qcasm.general.piece import locate
from qcasm.general.start import find_start
from qcasm.status import Status


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """Where `minimize` stopped, and why.

    `OPTIMAL` is a proven local optimum, which is global if the problem is convex. `INFEASIBLE` and
    `UNBOUNDED` are proven too. `STALLED` and `ITERATION_LIMIT` claim nothing.
    """

    x: Floats
    objective: float
    """The objective at x, or infinity if no feasible point was found."""
    status: Status
    iterations: int
    """Steps taken, including those towards a feasible point."""
    trace: tuple[float, ...] = ()
    """On request: the objective at the first feasible point and after each step."""


def minimize(
    form: AbsQuadratic,
    x0: ArrayLike | None = None,
    *,
    max_iterations: int = 20_000,
    trace: bool = False,
) -> Result:
    """Run QCASM from `x0`, which defaults to zero and need not be feasible."""
    if max_iterations < 0:
        raise ValueError("max_iterations must not be negative")
    status, point, spent = find_start(locate(form, _checked_start(form, x0)), max_iterations)
    if status != Status.FEASIBLE:
        return Result(point.x, math.inf, status, spent)
    status, point, values = descend(point, max_iterations - spent)
    # The method follows z by its signature. This finds z afresh, in case rounding parted the two.
    checked = locate(form, point.x, point.reach)
    if not (checked.is_feasible and point.agrees_with(checked)):
        status = Status.STALLED
    objective = checked.objective if checked.is_feasible else math.inf
    iterations = spent + len(values) - 1
    return Result(point.x, objective, status, iterations, tuple(values) if trace else ())


def _checked_start(form: AbsQuadratic, x0: ArrayLike | None) -> Floats:
    x = np.zeros(form.n) if x0 is None else np.array(x0, dtype=np.float64)
    if x.shape != (form.n,):
        raise ValueError(f"x0 has shape {x.shape}, but the problem has {form.n} variables")
    if not np.isfinite(x).all():
        raise ValueError("x0 must be finite")
    return x
