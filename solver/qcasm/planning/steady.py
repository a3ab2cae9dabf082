"""A start of last resort: one steady price for each item.

The relaxed plan puts weeks on far-apart peaks, from where QCASM may find no way to meet the stock
limits of linked items together. Raising a price only saves stock. So the lowest steady prices at
which stock lasts and the edges hold leave the least stock of all such prices.
"""

import math

from qcasm.inner import inner
from qcasm.planning.domains import spread
from qcasm.planning.model import Model, Records, piece_at, use_at

_HALVINGS = 50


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
