"""The true response of simulated shoppers to price."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pricecycle.records.columns import Columns
from qcasm.arrays import Floats, Ints

LOGIT_SHARE = 0.4
"""The share of a logit market that buys at the list price."""


class Shape(IntEnum):
    ISO_ELASTIC = 0
    LOGIT = 1
    REFERENCE = 2
    """Iso-elastic, and steeper above the list price than below it."""
    LINEAR = 3
    THRESHOLD = 4
    """Mildly elastic, with a cliff just above the list price."""
    SATURATING = 5
    """Iso-elastic, but cuts beyond a tenth sell little more."""


@dataclass(frozen=True)
class Responses(Columns):
    """One true curve for each series."""

    shape: Ints
    list_price: Floats
    elasticity: Floats
    """The percentage of demand lost for each 1% on the list price."""

    def factor(self, prices: Floats) -> Floats:
        """Demand at `prices`, (n, any), as a multiple of demand at the list price."""
        ratio = prices / self.list_price[:, None]
        factor = np.empty_like(ratio)
        for shape in Shape:
            rows = self.shape == shape
            factor[rows] = _factor(shape, ratio[rows], self.elasticity[rows, None])
        return factor


def _factor(shape: Shape, ratio: Floats, elasticity: Floats) -> Floats:
    match shape:
        case Shape.ISO_ELASTIC:
            return ratio**-elasticity
        case Shape.LOGIT:
            others = 1 - LOGIT_SHARE
            return 1 / (LOGIT_SHARE + others * np.exp(elasticity * (ratio - 1) / others))
        case Shape.REFERENCE:
            return ratio ** (-elasticity * np.where(ratio > 1, 1.5, 0.75))
        case Shape.LINEAR:
            return np.maximum(1 - elasticity * (ratio - 1), 0.0)
        case Shape.THRESHOLD:
            return ratio ** (-0.7 * elasticity) * np.exp(-0.1 * elasticity * (ratio > 1.03))
        case Shape.SATURATING:
            return ratio**-elasticity * np.minimum(ratio / 0.9, 1.0) ** (0.8 * elasticity)
