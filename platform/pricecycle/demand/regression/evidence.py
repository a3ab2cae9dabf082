"""Gaussian evidence about coefficients, and how it passes between a group and its members.

Locations vary around their SKU, SKUs around their category, and categories around the catalogue.
Evidence goes up that tree by `widened` and a sum, and beliefs come down by `member` and `updated`.
Every array has one row for each member, and every operation works on one row at a time.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.history.rows import floats
from pricecycle.records.columns import Columns
from qcasm.arrays import Bools, Floats
from qcasm.kernels import kernel

VECTOR = 8
"""A loop over a multiple of this many numbers has no slow remainder."""


@dataclass(frozen=True)
class Evidence(Columns):
    """The log-likelihood `shift @ θ - θ @ precision @ θ / 2`. Zero says nothing."""

    precision: Floats
    shift: Floats

    @property
    def certainty(self) -> Floats:
        """The precision of each coefficient, if the others were known."""
        return np.diagonal(self.precision, axis1=1, axis2=2)

    def widened(self, variance: Floats) -> "Evidence":
        """What this says about a group's mean, around which members vary by `variance`."""
        count, size = self.shift.shape
        lines = np.zeros((count, size, (size // VECTOR + 1) * VECTOR))
        lines[..., :size], lines[..., size] = self.precision, self.shift
        _widen(lines, variance + np.zeros((count, size)))
        return Evidence(lines[..., :size].copy(), lines[..., size].copy())

    def scaled(self, weight: Floats | Bools) -> "Evidence":
        return Evidence(self.precision * weight[:, None, None], self.shift * weight[:, None])

    def part(self, terms: slice) -> "Evidence":
        """About those coefficients, if the others are zero."""
        return Evidence(self.precision[:, terms, terms], self.shift[:, terms])

    def only(self, kept: Bools) -> "Evidence":
        """The same, with zeros in place of the others."""
        return Evidence(self.precision * kept[:, :, None] * kept[:, None, :], self.shift * kept)

    def discounted(self, direction: Floats, worth: Floats) -> "Evidence":
        """With only a share of what it says about a move of the coefficients in that direction."""
        along = (self.precision * direction).sum(axis=2)
        size = (along * direction).sum(axis=1)
        taken = along * ((1 - worth) * (size > 1e-3) / np.maximum(size, 1e-3))[:, None]
        shift = self.shift - taken * (self.shift * direction).sum(axis=1, keepdims=True)
        return Evidence(self.precision - taken[:, :, None] * along[:, None, :], shift)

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
        kept = np.multiply(widened.precision, -variance[..., None], order="C")
        _diagonals(kept)[...] += 1
        half = product(self.covariance, kept.swapaxes(1, 2))
        _diagonals(half)[...] += variance
        return Belief(self.mean + variance * widened.pull(self.mean), kept @ half)

    def without(self, term: int) -> "Belief":
        """The belief given that one coefficient is zero."""
        along = self.covariance[:, term]
        gain = along / np.maximum(along[:, [term]], 1e-300)
        mean = self.mean - gain * self.mean[:, [term]]
        return Belief(mean, self.covariance - gain[:, :, None] * along[:, None, :])

    def variance_of(self, terms: Floats) -> Floats:
        """The variance of `terms @ θ`, for one set of terms in each row."""
        return np.maximum((terms * times(self.covariance, terms)).sum(axis=1), 0.0)


def chance(log_odds: Floats | float) -> Floats:
    return np.asarray(1 + np.tanh(log_odds / 2)) / 2


def diagonal(variance: Floats) -> Floats:
    return variance[..., None] * np.eye(variance.shape[-1])


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each row's matrix times its vector. One matrix may serve all rows."""
    results = np.empty((len(vectors), matrices.shape[1]))
    _times(floats(matrices), floats(vectors), results)
    return results


def product(left: Floats, right: Floats) -> Floats:
    # matmul picks its method by the strides, which for one row may differ from those for many.
    return np.ascontiguousarray(left) @ np.ascontiguousarray(right)


def _diagonals(matrices: Floats) -> Floats:
    """A view that can be written to."""
    return np.einsum("nii->ni", matrices)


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
def _widen(lines: Floats, variance: Floats) -> None:
    """Integrate out each coefficient's deviation in turn. A line is a row of the precision, and
    then its shift."""
    count, size, width = lines.shape
    line = np.empty(width)
    for row in range(count):
        for pivot in range(size):
            spread = variance[row, pivot]
            if spread * lines[row, pivot, pivot] == 0:
                continue
            # The inner loop is vectorised only if it reads the pivot's line from a copy.
            for other in range(width):
                line[other] = lines[row, pivot, other]
            kept = 1 / (1 + spread * line[pivot])
            for term in range(size):
                factor = line[term] * spread * kept
                if factor != 0:
                    for other in range(width):
                        lines[row, term, other] -= factor * line[other]
            for other in range(width):
                lines[row, pivot, other] = line[other] * kept
            for term in range(size):
                lines[row, term, pivot] = line[term] * kept
