"""The answer to a pricing problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qcasm.arrays import Floats
from qcasm.status import Status


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """`prices` (money) and `orders` (units) by item id and week, and their `objective` (money).

    `status` is `OPTIMAL` if the gap closed and `FEASIBLE` if it did not. Otherwise there is no
    plan, the mappings are empty and the objective is minus infinity: `INFEASIBLE` if none exists,
    and `ITERATION_LIMIT` if the search ended before it found one or ruled one out.

    >>> plan = plan_prices(PricingProblem([Item("tea", Curve((0, 20), (200, 0)), [1], 5, 15)]))
    >>> plan.objective, plan.bound, plan.gap
    (1000.0, 1000.0, 0.0)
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
    """The best objective so far: at each better plan, or on request after each step."""

    @property
    def gap(self) -> float:
        """How far the best possible objective may lie above this one, as a share of the larger."""
        if not self.prices:
            return math.inf
        size = max(abs(self.objective), abs(self.bound))
        return (self.bound - self.objective) / size if size else 0.0


def join(plans: Sequence[Plan], ids: Sequence[str]) -> Plan:
    """The plans of independent components as one, with its items in the order of `ids`."""
    objective, bound = sum(plan.objective for plan in plans), sum(plan.bound for plan in plans)
    iterations, nodes = sum(plan.iterations for plan in plans), sum(plan.nodes for plan in plans)
    statuses = {plan.status for plan in plans}
    for status in (Status.INFEASIBLE, Status.ITERATION_LIMIT):
        if status in statuses:
            return Plan(status, objective, bound, {}, {}, {}, iterations, nodes)
    plan_of = {name: plan for plan in plans for name in plan.prices}
    return Plan(
        Status.FEASIBLE if Status.FEASIBLE in statuses else Status.OPTIMAL,
        objective,
        bound,
        {name: plan_of[name].prices[name] for name in ids},
        {name: plan_of[name].orders[name] for name in ids},
        {name: plan_of[name].shadow_prices[name] for name in ids},
        iterations,
        nodes,
        _join_traces([plan.trace for plan in plans if plan.trace]),
    )


def _join_traces(traces: Sequence[tuple[float, ...]]) -> tuple[float, ...]:
    """Entry k is the sum of all components' objectives after k steps each."""
    steps = range(max(map(len, traces), default=0))
    return tuple(sum(trace[min(step, len(trace) - 1)] for trace in traces) for step in steps)
