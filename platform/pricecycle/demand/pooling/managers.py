"""What a shop's own prices say about its groups' demand.

A group's price level is at its best where its margin times its lasting elasticity is 1. If the
sales put all groups near that, the managers probably know their shoppers, and most of each gap is
an error of ours. If they do not, the prices say nothing.
"""

import numpy as np

from qcasm.arrays import Floats

KINDS_OF_SHOP = np.array([[0.05, 0.03], [0.12, 0.08], [0.08, 0.5], [0.25, 0.5]]) ** 2
"""The variance of the gaps among a shop's groups, and that of their mean. Shops price very well,
fairly well, by one markup or anyhow. One markup makes the gaps alike, but not small."""
USUAL_SHARES = np.array([0.2, 0.3, 0.25, 0.25])
KNOWING = np.array([True, True, False, False])
"""The kinds whose prices say something."""


def gap_errors(gap: Floats, own: Floats, shared: float) -> tuple[Floats, float]:
    """The expected error of each group's measured `gap`, which is 1 - margin * elasticity; and the
    share of the variance of their mean error that is left.

    The errors have the variances `own`, and a part in common with the variance `shared`.
    """
    along = shared + own / len(gap)
    logs, errors, explained = [], [], []
    for among, mean in KINDS_OF_SHOP:
        variances = own + among, shared + mean
        pull = _solved(gap, *variances)
        volume = np.log(own + among).sum() + np.log1p((shared + mean) * (1 / (own + among)).sum())
        logs.append(-(gap @ pull + volume) / 2)
        errors.append(own * pull + shared * pull.sum())
        explained.append(along @ _solved(along, *variances))
    odds = USUAL_SHARES * np.exp(np.array(logs) - max(logs))
    weight = KNOWING * odds / odds.sum()
    error = weight @ np.array(errors)
    between = weight @ np.mean(errors, axis=1) ** 2 - error.mean() ** 2
    return error, float(1 + (between - weight @ explained) / along.mean())


def log_chance_of(gap: Floats, variance: Floats) -> Floats:
    """The log density, up to a constant, of each group's gap, measured with that `variance`."""
    total = KINDS_OF_SHOP.sum(axis=1) + variance[:, None]
    logs = np.log(USUAL_SHARES) - (gap[:, None] ** 2 / total + np.log(total)) / 2
    return np.asarray(np.logaddexp.reduce(logs, axis=1))


def _solved(values: Floats, own: Floats, shared: float) -> Floats:
    """The inverse of their covariance times the values."""
    return np.asarray(
        (values - shared * (values / own).sum() / (1 + shared * (1 / own).sum())) / own
    )
