"""What a shop's own prices say about its groups' demand.

A group's price level is at its best where its margin times its lasting elasticity is 1. If the
sales put all groups near that, the managers probably know their shoppers, and most of each gap is
an error of ours. If they do not, the prices say nothing.
"""

import numpy as np

from qcasm.arrays import Floats

KINDS_OF_SHOP = np.array([[0.05, 0.03], [0.12, 0.08], [0.25, 0.5]]) ** 2
"""The variance of the gaps among a shop's groups, and that of their mean. Shops price very well,
fairly well or anyhow."""
USUAL_SHARES = np.array([0.2, 0.3, 0.5])


def gap_errors(gap: Floats, own: Floats, shared: float) -> Floats:
    """The expected error of each group's measured `gap`, which is 1 - margin * elasticity.

    The errors have the variances `own`, and a part in common with the variance `shared`.
    """
    pulls, logs = zip(
        *(_density(gap, own + among, shared + mean) for among, mean in KINDS_OF_SHOP), strict=True
    )
    odds = USUAL_SHARES * np.exp(np.array(logs) - max(logs))
    # Prices that were set anyhow say nothing.
    pull = odds[:-1] @ np.array(pulls[:-1]) / odds.sum()
    return np.asarray(own * pull + shared * pull.sum())


def _density(values: Floats, own: Floats, shared: float) -> tuple[Floats, float]:
    """For a normal distribution around zero: the inverse covariance times the values, and their
    log density up to a constant."""
    blur = 1 + shared * (1 / own).sum()
    pull = (values - shared * (values / own).sum() / blur) / own
    return pull, -((values * pull).sum() + np.log(own).sum() + np.log(blur)) / 2
