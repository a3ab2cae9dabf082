"""Linear programs over several pieces at once, and branching on the signs of their kinks.

Each chosen kink gets an unknown u that stands for |z|, with u >= z and u >= -z. That is exact
once one of the two holds with equality, and a branch demands it of one or of the other. What holds
for every leaf of such a search holds for every piece.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from qcasm.arrays import Floats, Ints
from qcasm.general.piece import Piece
from qcasm.general.settings import SETTINGS

Tight = tuple[int, ...]
"""The inequalities that a branch turns into equations."""


class UndecidedError(Exception):
    """A search ran out of its budget, or of digits, before it had an answer."""


@dataclass(frozen=True, slots=True)
class Solution:
    y: Floats
    """x, followed by the unknowns u. Empty if the program is unbounded."""
    value: float
    multipliers: Floats
    """Of the inequalities."""


class Relaxation:
    """The set of y = (x, u) with `equations @ (1, y) = 0` and `inequalities @ (1, y) <= 0`.

    Inequalities 2k and 2k + 1 are the pair of the k-th chosen kink.
    """

    def __init__(self, piece: Piece, kinks: Ints, inequalities: Ints, homogeneous: bool) -> None:
        """The piece must have no side for the chosen kinks. `homogeneous` drops the constants."""
        rows, n = piece.rows, piece.form.n
        self.kinks, self.programs = kinks, 0
        self.unit = _units(piece, kinks)
        constant = np.zeros_like(rows.constant) if homogeneous else rows.constant
        direct = np.column_stack([constant, rows.of_x, rows.of_abs[:, kinks] * self.unit])
        self.affine = piece.propagate(direct)
        # A coefficient that cancelled to rounding would pass for a real one once its row is scaled.
        terms = np.abs(direct) + np.abs(piece.coupling) @ np.abs(self.affine[: piece.form.s])
        self.affine[np.abs(self.affine) <= SETTINGS.flat * terms] = 0.0
        self.z = self.affine[kinks] / self.unit[:, None]
        self.u = np.eye(len(kinks), direct.shape[1], 1 + n)
        pairs = np.stack([self.z - self.u, -self.z - self.u], axis=1).reshape(-1, direct.shape[1])
        self.equations = _scaled(self.affine[rows.is_equation])
        self.inequalities = np.vstack([pairs, _scaled(self.affine[inequalities])])
        self.bounds = (-1.0, 1.0) if homogeneous else (None, None)

    def minimise(self, cost: Floats, tight: Tight = ()) -> Solution | None:
        """The least `cost @ y` on a branch, or None if the branch is empty."""
        self.programs += 1
        if self.programs > SETTINGS.nodes:
            raise UndecidedError
        equations = np.vstack([self.equations, self.inequalities[list(tight)]])
        result = linprog(
            cost,
            A_ub=self.inequalities[:, 1:],
            b_ub=-self.inequalities[:, 0],
            A_eq=equations[:, 1:],
            b_eq=-equations[:, 0],
            bounds=self.bounds,
            # Presolve can call an unbounded program infeasible, which here would be a false proof.
            options={
                "presolve": False,
                "primal_feasibility_tolerance": SETTINGS.proof,
                "dual_feasibility_tolerance": SETTINGS.zero,
            },
        )
        if result.status == _SOLVED:
            return Solution(result.x, result.fun, -result.ineqlin.marginals)
        if result.status == _UNBOUNDED:
            return Solution(np.empty(0), -np.inf, np.empty(0))
        if result.status == _INFEASIBLE:
            return None
        raise UndecidedError

    def loose_pair(self, y: Floats) -> tuple[int, int] | None:
        """The pair of the first kink whose u is above |z|, with the nearer inequality first."""
        pairs = self.inequalities[: 2 * len(self.kinks)]
        slack = -(pairs[:, 0] + pairs[:, 1:] @ y).reshape(-1, 2)
        loose = np.flatnonzero(slack.min(axis=1) > SETTINGS.proof * np.abs(y).max())
        if not len(loose):
            return None
        nearer = int(2 * loose[0] + np.argmin(slack[loose[0]]))
        return nearer, nearer ^ 1


_SOLVED, _INFEASIBLE, _UNBOUNDED = 0, 2, 3


def _units(piece: Piece, kinks: Ints) -> Floats:
    """A unit for each kink's u in which it is about as large as x."""
    rows = piece.rows
    size = np.abs(piece.form.Z).max(axis=1, initial=0.0)
    for row in range(piece.form.s):
        through = (np.abs(rows.of_z[row]) + np.abs(rows.of_abs[row])) * size
        size[row] = max(size[row], through.max())
    return np.where(size > 0, size, 1.0)[kinks]


def _scaled(affine: Floats) -> Floats:
    size = np.abs(affine[:, 1:]).max(axis=1, keepdims=True)
    return affine / np.where(size > 0, size, 1.0)
