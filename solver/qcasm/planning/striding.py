"""A bold step, in which each group of prices goes on until something blocks it.

Algorithm 1 stops every price at the first block, and so adds one kink or edge a step. A start for
many linked items lacks thousands of them. A bold step adds many at once. It keeps the ranges and
the edges, but may break stock limits and lose value, so only a climb's first rounds are bold.
"""

from qcasm.inner import inner
from qcasm.planning import tolerances
from qcasm.planning.blocking import ends
from qcasm.planning.model import Model
from qcasm.planning.working_set import State

_SWEEPS = 50


@inner
def take_bold_step(model: Model, state: State, length: float) -> bool:
    """Move each group by `length` of its move, or to its block. False if nothing was done.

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
            left, right = ends(variables[index], pieces[point.piece])
            share = points[point.root].share
            point.x = min(max(point.x + share * point.move, left), right)
            if point.to_kink <= share:
                point.x, point.held = (right if point.move > 0.0 else left), 1
    for index in range(len(model.edges)):
        edge, tie = model.edges[index], state.ties[index]
        slack = points[edge.above].x - edge.ratio * points[edge.below].x - edge.by
        noise = tolerances.ROUNDING * variables[edge.above].price_scale
        if tie.to_tight < 1.0 and slack <= 2.0 * noise:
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
        room = max(above.x - edge.ratio * below.x - edge.by, 0.0)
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
