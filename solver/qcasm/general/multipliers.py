"""The test of optimality at a point where the active rows leave no way down.

To first order, letting an active inequality go slack changes the objective at the rate ν, and
moving an active kink to its better side at the rate `growth - |μ|`. This is (21): μ is the kink's
own multiplier, and `growth` the Lagrangian's derivative by the kink's absolute value.
"""

import numpy as np

from qcasm.general.form import AbsQuadratic
from qcasm.general.piece import Point
from qcasm.general.settings import SETTINGS


class Multipliers:
    """For each row, the objective's slope on leaving zero, and the rounding that it may carry."""

    def __init__(self, point: Point) -> None:
        piece, rows = point.piece, point.piece.rows
        self.point = point
        self.own, own_size = np.zeros((2, len(point.values)))
        self.own[piece.active] = -point.gradient @ piece.spaces[0]
        own_size[piece.active] = point.gradient_sizes @ np.abs(piece.spaces[0])
        constraints = np.zeros(piece.form.m + piece.form.p)
        worth = piece.adjoint(self.own + np.concatenate([point.partials[1], constraints]))
        worth_size = np.abs(worth) + own_size + np.append(point.partial_sizes[1], constraints)
        growth = np.append(worth @ rows.of_abs, constraints)
        growth_size = np.append(worth_size @ np.abs(rows.of_abs), constraints)
        self.slope = np.where(rows.is_inequality, self.own, growth - np.abs(self.own))
        self.noise = SETTINGS.zero * (own_size + growth_size)
        self.can_leave = point.at_zero & ~rows.is_equation

    def relax(self) -> Point | None:
        """The point with one row released: an inequality if any gains, else a kink, else None."""
        point, piece = self.point, self.point.piece
        gains = self.can_leave & (piece.signature == 0) & (self.slope < -self.noise)
        for kind in (piece.rows.is_inequality, piece.rows.is_kink):
            rows = np.flatnonzero(gains & kind)
            if len(rows):
                row = rows[
                    np.argmin(self.slope[rows] * np.linalg.norm(piece.jacobian[rows], axis=1))
                ]
                side = -1.0 if self.own[row] < 0 else 1.0
                return Point(piece.with_side(row, side), point.x, point.reach)
        return None

    def prove_optimal(self) -> bool:
        """Whether these multipliers show a local optimum. They need not, even if it is one.

        A concave kink at zero that is not active fails the first test, since its other side is
        unexplored. A row that may leave zero at no cost leaves the matter to the curvature.
        """
        slope, noise = self.slope[self.can_leave], self.noise[self.can_leave]
        if (slope < -noise).any():
            return False
        is_active = self.point.piece.signature[self.can_leave] == 0
        return bool((is_active & (slope > noise)).all()) or _never_curves_down(
            self.point.piece.form
        )


def _never_curves_down(form: AbsQuadratic) -> bool:
    joint = np.block([[form.Q1, form.Q2 / 2], [form.Q2.T / 2, form.Q3]])
    return not joint.any() or np.linalg.eigvalsh(joint)[0] >= -SETTINGS.flat * np.linalg.norm(joint)
