"""Regression around a level that drifts: a Kalman filter and smoother.

    target[t] = level[t] + terms[t] @ coefficients + noise[t]     noise has variance 1 / weight[t]
    level[t]  = level[t - 1] + step[t]                            step has variance drift

A week of weight zero is skipped. Each series is computed on its own, in a fixed order.
"""

import math
from typing import NamedTuple

import numpy as np

from pricecycle.demand.history.rows import combined, floats
from pricecycle.demand.regression.evidence import Evidence
from qcasm.arrays import Floats
from qcasm.kernels import kernel

UNKNOWN_LEVEL = 1e6
"""The variance of the level before the first week."""
SERIES_AT_ONCE = 16
"""Their surprises stay in the processor's cache until they are multiplied."""


class Regression(NamedTuple):
    """`terms` is (n, k, W), `target` and `weight` are (n, W), and `drift` is (n,)."""

    terms: Floats
    target: Floats
    weight: Floats
    drift: Floats


class Level(NamedTuple):
    """The level in each week, given all weeks, and the regression's fitted value with it."""

    mean: Floats
    variance: Floats
    fitted: Floats
    filtered: Floats
    """The level given only the weeks up to each."""
    moves: Floats
    """(n, 2): the sum of its squared steps, and the sum of the weeks' leverages."""


def gather(regression: Regression) -> tuple[Evidence, Floats]:
    """What the weeks say about the coefficients, whatever the level; and the terms' recent means.

    The last level was learned at those means, so it is independent of the coefficients there.
    """
    count, size, _ = regression.terms.shape
    products, recent = np.empty((count, size, size + 1)), np.empty((count, size + 1))
    for start in range(0, count, SERIES_AT_ONCE):
        rows = slice(start, start + SERIES_AT_ONCE)
        surprises, recent[rows] = surprises_of(Regression(*(part[rows] for part in regression)))
        np.matmul(surprises.swapaxes(1, 2)[:, :-1], surprises, out=products[rows])
    return Evidence(products[..., :-1], products[..., -1]), recent[:, :-1]


def surprises_of(regression: Regression) -> tuple[Floats, Floats]:
    """For each term and then the target, on a last axis: how far each week lies from the weeks
    before it, in standard deviations, and the mean of the latest weeks."""
    count, size, weeks = regression.terms.shape
    surprises, recent = np.empty((count, weeks, size + 1)), np.zeros((count, size + 1))
    terms, target, weight, drift = regression
    _filter(floats(terms), target, weight, drift, surprises, recent)
    return surprises, recent


def smooth(regression: Regression, coefficients: Floats) -> Level:
    terms, target, weight, drift = regression
    mean, variance, filtered = np.empty((3, *target.shape))
    level = Level(mean, variance, combined(terms, coefficients), filtered, np.empty((len(mean), 2)))
    _smooth(target, weight, drift, level)
    return level


def drift_from(level: Level, usual: Floats | float, trust: float) -> Floats:
    """The variance of a step that the fitted level suggests (MacKay's update).

    The `usual` variance counts as `trust` steps seen.
    """
    squares, leverage = level.moves.T
    return np.asarray((squares + trust * usual) / (np.maximum(leverage - 1, 0.0) + trust))


@kernel
def _filter(
    terms: Floats, target: Floats, weight: Floats, drift: Floats, surprises: Floats, recent: Floats
) -> None:
    count, size, weeks = terms.shape
    for row in range(count):
        for term in range(size):
            for week in range(weeks):
                surprises[row, week, term] = terms[row, term, week]
        for week in range(weeks):
            surprises[row, week, size] = target[row, week]
        variance = UNKNOWN_LEVEL
        for week in range(weeks):
            variance += drift[row]
            kept = 1 / (1 + variance * weight[row, week])
            scale = math.sqrt(weight[row, week] * kept)
            for term in range(size + 1):
                surprise = surprises[row, week, term] - recent[row, term]
                recent[row, term] += (1 - kept) * surprise
                surprises[row, week, term] = scale * surprise
            variance *= kept


@kernel
def _smooth(target: Floats, weight: Floats, drift: Floats, level: Level) -> None:
    """On entry, `level.fitted` holds the effect of the terms."""
    means, variances, fitted, filtered, moves = level
    count, weeks = target.shape
    for row in range(count):
        mean, variance, step = 0.0, UNKNOWN_LEVEL, drift[row]
        for week in range(weeks):
            variance += step
            variance /= 1 + variance * weight[row, week]
            mean += variance * weight[row, week] * (target[row, week] - fitted[row, week] - mean)
            filtered[row, week], variances[row, week] = mean, variance
        squares = leverage = 0.0
        for week in range(weeks - 1, -1, -1):
            if week < weeks - 1:
                gain = variances[row, week] / (variances[row, week] + step)
                move = (1 - gain) * (filtered[row, week] - mean)
                mean, variance = mean + move, gain * step + gain * gain * variance
                squares += move * move
            means[row, week], variances[row, week] = mean, variance
            fitted[row, week] += mean
            leverage += weight[row, week] * variance
        moves[row, 0], moves[row, 1] = squares, leverage
