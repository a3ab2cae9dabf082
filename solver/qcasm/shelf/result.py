"""What the search for shelf prices returns."""

import math
from dataclasses import dataclass

from qcasm.arrays import Bools, Floats, Ints
from qcasm.status import Status


@dataclass(frozen=True, slots=True)
class SeriesPlan:
    """What one series is expected to do at its item's prices."""

    sold: Floats
    """Units in each week, capped at stock."""
    orders: Floats
    value: float
    """The series' part of the objective, without caution."""
    lost: float
    """Demand that stock cannot meet."""
    excess: float
    """Stock left above the target."""
    shadow: Floats
    """What stock adds to a unit's cost in each week: above 0 where scarce stock holds the price
    up, below 0 where a target holds it down, and 0 where stock does not bind."""


@dataclass(frozen=True, slots=True)
class ItemPlan:
    prices: Ints
    """In lead weeks, those of the first series."""
    promoted: Bools
    """The promotion weeks that the solver chose."""
    series: tuple[SeriesPlan, ...]


@dataclass(frozen=True, slots=True)
class ShelfPlan:
    status: Status
    """`OPTIMAL` or `FEASIBLE` with prices. Without: `INFEASIBLE`, which is proven, or
    `ITERATION_LIMIT`, where none were found."""
    items: tuple[ItemPlan, ...] = ()
    objective: float = -math.inf
    """Caution included."""
    bound: float = math.inf
    """No allowed prices that miss stock by no more than these have a higher objective."""

    @property
    def gap(self) -> float:
        """How far the objective may lie below the best, as a share of the larger of the two."""
        return gap_between(self.objective, self.bound)


def gap_between(objective: float, bound: float) -> float:
    if bound == math.inf:
        return 1.0
    size = max(abs(bound), abs(objective))
    return max(bound - objective, 0.0) / size if size else 0.0
