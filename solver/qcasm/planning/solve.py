"""`plan_prices`: split a problem into the parts that touch each other, and solve each."""

from qcasm.planning import tolerances
from qcasm.planning.components import plan_component, split
from qcasm.planning.plan import Plan, join
from qcasm.planning.problem import PricingProblem
from qcasm.planning.turns import plan_in_turns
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
    plans, components = [], split(problem)
    if nested := {name for nest in problem.nests for name in (*nest.gives, *nest.takes)}:
        group = [each for each in components if any(item.id in nested for item in each.items)]
        components = [each for each in components if all(i.id not in nested for i in each.items)]
        plans.append(plan_in_turns(group, problem.nests, gap, max_nodes))
    for component in components:
        plans.append(plan_component(component, gap, max_nodes, trace))
        if plans[-1].status == Status.INFEASIBLE:
            break
    return plans[0] if len(problem.items) == 1 else join(plans, [item.id for item in problem.items])
