"""The tests of optimality at a point where the active rows leave no way down.

To first order, letting an active inequality go slack changes the objective at the rate ν, and
moving an active kink to its better side at the rate `growth - |μ|`. This is (21): μ is the kink's
own multiplier, and `growth` the Lagrangian's derivative by the kink's absolute value.

Where the multipliers decide nothing, an exact test searches the neighbouring pieces. Near a point
the feasible set is a union of cones, one for each choice of sides for the kinks at zero, and on
each the objective is a quadratic. The point is a local optimum if and only if no cone holds a
direction with a negative slope, or with no slope and a negative curvature. Deciding that is hard in
general, so both searches have a budget.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic
from qcasm.general.piece import Piece, Point, curvature
from qcasm.general.relaxation import Relaxation, Tight, UndecidedError
from qcasm.general.settings import SETTINGS
from qcasm.general.step import Direction, along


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
                lengths = np.linalg.norm(piece.jacobian[rows], axis=1)
                row = rows[np.argmin(self.slope[rows] * lengths)]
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
        is_strict = bool((is_active & (slope > noise)).all())
        return is_strict or _never_curves_down(self.point.piece.form)


def _never_curves_down(form: AbsQuadratic) -> bool:
    joint = np.block([[form.Q1, form.Q2 / 2], [form.Q2.T / 2, form.Q3]])
    return not joint.any() or np.linalg.eigvalsh(joint)[0] >= -SETTINGS.flat * np.linalg.norm(joint)


def find_exit(point: Point) -> tuple[Point, Direction] | None:
    """A feasible way down, with the point on the piece that it enters. None proves an optimum.

    Raises `UndecidedError` if the search ends with neither.
    """
    return _Search(point).run()


class _Search:
    def __init__(self, point: Point) -> None:
        piece, rows, form = point.piece, point.piece.rows, point.piece.form
        self.point, self.faces = point, 0
        self.kinks = np.flatnonzero(point.at_zero & rows.is_kink)
        self.sides = np.where(piece.signature == 0, -1.0, piece.signature)
        unsided = self.sides.copy()
        unsided[self.kinks] = 0.0
        inequalities = np.flatnonzero(point.at_zero & rows.is_inequality)
        self.cone = Relaxation(Piece(form, unsided), self.kinks, inequalities, homogeneous=True)
        z_jacobian = self.cone.affine[: form.s, 1:]
        self.hessian, self.flat = curvature(form, z_jacobian)
        slope = point.partials[1] @ z_jacobian
        slope[: form.n] += point.partials[0]
        size = max(point.gradient_sizes.max(), (point.partial_sizes[1] @ np.abs(z_jacobian)).max())
        self.slope = slope / (size or 1.0)

    def run(self) -> tuple[Point, Direction] | None:
        branches: list[Tight] = [()]
        while branches:
            tight = branches.pop()
            y = self._way_down(tight)
            if y is None:
                continue
            vector = y[: self.point.piece.form.n]
            if (entered := self._enter(vector)) is not None:
                return entered, replace(along(entered, vector), is_checked=True)
            if (pair := self.cone.loose_pair(y)) is None:
                raise UndecidedError
            nearer, farther = pair
            # Without this test, kinks that depend on each other would each double the search.
            if self._has_interior((*tight, farther), nearer):
                branches.append((*tight, farther))
                if not self._has_interior((*tight, nearer), farther):
                    continue
            branches.append((*tight, nearer))
        return None

    def _has_interior(self, tight: Tight, opposite: int) -> bool:
        """Whether a kink can leave zero on this branch. If not, its sibling contains it."""
        solution = self.cone.minimise(self.cone.inequalities[opposite, 1:], tight)
        return solution is None or solution.value < -SETTINGS.proof

    def _way_down(self, tight: Tight) -> Floats | None:
        """A falling direction of the branch's relaxation, if it has one."""
        solution = self.cone.minimise(self.slope, tight)
        if solution is None:  # a cone contains zero, so this is rounding
            raise UndecidedError
        if solution.value < -SETTINGS.proof:
            return solution.y
        # The directions with no slope are those that keep every costly inequality tight.
        costly = np.flatnonzero(solution.multipliers > SETTINGS.proof)
        return self._bend_down([*tight, *costly]) if self.flat else None

    def _bend_down(self, tight: list[int]) -> Floats | None:
        """A direction of negative curvature in the cone where these inequalities are tight.

        The least curvature is an eigenvector of one of the cone's faces. A face whose span has no
        negative eigenvalue rules out all the faces within it.
        """
        walls = self.cone.inequalities[:, 1:]
        span = _kernel(np.vstack([self.cone.equations[:, 1:], walls[tight]]))
        faces = [(span, 0)]
        while faces:
            self.faces += 1
            if self.faces > SETTINGS.faces:
                raise UndecidedError
            span, first_wall = faces.pop()
            curvatures, turn = np.linalg.eigh(span.T @ self.hessian @ span)
            if not (curvatures < -self.flat).any():
                continue
            for y in (span @ turn[:, 0], -span @ turn[:, 0]):
                if (walls @ y <= SETTINGS.zero).all():
                    return y
            for wall in reversed(range(first_wall, len(walls))):
                if np.abs(across := walls[wall] @ span).max() > SETTINGS.zero:
                    faces.append((span @ _kernel(across[np.newaxis]), wall + 1))
        return None

    def _enter(self, vector: Floats) -> Point | None:
        """The point on the piece that `vector` enters, if that is truly a feasible way down."""
        if np.abs(vector).max() <= SETTINGS.proof:
            return None
        y, n = np.concatenate([[0.0], vector, np.zeros(len(self.kinks))]), len(vector)
        sides = self.sides.copy()
        for k, kink in enumerate(self.kinks):
            z = self.cone.z[k] @ y
            y[1 + n + k], sides[kink] = abs(z), -1.0 if z < 0 else 1.0
        noise = SETTINGS.proof * np.abs(y).max()
        broken = np.append(np.abs(self.cone.equations @ y), self.cone.inequalities @ y)
        slope, bend = self.slope @ y[1:], y[1:] @ self.hessian @ y[1:]
        falls = slope < -noise or (slope <= noise and bend < -self.flat * (y @ y))
        if not falls or (broken > noise).any():
            return None
        return Point(Piece(self.point.piece.form, sides), self.point.x, self.point.reach)


def _kernel(matrix: Floats) -> Floats:
    return null_space(matrix, rcond=SETTINGS.zero) if len(matrix) else np.eye(matrix.shape[1])
