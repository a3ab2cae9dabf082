"""`plan_prices`: split a problem into the parts that touch each other, and solve each."""

from qcasm.planning import tolerances
from qcasm.planning.components import plan_component, split
from qcasm.planning.nests.search import groups_of, plan_group
from qcasm.planning.plan import Plan, join
from qcasm.planning.problem import PricingProblem
from qcasm.status import Status


def plan_prices(
    problem: PricingProblem,
    *,
    gap: float = tolerances.GAP,
    max_nodes: int | None = None,
    trace: bool = False,
) -> Plan:
    """The best `Plan` for the `problem` that the search finds, with a bound on the best there is.

    Items that links join are searched together, until their bound is within `gap`, a share of their
    objective, or for `max_nodes` nodes. By default, the more items the fewer nodes. The plan's
    trace has the objective of each better plan found; with `trace`, it has one for every step.

    Items in nests are planned in turns, each such set with the others held, until none moves.
    `max_nodes` is then for each turn, and the trace has each better plan.

    >>> tea = Item("tea", Curve((0, 20), (200, 0)), season=[1, 2], low=5, high=15, cost=3)
    >>> plan_prices(PricingProblem([tea])).prices
    {'tea': array([11.5, 11.5])}
    """
    if not 0 <= gap < 1:
        raise ValueError(f"gap must be at least 0 and less than 1, not {gap}")
    if max_nodes is not None and max_nodes < 1:
        raise ValueError(f"max_nodes must be 1 or more, not {max_nodes}")
    plans = []
    groups = groups_of(problem) if problem.nests else [([each], []) for each in split(problem)]
    for components, nests in groups:
        if nests:
            plans.append(plan_group(components, nests, gap, max_nodes))
        else:
            plans.append(plan_component(components[0], gap, max_nodes, trace))
        if plans[-1].status == Status.INFEASIBLE:
            break
    return plans[0] if len(problem.items) == 1 else join(plans, [item.id for item in problem.items])
