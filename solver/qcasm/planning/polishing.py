"""Planning one item afresh, with all others held.

QCASM cannot move a week from one peak of its revenue to another. An item alone has no edges, so
its shadow prices are cheap and exact, and swapping weeks finds a start on the right peaks.
"""

import math

from qcasm.arrays import Floats
from qcasm.inner import inner
from qcasm.planning import tolerances
from qcasm.planning.climbing import climb, guess_limits, objective
from qcasm.planning.model import Model, Records
from qcasm.planning.shadow import price_stock
from qcasm.planning.swapping import swap_weeks
from qcasm.planning.working_set import State


@inner
def polish(model: Model, state: State, duals: Records, no_trace: Floats) -> bool:
    """Improve the point item by item, with `duals` as scratch. False if no item gained."""
    variables, points = model.variables, state.points
    start, gained = 0, False
    for last in range(len(variables)):
        if not variables[last].closes:
            continue
        stop = last + 1
        alone = Model(variables[start:stop], model.pieces, model.edges[:0], model.incident)
        own = State(points[start:stop], state.ties[:0], state.order[start:stop])
        _fence_in(model, points, start, stop)
        gained |= _replan(alone, own, duals[start:stop], no_trace)
        for index in range(start, stop):
            variable, point = variables[index], points[index]
            variable.low, variable.high = point.node_low, point.node_high
            variable.end_edge = point.end_edge
        start = stop
    return gained


@inner
def _fence_in(model: Model, points: Records, start: int, stop: int) -> None:
    """Trade an item's edges for narrower ranges. Two of its own weeks share an edge's slack."""
    for index in range(start, stop):
        variable, point = model.variables[index], points[index]
        point.node_low, point.node_high = variable.low, variable.high
        for slot in range(variable.first_edge, variable.end_edge):
            edge = model.edges[model.incident[slot]]
            slack = max(points[edge.above].x - edge.ratio * points[edge.below].x - edge.by, 0.0)
            slack *= 0.5 if start <= edge.above + edge.below - index < stop else 1.0
            if index == edge.above:
                variable.low = max(variable.low, point.x - slack)
            else:
                variable.high = min(variable.high, point.x + slack / edge.ratio)
        point.end_edge, variable.end_edge = variable.end_edge, variable.first_edge


@inner
def _replan(model: Model, state: State, duals: Records, no_trace: Floats) -> bool:
    points = state.points
    best = at_first = objective(model, state)
    price_stock(model, duals, 0.0)
    bound = 0.0
    for dual in duals:
        bound += dual.mean_value
    for side in range(-1, 2, 2):
        if bound - best <= tolerances.POLISH * abs(bound):
            break
        for point in points:
            point.kept_x, point.kept_piece, point.kept_limit = point.x, point.piece, point.limit
        guess_limits(model, duals, points)
        swap_weeks(model, duals, points, side)
        climb(model, state, no_trace)
        value = objective(model, state)
        if value > -math.inf and value - best > tolerances.POLISH * abs(value):
            best = value
            continue
        for point in points:
            point.x, point.piece, point.limit = point.kept_x, point.kept_piece, point.kept_limit
    return best > at_first
