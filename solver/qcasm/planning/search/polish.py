"""Planning one item afresh, with all others held.

QCASM cannot move a week from one peak of its revenue to another. An item alone has no edges, so
its shadow prices are cheap and exact, and swapping weeks finds a start on the right peaks.

Weeks that differ only in season all jump at one shadow price. Which of them should take the lower
price is then a subset-sum problem, on which the bound sheds no light. Swapping weeks, one or two at
a time, finds a subset that uses very nearly the stock that the relaxed plan does.
"""

import math

from qcasm.arrays import Floats
from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.bounds.shadow import price_stock, respond
from qcasm.planning.model.variables import Model, Records, slack_at
from qcasm.planning.steps.loop import climb, guess_limits, objective
from qcasm.planning.steps.working_set import State

_PASSES = 6
_WRONG_SIDE = 1e3  # how much worse it is to miss the relaxed plan's use on the unwanted side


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
            slack = max(slack_at(edge, points), 0.0)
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


@inner
def swap_weeks(model: Model, duals: Records, points: Records, side: int) -> None:
    """Set each point's `x`, so as to use a little more (`side` 1) or less (-1) than the duals."""
    start, before = 0, 0.0
    while start < len(duals):
        stop = duals[start].stretch + 1
        variables, own = model.variables[start:stop], duals[start:stop]
        _round(variables, model.pieces, own, points[start:stop])
        _search(variables, own, points[start:stop], before, side)
        start, before = stop, 0.0 if model.variables[stop - 1].closes else duals[stop - 1].pinned


@inner
def _round(variables: Records, pieces: Records, duals: Records, points: Records) -> None:
    """Put a torn week's nearer price in `x`, its other in `low`, and their uses' gap in `move`."""
    for index in range(len(duals)):
        variable, dual, point = variables[index], duals[index], points[index]
        nudge = tolerances.TORN * variable.price_scale
        cheap, _, more, fall = respond(variable, pieces, dual.shadow - nudge)
        dear, _, less, other_fall = respond(variable, pieces, dual.shadow + nudge)
        point.x, point.move, dual.use = dual.mean_x, 0.0, dual.mean_use
        if variable.is_order or more - less <= 4.0 * nudge * max(fall, other_fall):
            continue
        if dual.mean_use > 0.5 * (more + less):
            point.x, point.low, point.move, dual.use = cheap, dear, less - more, more
        else:
            point.x, point.low, point.move, dual.use = dear, cheap, more - less, less


@inner
def _search(variables: Records, duals: Records, points: Records, before: float, side: int) -> None:
    over = 0.0
    for dual in duals:
        over += dual.use - dual.mean_use
    best = math.inf
    for _ in range(_PASSES):
        at_start = best
        for one in range(len(points)):
            for two in range(one + 1 if points[one].move else 0):
                if two < one and points[one].move * points[two].move >= 0.0:
                    continue
                trial = over + points[one].move + (points[two].move if two < one else 0.0)
                miss = abs(trial) * (1.0 if trial * side >= 0.0 else _WRONG_SIDE)
                if miss >= best:
                    continue
                _flip(duals, points, one, two)
                miss += _breach(variables, duals, before)
                if miss < best:
                    best, over = miss, trial
                else:
                    _flip(duals, points, one, two)
        if best >= at_start:
            break


@inner
def _flip(duals: Records, points: Records, one: int, two: int) -> None:
    for index in range(two, one + 1, max(one - two, 1)):
        point = points[index]
        duals[index].use += point.move
        point.x, point.low, point.move = point.low, point.x, -point.move


@inner
def _breach(variables: Records, duals: Records, used: float) -> float:
    """The most by which a stock limit is broken before the stretch's end."""
    worst = 0.0
    for index in range(len(duals) - 1):
        used += duals[index].use
        worst = max(worst, used - variables[index].most, variables[index].least - used)
    return worst
