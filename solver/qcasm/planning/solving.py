"""`plan_prices`: split a problem into groups of linked items, and solve each."""

import math
from collections.abc import Sequence

import numpy as np

from qcasm.arrays import Floats
from qcasm.compiling import kernel
from qcasm.planning import building, tolerances
from qcasm.planning import table as column
from qcasm.planning.domains import narrow
from qcasm.planning.model import Model
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Item, Link, PricingProblem
from qcasm.planning.search import TALLY, Search, branch_and_bound
from qcasm.status import Status


def plan_prices(
    problem: PricingProblem,
    *,
    gap: float = tolerances.GAP,
    max_nodes: int | None = None,
    trace: bool = False,
) -> Plan:
    """The best prices and orders that the search finds, with a bound on the best there are."""
    return _plan_group(problem.items, problem.links, gap, max_nodes, trace)


def _plan_group(
    items: Sequence[Item], links: Sequence[Link], gap: float, max_nodes: int | None, trace: bool
) -> Plan:
    weeks = items[0].weeks
    tables = np.array([item.table for item in items])
    curves = np.full((len(items), 2, max(len(item.curve.prices) for item in items)), np.nan)
    for row, item in zip(curves, items, strict=True):
        row[:, : len(item.curve.prices)] = item.curve.prices, item.curve.units
    place = {item.id: index for index, item in enumerate(items)}
    rows = []
    for link in sorted(links, key=lambda link: not link.exact):
        holds = [link.weeks is None or week in link.weeks for week in range(weeks)]
        above, below = place[link.above], place[link.below]
        rows.append([above, below, link.ratio, link.by, *holds])
        if link.exact:
            rows.append([below, above, 1 / link.ratio, -link.by / link.ratio, *holds])
    edges = np.array(rows, dtype=np.float64).reshape(-1, building.FIRST_WEEK + weeks)
    if max_nodes is None:
        max_nodes = max(4, min(400, 20_000 // (len(items) * weeks)))
    out = np.zeros((3, len(items), weeks))
    steps = np.empty(100_000 if trace else 64)
    objective, bound, goal, nodes, iterations, traced = _solve(
        tables, curves, edges, (float(gap), max_nodes, bool(trace)), out, steps
    )
    if objective == -math.inf:
        if bound <= goal:
            return Plan(Status.INFEASIBLE, objective, objective, {}, {}, {}, iterations, nodes)
        return Plan(Status.ITERATION_LIMIT, objective, bound, {}, {}, {}, iterations, nodes)
    status = Status.OPTIMAL if bound <= goal else Status.FEASIBLE
    prices, orders, shadows = (dict(zip(place, part, strict=True)) for part in out)
    values = np.maximum.accumulate(steps[:traced])
    return Plan(
        status,
        objective,
        max(bound, objective),
        prices,
        orders,
        shadows,
        iterations,
        nodes,
        tuple(values[values > -math.inf].tolist()),
    )


@kernel
def _solve(
    tables: Floats,
    curves: Floats,
    links: Floats,
    settings: tuple[float, int, bool],
    out: Floats,
    trace: Floats,
) -> tuple[float, float, float, int, int, int]:
    variables, place = building.lay_out(tables)
    edges = building.list_edges(tables, links, place)
    if not narrow(variables, edges):
        return -math.inf, -math.inf, 0.0, 0, 0, 0
    edges, incident = building.connect(variables, edges)
    pieces = building.cut_pieces(tables, curves, place, variables)
    search = Search(np.zeros(1, TALLY), np.zeros((2, len(variables))), trace)
    tally = search.tally[0]
    tally.gap, tally.most_nodes, tally.each_step = settings
    items, weeks = place.shape
    start = 0
    for item in range(items):
        building.set_scales(variables[start : place[item, weeks - 1] + 1], pieces)
        start = place[item, weeks - 1] + 1
        if len(edges) == 0:
            building.find_twins(tables[item], place[item], variables)
        for week in range(weeks):
            tally.constant += (
                tables[item, week, column.RECEIPTS] * variables[place[item, week]].worth
            )
    branch_and_bound(Model(variables, pieces, edges, incident), search)
    for item in range(items):
        for week in range(weeks):
            index = place[item, week]
            out[0, item, week] = search.best[0, index]
            if tables[item, week, column.ORDER_LIMIT] > 0.0:
                out[1, item, week] = search.best[0, index - 1]
            out[2, item, week] = search.best[1, index] + variables[index].worth
    for index in range(tally.traced):
        trace[index] += tally.constant
    constant = tally.constant
    return (
        tally.objective + constant,
        tally.bound + constant,
        tally.goal + constant,
        tally.nodes,
        tally.iterations,
        tally.traced,
    )
