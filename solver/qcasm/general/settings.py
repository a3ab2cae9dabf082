"""The tolerances and budgets of the general method."""

from dataclasses import dataclass

import numpy as np

from qcasm.arrays import Floats


@dataclass(frozen=True, slots=True)
class Settings:
    """Every tolerance is relative to the size of the terms that were summed."""

    zero: float = 1e-10
    """A value, slope or multiplier below this is zero."""
    proof: float = 1e-9
    """How far a constraint may be broken, or a linear program be negative, in a proof."""
    flat: float = 1e-13
    """A curvature below this is none."""
    mixing: float = 1e-4
    """Orthogonal factors spread rounding over a vector, so this share of its top entry counts."""
    independent: float = 1e-4
    """A row starts in the active set if this share of it lies outside the other rows' span."""
    patience: int = 10
    """Releases in a row, beyond one for each variable, that may gain nothing."""
    nodes: int = 2_000
    """Linear programs in one search over the signs of kinks."""
    faces: int = 5_000
    """Faces of a cone searched for negative curvature."""


SETTINGS = Settings()


def sizes(vector: Floats) -> Floats:
    """The size against which each entry's rounding is judged."""
    magnitude = np.abs(vector)
    return magnitude + SETTINGS.mixing * magnitude.max(initial=0.0)
