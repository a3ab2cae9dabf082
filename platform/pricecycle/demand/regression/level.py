"""Regression around a level that drifts: a Kalman filter and smoother.

    target[t] = level[t] + terms[t] @ coefficients + noise[t]     noise has variance 1 / weight[t]
    level[t]  = level[t - 1] + step[t]                            step has variance drift

A week of weight zero is skipped. Each series is computed on its own, in a fixed order.
"""

import math
from typing import NamedTuple

import numpy as np

from pricecycle.demand.regression.evidence import Evidence
from qcasm.arrays import Floats
from qcasm.kernels import kernel

UNKNOWN_LEVEL = 1e6
"""The variance of the level before the first week."""


class Regression(NamedTuple):
    """`terms` is (n, W, k), `target` and `weight` are (n, W), and `drift` is (n,)."""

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


def gather(regression: Regression) -> tuple[Evidence, Floats]:
    """What the weeks say about the coefficients, whatever the level; and the terms' recent means.

    The last level was learned at those means, so it is independent of the coefficients there.
    """
    surprises, recent = surprises_of(regression)
    products = surprises.swapaxes(1, 2) @ surprises
    return Evidence(products[:, :-1, :-1], products[:, :-1, -1]), recent[:, :-1]


def surprises_of(regression: Regression) -> tuple[Floats, Floats]:
    """For each term and then the target: how far each week lies from the weeks before it, in
    standard deviations, and the mean of the latest weeks."""
    count, weeks, size = regression.terms.shape
    surprises, recent = np.empty((count, weeks, size + 1)), np.zeros((count, size + 1))
    _filter(regression._replace(terms=np.ascontiguousarray(regression.terms)), surprises, recent)
    return surprises, recent


def smooth(regression: Regression, coefficients: Floats) -> Level:
    level = Level(*np.empty((4, *regression.target.shape)))
    _smooth(regression, np.ascontiguousarray(coefficients), level)
    return level


def drift_from(level: Level, weight: Floats, usual: Floats | float, trust: float) -> Floats:
    """The variance of a step that the fitted level suggests (MacKay's update).

    The `usual` variance counts as `trust` steps seen.
    """
    steps_seen = np.maximum((weight * level.variance).sum(axis=1) - 1, 0.0)
    return ((np.diff(level.mean) ** 2).sum(axis=1) + trust * usual) / (steps_seen + trust)


@kernel
def _filter(regression: Regression, surprises: Floats, recent: Floats) -> None:
    terms, target, weight, drift = regression
    count, weeks, size = terms.shape
    for row in range(count):
        variance = UNKNOWN_LEVEL
        for week in range(weeks):
            variance += drift[row]
            kept = 1 / (1 + variance * weight[row, week])
            scale = math.sqrt(weight[row, week] * kept)
            for term in range(size):
                surprise = terms[row, week, term] - recent[row, term]
                recent[row, term] += (1 - kept) * surprise
                surprises[row, week, term] = scale * surprise
            surprise = target[row, week] - recent[row, size]
            recent[row, size] += (1 - kept) * surprise
            surprises[row, week, size] = scale * surprise
            variance *= kept


@kernel
def _smooth(regression: Regression, coefficients: Floats, level: Level) -> None:
    terms, target, weight, drift = regression
    count, weeks, size = terms.shape
    means, variances, fitted, filtered = level
    for row in range(count):
        mean, variance = 0.0, UNKNOWN_LEVEL
        for week in range(weeks):
            effect = 0.0
            for term in range(size):
                effect += terms[row, week, term] * coefficients[row, term]
            variance += drift[row]
            variance /= 1 + variance * weight[row, week]
            mean += variance * weight[row, week] * (target[row, week] - effect - mean)
            means[row, week], variances[row, week], fitted[row, week] = mean, variance, effect
            filtered[row, week] = mean
        fitted[row, weeks - 1] += mean
        for week in range(weeks - 2, -1, -1):
            step = drift[row]
            gain = variances[row, week] / (variances[row, week] + step)
            mean = means[row, week] + gain * (mean - means[row, week])
            variance = gain * step + gain * gain * variance
            means[row, week], variances[row, week] = mean, variance
            fitted[row, week] += mean
