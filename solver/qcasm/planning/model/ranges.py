"""Narrowing the ranges of variables.

An edge only ever pushes its upper end up and its lower end down. So the prices that meet all edges
have a least and a greatest member, and passing the ranges along the edges finds both.
"""

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import Model, Records, piece_at, use_at

# A cycle of edges can narrow its ranges a little at a time, almost without end.
_MOST_VISITS = 20_000_000


@inner
def spread(ranges: Records, edges: Records, reach: float) -> bool:
    """Raise each `low` and lower each `high` until both meet every edge.

    Gives up, with False, once a low lies above its high by more than `reach` times itself.
    """
    count = len(edges)
    for sweep in range(2 + _MOST_VISITS // (count + 1)):
        moved = False
        for position in range(count):
            edge = edges[count - 1 - position if sweep % 2 else position]
            above, below = ranges[edge.above], ranges[edge.below]
            low = edge.ratio * below.low + edge.by
            if low > above.low + tolerances.ROUNDING * above.low:
                above.low, moved = low, True
            high = (above.high - edge.by) / edge.ratio
            if high < below.high - tolerances.ROUNDING * abs(below.high):
                below.high, moved = high, True
            if below.low - below.high > reach * (below.low + abs(edge.by)):
                return False
        if not moved:
            break
    return True


@inner
def narrow(variables: Records, edges: Records) -> bool:
    """Narrow the ranges to what the edges allow. False if nothing is left of one."""
    if not spread(variables, edges, tolerances.PRICE):
        return False
    for variable in variables:
        if variable.low - variable.high > tolerances.PRICE * variable.low:
            return False
        if variable.low > variable.high:
            middle = min(max(variable.high, variable.lowest), variable.highest)
            variable.low = variable.high = middle
    return True


@inner
def order_twins(variables: Records) -> None:
    """Of two weeks that could swap prices, let the earlier be the dearer: it only saves stock."""
    for variable in variables:
        if variable.twin >= 0:
            variable.high = min(variable.high, variables[variable.twin].high)
    for index in range(len(variables) - 1, -1, -1):
        variable = variables[index]
        if variable.twin >= 0:
            twin = variables[variable.twin]
            twin.low = max(twin.low, variable.low)


@inner
def stock_can_hold(model: Model) -> bool:
    """Whether each item could meet its stock limits within its ranges, if it had no edges."""
    pieces = model.pieces
    least = most = 0.0
    for variable in model.variables:
        if variable.opens:
            least = most = 0.0
        least += use_at(pieces[piece_at(variable, pieces, variable.high)], variable.high)
        most += use_at(pieces[piece_at(variable, pieces, variable.low)], variable.low)
        least, most = max(least, variable.least), min(most, variable.most)
        if least - most > tolerances.STOCK * variable.use_scale:
            return False
    return True
