"""A category's season: the part of its weekly pattern that should come back next year.

The pattern is split into a drifting level, a trend, waves of the year, and the noise of single
weeks. Slow, middling and fast waves each get the variance that the pattern supports.
"""

import numpy as np

from pricecycle.demand.history.rows import combined, mean_of
from pricecycle.demand.regression.level import Regression, drift_from, gather, smooth
from pricecycle.demand.regression.prior import SEASON_WAVES
from pricecycle.demand.regression.terms import trend_term, waves
from qcasm.arrays import Floats

ROUNDS = 8
BANDS = ((slice(0, 4), 0.04**2), (slice(4, 16), 0.008**2), (slice(16, 2 * SEASON_WAVES), 0.003**2))
"""Groups of coefficients, and the usual variance of each."""
USUAL_DRIFT = 0.02**2
USUAL_SHOCK = 0.03**2
TREND_VARIANCE = 0.15**2
MANY = 0.2
PARENT_MEAN, PARENT_VARIANCE = 0.7, 0.5**2
"""How strongly a category shows the catalogue's season."""


def learn_seasons(pattern: Floats, parent: Floats) -> Floats:
    """The season of each `CategorySums.pattern`, starting from the `parent` season."""
    count, _, width = pattern.shape
    known, target = _weekly_logs(pattern)
    past = np.arange(-width, 0)[None]
    cycles = waves(past, SEASON_WAVES)
    terms = np.hstack([cycles, trend_term(past)[None], combined(cycles, parent[None])[None]])
    terms = np.repeat(terms, count, axis=0)
    mean, variance = np.zeros((2, count, terms.shape[1]))
    variance[:, -2] = TREND_VARIANCE
    mean[:, -1], variance[:, -1] = PARENT_MEAN, PARENT_VARIANCE
    for band, usual in BANDS:
        variance[:, band] = 4 * usual
    drift, shock = np.full(count, 4 * USUAL_DRIFT), np.full(count, USUAL_SHOCK)
    for _ in range(ROUNDS):
        weight = known / (1 + known * shock[:, None])
        regression = Regression(terms, target, weight, drift)
        evidence = gather(regression)[0].widened(variance)
        found, seen = mean + variance * evidence.pull(mean), variance * evidence.certainty
        level = smooth(regression, found)
        for band, usual in BANDS:
            squares = (found[:, band] ** 2).sum(axis=1)
            variance[:, band] = ((squares + usual) / (seen[:, band].sum(axis=1) + 1))[:, None]
        drift = drift_from(level, USUAL_DRIFT, trust=1.0)
        freedom = ((known > 0) - weight * level.variance).sum(axis=1) - seen.sum(axis=1)
        misfit = (weight * (target - level.fitted) ** 2).sum(axis=1)
        sampling = 1 / np.maximum(mean_of(known, known > 0), 1e-9)
        scale = (misfit + 2) / (np.maximum(freedom, 0) + 2)
        shock = np.maximum((sampling + shock) * scale - sampling, 0.0)
    return found[:, :-2] + found[:, -1:] * parent


def _weekly_logs(pattern: Floats) -> tuple[Floats, Floats]:
    """Each week's weight and log demand. A week that sold nothing stays finite."""
    weight, level, ratio, surge, seen, surged = pattern.swapaxes(0, 1)
    # One SKU's surge is a bulk order, and that of many is a holiday.
    ratio = ratio + surge * np.clip((surged - 1) / np.maximum(MANY * seen, 2), 0, 1) ** 2
    return weight, level / np.maximum(weight, 1e-9) + np.log((ratio + 0.5) / (weight + 0.5))
