"""The smooth problem (13) that a signature selects, and a point on it.

A signature has an entry for each stacked row, so it joins the paper's σ and ω. It is 0 where the
row is *active*, that is, held at zero, and otherwise the side of zero on which the row must stay.
Active rows are kept linearly independent. Where LIKQ fails, the other rows at zero keep a side.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from qcasm.arrays import Bools, Floats
from qcasm.general.form import AbsQuadratic, objective_at, rows_of
from qcasm.general.settings import SETTINGS, sizes


class Piece:
    """With the signs fixed, every row is `offset + jacobian @ x` and the objective quadratic."""

    def __init__(self, form: AbsQuadratic, signature: Floats) -> None:
        self.form, self.rows, self.signature = form, rows_of(form), signature
        self.active = np.flatnonzero(signature == 0)
        self.coupling = self.rows.of_z + self.rows.of_abs * signature[: form.s]
        affine = self.propagate(np.column_stack([self.rows.constant, self.rows.of_x]))
        self.offset, self.jacobian = affine[:, 0], affine[:, 1:]
        self.z_jacobian = self.jacobian[: form.s]

    def propagate(self, direct: Floats) -> Floats:
        """Add to a direct effect on each row the effect that passes through z, as in (14)."""
        return direct + self.coupling @ self._solve_switching(direct[: self.form.s], "N")

    def adjoint(self, worth: Floats) -> Floats:
        """The transpose of `propagate`: each row's own worth, plus that of the rows it feeds."""
        total = worth.copy()
        total[: self.form.s] += self._solve_switching(worth @ self.coupling, "T")
        return total

    def _solve_switching(self, right: Floats, transpose: str) -> Floats:
        system = -self.coupling[: self.form.s]
        return solve_triangular(
            system, right, trans=transpose, lower=True, unit_diagonal=True, check_finite=False
        )

    def size(self, x_size: Floats) -> Floats:
        """The size of each row's terms in x, for an x of the given size."""
        return self.rows.size(x_size, np.abs(self.z_jacobian) @ x_size)

    def with_side(self, row: int, side: float) -> "Piece":
        signature = self.signature.copy()
        signature[row] = side
        return Piece(self.form, signature)

    @cached_property
    def curvature(self) -> tuple[Floats, float]:
        return curvature(self.form, self.z_jacobian)

    @cached_property
    def spaces(self) -> tuple[Floats, Floats]:
        """A right inverse of the active rows' Jacobian, and an orthonormal basis of its kernel."""
        count = len(self.active)
        q, r = qr(self.jacobian[self.active].T, check_finite=False)
        inverse = solve_triangular(r[:count], q[:, :count].T, check_finite=False).T
        return inverse, q[:, count:]


def curvature(form: AbsQuadratic, z_jacobian: Floats) -> tuple[Floats, float]:
    """The objective's Hessian, and the curvature below which it counts as flat.

    The Jacobian's first columns belong to x. Any others belong to unknowns that only move z.
    """
    half = np.zeros((z_jacobian.shape[1],) * 2)
    half[: form.n, : form.n] = form.Q1
    size = np.linalg.norm(form.Q1)
    if form.Q2.any() or form.Q3.any():
        mixed, in_z = form.Q2 @ z_jacobian, z_jacobian.T @ (form.Q3 @ z_jacobian)
        half += in_z
        half[: form.n] += mixed
        size += np.linalg.norm(mixed) + np.linalg.norm(in_z)
    return half + half.T, SETTINGS.flat * float(size)


class Point:
    """An x on the closure of a piece, moved back onto the active rows if rounding took it off."""

    def __init__(self, piece: Piece, x: Floats, reach: float = 0.0) -> None:
        if len(piece.active):
            x = x - piece.spaces[0] @ (piece.offset + piece.jacobian @ x)[piece.active]
        self.piece, self.x = piece, x
        self.values = piece.offset + piece.jacobian @ x
        self.z = self.values[: piece.form.s]
        self.objective = objective_at(piece.form, x, self.z)
        # At the origin x is all rounding, whose size only the path that led there can tell.
        self.reach = max(float(np.abs(x).max()), min(reach, 1.0))
        self.x_size = np.abs(x) + SETTINGS.mixing * self.reach
        self.z_size = np.abs(self.z) + np.abs(piece.z_jacobian) @ self.x_size

    @cached_property
    def value_sizes(self) -> Floats:
        return np.abs(self.piece.rows.constant) + self.piece.rows.size(self.x_size, self.z_size)

    @cached_property
    def at_zero(self) -> Bools:
        """The kinks and constraints that are zero here, whether active or not."""
        rows = self.piece.rows
        small = self.values * self.piece.signature <= SETTINGS.zero * self.value_sizes
        return (small & (rows.is_kink | rows.is_inequality)) | rows.is_equation

    @property
    def is_feasible(self) -> bool:
        excess = self.piece.rows.excess(self.values)
        return bool((excess <= SETTINGS.proof * self.value_sizes).all())

    def agrees_with(self, other: "Point") -> bool:
        apart = np.abs(self.values - other.values)
        return bool((apart <= SETTINGS.proof * (self.value_sizes + other.value_sizes)).all())

    @cached_property
    def partials(self) -> tuple[Floats, Floats]:
        """The objective's partial derivatives by x and by z."""
        form, x, z = self.piece.form, self.x, self.z
        return form.a + 2 * (form.Q1 @ x) + form.Q2 @ z, form.b + x @ form.Q2 + 2 * (form.Q3 @ z)

    @cached_property
    def partial_sizes(self) -> tuple[Floats, Floats]:
        form, x, z = self.piece.form, self.x_size, self.z_size
        mixed = np.abs(form.Q2)
        return (
            np.abs(form.a) + 2 * (np.abs(form.Q1) @ x) + mixed @ z,
            np.abs(form.b) + x @ mixed + 2 * (np.abs(form.Q3) @ z),
        )

    @cached_property
    def gradient(self) -> Floats:
        by_x, by_z = self.partials
        return by_x + by_z @ self.piece.z_jacobian

    @cached_property
    def gradient_sizes(self) -> Floats:
        by_x, by_z = self.partial_sizes
        piece, s = self.piece, self.piece.form.s
        # One level down too, because a row that sums absolute errors cancels at their optimum.
        terms = by_z @ np.abs(piece.coupling[:s]) + by_z
        return sizes(by_x + by_z @ np.abs(piece.form.Z) + terms @ np.abs(piece.z_jacobian))


def locate(form: AbsQuadratic, x: Floats, reach: float = 0.0) -> Point:
    """The point x on a piece that contains it, with no row active."""
    signature = np.concatenate(
        [np.where(form.switching(x) < 0, -1.0, 1.0), -np.ones(form.m + form.p)]
    )
    return Point(Piece(form, signature), x, reach)


def activate(point: Point) -> Point:
    """The same point, with as many of its zero rows active as are clearly independent."""
    piece = point.piece
    size = piece.size(np.ones(piece.form.n))
    zero = np.flatnonzero(point.at_zero & (size > 0))
    r, order = qr(piece.jacobian[zero].T / size[zero], mode="r", pivoting=True)
    signature = piece.signature.copy()
    signature[zero[order[: np.sum(np.abs(np.diag(r)) > SETTINGS.independent)]]] = 0
    return Point(Piece(piece.form, signature), point.x, point.reach)
