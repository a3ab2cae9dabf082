"""Whether prices set by chance contradict the rest of the history.

A shop's own price changes come with reasons that the sales do not show, such as an advert. Those
that an experiment drew do not. Where the two agree they are one body of evidence. Where they do
not, `BIAS` is set free, and takes from the lasting response all that only the history claims.
"""

import numpy as np

from pricecycle.demand.regression import prior
from pricecycle.demand.regression.evidence import Evidence
from pricecycle.demand.regression.terms import BIAS
from qcasm.arrays import Floats

CLEAR_IN_ALL, CLEAR_IN_ONE = 2.5, 3.5
"""The standard errors by which the two must differ, over all categories or in any one."""
LEAST_PRECISION = 1.0
"""Less than this is no comparison, and may be only the rounding of the sums."""
ANYTHING = 100.0
"""The other coefficients get this many times their usual variance, so that they decide nothing."""
BIAS_VARIANCES = 1.5**2, 0.4**2
"""For the catalogue, and among categories."""


def default_variances(evidence: Evidence) -> tuple[Floats, Floats]:
    """Of the pooled terms, for the catalogue and among categories, given each category's sales."""
    catalogue, category = prior.CATALOGUE_VARIANCE.copy(), prior.CATEGORY_VARIANCE.copy()
    if _contradicts(evidence):
        catalogue[BIAS], category[BIAS] = BIAS_VARIANCES
    return catalogue, category


def _contradicts(evidence: Evidence) -> bool:
    usual = np.broadcast_to(prior.CATALOGUE_MEAN, evidence.shift.shape)
    about = evidence.replace(shift=evidence.pull(usual)).widened(
        ANYTHING * prior.CATALOGUE_VARIANCE
    )
    precision, shift = about.precision[:, BIAS, BIAS], about.shift[:, BIAS]
    seen = precision > LEAST_PRECISION / 10
    precision, shift = precision[seen], shift[seen]
    in_one = (precision > LEAST_PRECISION) & (shift**2 > CLEAR_IN_ONE**2 * precision)
    in_all = shift.sum() ** 2 > CLEAR_IN_ALL**2 * precision.sum()
    return bool(in_one.any() or (in_all and precision.sum() > LEAST_PRECISION))
