"""The piecewise-linear curve of the adjusted model, fitted by the solver's L1 regression.

L1 regression estimates a median, which for a slow seller is zero, and one series' weeks cannot
carry what it borrowed. So it is fitted to the model's mean demand across the range of prices. The
range is cut into four spans, two on each side of today's price, and each gets the better of a
convex and a concave pair of lines.
"""

from collections.abc import Callable

import numpy as np

from pricecycle.records.inputs import Series
from qcasm import fit_curves
from qcasm.arrays import Floats

SPANS = 4
STEPS = 8
"""Each span is cut into this many steps, equal in log price."""
LEAST_REACH, MOST_REACH = 0.3, 2.5
"""How far the curve reaches on each side, in log price. Between these, the tried range decides."""
INNER_SHARE = 0.42
"""The share of a side that its inner span takes."""
PINNED = 100.0
"""The weight that makes a fit pass through a point."""
STRAIGHT = 1e-3
"""A bend that moves demand by less than this share is left out."""


def fit_knots(series: Series, response: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Breakpoints that follow `response`: (n, 2 * SPANS + 1), padded with NaN."""
    ratios = np.exp(_log_grid(series))
    demand = np.minimum.accumulate(response(series.price[:, None] * ratios), axis=1)
    today = demand[:, [SPANS * STEPS // 2]]
    shares = np.where(today > 0, demand / np.maximum(today, 1e-300), 1.0)
    in_span = np.arange(SPANS)[:, None] * STEPS + np.arange(STEPS + 1)
    prices, units = np.empty((2, len(series), 2 * SPANS + 1))
    prices[:, ::2], units[:, ::2] = ratios[:, ::STEPS], shares[:, ::STEPS]
    for span, points in enumerate(in_span):
        bend = _bend(ratios[:, points], shares[:, points], _weights(span))
        prices[:, 2 * span + 1], units[:, 2 * span + 1] = bend
    order = np.argsort(prices, axis=1, kind="stable")
    prices, units = (np.take_along_axis(part, order, axis=1) for part in (prices, units))
    return prices * series.price[:, None], units * today


def _log_grid(series: Series) -> Floats:
    """Log prices relative to today's, which is the middle one."""
    steps = np.arange(1, 2 * STEPS + 1)
    side = np.interp(steps, [0, STEPS, 2 * STEPS], [0, INNER_SHARE, 1])
    ends = (series.price / np.maximum(series.tried_low, 1e-9), series.tried_high / series.price)
    down, up = (np.clip(np.log(end), LEAST_REACH, MOST_REACH)[:, None] for end in ends)
    return np.hstack([-down * side[::-1], np.zeros_like(down), up * side])


def _weights(span: int) -> Floats:
    """Spans meet at their ends. The steps beside today's price are pinned too, because the slope
    there decides whether the price moves at all."""
    weights = np.ones(STEPS + 1)
    weights[[0, -1]] = PINNED
    if span == SPANS // 2 - 1:
        weights[-2] = PINNED
    if span == SPANS // 2:
        weights[1] = PINNED
    return weights


def _bend(prices: Floats, units: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Where the two best lines cross, or NaN if one line will do. Errors are relative."""
    lines = _best_lines(prices, units, weights / units)
    (a, b), (c, d) = lines.transpose(1, 2, 0)
    (low, high), (most, least) = prices[:, [0, -1]].T, units[:, [0, -1]].T
    price = (a - c) / np.where(b == d, np.nan, b - d)
    sold = np.clip(a - b * price, least, most)
    place = (price - low) / (high - low)
    bends = np.abs(sold - most - place * (least - most)) > STRAIGHT * sold
    kept = bends & (np.abs(place - 0.5) < 0.49)
    return np.where(kept, price, np.nan), np.where(kept, sold, np.nan)


def _best_lines(prices: Floats, units: Floats, weights: Floats) -> Floats:
    """The better of a convex and a concave pair."""
    convex = fit_curves(prices, units, "convex", weights)
    # No concave curve fits convex points better than a line does, and most spans are convex.
    rows = np.flatnonzero((np.diff(np.diff(units) / np.diff(prices)) < 0).any(axis=1))
    concave = fit_curves(prices[rows], units[rows], "concave", weights[rows])
    better = concave.loss < convex.loss[rows]
    convex.lines[rows[better]] = concave.lines[better]
    return convex.lines
