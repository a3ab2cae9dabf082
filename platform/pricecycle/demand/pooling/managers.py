"""What a shop's own prices say about its groups' demand.

A group's price level is at its best where its margin times its lasting elasticity is 1. If the
sales put all groups near that, the managers probably know their shoppers, and most of each gap is
an error of ours. If they do not, the prices say nothing.
"""

import numpy as np

from pricecycle.demand.regression.evidence import chance
from qcasm.arrays import Floats

WELL_PRICED = 0.15**2
"""The variance of a group's gap, where managers price well."""
ANY_GROUP, ANY_SHOP = 0.25**2, 0.5**2
"""Otherwise: that among a shop's groups, and that of their mean."""


def gap_errors(gap: Floats, own: Floats, shared: float) -> Floats:
    """The expected error of each group's measured `gap`, which is 1 - margin * elasticity.

    The errors have the variances `own`, and a part in common with the variance `shared`.
    """
    pull, well = _density(gap, own + WELL_PRICED, shared)
    anyhow = _density(gap, own + ANY_GROUP, shared + ANY_SHOP)[1]
    return np.asarray(chance(well - anyhow) * (own * pull + shared * pull.sum()))


def _density(values: Floats, own: Floats, shared: float) -> tuple[Floats, float]:
    """For a normal distribution around zero: the inverse covariance times the values, and their
    log density up to a constant."""
    blur = 1 + shared * (1 / own).sum()
    pull = (values - shared * (values / own).sum() / blur) / own
    return pull, -((values * pull).sum() + np.log(own).sum() + np.log(blur)) / 2
