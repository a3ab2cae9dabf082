"""The step along a direction, as far as the first kink or constraint in the way.

Algorithm 1 stops every price at the first block, and so adds one kink or edge a step. A start for
many linked items lacks thousands of them. A *bold* step adds many at once. It keeps the ranges and
the edges, but may break stock limits and lose value, so only a climb's first rounds are bold.
"""

import math

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import Model, Record, Records, ends, slack_at, use_at
from qcasm.planning.steps.working_set import State

# A limit broken by more than this share of supply does not block; it is mended in its turn.
_SLIGHT = 1e-8

# A bold step whose edges still break after so many sweeps is given up.
_SWEEPS = 50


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
        if point.move and _advance(variables[index], pieces, point, length, reach):
            reach = -1.0 if one_at_a_time else reach
        if point.to_limit <= reach:
            point.limit, point.shift = point.nearing, 0.0
            reach = -1.0 if one_at_a_time else reach
    for tie in ties:
        if tie.to_tight <= reach:
            tie.active = 1
            reach = -1.0 if one_at_a_time else reach


@inner
def _advance(variable: Record, pieces: Records, point: Record, share: float, reach: float) -> bool:
    """Make a share of the point's move. True if a kink within `reach` now holds it."""
    left, right = ends(variable, pieces[point.piece])
    point.x = min(max(point.x + share * point.move, left), right)
    if point.to_kink <= reach:
        point.x, point.held = (right if point.move > 0.0 else left), 1
    return point.to_kink <= reach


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
            noise = tolerances.ROUNDING * variables[edge.above].price_scale
            noise += tolerances.PRICE * abs(above.move)
            rate = edge.ratio * below.move - above.move
            tie.to_tight = _share(slack_at(edge, points), rate, noise)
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


@inner
def take_bold_step(model: Model, state: State, length: float) -> bool:
    """Move each clump by `length` of its move, or to its block. False if nothing was done.

    The points' `to_kink` and the ties' `to_tight` must have been measured.
    """
    variables, pieces, points = model.variables, model.pieces, state.points
    for point in points:
        point.share = length
    for point in points:
        points[point.root].share = min(points[point.root].share, point.to_kink)
    sweeps = 0
    while _stop_at_edges(model, state, sweeps % 2 == 1):
        sweeps += 1
        if sweeps == _SWEEPS:
            return False
    for index in range(len(points)):
        point = points[index]
        if point.move:
            share = points[point.root].share
            _advance(variables[index], pieces, point, share, share)
    for index in range(len(model.edges)):
        edge, tie = model.edges[index], state.ties[index]
        noise = tolerances.ROUNDING * variables[edge.above].price_scale
        if tie.to_tight < 1.0 and slack_at(edge, points) <= 2.0 * noise:
            tie.active = 1
    return True


@inner
def _stop_at_edges(model: Model, state: State, backwards: bool) -> bool:
    """Shorten the moves that would break an edge, and mark its tie. False if there are none."""
    points, count = state.points, len(model.edges)
    shortened = False
    for position in range(count):
        index = count - 1 - position if backwards else position
        edge, tie = model.edges[index], state.ties[index]
        if tie.active:
            continue
        above, below = points[edge.above], points[edge.below]
        upper, lower = points[above.root], points[below.root]
        room = max(slack_at(edge, points), 0.0)
        fall, rise = -above.move, edge.ratio * below.move
        noise = tolerances.ROUNDING * model.variables[edge.above].price_scale
        if upper.share * fall + lower.share * rise <= room + noise:
            continue
        # Both ends go on together until they meet, unless one of them has stopped before that.
        first = min(upper.share, lower.share)
        if first * (fall + rise) > room:
            upper.share = lower.share = room / (fall + rise)
        elif upper.share > first:
            upper.share = (room - first * rise) / fall
        else:
            lower.share = (room - first * fall) / rise
        tie.to_tight, shortened = 0.0, True
    return shortened
