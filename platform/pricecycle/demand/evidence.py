"""Gaussian evidence about coefficients, and how it passes between a group and its members.

Locations vary around their SKU, SKUs around their category, and categories around the catalogue.
Evidence goes up that tree by `widened` and a sum, and beliefs come down by `member` and `updated`.
Every array has one row for each member, and every operation works on one row at a time.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.records.columns import Columns
from qcasm.arrays import Bools, Floats
from qcasm.compiling import kernel


@dataclass(frozen=True)
class Evidence(Columns):
    """The log-likelihood `shift @ θ - θ @ precision @ θ / 2`. Zero says nothing."""

    precision: Floats
    shift: Floats

    def widened(self, variance: Floats) -> "Evidence":
        """What this says about a group's mean, around which members vary by `variance`."""
        both = np.ascontiguousarray(np.concatenate([self.precision, self.shift[..., None]], axis=2))
        _widen(both, np.broadcast_to(variance, self.shift.shape).copy())
        return Evidence(both[..., :-1], both[..., -1])

    def scaled(self, weight: Floats | Bools) -> "Evidence":
        return Evidence(self.precision * weight[:, None, None], self.shift * weight[:, None])

    def pull(self, coefficients: Floats) -> Floats:
        """The gradient of the log-likelihood."""
        return self.shift - times(self.precision, coefficients)


@dataclass(frozen=True)
class Belief(Columns):
    """A normal distribution of coefficients."""

    mean: Floats
    covariance: Floats

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    def updated(self, evidence: Evidence) -> "Belief":
        blur = np.eye(self.mean.shape[1]) + product(self.covariance, evidence.precision)
        covariance = np.asarray(np.linalg.solve(blur, self.covariance), dtype=np.float64)
        return Belief(self.mean + times(covariance, evidence.pull(self.mean)), covariance)

    def member(self, widened: Evidence, variance: Floats) -> "Belief":
        """The belief about a member, whose `widened` evidence this belief about its group holds."""
        kept = np.eye(self.mean.shape[1]) - variance[..., None] * widened.precision
        covariance = product(product(kept, self.covariance), kept.swapaxes(1, 2))
        covariance += kept * variance[..., None, :]
        mean = self.mean + variance * widened.pull(self.mean)
        return Belief(mean, covariance)

    def without(self, term: int, rows: Bools) -> "Belief":
        """The belief given that, in those rows, one coefficient is zero."""
        if not rows.any():
            return self
        mean, covariance = self.mean.copy(), self.covariance.copy()
        along = covariance[rows, term]
        gain = along / np.maximum(along[:, [term]], 1e-300)
        mean[rows] -= gain * mean[rows, term, None]
        covariance[rows] -= gain[:, :, None] * along[:, None, :]
        return Belief(mean, covariance)

    def variance_of(self, terms: Floats) -> Floats:
        """The variance of `terms @ θ`, for one set of terms in each row."""
        return np.maximum((terms * times(self.covariance, terms)).sum(axis=1), 0.0)


def diagonal(variance: Floats) -> Floats:
    return variance[..., None] * np.eye(variance.shape[-1])


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each row's matrix times its vector. One matrix may serve all rows."""
    results = np.empty((len(vectors), matrices.shape[1]))
    # One layout of arrays means one compilation.
    matrices, vectors = (np.require(part, np.float64, ["C", "W"]) for part in (matrices, vectors))
    _times(matrices, vectors, results)
    return results


def product(left: Floats, right: Floats) -> Floats:
    # matmul picks its method by the strides, which for one row may differ from those for many.
    return np.ascontiguousarray(left) @ np.ascontiguousarray(right)


@kernel
def _times(matrices: Floats, vectors: Floats, results: Floats) -> None:
    count, lines, size = matrices.shape
    for row in range(len(vectors)):
        matrix = min(row, count - 1)
        for line in range(lines):
            total = 0.0
            for term in range(size):
                total += matrices[matrix, line, term] * vectors[row, term]
            results[row, line] = total


@kernel
def _widen(both: Floats, variance: Floats) -> None:
    """Integrate out each coefficient's deviation in turn, from rows of precision and shift."""
    count, size, width = both.shape
    for row in range(count):
        for pivot in range(size):
            kept = 1 / (1 + variance[row, pivot] * both[row, pivot, pivot])
            for term in range(size):
                factor = both[row, term, pivot] * variance[row, pivot] * kept
                if term == pivot or factor == 0:
                    continue
                for other in range(width):
                    both[row, term, other] -= factor * both[row, pivot, other]
            for other in range(width):
                both[row, pivot, other] *= kept
