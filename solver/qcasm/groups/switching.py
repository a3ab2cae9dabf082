"""How sales move between series, and what that makes of each one's objective.

Arrays are series by weeks. Series i sells `own[i]` by its own curve, and wins

    won[i] = sum over its nests of takes[i] * (sum over the others j there of gives[j] * lost[j])

where `lost[j]` is what j sells less than at its reference price. With the others held, i's part of
the objective is a single series' again: each unit of its own costs what the neighbours would have
earned on it, and each unit that it wins pays its price.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import kernel


class Nests(NamedTuple):
    """One entry for each series in each of its nests, series by series."""

    first: Ints
    """(series + 1,): each one's stretch of the entries."""
    label: Ints
    """Nests are numbered from 0."""
    gives: Floats
    takes: Floats

    @classmethod
    def of(cls, size: int, rows: Ints, labels: Ints, gives: Floats, takes: Floats) -> "Nests":
        order = np.argsort(rows, kind="stable")
        first = np.searchsorted(rows[order], np.arange(size + 1))
        return cls(first, labels[order], gives[order], takes[order])

    def won(self, lost: Floats) -> Floats:
        """The units that each series wins when each loses those of `lost`."""
        return self._passed(lost, self.gives, self.takes)

    def recaptured(self, margin: Floats) -> Floats:
        """What the neighbours earn on each unit that a series loses."""
        return self._passed(margin, self.takes, self.gives)

    def _passed(self, amounts: Floats, out: Floats, into: Floats) -> Floats:
        sums, passed = np.zeros((len(self.label), amounts.shape[1])), np.zeros(amounts.shape)
        _pass(self.first, self.label, out, into, np.ascontiguousarray(amounts), sums, passed)
        return passed


@kernel
def _pass(
    first: Ints,
    label: Ints,
    out: Floats,
    into: Floats,
    amounts: Floats,
    sums: Floats,
    passed: Floats,
) -> None:
    for row in range(len(amounts)):
        for entry in range(first[row], first[row + 1]):
            for week in range(amounts.shape[1]):
                sums[label[entry], week] += out[entry] * amounts[row, week]
    for row in range(len(amounts)):
        for entry in range(first[row], first[row + 1]):
            for week in range(amounts.shape[1]):
                others = sums[label[entry], week] - out[entry] * amounts[row, week]
                passed[row, week] += into[entry] * others


class Charges(NamedTuple):
    """A series that sells q units at price p earns `(weight * p - cost) * q + tilt * p`."""

    weight: Floats
    cost: Floats
    tilt: Floats


@dataclass(frozen=True)
class Switching:
    nests: Nests
    usual: Floats
    """Each series' own demand at its reference price."""

    def won(self, own: Floats) -> Floats:
        return self.nests.won(self.usual - own)

    def alone(self, charges: Charges, price: Floats, own: Floats) -> Charges:
        """Each series' charges on its own demand, if all others keep these prices."""
        weight, cost, tilt = charges
        toll = self.nests.recaptured(weight * price - cost)
        return Charges(weight, cost + toll, tilt + weight * self.won(own))
