"""Branch and bound around QCASM.

At each node the relaxation gives a bound and a start, and QCASM climbs from that start to a plan.
Its multipliers give another bound, which is exact once every variable is down to one piece. The
best plans, and now and then another, are polished. A node whose bound stays too high is split at a
kink of the variable that its relaxation tears most.

A search that ends without a plan tries one steady price for each item. The relaxed plan puts weeks
on far-apart peaks, from where QCASM may find no way to meet the stock limits of linked items
together. Raising a price only saves stock. So the lowest steady prices at which stock lasts and the
edges hold leave the least stock of all such prices.
"""

import math
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.kernels import allocating, inner
from qcasm.planning import tolerances
from qcasm.planning.bounds.forest import Forest, plant, with_room
from qcasm.planning.bounds.relaxation import descend, evaluate, keep_as_best
from qcasm.planning.bounds.shadow import DUAL, price_stock
from qcasm.planning.model.ranges import narrow, order_twins, spread, stock_can_hold
from qcasm.planning.model.variables import (
    Model,
    Record,
    Records,
    piece_at,
    record_type,
    use_at,
    value_at,
)
from qcasm.planning.search.polish import polish
from qcasm.planning.steps.loop import climb, guess_limits, objective
from qcasm.planning.steps.working_set import State, new_state

_BARELY = 1e-3
_POLISH_EVERY = 16  # nodes

# A node narrows one variable of its parent to the range from low to high.
NODE = record_type("bound low high", "parent variable")

TALLY = record_type(
    floats="objective bound goal gap wide_gap constant noise",
    # goal      a node whose bound is no higher is not worth a look
    # constant  the part of the objective that no decision changes
    # noise     a difference in the objective that rounding could make
    ints="nodes iterations traced usual_nodes most_nodes each_step",
    # usual_nodes  after so many, the search goes on only while the gap is over `wide_gap`
)

_HALVINGS = 50


class Search(NamedTuple):
    tally: Records
    """One record."""
    best: Floats
    """The best plan's variables, and their shadow prices."""
    trace: Floats
    spare: Records
    """A second set of duals."""


@allocating
def branch_and_bound(model: Model, search: Search) -> None:
    """Fill in the search's best plan and tally."""
    tally, state = search.tally[0], new_state(model)
    forest, duals = plant(model, state), np.zeros(len(model.variables), DUAL)
    tally.objective = tally.bound = -math.inf
    tally.goal = _below_any_plan(model)
    width = len(duals) + len(model.edges) if len(model.edges) else 0
    nodes, saved = np.empty(64, NODE), np.empty(32 * width)
    nodes[0].bound, nodes[0].parent, made = math.inf, -1, 1
    waiting = [(-math.inf, 0)]  # a heap of minus bound and minus number: the highest, newest first
    while waiting and tally.nodes < tally.most_nodes:
        if tally.nodes >= tally.usual_nodes and _is_near(-waiting[0][0], tally):
            break
        nodes, saved = with_room(nodes, made + 2), with_room(saved, (made // 2 + 1) * width)
        number = -heappop(waiting)[1]
        node = nodes[number]
        if node.bound > tally.goal:
            tally.nodes += 1
            if not _enter(model, nodes, number):
                continue
            if number and width:
                _restore(saved[(number - 1) // 2 * width :], forest, duals)
            else:
                price_stock(model, duals, 0.0)
            bound = _explore(model, state, forest, duals, search)
            # A bound that has barely fallen is left level with its parent's. The search then
            # dives, where it would otherwise wander among nodes that differ by rounding.
            if node.bound - bound >= _BARELY * (node.bound - tally.goal):
                node.bound = bound
        if node.bound > tally.goal and _split(model, duals, nodes[made], nodes[made + 1]):
            if width:
                _save(forest, duals, saved[made // 2 * width :])
            for _ in range(2):
                nodes[made].parent, nodes[made].bound = number, node.bound
                heappush(waiting, (-node.bound, -made))
                made += 1
        else:
            tally.bound = max(tally.bound, node.bound)
    if waiting:
        tally.bound = max(tally.bound, -waiting[0][0])
    if tally.objective == -math.inf and tally.bound > tally.goal and _enter(model, nodes, 0):
        start_steady(model, state.points)
        if _improve(model, state, search) and polish(model, state, search.spare, search.trace[:0]):
            _improve(model, state, search)


@inner
def _explore(model: Model, state: State, forest: Forest, duals: Records, search: Search) -> float:
    """Bound the node, and look in it for a better plan."""
    tally, points = search.tally[0], state.points
    bound = evaluate(model, forest, duals)
    keep_as_best(forest, duals)
    if len(model.edges):
        bound = descend(model, forest, duals, bound, tally.goal, 40 if tally.nodes == 1 else 12)
    if bound <= tally.goal:
        return bound
    for index in range(len(points)):
        points[index].x = duals[index].mean_x
    guess_limits(model, duals, points)
    for attempt in range(2):
        is_best = _improve(model, state, search)
        if bound > tally.goal and len(model.edges):
            bound = _bound_by_multipliers(model, state, forest, duals, bound)
        due = is_best or tally.objective == -math.inf or tally.nodes % _POLISH_EVERY == 0
        if attempt or bound <= tally.goal or not due:
            break
        if not polish(model, state, search.spare, search.trace[:0]):
            break
    return bound


@inner
def _bound_by_multipliers(
    model: Model, state: State, forest: Forest, duals: Records, bound: float
) -> float:
    """The lower of `bound` and the one that QCASM's multipliers give."""
    for index in range(len(duals)):
        duals[index].shadow = state.points[index].shadow
    for index in range(len(model.edges)):
        toll = forest.tolls[index]
        toll.multiplier = 0.0 if toll.in_forest else max(state.ties[index].multiplier, 0.0)
    other = evaluate(model, forest, duals)
    if other < bound:
        keep_as_best(forest, duals)
    return min(other, bound)


@inner
def _improve(model: Model, state: State, search: Search) -> bool:
    """Climb from the state's point. True if the plan is the best so far, which is then kept."""
    tally = search.tally[0]
    room = search.trace[tally.traced : len(search.trace) - 1 if tally.each_step else 0]
    steps = climb(model, state, room)
    tally.iterations += steps
    tally.traced += min(steps, len(room))
    value = objective(model, state)
    if value - tolerances.TIE * abs(value) > tally.objective:
        tally.objective = value
        tally.goal = value + tally.gap * abs(value + tally.constant) + tally.noise
        search.trace[tally.traced] = value
        tally.traced = min(tally.traced + 1, len(search.trace) - 1)
        for index in range(len(state.points)):
            search.best[0, index] = state.points[index].x
            search.best[1, index] = state.points[index].shadow
        return True
    return False


@inner
def _below_any_plan(model: Model) -> float:
    """A bound under this value proves that a node has no plan."""
    total = 0.0
    for variable in model.variables:
        least = math.inf
        for index in range(variable.first_piece, variable.end_piece):
            piece = model.pieces[index]
            least = min(least, value_at(piece, piece.left), value_at(piece, piece.right))
        total += least - 1e-3 * (abs(least) + variable.price_scale * variable.use_scale)
    return total


@inner
def _is_near(bound: float, tally: Record) -> bool:
    return bound - tally.objective <= tally.wide_gap * abs(bound + tally.constant)


@inner
def _enter(model: Model, nodes: Records, number: int) -> bool:
    """Set the ranges of a node. False if they plainly hold no plan."""
    variables = model.variables
    for variable in variables:
        variable.low, variable.high = variable.lowest, variable.highest
    while number:
        node = nodes[number]
        variable = variables[node.variable]
        variable.low, variable.high = max(variable.low, node.low), min(variable.high, node.high)
        number = node.parent
    order_twins(variables)
    return narrow(variables, model.edges) and stock_can_hold(model)


@inner
def _split(model: Model, duals: Records, lower: Record, upper: Record) -> bool:
    """Describe two children that share the node between them. False if no kink is left."""
    variables, pieces = model.variables, model.pieces
    worst = -1.0
    for index in range(len(variables)):
        variable, dual = variables[index], duals[index]
        piece = pieces[piece_at(variable, pieces, dual.mean_x)]
        tear = abs(dual.mean_use - use_at(piece, dual.mean_x)) * variable.price_scale
        tear += max(dual.mean_value - value_at(piece, dual.mean_x), 0.0)
        if tear <= worst:
            continue
        distance = math.inf
        for number in range(variable.first_piece + 1, variable.end_piece):
            kink = pieces[number].left
            bends = pieces[number].slope != pieces[number - 1].slope
            if bends and variable.low < kink < variable.high and abs(kink - dual.mean_x) < distance:
                worst, distance = tear, abs(kink - dual.mean_x)
                lower.variable, lower.low, lower.high = index, -math.inf, kink
                upper.variable, upper.low, upper.high = index, kink, math.inf
    return worst >= 0.0


@inner
def _save(forest: Forest, duals: Records, row: Floats) -> None:
    for index in range(len(duals)):
        row[index] = duals[index].best_shadow
    for index in range(len(forest.tolls)):
        row[len(duals) + index] = forest.tolls[index].best_multiplier


@inner
def _restore(row: Floats, forest: Forest, duals: Records) -> None:
    for index in range(len(duals)):
        duals[index].shadow = row[index]
    for index in range(len(forest.tolls)):
        forest.tolls[index].multiplier = row[len(duals) + index]


@inner
def start_steady(model: Model, points: Records) -> None:
    """Set each point's `x` to the lowest steady price, as far as its range allows."""
    variables, start = model.variables, 0
    for last in range(len(variables)):
        if variables[last].closes:
            _find_lowest(variables[start : last + 1], model.pieces, points[start : last + 1])
            start = last + 1
    spread(points, model.edges, math.inf)
    for point in points:
        point.x, point.limit = point.low, 0


@inner
def _find_lowest(variables: Records, pieces: Records, points: Records) -> None:
    cheap, dear = 0.0, variables[0].price_scale
    for _ in range(_HALVINGS):
        middle = 0.5 * (cheap + dear)
        if _stock_lasts(variables, pieces, points, middle):
            dear = middle
        else:
            cheap = middle
    _stock_lasts(variables, pieces, points, dear)


@inner
def _stock_lasts(variables: Records, pieces: Records, points: Records, price: float) -> bool:
    """Start the points' ranges at the price, with all that may be ordered. Does stock last?"""
    used, lasts = 0.0, True
    for index in range(len(variables)):
        variable, point = variables[index], points[index]
        point.low = point.high = variable.high
        if not variable.is_order:
            point.low = min(max(price, variable.low), variable.high)
        used += use_at(pieces[piece_at(variable, pieces, point.low)], point.low)
        lasts &= used <= variable.most
    return lasts
