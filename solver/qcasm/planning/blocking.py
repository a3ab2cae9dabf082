"""The step along a direction, as far as the first kink or constraint in the way."""

import math

from qcasm.inner import inner
from qcasm.planning import tolerances
from qcasm.planning.model import Model, Record, use_at
from qcasm.planning.working_set import State

# A limit broken by more than this share of supply does not block; it is mended in its turn.
_SLIGHT = 1e-8


@inner
def measure(model: Model, state: State) -> float:
    """The share of the move that can be made before anything blocks it."""
    return min(_measure_variables(model, state), _measure_edges(model, state))


@inner
def take_step(model: Model, state: State, length: float, one_at_a_time: bool) -> None:
    """Move as far as was measured, and add what blocks the move to the working set."""
    variables, pieces, points, ties = model.variables, model.pieces, state.points, state.ties
    reach = length * (1.0 + tolerances.ROUNDING) if length < 1.0 else -1.0
    for index in range(len(points)):
        point = points[index]
        if point.move:
            left, right = ends(variables[index], pieces[point.piece])
            point.x = min(max(point.x + length * point.move, left), right)
            if point.to_kink <= reach:
                point.x, point.held = (right if point.move > 0.0 else left), 1
                reach = -1.0 if one_at_a_time else reach
        if point.to_limit <= reach:
            point.limit, point.shift = point.nearing, 0.0
            reach = -1.0 if one_at_a_time else reach
    for tie in ties:
        if tie.to_tight <= reach:
            tie.active = 1
            reach = -1.0 if one_at_a_time else reach


@inner
def ends(variable: Record, piece: Record) -> tuple[float, float]:
    return max(piece.left, variable.low), min(piece.right, variable.high)


@inner
def _share(room: float, rate: float, noise: float) -> float:
    """The share of the move after which `room` is used up; endless if the whole move fits."""
    room = max(room, 0.0)
    return room / rate if rate > room + noise else math.inf


@inner
def _measure_variables(model: Model, state: State) -> float:
    """How soon each variable meets a kink, and each stock limit that is now met binds."""
    variables, pieces, points = model.variables, model.pieces, state.points
    length, used, rate = 1.0, 0.0, 0.0
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        piece = pieces[point.piece]
        left, right = ends(variable, piece)
        room = right - point.x if point.move > 0.0 else point.x - left
        point.to_kink = _share(room, abs(point.move), tolerances.ROUNDING * right)
        if variable.opens:
            used = rate = 0.0
        used += use_at(piece, point.x)
        rate += piece.slope * point.move
        point.nearing = 1 if rate > 0.0 else -1
        room = variable.most - used if rate > 0.0 else used - variable.least
        point.to_limit = math.inf
        if not point.limit and room >= -_SLIGHT * variable.use_scale:
            point.to_limit = _share(room, abs(rate), tolerances.ROUNDING * variable.use_scale)
        length = min(length, point.to_kink, point.to_limit)
    return length


@inner
def _measure_edges(model: Model, state: State) -> float:
    variables, edges, points, ties = model.variables, model.edges, state.points, state.ties
    length = 1.0
    for index in range(len(edges)):
        edge, tie = edges[index], ties[index]
        tie.to_tight = math.inf
        if not tie.active:
            above, below = points[edge.above], points[edge.below]
            room = above.x - edge.ratio * below.x - edge.by
            noise = tolerances.ROUNDING * variables[edge.above].price_scale
            noise += tolerances.PRICE * abs(above.move)
            tie.to_tight = _share(room, edge.ratio * below.move - above.move, noise)
            length = min(length, tie.to_tight)
    return length


@inner
def add_broken_limits(model: Model, state: State) -> bool:
    """Put each item's most broken stock limit in the working set. False if none is broken."""
    variables, pieces, points = model.variables, model.pieces, state.points
    added, used, worst, where, side = False, 0.0, 0.0, -1, 0
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        if variable.opens:
            used, worst, where = 0.0, 0.5 * tolerances.STOCK * variable.use_scale, -1
        used += use_at(pieces[point.piece], point.x)
        breach = max(used - variable.most, variable.least - used)
        if point.limit:
            point.excess = used - (variable.most if point.limit > 0 else variable.least)
        elif breach > worst:
            worst, where, side = breach, index, 1 if used > variable.most else -1
        if variable.closes and where >= 0:
            points[where].limit, points[where].shift, added = side, 0.0, True
    return added
