"""Each week's regular price, from what was charged and stated up to that week.

A series has an *anchor*, the last regular price that it is sure of. Weeks below it form a *dip*.
A dip is a deal while it is flagged, and an unflagged one until its price has lasted too long for a
deal of that depth. A slight cut counts as regular at once, but moves the anchor only if it lasts,
so that a markdown in small steps is still measured from the top. All thresholds are shares.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasm.arrays import Bools, Floats
from qcasm.kernels import inner, kernel

SAME = 0.03
"""Prices this close are one level. A week's average wobbles with coupons and mixed days."""
SLIGHT_CUT = 0.115
"""An unflagged cut of less is no deal, in a series that has not been seen to run deals."""
SLIGHT_CUT_AMONG_DEALS = 0.08
WEEKS_PER_DEPTH = 50.0
"""An unflagged cut of 20% is regular after 10 weeks, and one of 50% after 25."""
FEWEST_WEEKS, MOST_WEEKS = 4, 26
WEEKS_AFTER_DEAL = 3
"""A price that a deal returned to needs only these."""
TRIAL_WEEKS = 3
"""A rise that is taken back within these weeks was no regular price to run a deal from."""
RESTLESS = 0.3
"""A series that keeps its price in fewer of its weeks has no level for a deal to depart from."""


class Evidence(NamedTuple):
    """Series by weeks, oldest first."""

    price: Floats
    flagged: Bools
    """A promotion or a markdown is known to be on."""
    stated: Floats
    """The regular price that a file or a plan gives for the week, or NaN."""
    standing: Bools
    """That statement holds for later weeks too, until a higher price or another statement."""
    listed: Bools
    """The price list has this price, so a cut to it is no deal unless one was already on."""
    clearing: Bools
    """A rule marks the series down, so no dip becomes regular just by lasting."""


class Inferred(NamedTuple):
    regular: Floats
    """NaN before the first week with a price or a statement."""
    stated_in: NDArray[np.int32]
    """For each series, the week whose statement gives its last regular price, or -1."""
    stepping_down: Bools
    """The series ends in a dip that falls step by step, as a markdown does."""


def infer_regular(evidence: Evidence) -> Inferred:
    count = len(evidence.price)
    found = Inferred(
        np.empty(evidence.price.shape), np.empty(count, np.int32), np.empty(count, bool)
    )
    _infer(Evidence._make(map(np.ascontiguousarray, evidence)), found)
    return found


def from_prices(price: Floats, flagged: Bools) -> Floats:
    """The regular prices where nothing is stated."""
    never = np.zeros(price.shape, bool)
    unstated = np.full(price.shape, np.nan)
    return infer_regular(Evidence(price, flagged, unstated, never, never, never)).regular


@kernel
def _infer(evidence: Evidence, found: Inferred) -> None:
    for row in range(len(evidence.price)):
        prices, flags = evidence.price[row], evidence.flagged[row]
        anchor = regular = before_rise = last = np.nan
        dip, stated_in, standing, declared = -1, -1, False, 0.0
        at_anchor = pairs = kept = longest_deal = 0
        for week in range(len(prices)):
            price, stated = prices[week], evidence.stated[row, week]
            if stated > 0:
                anchor = regular = price if price > stated else stated
                stated_in = -1 if price > stated * (1 + SAME) else week
                standing, before_rise = evidence.standing[row, week] and stated_in >= 0, np.nan
                # A deal that was stated goes on for as long as its price does not rise.
                declared = price if price < stated else 0.0
            if not price > 0:
                found.regular[row, week] = regular
                continue
            if last > 0 and not flags[week]:
                pairs, kept = pairs + 1, kept + _same(price, last)
            last = price
            known = flags[week] or standing or price <= declared * (1 + SAME / 3)
            if not price < anchor * (1 - SAME):
                if dip >= 0 and _lowest(prices, dip, week) < anchor * (1 - SLIGHT_CUT):
                    longest_deal = max(longest_deal, week - dip)
                dip, at_anchor = -1, at_anchor + 1
                if price > anchor * (1 + SAME):
                    before_rise, at_anchor, standing = anchor, 1, False
                if not (known and price < anchor):
                    anchor = price if standing or not price < anchor else (anchor + price) / 2
                    regular, declared = price, 0.0
            else:
                first = dip < 0
                dip = week if first else dip
                depth = 1 - price / anchor
                if known:
                    regular = regular if regular >= price and _same(regular, anchor) else anchor
                elif (
                    (first and evidence.listed[row, week])
                    or (at_anchor < TRIAL_WEEKS and price > before_rise * (1 - SAME))
                    or kept + 1 < RESTLESS * pairs
                    or (
                        not evidence.clearing[row, week]
                        and _has_lasted(prices, flags, dip, week, depth)
                    )
                ):
                    anchor = regular = price
                    dip, at_anchor, before_rise, declared = -1, TRIAL_WEEKS, np.nan, 0.0
                elif depth < (SLIGHT_CUT_AMONG_DEALS if longest_deal else SLIGHT_CUT):
                    regular = price
                else:
                    regular = regular if _same(regular, anchor) else anchor
            if stated_in >= 0 and stated_in != week and regular != found.regular[row, week - 1]:
                stated_in = -1
            found.regular[row, week] = regular
        found.stated_in[row] = stated_in
        found.stepping_down[row] = dip >= 0 and _steps_down(prices, dip, longest_deal)


@inner
def _same(price: float, other: float) -> bool:
    return abs(price - other) <= SAME * max(price, other)


@inner
def _lowest(prices: Floats, start: int, stop: int) -> float:
    lowest = np.inf
    for week in range(start, stop):
        lowest = prices[week] if prices[week] < lowest else lowest
    return lowest


@inner
def _has_lasted(prices: Floats, flags: Bools, dip: int, now: int, depth: float) -> bool:
    """Whether this week's price has been charged, unflagged, for too much of the dip."""
    start = max(dip, now - 2 * MOST_WEEKS)
    weeks = 0
    for week in range(start, now + 1):
        weeks += not flags[week] and _same(prices[week], prices[now])
    if _lowest(prices, start, now) < prices[now] * (1 - SLIGHT_CUT):
        return weeks >= WEEKS_AFTER_DEAL
    return weeks > min(max(WEEKS_PER_DEPTH * depth, FEWEST_WEEKS), MOST_WEEKS)


@inner
def _steps_down(prices: Floats, dip: int, longest_deal: int) -> bool:
    level, steps = prices[dip], 1
    for week in range(dip, len(prices)):
        if prices[week] > level * (1 + SAME):
            return False
        if prices[week] < level * (1 - SAME):
            level, steps = prices[week], steps + 1
    return steps > 1 and len(prices) - dip > max(longest_deal + 1, FEWEST_WEEKS)
