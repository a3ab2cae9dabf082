"""The constrained abs-quadratic problem, and its rows stacked as one system."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Bools, Floats

# Each block's axes: n variables, s switching variables, m equations and p inequalities.
_AXES = {
    **{"Q1": "nn", "Q2": "ns", "Q3": "ss", "a": "n", "b": "s", "d": ""},
    **{"c": "s", "Z": "sn", "M": "ss", "L": "ss"},
    **{"g": "m", "A": "mn", "B": "ms", "C": "ms"},
    **{"h": "p", "D": "pn", "E": "ps", "F": "ps"},
}


class AbsQuadratic:
    """A problem in the paper's letters, given by `blocks`: dense arrays, passed by these names.

        minimise    xᵀQ1 x + xᵀQ2 z + zᵀQ3 z + aᵀx + bᵀz + d
        subject to  0 =  g + A x + B z + C |z|
                    0 >= h + D x + E z + F |z|
        where       z =  c + Z x + M z + L |z|

    M and L are strictly lower triangular, so x determines the switching vector z entry by entry.
    Blocks left out or empty are zero. Q1 and Q3 are replaced by their symmetric parts, which have
    the same values. There are `n` variables, `s` switching variables, `m` equations and `p`
    inequalities, in any units. Here z₁ = x and z₂ = |x|, so the objective is x² + 2|x|:

    >>> AbsQuadratic(Q1=[[1]], b=[0, 2], Z=[[1], [0]], L=[[0, 0], [1, 0]]).objective([-3])
    15.0
    """

    def __init__(self, **blocks: ArrayLike | None) -> None:
        full = _complete({name: block for name, block in blocks.items() if block is not None})
        self.Q1, self.Q2, self.Q3 = full["Q1"], full["Q2"], full["Q3"]
        self.a, self.b, self.d = full["a"], full["b"], float(full["d"])
        self.c, self.Z, self.M, self.L = full["c"], full["Z"], full["M"], full["L"]
        self.g, self.A, self.B, self.C = full["g"], full["A"], full["B"], full["C"]
        self.h, self.D, self.E, self.F = full["h"], full["D"], full["E"], full["F"]
        self.n, self.s, self.m, self.p = len(self.a), len(self.c), len(self.g), len(self.h)

    def __repr__(self) -> str:
        return f"<AbsQuadratic n={self.n} s={self.s} m={self.m} p={self.p}>"

    def switching(self, x: ArrayLike) -> Floats:
        """The switching vector z at x."""
        z = self.c + self.Z @ np.asarray(x, dtype=np.float64)
        for i in np.flatnonzero(self.M.any(axis=1) | self.L.any(axis=1)):
            z[i] += self.M[i] @ z + self.L[i] @ np.abs(z)
        return z

    def objective(self, x: ArrayLike) -> float:
        x = np.asarray(x, dtype=np.float64)
        return objective_at(self, x, self.switching(x))

    def violation(self, x: ArrayLike) -> float:
        """The most by which x breaks a constraint; 0 if it breaks none."""
        x = np.asarray(x, dtype=np.float64)
        return float(self._rows.excess(self._rows.at(x, self.switching(x))).max(initial=0.0))

    @cached_property
    def _rows(self) -> "Rows":
        kind = np.repeat([0, 1, 2], [self.s, self.m, self.p])
        of_abs = np.vstack([self.L, self.C, self.F])
        return Rows(
            constant=np.concatenate([self.c, self.g, self.h]),
            of_x=np.vstack([self.Z, self.A, self.D]),
            of_z=np.vstack([self.M, self.B, self.E]),
            of_abs=of_abs,
            is_kink=np.concatenate([of_abs.any(axis=0), np.zeros(self.m + self.p, bool)]),
            is_equation=kind == 1,
            is_inequality=kind == 2,
        )


@dataclass(frozen=True, eq=False)
class Rows:
    """The switching system, the equations and the inequalities, stacked in that order."""

    constant: Floats
    of_x: Floats
    of_z: Floats
    of_abs: Floats
    is_kink: Bools
    """Switching variables whose absolute value is used. The others only name a sum."""
    is_equation: Bools
    is_inequality: Bools

    def at(self, x: Floats, z: Floats) -> Floats:
        return self.constant + self.of_x @ x + self.of_z @ z + self.of_abs @ np.abs(z)

    def excess(self, values: Floats) -> Floats:
        """By how much each row's value breaks its constraint."""
        return np.abs(values) * (self.is_equation | (self.is_inequality & (values > 0)))

    def size(self, x_size: Floats, z_size: Floats) -> Floats:
        """The size of each row's varying terms, given those of x and z."""
        return self._magnitudes[0] @ x_size + self._magnitudes[1] @ z_size

    @cached_property
    def _magnitudes(self) -> tuple[Floats, Floats]:
        return np.abs(self.of_x), np.abs(self.of_z) + np.abs(self.of_abs)


def rows_of(form: AbsQuadratic) -> Rows:
    return form._rows


def objective_at(form: AbsQuadratic, x: Floats, z: Floats) -> float:
    return float(x @ (form.Q1 @ x + form.Q2 @ z + form.a) + z @ (form.Q3 @ z + form.b) + form.d)


def _complete(given: dict[str, ArrayLike]) -> dict[str, Floats]:
    """Every block as a checked, read-only array."""
    blocks = {name: _block(name, value) for name, value in given.items()}
    blocks = {name: block for name, block in blocks.items() if block.size}
    lengths = _lengths(blocks)
    if not lengths["n"]:
        raise ValueError("no block involves x; give one of Q1, Q2, a, Z, A and D")
    for name, axes in _AXES.items():
        blocks.setdefault(name, np.zeros([lengths[axis] for axis in axes]))
    for name in ("M", "L"):
        if np.triu(blocks[name]).any():
            raise ValueError(f"{name} must be strictly lower triangular")
    for name in ("Q1", "Q3"):
        blocks[name] = (blocks[name] + blocks[name].T) / 2
    for block in blocks.values():
        block.flags.writeable = False
    return blocks


def _block(name: str, value: ArrayLike) -> Floats:
    if name not in _AXES:
        raise ValueError(f"unknown block {name!r}; choose from {', '.join(_AXES)}")
    try:
        block = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a dense array of numbers") from None
    if block.size and block.ndim != len(_AXES[name]):
        kind = ("number", "vector", "matrix")[len(_AXES[name])]
        raise ValueError(f"{name} must be a {kind}, but has shape {block.shape}")
    if not np.isfinite(block).all():
        raise ValueError(f"{name} must be finite")
    return block


def _lengths(blocks: dict[str, Floats]) -> dict[str, int]:
    lengths, first = dict.fromkeys("nsmp", 0), dict[str, str]()
    for name, block in blocks.items():
        for axis, length in zip(_AXES[name], block.shape, strict=True):
            if axis in first and length != lengths[axis]:
                raise ValueError(
                    f"{name} has shape {block.shape}, "
                    f"but {first[axis]} implies {axis} = {lengths[axis]}"
                )
            lengths[axis] = length
            first.setdefault(axis, name)
    return lengths
