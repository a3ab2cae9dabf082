"""Each series' best price in each week by itself: no steps, no links, no ladder and no stock."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.groups.switching import Charges
from qcasm.kernels import inner, kernel


class Response(NamedTuple):
    price: Floats
    own: Floats
    value: Floats
    """Under the charges responded to, and less caution."""


@dataclass(frozen=True)
class Weeks:
    """All arrays are C-contiguous."""

    curves: Floats
    """(series, prices or units, breakpoint), padded with NaN."""
    season: Floats
    caution: Floats
    anchor: Floats
    """(series, week), as are the two before."""

    def respond(self, charges: Charges, low: Floats, high: Floats) -> Response:
        out = np.empty((3, *low.shape))
        _respond(self.curves, (self.season, self.caution, self.anchor, *charges, low, high), out)
        return Response(out[0], out[1], out[2])

    def own(self, price: Floats) -> Floats:
        return self.respond(Charges(price, price, price), price, price).own


@kernel
def _respond(curves: Floats, facts: tuple[Floats, ...], out: Floats) -> None:
    season, caution, anchor, weight, cost, tilt, low, high = facts
    for row in range(len(curves)):
        for week in range(low.shape[1]):
            out[0, row, week], out[1, row, week], out[2, row, week] = best_price(
                curves[row],
                (season[row, week], caution[row, week], anchor[row, week]),
                (weight[row, week], cost[row, week], tilt[row, week]),
                low[row, week],
                high[row, week],
            )


@inner
def best_price(
    curve: Floats,
    week: tuple[float, float, float],
    charges: tuple[float, float, float],
    left: float,
    top: float,
) -> tuple[float, float, float]:
    """One entry of a `Response`. Of equally good prices, the one nearest to the anchor."""
    (season, caution, anchor), (weight, cost, tilt) = week, charges
    last = curve.shape[1] - 1
    while last and math.isnan(curve[0, last]):
        last -= 1
    piece, best = 0, (left, math.nan, -math.inf)
    while True:
        while piece + 1 < last and curve[0, piece + 1] <= left:
            piece += 1
        knot, units, slope = curve[0, piece], curve[1, piece], 0.0
        if last:
            slope = (curve[1, piece + 1] - units) / (curve[0, piece + 1] - knot)
        right = min(top, curve[0, piece + 1]) if piece + 1 < last else top
        factor = season
        if units + slope * (right - knot) <= 0.0:
            end = knot - units / slope if slope < 0.0 else left
            factor, right = (season, min(right, end)) if left < end else (0.0, top)
        right = min(right, anchor) if left < anchor else right
        slope *= factor
        level, lean = factor * units - slope * knot, caution if left < anchor else -caution
        square, linear = weight * slope, weight * level - cost * slope + tilt + lean
        price = -0.5 * linear / square if square < 0.0 else linear * math.inf
        price = min(max(anchor if math.isnan(price) else price, left), right)
        own = level + slope * price
        value = (weight * price - cost) * own + tilt * price + lean * (price - anchor)
        if value > best[2] or (value == best[2] and left < anchor):
            best = (price, own, value)
        if not right < top:
            return best
        left = right
