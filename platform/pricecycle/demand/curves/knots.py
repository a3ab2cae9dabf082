"""The piecewise-linear curve that follows the adjusted model's mean demand.

The range of prices is cut into four spans, two on each side of today's price. Each gets a pair of
lines that meet the model at the span's ends, and at one more point each.
"""

from collections.abc import Callable

import numpy as np

from pricecycle.records.inputs import Series
from qcasm.arrays import Floats

SPANS = 4
POINTS = np.array([[0, 3, 5, 8], [0, 3.5, 7, 8], [0, 1, 4.5, 8], [0, 3, 5, 8]]) / 8
"""Where the lines meet the model, as shares of each span in log price. These leave about the least
absolute error on a smooth curve. Beside today's price they lie close, because the slope there
decides whether the price moves at all."""
LEAST_REACH, MOST_REACH = 0.3, 2.5
"""How far the curve reaches on each side, in log price. Between these, the tried range decides."""
INNER_SHARE = 0.42
"""The share of a side that its inner span takes."""
STRAIGHT = 1e-3
"""A bend that moves demand by less than this share is left out."""


def fit_knots(series: Series, response: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Breakpoints that follow `response`: (n, 2 * SPANS + 1), padded with NaN."""
    ratios = np.exp(_log_grid(series))
    demand = np.minimum.accumulate(response(series.price[:, None] * ratios), axis=1)
    today = demand[:, [POINTS.size // 2]]
    shares = np.where(today > 0, demand / np.maximum(today, 1e-300), 1.0)
    prices, units = np.empty((2, len(series), 2 * SPANS + 1))
    ends = [*range(0, POINTS.size, POINTS.shape[1]), -1]
    prices[:, ::2], units[:, ::2] = ratios[:, ends], shares[:, ends]
    by_span = (len(series), *POINTS.shape)
    prices[:, 1::2], units[:, 1::2] = _bends(ratios.reshape(by_span), shares.reshape(by_span))
    order = np.argsort(prices, axis=1, kind="stable")
    prices, units = (np.take_along_axis(part, order, axis=1) for part in (prices, units))
    return prices * series.price[:, None], units * today


def _log_grid(series: Series) -> Floats:
    """The `POINTS` of all spans, as log prices relative to today's."""
    edges = [-1, -INNER_SHARE, 0, INNER_SHARE, 1]
    places = np.interp((np.arange(SPANS)[:, None] + POINTS).ravel(), np.arange(SPANS + 1), edges)
    ends = (series.price / np.maximum(series.tried_low, 1e-9), series.tried_high / series.price)
    down, up = (np.clip(np.log(end), LEAST_REACH, MOST_REACH)[:, None] for end in ends)
    return places * np.where(places < 0, down, up)


def _bends(prices: Floats, units: Floats) -> tuple[Floats, Floats]:
    """Where each span's two lines cross, or NaN if one line will do. A span that bends both ways
    is bent at its inner point that lies nearer today's price."""
    (low, left, right, high), (most, above, below, least) = (
        np.moveaxis(each, -1, 0) for each in (prices, units)
    )
    first, last = (above - most) / (left - low), (least - below) / (high - right)
    apart = below + last * (left - right) - above
    price = left + apart / np.where(first == last, np.nan, first - last)
    sold = np.clip(above + first * (price - left), least, most)
    crosses, cuts = (left <= price) & (price <= right), np.arange(SPANS) < SPANS // 2
    price = np.where(crosses, price, np.where(cuts, right, left))
    sold = np.where(crosses, sold, np.where(cuts, below, above))
    bends = np.abs(sold - most - (price - low) / (high - low) * (least - most)) > STRAIGHT * sold
    return np.where(bends, price, np.nan), np.where(bends, sold, np.nan)
