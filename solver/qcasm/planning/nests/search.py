"""The best plan of one group: climbs from the starts that its bounds suggest."""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter

import numpy as np

from qcasm.arrays import Floats
from qcasm.planning import tolerances
from qcasm.planning.components import Component, split
from qcasm.planning.nests.bounds import (
    Box,
    bracket,
    check_stock,
    halves,
    priced_bound,
    weekly_bound,
)
from qcasm.planning.nests.group import Group, NoPricesError, Point
from qcasm.planning.nests.turns import climb
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Link, Nest, PricingProblem
from qcasm.status import Status

_SPLITS, _ITEM_SPLITS = 12, 400
"""The budget for halving boxes: the splits, and the splits times the items."""


def groups_of(problem: PricingProblem) -> list[tuple[list[Component], list[Nest]]]:
    """The components that nests connect, with those nests. One that is in none comes alone."""
    members = [(nest, list({**nest.gives, **nest.takes})) for nest in problem.nests]
    ties = [Link(*pair) for _, names in members for pair in pairwise(names)]
    joined = split(PricingProblem(problem.items, [*problem.links, *ties]))
    place = {item.id: at for at, group in enumerate(joined) for item in group.items}
    groups: list[tuple[list[Component], list[Nest]]] = [([], []) for _ in joined]
    for component in split(problem):
        groups[place[component.items[0].id]][0].append(component)
    for nest, names in members:
        if names:
            groups[place[names[0]]][1].append(nest)
    return groups


def plan_group(
    components: list[Component], nests: Sequence[Nest], gap: float, max_nodes: int | None
) -> Plan:
    try:
        group = Group(components, nests, gap, max_nodes)
        check_stock(group)
        bound = _search(group)
    except NoPricesError:
        return Plan(Status.INFEASIBLE, -math.inf, -math.inf, {}, {}, {})
    work = group.items.iterations, group.items.nodes
    if group.best is None:
        return Plan(Status.ITERATION_LIMIT, -math.inf, bound, {}, {}, {}, *work)
    objective = group.trace[-1]
    status = Status.OPTIMAL if bound - objective <= gap * abs(bound) else Status.FEASIBLE
    prices, orders, shadows = (dict(zip(group.ids, x, strict=True)) for x in group.best[:3])
    bound = max(bound, objective)
    return Plan(status, objective, bound, prices, orders, shadows, *work, tuple(group.trace))


def _search(group: Group) -> float:
    """Returns the bound. Each further step is taken only while the gap is wide."""
    wide = tolerances.WIDE_GAP_LINKED * group.gap

    def is_done() -> bool:
        return group.is_spent or bound - max(group.trace, default=-math.inf) <= wide * abs(bound)

    shadow = group.worth
    bound, start = weekly_bound(group, shadow, group.ranges)
    climb(group, start)
    while group.best and group.has_stock:
        before, (other, start) = group.trace[-1], priced_bound(group, wide * abs(group.trace[-1]))
        bound, shadow = min((bound, shadow), (other, start.shadow), key=itemgetter(0))
        if is_done():
            break
        climb(group, start)
        if group.trace[-1] - before <= group.gap * abs(before):
            break
    boxes, close = [Box(bound, group.ranges)], wide * abs(bound) / 4
    has_edges = group.has_steps or len(group.items.links)
    if has_edges and not is_done():
        boxes = [bracket(group, shadow, boxes[0], close)]
    bound, ends, _ = boxes[0]
    for price in (ends[1], np.clip(group.reference, *ends), ends[0]):
        if not is_done():
            climb(group, _at(group, price, shadow))
    for _ in range(min(_SPLITS, _ITEM_SPLITS // len(shadow)) if has_edges and group.best else 0):
        if is_done():
            break
        boxes = sorted([*halves(group, shadow, boxes.pop(), close), *boxes], key=itemgetter(0))
        bound, ends, _ = boxes[-1]
    if len(boxes) > 1 and not is_done():
        climb(group, _at(group, ends.mean(axis=0), shadow))
    return bound


def _at(group: Group, price: Floats, shadow: Floats) -> Point:
    return group.point(np.array([price, 0 * price, shadow]))
