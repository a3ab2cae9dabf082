"""The part of a series' latest level that will not last.

A drifting level takes a few good weeks for a lasting change. Whether they were one shows in the
SKU's past: how much of each earlier swing from its recent mean was given back in the weeks after.
"""

import numpy as np

from pricecycle.demand.regression import Learner
from qcasm.arrays import Floats, Ints

MEMORY_WEEKS = 20.0
"""A swing is measured from the mean level of about this many weeks."""
FADING_WEEKS = 5.0
WEEKS_AFTER = (2, 4, 6)
USUAL_SHARE, SHARE_VARIANCE = 0.3, 0.4**2
"""How much of a swing is given back, before the SKU's own past is seen."""


def passing_swing(learner: Learner) -> Floats:
    """In log demand."""
    level, weight, skus = learner.level, learner.regression.weight, learner.skus
    seen = learner.weeks.counted.astype(np.float64)
    swing = level.filtered - _recent(level.filtered * seen) / np.maximum(_recent(seen), 1e-300)
    observed = learner.regression.target - level.fitted + level.mean
    products = np.zeros((4, len(seen)))
    for weeks in WEEKS_AFTER:
        expected = -swing[:, :-weeks] * faded(np.array(weeks))
        change = observed[:, weeks:] - level.filtered[:, :-weeks]
        both = seen[:, :-weeks] * weight[:, weeks:]
        pairs = (expected * change, expected**2, change**2)
        products += [*((both * pair).sum(axis=1) for pair in pairs), (both > 0).sum(axis=1)]
    agreement, size, scatter, count = skus.total(products.T).T
    # The weeks after one swing overlap, and so count as one.
    worth = learner.independence * count / np.maximum(scatter, 1e-9) / len(WEEKS_AFTER)
    share = (worth * agreement + USUAL_SHARE / SHARE_VARIANCE) / (worth * size + 1 / SHARE_VARIANCE)
    return np.clip(share, 0.0, 1.0)[skus.of] * swing[:, -1]


def faded(weeks: Ints) -> Floats:
    """The share of a passing swing that is gone after that many weeks."""
    return -np.expm1(-np.maximum(weeks, 0) / FADING_WEEKS)


def _recent(values: Floats) -> Floats:
    """Running sums in which older weeks count for less."""
    sums, kept = values.T.copy(), np.exp(-1 / MEMORY_WEEKS)
    for week in range(1, len(sums)):
        sums[week] += kept * sums[week - 1]
    return np.ascontiguousarray(sums.T)
