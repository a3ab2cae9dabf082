"""An exact test of local optimality, for points where the multipliers decide nothing.

Near a point the feasible set is a union of cones, one for each choice of sides for the kinks at
zero, and on each the objective is a quadratic. The point is a local optimum if and only if no cone
holds a direction with a negative slope, or with no slope and a negative curvature. Deciding that
is hard in general, so both searches have a budget.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from qcasm.arrays import Floats
from qcasm.general.piece import Piece, Point, curvature
from qcasm.general.relaxation import Relaxation, Tight, UndecidedError
from qcasm.general.settings import SETTINGS
from qcasm.general.step import Direction, along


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
