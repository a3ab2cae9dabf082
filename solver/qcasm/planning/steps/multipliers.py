"""The tests of optimality at the best point of a signature: the paper's (20) and (21).

An edge or a stock limit stays in the working set while its multiplier is not negative. A kink stays
while the Lagrangian falls to both sides of it.
"""

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import Model, Record, Records, piece_at
from qcasm.planning.steps.working_set import State, rise_at


@inner
def _slope(piece: Record, point: Record) -> float:
    return rise_at(piece, point) - point.shadow * piece.slope


@inner
def find_multipliers(model: Model, state: State) -> None:
    """Each edge's multiplier balances the pull of all that hangs from it."""
    pieces, edges = model.pieces, model.edges
    points, ties, order = state
    for tie in ties:
        tie.multiplier = 0.0
    for point in points:
        point.pull, point.gradient = _slope(pieces[point.piece], point), 0.0
    for point in points:
        points[point.root].gradient += point.scale * point.pull
    for point in points:
        if point.via < 0 and point.cycle >= 0:
            edge = edges[point.cycle]
            above, below = points[edge.above], points[edge.below]
            multiplier = point.gradient / (edge.ratio * below.scale - above.scale)
            ties[point.cycle].multiplier = multiplier
            above.pull += multiplier
            below.pull -= edge.ratio * multiplier
    for position in range(len(order) - 1, -1, -1):
        index = order[position]
        point = points[index]
        if point.via >= 0:
            edge = edges[point.via]
            is_above = index == edge.above
            ties[point.via].multiplier = -point.pull if is_above else point.pull / edge.ratio
            parent = points[edge.above + edge.below - index]
            parent.pull += point.pull * point.scale / parent.scale


@inner
def release(model: Model, state: State, one_at_a_time: bool) -> bool:
    """Free what fails its test, or only the first such thing. False if everything passes."""
    variables, pieces, edges = model.variables, model.pieces, model.edges
    points, ties, _ = state
    released = False
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        if point.held and _leave_kink(variable, pieces, point):
            released = True
            if one_at_a_time:
                return True
        multiplier = point.shadow - (0.0 if variable.closes else points[index + 1].shadow)
        if point.limit * multiplier < -tolerances.MULTIPLIER * variable.price_scale:
            point.limit, released = 0, True
            if one_at_a_time:
                return True
    for index in range(len(ties)):
        if ties[index].multiplier < -_least_pull(variables[edges[index].above]):
            ties[index].active, released = 0, True
            if one_at_a_time:
                return True
    return released


@inner
def _least_pull(variable: Record) -> float:
    size = variable.price_scale * (1.0 if variable.is_order else variable.sensitivity)
    return tolerances.MULTIPLIER * size


@inner
def _leave_kink(variable: Record, pieces: Records, point: Record) -> bool:
    """Put a held variable on the piece to the side where the Lagrangian rises faster, if any."""
    right = piece_at(variable, pieces, point.x)
    left = right - 1 if right > variable.first_piece and pieces[right].left >= point.x else right
    others = point.pull - _slope(pieces[point.piece], point)
    up = others + _slope(pieces[right], point) if point.x < variable.high else 0.0
    down = -others - _slope(pieces[left], point) if point.x > variable.low else 0.0
    if max(up, down) <= _least_pull(variable):
        return False
    point.piece, point.held = (right if up > down else left), 0
    return True
