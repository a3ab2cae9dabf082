"""Each series' best price in each week by itself: no steps, no links, no ladder and no stock."""

import math
from dataclasses import dataclass

import numpy as np

from qcasm.arrays import Floats
from qcasm.groups.switching import Charges, Response
from qcasm.kernels import kernel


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
        _respond(self.curves, self.season, self.caution, self.anchor, *charges, low, high, out)
        value = out[2].sum(axis=1)
        return Response(out[0], out[1], value, value)

    def own(self, price: Floats) -> Floats:
        return self.respond(Charges(price, price, price), price, price).own


@kernel
def _respond(
    curves: Floats,
    season: Floats,
    caution: Floats,
    anchor: Floats,
    weight: Floats,
    cost: Floats,
    tilt: Floats,
    low: Floats,
    high: Floats,
    out: Floats,
) -> None:
    for row in range(len(curves)):
        last = 0
        while last + 1 < curves.shape[2] and not math.isnan(curves[row, 0, last + 1]):
            last += 1
        for week in range(low.shape[1]):
            left, top, today = low[row, week], high[row, week], anchor[row, week]
            piece, out[2, row, week] = 0, -math.inf
            while True:
                while piece + 1 < last and curves[row, 0, piece + 1] <= left:
                    piece += 1
                knot, units, slope = curves[row, 0, piece], curves[row, 1, piece], 0.0
                if last:
                    slope = (curves[row, 1, piece + 1] - units) / (curves[row, 0, piece + 1] - knot)
                right = min(top, curves[row, 0, piece + 1]) if piece + 1 < last else top
                end = knot - units / slope if slope < 0.0 else math.inf if units > 0.0 else left
                factor = season[row, week] if left < end else 0.0
                right = min(right, end) if left < end else top
                right = min(right, today) if left < today else right
                slope *= factor
                level = factor * units - slope * knot
                lean = caution[row, week] if left < today else -caution[row, week]
                linear = weight[row, week] * level - cost[row, week] * slope + tilt[row, week]
                square, linear = weight[row, week] * slope, linear + lean
                price = -0.5 * linear / square if square < 0.0 else linear * math.inf
                price = min(max(today if math.isnan(price) else price, left), right)
                own = level + slope * price
                value = (weight[row, week] * price - cost[row, week]) * own
                value += tilt[row, week] * price + lean * (price - today)
                # Of equals, the one nearest to today's price.
                if value > out[2, row, week] or (value == out[2, row, week] and left < today):
                    out[0, row, week], out[1, row, week], out[2, row, week] = price, own, value
                if right >= top:
                    break
                left = right
