"""The direction (17) and the step size (18) to (20).

System (17) is solved in the kernel of the active rows. There the Hessian may be singular or
indefinite, and then (17) has no minimiser: the direction is a ray, followed until a row blocks it.
"""

import math
from dataclasses import dataclass

import numpy as np

from qcasm.arrays import Floats
from qcasm.general.piece import Point
from qcasm.general.settings import SETTINGS, sizes


@dataclass(frozen=True, slots=True)
class Direction:
    """The objective falls along `vector` for `length` times its size, which may be for ever."""

    vector: Floats
    length: float
    is_checked: bool = False
    """Whether it is known to respect every row that is now at zero."""


def find_direction(point: Point) -> Direction | None:
    """A way down that keeps the active rows at zero, or None at the lowest such point."""
    basis = point.piece.spaces[1]
    hessian, flat = point.piece.curvature
    curvatures = np.zeros(basis.shape[1])
    if flat and len(curvatures):
        curvatures, turn = np.linalg.eigh(basis.T @ hessian @ basis)
        basis = basis @ turn
    slopes = point.gradient @ basis
    if (curvatures < -flat).any():
        return Direction(-math.copysign(1.0, slopes[0]) * basis[:, 0], math.inf)
    falling = np.abs(slopes) > SETTINGS.zero * (point.gradient_sizes @ np.abs(basis))
    if not falling.any():
        return None
    curved = curvatures > flat
    if (falling & ~curved).any():
        return along(point, -basis[:, ~curved] @ slopes[~curved])
    return Direction(-basis[:, curved] @ (slopes[curved] / curvatures[curved]), 1.0)


def along(point: Point, vector: Floats) -> Direction:
    """The direction that follows a falling `vector` to the lowest point of its line."""
    hessian, _ = point.piece.curvature
    bend = vector @ hessian @ vector
    size = np.abs(vector) @ np.abs(hessian) @ sizes(vector)
    length = -(point.gradient @ vector) / bend if bend > SETTINGS.zero * size else math.inf
    return Direction(vector, max(float(length), 0.0))


def take_step(point: Point, direction: Direction) -> Point | None:
    """Go as far as the piece allows, and make the blocking row active. None if nothing blocks."""
    piece = point.piece
    length, blocker = _step_size(point, direction)
    if length == math.inf:
        return None
    if blocker is not None:
        piece = piece.with_side(blocker, 0.0)
    return Point(piece, point.x + length * direction.vector, point.reach)


def _step_size(point: Point, direction: Direction) -> tuple[float, int | None]:
    piece, rows = point.piece, point.piece.rows
    rates, size = piece.jacobian @ direction.vector, piece.size(sizes(direction.vector))
    # An equation that depends on the active rows is left inactive, and blocks in both directions.
    side = np.where(rows.is_equation, -np.sign(rates), piece.signature)
    can_block = (piece.signature != 0) & (rows.is_kink | rows.is_equation | rows.is_inequality)
    if direction.is_checked:
        can_block &= ~point.at_zero
    near = np.flatnonzero(can_block & (side * rates < -SETTINGS.zero * size))
    speed = np.abs(rates[near])
    distance = np.maximum(side[near] * point.values[near], 0.0) / speed
    if distance.min(initial=math.inf) >= direction.length:
        return direction.length, None
    # Of the rows met within rounding of the first, the steepest keeps the active rows best apart.
    slack = SETTINGS.flat * point.value_sizes[near] / speed
    tied = distance <= min((distance + slack).min(), direction.length)
    best = np.argmax(tied * speed / size[near])
    return float(distance[best]), int(near[best])
