"""The terms of the regression. With the level, they add up to log demand.

Weeks are numbered from the plan's first week, so those of the history are negative.
"""

import numpy as np

from pricecycle.demand.regression.evidence import times
from qcasm.arrays import Floats, Ints

WEEKS_IN_YEAR = 365.25 / 7
YEAR = 52

SLOPE, BEND, PROMO, DEAL, DEPTH, LAUNCH, AGE, SEASON, PEAKS, ECHO, TREND = range(11)
"""DEAL is a brief cut in price, which stands in for PROMO where the sales flag no promotions.
DEPTH is how deep that cut is: deeper ones are advertised more, which must not steepen SLOPE.
LAUNCH is a new series' first weeks, and AGE the slower change that follows them.
SEASON and PEAKS are the slow and the fast part of the category's season, and ECHO is what
the SKU did in the same week of other years."""
OWN_WAVES = 3
WAVES = slice(11, 11 + 2 * OWN_WAVES)
"""The SKU's own smooth season, on top of the category's."""
TERMS = WAVES.stop
PRICE = slice(0, 2)
CATEGORY_SEASON = slice(7, 9)
DEALS = slice(3, 5)
LIFE = slice(5, 7)
POOLED = slice(0, 7)
"""The terms whose coefficients are learned across SKUs."""

BEND_WIDTH = 0.1
"""The elasticity turns from its value for cuts to that for rises over about this log price."""
DEAL_DEPTH = (0.04, 0.1)
"""A cut starts to count as a deal at the first of these, and counts in full from the second."""
USUAL_DEAL, DEEPEST_DEAL = 0.2, 0.5
"""In log price. DEPTH is zero at the first, and stops growing at the second."""
LAUNCH_WEEKS, AGEING_WEEKS = 1.0, 26.0
"""How fast the effects of launch and of age wear off."""
TREND_WEEKS = 26.0
"""A trend fades in the future, and adds in all as much as it did in this many weeks."""


def price_terms(price: Floats, typical_price: Floats) -> Floats:
    """SLOPE and BEND at prices (n, any). Far from the typical price both are straight in logs,
    so a bend learned from small changes cannot run away at large ones."""
    slope = np.log(price / typical_price[:, None])
    return np.stack([slope, np.sqrt(slope**2 + BEND_WIDTH**2) - BEND_WIDTH], axis=-1)


def falling_range(coefficients: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest price, as ratios to the typical one, between which demand falls."""
    slope, bend = coefficients[:, PRICE].T
    room = bend**2 - slope**2
    turn = np.minimum(BEND_WIDTH * -slope / np.sqrt(np.maximum(room, 1e-12)), 50.0)
    turn = np.where(room > 0, turn, 50.0)
    return np.exp(-np.where(bend < 0, turn, 50.0)), np.exp(np.where(bend > 0, turn, 50.0))


def deal_terms(price: Floats, regular_price: Floats) -> Floats:
    """DEAL and DEPTH, on a last axis."""
    least, full = DEAL_DEPTH
    deal = np.clip((1 - price / regular_price - least) / (full - least), 0.0, 1.0)
    depth = np.minimum(np.log(regular_price / price), DEEPEST_DEAL) - USUAL_DEAL
    return np.stack([deal, deal * depth], axis=-1)


def trend_term(weeks: Ints) -> Floats:
    """In years from the last week of the history."""
    ahead = np.maximum(weeks + 1, 0)
    return (weeks + 1 - ahead - TREND_WEEKS * np.expm1(-ahead / TREND_WEEKS)) / WEEKS_IN_YEAR


def waves(weeks: Ints, count: int) -> Floats:
    """The sine and cosine of one to `count` cycles a year, on a last axis.

    The fast ones repeat after 52 weeks, as most holidays do, so that a peak stays in one week.
    """
    cycles = np.arange(1, count + 1)
    angle = weeks[..., None] * (
        2 * np.pi * cycles / np.where(cycles > OWN_WAVES, YEAR, WEEKS_IN_YEAR)
    )
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1).reshape(*weeks.shape, 2 * count)


def calendar_terms(weeks: Ints, launch: Floats, season: Floats) -> Floats:
    """All terms, (n, any, TERMS), with those filled in that follow from the date alone.

    `weeks` has one row, or one for each series. `launch` is minus infinity for a series that is
    older than the history.
    """
    age, launched = np.maximum(weeks - launch[:, None], 0.0), np.isfinite(launch)
    terms = np.zeros((*age.shape, TERMS))
    terms[launched, :, LIFE] = np.exp(-age[launched, :, None] / [LAUNCH_WEEKS, AGEING_WEEKS])
    terms[..., TREND] = trend_term(weeks)
    cycles = waves(weeks, season.shape[1] // 2)
    slow, fast = slice(2 * OWN_WAVES), slice(2 * OWN_WAVES, None)
    terms[..., SEASON] = times(cycles[..., slow], season[:, slow])
    terms[..., PEAKS] = times(cycles[..., fast], season[:, fast])
    terms[..., WAVES] = cycles[..., slow] * (1 / np.repeat(np.arange(1, OWN_WAVES + 1), 2))
    return terms
