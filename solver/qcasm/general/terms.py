"""Write a problem as sums of terms, and get the blocks of its abs-quadratic form."""

import math
from dataclasses import dataclass, field

import numpy as np

from qcasm.arrays import Floats
from qcasm.general.form import AbsQuadratic

ONE, X, Z, ABS = range(4)


@dataclass(frozen=True, slots=True)
class Term:
    """A linear combination of 1 and of entries of x, z and |z|, each keyed by (kind, index)."""

    parts: dict[tuple[int, int], float] = field(default_factory=dict)

    def __add__(self, other: "Term | float") -> "Term":
        parts = dict(self.parts)
        for key, factor in (other.parts if isinstance(other, Term) else {(ONE, 0): other}).items():
            parts[key] = parts.get(key, 0.0) + factor
        return Term(parts)

    def __sub__(self, other: "Term | float") -> "Term":
        return self + other * -1.0

    def __mul__(self, scale: float) -> "Term":
        return Term({key: factor * scale for key, factor in self.parts.items()})


class Writer:
    """Collects variables, switching variables, constraints and the objective."""

    def __init__(self) -> None:
        self._variables = 0
        self._switching: list[Term] = []
        self._equations: list[Term] = []
        self._inequalities: list[Term] = []
        self._costs: list[Term] = []
        self._products: list[tuple[float, int, int]] = []

    def variable(self) -> Term:
        self._variables += 1
        return Term({(X, self._variables - 1): 1.0})

    def name(self, term: Term) -> Term:
        """A new switching variable that equals the term."""
        self._switching.append(term)
        return Term({(Z, len(self._switching) - 1): 1.0})

    def absolute(self, term: Term) -> Term:
        self._switching.append(term)
        return Term({(ABS, len(self._switching) - 1): 1.0})

    def equal(self, left: Term, right: Term) -> None:
        self._equations.append(left - right)

    def at_most(self, left: Term | float, right: Term | float) -> None:
        """Require left <= right. An infinite limit requires nothing."""
        excess = Term() + left - right
        if excess.parts.get((ONE, 0)) != -math.inf:
            self._inequalities.append(excess)

    def add_cost(self, term: Term) -> None:
        self._costs.append(term)

    def add_product(self, factor: float, variable: Term, named: Term) -> None:
        """Add to the objective a multiple of a `variable` times the result of `name`."""
        [(_, i)], [(_, j)] = variable.parts, named.parts
        self._products.append((factor, i, j))

    def form(self) -> AbsQuadratic:
        # The objective may not hold |z| itself, so a last switching variable sums the costs.
        s = len(self._switching) + 1
        switching = [
            np.concatenate([rows, costs.sum(axis=0, keepdims=True)])
            for rows, costs in zip(
                self._blocks(self._switching, s), self._blocks(self._costs, s), strict=True
            )
        ]
        blocks = [*switching, *self._blocks(self._equations, s)]
        blocks += self._blocks(self._inequalities, s)
        products = np.zeros((self._variables, s))
        for factor, i, j in self._products:
            products[i, j] += factor
        named = dict(zip("cZMLgABChDEF", blocks, strict=True))
        return AbsQuadratic(Q2=products, b=np.arange(s) == s - 1, **named)

    def _blocks(self, terms: list[Term], s: int) -> list[Floats]:
        blocks = [np.zeros((len(terms), width)) for width in (1, self._variables, s, s)]
        for row, term in enumerate(terms):
            for (kind, index), factor in term.parts.items():
                blocks[kind][row, index] = factor
        return [blocks[ONE][:, 0], *blocks[1:]]
