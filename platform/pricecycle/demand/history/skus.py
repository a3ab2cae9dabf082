"""The locations of each SKU in a batch."""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.history.rows import floats
from pricecycle.records.inputs import Names
from qcasm.arrays import Bools, Floats, Ints
from qcasm.kernels import kernel


@dataclass(frozen=True)
class Skus:
    first: Ints
    """Each SKU's first row. Its other locations follow."""
    of: Ints
    """Each row's SKU."""

    @classmethod
    def among(cls, names: Names) -> "Skus":
        """A SKU that is filed under several groups counts as one SKU in each."""
        starts = np.ones(len(names), dtype=bool)
        keys = (names.sku, names.category, names.group)
        starts[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
        return cls(np.flatnonzero(starts), starts.cumsum() - 1)

    @property
    def locations(self) -> Ints:
        return np.diff(self.first, append=len(self.of))

    @property
    def alone(self) -> bool:
        """Every SKU has one location."""
        return len(self.first) == len(self.of)

    def total(self, values: Floats | Bools) -> Floats:
        """The result may be `values` itself."""
        if self.alone:
            return floats(values)
        sums = np.zeros((len(self.first), *values.shape[1:]))
        _add(floats(values).reshape(len(values), -1), self.of, sums.reshape(len(sums), -1))
        return sums

    def mean(self, values: Floats | Bools, weights: Floats | Bools) -> Floats:
        return self.total(values * weights) / np.maximum(self.total(weights), 1e-300)


@kernel
def _add(values: Floats, of: Ints, sums: Floats) -> None:
    for row in range(len(values)):
        sku = of[row]
        for place in range(values.shape[1]):
            sums[sku, place] += values[row, place]
