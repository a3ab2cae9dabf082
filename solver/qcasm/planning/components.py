"""Components of linked items, and the search for the best plan of one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.kernels import kernel
from qcasm.planning import tolerances
from qcasm.planning.bounds.shadow import DUAL
from qcasm.planning.model import layout
from qcasm.planning.model import table as column
from qcasm.planning.model.ranges import narrow
from qcasm.planning.model.variables import Model
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Item, Link, PricingProblem
from qcasm.planning.search.tree import TALLY, Search, branch_and_bound
from qcasm.status import Status


class Component(NamedTuple):
    """Items that links join, directly or not."""

    items: list[Item]
    """Linked items stand near each other, which keeps the system of a QCASM step narrow."""
    links: list[Link]


def split(problem: PricingProblem) -> list[Component]:
    if not problem.links:
        return [Component([item], []) for item in problem.items]
    items = {item.id: item for item in problem.items}
    neighbours: dict[str, list[str]] = {name: [] for name in items}
    for link in problem.links:
        neighbours[link.above].append(link.below)
        neighbours[link.below].append(link.above)
    components: list[Component] = []
    component_of: dict[str, Component] = {}
    for name in items:
        if name not in component_of:
            far_end = _walk(neighbours, name)[-1]
            members = _walk(neighbours, far_end)
            components.append(Component([items[member] for member in members], []))
            component_of.update(dict.fromkeys(members, components[-1]))
    for link in problem.links:
        component_of[link.above].links.append(link)
    return components


def _neighbourhoods(component: Component) -> Iterator[Component]:
    """Overlapping runs of a few items, the shortest first, each with the links inside it."""
    for size in (2, 4, 8):
        if size >= len(component.items):
            return
        for start in range(0, len(component.items) - size // 2, size // 2):
            items = component.items[start : start + size]
            ids = {item.id for item in items}
            yield Component(
                items, [link for link in component.links if {link.above, link.below} <= ids]
            )


def _walk(neighbours: Mapping[str, list[str]], start: str) -> list[str]:
    """All that can be reached from `start`, nearest first."""
    order, seen = [start], {start}
    for name in order:
        for other in neighbours[name]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order


def plan_component(component: Component, gap: float, max_nodes: int | None, trace: bool) -> Plan:
    plan = _plan(component, gap, max_nodes, trace)
    if plan.status == Status.ITERATION_LIMIT and max_nodes is None and _has_conflict(component):
        return replace(plan, status=Status.INFEASIBLE, bound=-math.inf)
    return plan


def _has_conflict(component: Component) -> bool:
    """Whether a few neighbours have no plan even alone, which a search of all may never show."""
    parts = (_plan(part, gap=0.5, max_nodes=None) for part in _neighbourhoods(component))
    return any(part.status == Status.INFEASIBLE for part in parts)


def _budget(items: int, weeks: int, gap: float, max_nodes: int | None) -> tuple[int, int, float]:
    """The usual number of nodes, the most, and the gap that is worth more than the usual."""
    if max_nodes is not None:
        return int(max_nodes), int(max_nodes), 0.0
    size = items * weeks
    usual = min(400, max(1, 20_000 // size))
    if items == 1:
        return usual, max(usual, 200_000 // size), tolerances.WIDE_GAP_ALONE * gap
    return usual, 5 * usual, tolerances.WIDE_GAP_LINKED * gap


Searcher = Callable[[Floats, Floats, Floats], tuple[float, float, float, int, int, int]]
"""Takes the items' tables, and fills (prices, orders or shadow prices, item, week) and a trace.
Returns the objective, the bound, the bound that would prove it, nodes, steps and entries traced."""


def searcher(
    curves: Floats, links: Floats, gap: float, max_nodes: int | None, trace: bool = False
) -> Searcher:
    """For the items of one component, as `curves_of` and `links_of` give them."""
    budget = _budget(len(curves), links.shape[1] - layout.FIRST_WEEK, gap, max_nodes)
    return partial(_solve, curves, links, (float(gap), *budget, bool(trace)))


def links_of(items: Sequence[Item], links: Sequence[Link]) -> Floats:
    """A row for each, as in `layout`, and two for one that is exact."""
    weeks = items[0].weeks
    place = {item.id: index for index, item in enumerate(items)}
    rows = []
    for link in sorted(links, key=lambda link: not link.exact):
        holds = [link.weeks is None or week in link.weeks for week in range(weeks)]
        above, below = place[link.above], place[link.below]
        rows.append([above, below, link.ratio, link.by, *holds])
        if link.exact:
            rows.append([below, above, 1 / link.ratio, -link.by / link.ratio, *holds])
    return np.array(rows, dtype=np.float64).reshape(-1, layout.FIRST_WEEK + weeks)


def _plan(component: Component, gap: float, max_nodes: int | None, trace: bool = False) -> Plan:
    items = component.items
    out, steps = np.zeros((3, len(items), items[0].weeks)), np.empty(100_000 if trace else 64)
    search = searcher(curves_of(items), links_of(*component), gap, max_nodes, trace)
    tables = np.array([item.table for item in items])
    objective, bound, goal, nodes, iterations, traced = search(tables, out, steps)
    if objective == -math.inf:
        if bound <= goal:
            return Plan(Status.INFEASIBLE, objective, objective, {}, {}, {}, iterations, nodes)
        return Plan(Status.ITERATION_LIMIT, objective, bound, {}, {}, {}, iterations, nodes)
    status = Status.OPTIMAL if bound <= goal else Status.FEASIBLE
    ids = [item.id for item in items]
    prices, orders, shadows = (dict(zip(ids, each, strict=True)) for each in out)
    rising = accumulate(steps[: traced - 1].tolist(), max)
    values = (*(min(value, objective) for value in rising if value > -math.inf), objective)
    return Plan(status, objective, bound, prices, orders, shadows, iterations, nodes, values)


def curves_of(items: Sequence[Item]) -> Floats:
    """(item, prices or units, breakpoint), padded with NaN."""
    curves = [item.curve for item in items]
    width = max(len(curve.prices) for curve in curves)
    pads = ((curve, (math.nan,) * (width - len(curve.prices))) for curve in curves)
    return np.array([(curve.prices + pad, curve.units + pad) for curve, pad in pads])


@kernel
def _solve(
    curves: Floats,
    links: Floats,
    settings: tuple[float, int, int, float, bool],
    tables: Floats,
    out: Floats,
    trace: Floats,
) -> tuple[float, float, float, int, int, int]:
    variables, place = layout.lay_out(tables)
    edges = layout.list_edges(tables, links, place)
    if not narrow(variables, edges):
        return -math.inf, -math.inf, 0.0, 0, 0, 0
    edges, incident = layout.connect(variables, edges)
    pieces = layout.cut_pieces(tables, curves, place, variables)
    count = len(variables)
    search = Search(np.zeros(1, TALLY), np.zeros((2, count)), trace, np.zeros(count, DUAL))
    tally = search.tally[0]
    tally.gap, tally.usual_nodes, tally.most_nodes, tally.wide_gap, tally.each_step = settings
    items, weeks = place.shape
    start = 0
    for item in range(items):
        layout.set_scales(variables[start : place[item, weeks - 1] + 1], pieces)
        tally.noise += tolerances.STOCK * variables[start].price_scale * variables[start].use_scale
        start = place[item, weeks - 1] + 1
        if len(edges) == 0:
            layout.find_twins(tables[item], place[item], variables)
        for week in range(weeks):
            worth = variables[place[item, week]].worth
            tally.constant += tables[item, week, column.RECEIPTS] * worth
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
    if tally.bound <= tally.objective + tally.noise:
        tally.bound = tally.objective
    objective, bound = tally.objective + tally.constant, tally.bound + tally.constant
    goal = tally.goal + tally.constant
    return objective, bound, goal, tally.nodes, tally.iterations, tally.traced
