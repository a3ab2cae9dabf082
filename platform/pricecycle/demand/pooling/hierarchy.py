"""Members that vary around a common mean, by variances that are learned from them."""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.regression.evidence import Belief, Evidence, diagonal
from qcasm.arrays import Floats

TRUST_IN_DEFAULT = 3.0
"""A default variance counts as this many members, measured exactly."""
LEAST_VARIANCE = 0.05
"""No variance falls below this share of its default: members always differ a little."""


@dataclass(frozen=True)
class Hierarchy:
    """What is believed before any sales are seen."""

    mean: Floats
    catalogue_variance: Floats
    category_variance: Floats

    def beliefs(self, evidence: Evidence) -> tuple[Belief, Belief]:
        """About the catalogue and about each category, from each category's evidence."""
        widened = evidence.widened(self.category_variance)
        pulls = sum(
            pull_products(widened.take(slice(at, at + 100))).sum(axis=0)
            for at in range(0, len(widened), 100)
        )
        precision = widened.precision.sum(axis=0)
        excess, information = moments(
            np.asarray(pulls)[None], precision[None], self._catalogue(widened)
        )
        variance = learned_variance(excess[0], information[0], self.category_variance)
        widened = evidence.widened(variance)
        catalogue = self._catalogue(widened)
        return catalogue, catalogue.take(np.zeros(len(evidence), np.int64)).member(
            widened, variance
        )

    def _catalogue(self, widened: Evidence) -> Belief:
        default = Belief(self.mean[None], diagonal(self.catalogue_variance[None]))
        return default.updated(Evidence(widened.precision.sum(0)[None], widened.shift.sum(0)[None]))


def pull_products(evidence: Evidence) -> Floats:
    """For each coefficient, its squared pull at θ as a quadratic form in (θ, -1)."""
    rows = np.concatenate([evidence.precision, evidence.shift[..., None]], axis=2)
    return rows[..., :, None] * rows[..., None, :]


def moments(pulls: Floats, precision: Floats, group: Belief) -> tuple[Floats, Floats]:
    """How much harder the members pull away from their group's mean than the assumed variances
    explain; and how much harder they would pull for each unit more of each variance."""
    at = np.pad(group.mean, ((0, 0), (0, 1)), constant_values=-1.0)
    squares = np.einsum("gi,gkij,gj->gk", at, pulls, at)
    fitted = np.einsum("gij,gkij->gk", group.covariance, pulls[..., :-1, :-1])
    expected = np.einsum("gkk->gk", precision) - fitted
    return squares - expected, np.einsum("gkjj->gkj", pulls[..., :-1, :-1])


def learned_variance(
    excess: Floats,
    information: Floats,
    assumed: Floats,
    usual: Floats | None = None,
    trust: float = TRUST_IN_DEFAULT,
) -> Floats:
    """One step of Fisher scoring from the `assumed` variances, shrunk toward the `usual` ones."""
    usual = assumed if usual is None else usual
    anchor = trust / assumed**2
    pulled = excess + anchor * (usual - assumed)
    step = np.linalg.solve(information + diagonal(anchor), pulled[..., None])[..., 0]
    return np.maximum(assumed + step, LEAST_VARIANCE * assumed)
