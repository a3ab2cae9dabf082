"""The active signature method for a weighted L1 fit in three unknowns.

    minimise  Σ weight[i] · |x[i] @ θ - target[i]|   subject to   x[i] @ θ >= 0 for i < LIMITS

Each residual is a kink. At a vertex three rows are *active*, which is to say zero. A step releases
one of them, follows that edge across kinks for as long as the loss falls, and makes the kink or
limit at which it stops active. The problem is convex, so a vertex with no falling edge is optimal.

Repeated prices and sales put more than three rows at zero, where LIKQ fails. Such a row is given a
residual far below rounding. Residuals are updated from step to step, not recomputed, so these
nudges act as a symbolic perturbation: every step lowers the perturbed loss, and none can cycle.
"""

import math

from qcasm.arrays import Floats, Ints
from qcasm.kernels import inner

LIMITS = 3
"""The table's first rows are the limits. They are independent, and all active at θ = 0."""

# The table's columns: a row's three coefficients and its data, then working space.
X0, X1, X2, PRICE, TARGET, WEIGHT, NUDGE, RESIDUAL, RATE, DISTANCE, RISE = range(11)
COLUMNS = 11

ROUNDING = 1e-13
"""A sum this small beside its terms counts as zero."""

SHRINKAGE = 1e-3
"""Once the loss has shrunk by this factor, the residuals have lost digits and are recomputed."""

Vector = tuple[float, float, float]
Span = tuple[int, int]


@inner
def descend(table: Floats, span: Span, active: Ints, pinned: int) -> tuple[float, Vector]:
    """The least loss of the rows in `span`, and the θ that attains it.

    `active` names the three rows to start from, and is left naming those of the optimum. Its
    first `pinned` rows are never released, which makes them equations.
    """
    loss, theta = 0.0, (0.0, 0.0, 0.0)
    for _ in range(3):
        _restart(table, span, active)
        first_loss = -1.0
        # Only rounding could outlast this count, and then the vertex is optimal within rounding.
        for _ in range(100 + 10 * span[1]):
            loss, gradient, size = _measure(table, span)
            first_loss = max(first_loss, loss)
            slot, edge, slope = _steepest_edge(table, active, pinned, gradient, size)
            if slot < 0:
                break
            active[slot] = _follow(table, span, edge, slope)
            for row in active:
                table[row, RESIDUAL] = 0.0
        theta = _vertex(table, active)
        if loss >= SHRINKAGE * first_loss:
            break
    return loss, theta


@inner
def _times(table: Floats, row: int, vector: Vector) -> float:
    return table[row, X0] * vector[0] + table[row, X1] * vector[1] + table[row, X2] * vector[2]


@inner
def _edge(table: Floats, active: Ints, slot: int) -> Vector:
    """The direction in which the other two active rows stay zero.

    As an unscaled cross product, it is exactly orthogonal to any repeat of those rows.
    """
    i, j = active[(slot + 1) % 3], active[(slot + 2) % 3]
    return (
        table[i, X1] * table[j, X2] - table[i, X2] * table[j, X1],
        table[i, X2] * table[j, X0] - table[i, X0] * table[j, X2],
        table[i, X0] * table[j, X1] - table[i, X1] * table[j, X0],
    )


@inner
def _vertex(table: Floats, active: Ints) -> Vector:
    """The θ at which the active rows are zero; not finite if they are dependent."""
    theta = (0.0, 0.0, 0.0)
    for slot in range(3):
        edge = _edge(table, active, slot)
        far = table[active[slot], TARGET] / _times(table, active[slot], edge)
        theta = (theta[0] + far * edge[0], theta[1] + far * edge[1], theta[2] + far * edge[2])
    return theta


@inner
def _restart(table: Floats, span: Span, active: Ints) -> None:
    """Compute the residuals at the active rows' vertex, or at θ = 0 if that is not feasible."""
    theta = _vertex(table, active)
    feasible = math.isfinite(theta[0] + theta[1] + theta[2])
    for row in range(LIMITS):
        is_active = row == active[0] or row == active[1] or row == active[2]
        feasible &= is_active or _times(table, row, theta) >= 0
    if not feasible:
        theta = (0.0, 0.0, 0.0)
        for slot in range(3):
            active[slot] = slot
    for row in range(LIMITS):
        table[row, RESIDUAL] = max(_times(table, row, theta), table[row, NUDGE])
    for row in range(*span):
        table[row, RESIDUAL] = _times(table, row, theta) - table[row, TARGET] + table[row, NUDGE]
    for row in active:
        table[row, RESIDUAL] = 0.0


@inner
def _measure(table: Floats, span: Span) -> tuple[float, Vector, Vector]:
    """The loss, the gradient of its inactive terms, and a bound on each entry of any gradient."""
    loss, gradient, size = 0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    for row in range(*span):
        weight, residual = table[row, WEIGHT], table[row, RESIDUAL]
        x0, x1, x2 = weight * table[row, X0], weight * table[row, X1], weight * table[row, X2]
        sign = math.copysign(1.0, residual) if residual != 0 else 0.0
        loss += weight * abs(residual)
        gradient = (gradient[0] + sign * x0, gradient[1] + sign * x1, gradient[2] + sign * x2)
        size = (size[0] + abs(x0), size[1] + abs(x1), size[2] + abs(x2))
    return loss, gradient, size


@inner
def _steepest_edge(
    table: Floats, active: Ints, pinned: int, gradient: Vector, size: Vector
) -> tuple[int, Vector, float]:
    """Which active row to release (-1 for none), the edge to follow, and the loss's slope there."""
    best, steepest = (-1, gradient, 0.0), -ROUNDING
    for slot in range(pinned, 3):
        row, edge = active[slot], _edge(table, active, slot)
        rate = _times(table, row, edge)
        pull = gradient[0] * edge[0] + gradient[1] * edge[1] + gradient[2] * edge[2]
        sign = math.copysign(1.0, rate if row < LIMITS else -pull)
        slope = sign * pull + table[row, WEIGHT] * abs(rate)
        scale = size[0] * abs(edge[0]) + size[1] * abs(edge[1]) + size[2] * abs(edge[2])
        if slope < steepest * scale:
            steepest = slope / scale
            best = (slot, (sign * edge[0], sign * edge[1], sign * edge[2]), slope)
    return best


@inner
def _follow(table: Floats, span: Span, edge: Vector, slope: float) -> int:
    """Move the residuals to the lowest feasible point of the edge. Returns the row met there."""
    kinks = 0
    for row in range(*span):
        rate = table[row, RATE] = _times(table, row, edge)
        # Written for every row and kept for those ahead, which avoids a branch too hard to predict.
        distance = table[kinks, DISTANCE] = -table[row, RESIDUAL] / rate
        table[kinks, RISE] = 2 * table[row, WEIGHT] * abs(rate)
        kinks += (distance > 0) & (rate != 0)
    step, met = _turning_point(table, kinks, slope), -1
    for row in range(LIMITS):
        rate = table[row, RATE] = _times(table, row, edge)
        if rate < 0 and 0 < table[row, RESIDUAL] <= -rate * step:
            step, met = -table[row, RESIDUAL] / rate, row
    for row in range(LIMITS):
        table[row, RESIDUAL] = max(
            table[row, RESIDUAL] + step * table[row, RATE], table[row, NUDGE]
        )
    for row in range(*span):
        residual, rate = table[row, RESIDUAL], table[row, RATE]
        if -residual / rate == step and met < 0:
            met = row
        table[row, RESIDUAL] = residual + step * rate or table[row, NUDGE]
    return met


@inner
def _turning_point(table: Floats, kinks: int, slope: float) -> float:
    """The least distance by which the kinks' rises have ended the fall: a weighted quickselect."""
    turn, farthest = math.inf, 0.0
    while kinks > 0:
        pivot, rise = table[kinks // 2, DISTANCE], 0.0
        for kink in range(kinks):
            rise += table[kink, RISE] * (table[kink, DISTANCE] <= pivot)
        side = 1.0 if slope + rise < 0 else -1.0
        if side > 0:
            slope, farthest = slope + rise, pivot
        else:
            turn = pivot
        kept = 0
        for kink in range(kinks):
            distance = table[kink, DISTANCE]
            table[kept, DISTANCE], table[kept, RISE] = distance, table[kink, RISE]
            kept += side * (distance - pivot) > 0
        kinks = kept
    return turn if turn < math.inf else farthest
