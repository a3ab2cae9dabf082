"""A feasible point, or a proof that there is none.

First the method itself minimises the constraints' violation, which tends to end near the given
point. With kinks in the constraints that is a local search, and its failure proves nothing. So
next comes a search of all the signs of those kinks, on linear relaxations.
"""

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.general.form import AbsQuadratic, rows_of
from qcasm.general.loop import Descent
from qcasm.general.piece import Piece, Point, locate
from qcasm.general.relaxation import Relaxation, Tight, UndecidedError
from qcasm.status import Status


def find_start(point: Point, max_iterations: int) -> tuple[Status, Point, int]:
    """`FEASIBLE` or the reason why not, the point reached, and the iterations spent."""
    if point.is_feasible:
        return Status.FEASIBLE, point, 0
    form, reach = point.piece.form, point.reach
    kinks = _kinks_of_constraints(form)
    violation = _violation_form(form, kinks)

    def is_feasible(x: Floats) -> bool:
        return locate(form, x, reach).is_feasible

    descent = Descent(locate(violation, point.x), max_iterations)
    descent.run(is_feasible)
    point, iterations = locate(form, descent.point.x, descent.point.reach), descent.iterations
    if point.is_feasible:
        return Status.FEASIBLE, point, iterations
    if iterations >= max_iterations:
        return Status.ITERATION_LIMIT, point, iterations
    try:
        found = _search_signs(form, kinks)
    except UndecidedError:
        return Status.STALLED, point, iterations
    return (Status.FEASIBLE, found, iterations) if found else (Status.INFEASIBLE, point, iterations)


def _kinks_of_constraints(form: AbsQuadratic) -> Ints:
    """The switching variables whose absolute value reaches a constraint, directly or not."""
    rows = rows_of(form)
    needed = rows.is_equation | rows.is_inequality
    for i in reversed(range(form.s)):
        needed[i] = rows.of_z[needed, i].any() or rows.of_abs[needed, i].any()
    return np.flatnonzero(rows.of_abs[needed].any(axis=0))


def _violation_form(form: AbsQuadratic, kinks: Ints) -> AbsQuadratic:
    """Minimise Σ |equation| + Σ max(inequality, 0), with each constraint as one more kink."""
    rows, size = rows_of(form), form.s + form.m + form.p + 1
    of_z, of_abs = np.zeros((2, size, size))
    of_z[:-1, : form.s], of_abs[:-1, kinks] = rows.of_z, rows.of_abs[:, kinks]
    scale = rows.size(np.ones(form.n), np.ones(form.s))
    weight = 1 / np.where(scale > 0, scale, 1.0)
    of_z[-1, :-1] = weight * rows.is_inequality / 2
    of_abs[-1, :-1] = weight * (rows.is_equation + rows.is_inequality / 2)
    return AbsQuadratic(
        b=np.arange(size) == size - 1,
        c=np.append(rows.constant, 0.0),
        Z=np.vstack([rows.of_x, np.zeros(form.n)]),
        M=of_z,
        L=of_abs,
    )


def _search_signs(form: AbsQuadratic, kinks: Ints) -> Point | None:
    """A feasible point, or None if no piece has one."""
    unsided = Piece(form, np.zeros(form.s + form.m + form.p))
    inequalities = np.flatnonzero(unsided.rows.is_inequality)
    region = Relaxation(unsided, kinks, inequalities, homogeneous=False)
    if not _add_chords(region):
        return None
    # Pressing every u down onto |z| leaves the fewest kinks to branch on.
    cost = region.u[:, 1:].sum(axis=0)
    branches: list[Tight] = [()]
    while branches:
        tight = branches.pop()
        if (solution := region.minimise(cost, tight)) is None:
            continue
        if (point := locate(form, solution.y[: form.n], reach=1.0)).is_feasible:
            return point
        if (pair := region.loose_pair(solution.y)) is None:
            raise UndecidedError
        branches += [(*tight, side) for side in reversed(pair)]
    return None


def _add_chords(region: Relaxation) -> bool:
    """Cap each u by the chord of |z| over the range of z. False if the region proves empty."""
    one = np.eye(1, region.z.shape[1])[0]
    for z, u in zip(region.z, region.u, strict=True):
        least, most = region.minimise(z[1:]), region.minimise(-z[1:])
        if least is None or most is None:
            return False
        low, high = min(z[0] + least.value, 0.0), max(z[0] - most.value, 0.0)
        if np.isinf(low) and np.isinf(high):
            continue
        if np.isinf(high) or low == 0:
            chord = z - 2 * low * one
        elif np.isinf(low):
            chord = 2 * high * one - z
        else:
            chord = ((high + low) * z - 2 * low * high * one) / (high - low)
        region.inequalities = np.vstack([region.inequalities, u - chord])
    return True
