"""The answer to a pricing problem."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from qcasm.arrays import Floats
from qcasm.status import Status


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """Prices and orders by item id, each with one value per week, and how good they are.

    The status is `OPTIMAL` if the gap closed and `FEASIBLE` if it did not. Otherwise there is no
    plan, the mappings are empty and the objective is minus infinity: `INFEASIBLE` if none exists,
    and `ITERATION_LIMIT` if the search ended before it found one or ruled one out.
    """

    status: Status
    objective: float
    bound: float
    """No plan's objective is higher."""
    prices: Mapping[str, Floats]
    orders: Mapping[str, Floats]
    shadow_prices: Mapping[str, Floats]
    """What selling one more unit in a week gives up, beyond its cost.

    It takes in salvage and holding costs, is positive where stock is short, and is negative where
    stock must be cleared. Weighing (price - cost - shadow price) * demand stands in for stock.
    """
    iterations: int = 0
    """Steps taken by QCASM."""
    nodes: int = 0
    """Nodes of the branching search."""
    trace: tuple[float, ...] = ()
    """On request: the best objective so far, at the first feasible point and after each step."""

    @property
    def gap(self) -> float:
        """How far the best possible objective may lie above this one, as a share of the larger."""
        if not self.prices:
            return math.inf
        size = max(abs(self.objective), abs(self.bound))
        return (self.bound - self.objective) / size if size else 0.0
