"""Sums, means and medians along the weeks of each row. No row depends on another.

Every kernel is given arrays of one type and layout, so that it is compiled once.
"""

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.kernels import kernel


def floats(values: Floats | Bools) -> Floats:
    """The result may be `values` itself."""
    return np.ascontiguousarray(values, dtype=np.float64)


def padded(values: np.ndarray, before: int, after: int, fill: float | None = None) -> np.ndarray:
    """With more weeks, which hold `fill` or else repeat the ends. `np.pad` is ten times slower."""
    stop = before + values.shape[1]
    wider = np.empty((len(values), stop + after), values.dtype)
    wider[:, before:stop] = values
    wider[:, :before] = values[:, :1] if fill is None else fill
    wider[:, stop:] = values[:, -1:] if fill is None else fill
    return wider


def mean_of(values: Floats, weights: Floats | Bools) -> Floats:
    """Each row's weighted mean, or zero where it has no weight."""
    means = np.empty(len(values))
    _mean(floats(values), floats(weights), means)
    return means


def median_of(values: Floats, counted: Bools, otherwise: Floats) -> Floats:
    """Each row's median of the counted values."""
    ordered, count = np.sort(np.where(counted, values, np.inf), axis=1), counted.sum(axis=1)
    middle = np.take_along_axis(ordered, np.stack([(count - 1) // 2, count // 2], axis=1), axis=1)
    return np.where(count > 0, middle.mean(axis=1), otherwise)


def range_of(values: Floats, counted: Bools) -> tuple[Floats, Floats]:
    """The lowest and highest counted value, of positive ones. With none, infinity and zero."""
    kept = np.where(counted, values, np.nan)
    return np.fmin.reduce(kept, axis=1, initial=np.inf), np.fmax.reduce(kept, axis=1, initial=0.0)


def latest(marked: Bools, count: int) -> Bools:
    """The last `count` marked weeks of each row."""
    return marked & (marked[:, ::-1].cumsum(axis=1)[:, ::-1] <= count)


def first_of(marked: Bools) -> Ints:
    """Each row's first marked week, or the number of weeks."""
    return np.where(marked.any(axis=1), marked.argmax(axis=1), marked.shape[1])


def combined(terms: Floats, coefficients: Floats) -> Floats:
    """Each row's terms, (n, k, any), times its coefficients. One row of terms may serve all."""
    sums = np.zeros((len(coefficients), terms.shape[2]))
    _combine(floats(terms), floats(coefficients), sums)
    return sums


def lagged(values: Floats, weights: Floats) -> Floats:
    """Each week's weighted sum of the weeks before it. The first weight is the latest week's."""
    sums = np.zeros(values.shape)
    _lag(padded(values, len(weights), 0, 0.0), weights, sums)
    return sums


def fading_sums(values: Floats | Bools, memory: float) -> Floats:
    """Running sums in which a week fades over about `memory` weeks."""
    sums = np.array(values, np.float64, order="C")
    _fade(sums, np.exp(-1 / memory))
    return sums


def running_median(values: Floats, window: int) -> Floats:
    """The median of the weeks around each week, mirrored at the ends."""
    mirrored = values.take(np.pad(np.arange(values.shape[1]), window // 2, mode="reflect"), axis=1)
    medians = np.empty(values.shape)
    _slide(floats(mirrored), medians, np.empty(window + 1), np.empty(window + 1))
    return medians


@kernel
def _mean(values: Floats, weights: Floats, means: Floats) -> None:
    for row in range(len(values)):
        total = weight = 0.0
        for week in range(values.shape[1]):
            part = values[row, week] * weights[row, week]
            total += part if weights[row, week] > 0 else 0.0
            weight += weights[row, week]
        means[row] = total / (weight + 1e-300)


@kernel
def _combine(terms: Floats, coefficients: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        own = row if len(terms) > 1 else 0
        for term in range(terms.shape[1]):
            coefficient = coefficients[row, term]
            if coefficient != 0:
                for week in range(terms.shape[2]):
                    sums[row, week] += coefficient * terms[own, term, week]


@kernel
def _lag(wide: Floats, weights: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        for start in range(len(weights)):
            weight = weights[len(weights) - 1 - start]
            for week in range(sums.shape[1]):
                sums[row, week] += weight * wide[row, start + week]


@kernel
def _fade(sums: Floats, kept: float) -> None:
    for row in range(len(sums)):
        for week in range(1, sums.shape[1]):
            sums[row, week] += kept * sums[row, week - 1]


@kernel
def _slide(mirrored: Floats, medians: Floats, ordered: Floats, rest: Floats) -> None:
    """Keep the window in order as it moves. No branch depends on the values, which would stall."""
    window = len(ordered) - 1
    for row in range(len(mirrored)):
        for place in range(window + 1):
            ordered[place] = rest[place] = np.inf
        rest[0] = -np.inf
        for week in range(mirrored.shape[1]):
            old = mirrored[row, week - window] if week >= window else np.inf
            new = mirrored[row, week]
            for place in range(window - 1):
                here, after = ordered[place], ordered[place + 1]
                rest[place + 1] = here if here < old else after
            for place in range(window):
                ordered[place] = min(max(rest[place], new), rest[place + 1])
            if week >= window - 1:
                medians[row, week - window + 1] = ordered[window // 2]
