"""The terms of the regression. With the level, they add up to log demand.

Weeks are numbered from the plan's first week, so those of the history are negative.
"""

import numpy as np

from pricecycle.demand.history.deals import DIP, SOONER, without_peaks
from pricecycle.demand.history.rows import combined, fading_sums, lagged, padded
from pricecycle.demand.history.weeks import Weeks
from pricecycle.records.fits import DEEPEST_DEAL
from qcasm.arrays import Floats, Ints

WEEKS_IN_YEAR = 365.25 / 7
YEAR = 52

SLOPE, BEND, PROMO, DEAL, DEPTH, LAUNCH, AGE, BIAS, STOCK, TIMING, SETTLING, STICKER = range(12)
LASTING, PASSING, SEASON, PEAKS, ECHO, TREND = range(12, 18)
"""SLOPE and BEND are the response that lasts. DEAL is a brief cut that is not flagged.
STOCK is what a cut borrows from the weeks after it, and TIMING how soon those miss it.
DEPTH is what a deal sells beyond those, and SETTLING the same for a lasting cut while it is new.
STICKER is what a lasting rise loses only while it is new.
LASTING and PASSING are the neighbours' usual prices, and their deals, adverts and empty shelves.
LAUNCH is a new series' first weeks, and AGE the slower change that follows them.
BIAS is what else came with the lasting price changes that no experiment drew.
SEASON and PEAKS are the slow and the fast part of the category's season, and ECHO is what
the SKU did in the same week of other years."""
OWN_WAVES = 3
WAVES = slice(TREND + 1, TREND + 1 + 2 * OWN_WAVES)
"""The SKU's own smooth season, on top of the category's."""
TERMS = WAVES.stop
PRICE = slice(SLOPE, BEND + 1)
CATEGORY_SEASON = slice(SEASON, PEAKS + 1)
NEIGHBOURS = slice(LASTING, PASSING + 1)
LIFE = slice(LAUNCH, AGE + 1)
CARRIED = slice(STOCK, PASSING + 1)
"""The terms that follow from earlier weeks and from the neighbours."""
OWN = slice(0, LASTING)
POOLED = slice(0, SEASON)
"""The terms whose coefficients are learned across SKUs."""

BEND_WIDTH = 0.2
"""The elasticity turns from its value for cuts to that for rises over about this log price."""
BOUGHT_AHEAD = 0.7
"""What a deal usually gains, in logs, for each unit that the weeks after it lose. It is below 1
because the gain comes on top of sales that the price has lifted already."""
SMALL_CUT = 0.55
"""So a lasting cut, which lifts sales less, borrows this share of what a deal does."""
SETTLING_WEEKS = 3.5
LAUNCH_WEEKS, AGEING_WEEKS = 1.0, 26.0
"""How fast the effects of launch and of age wear off."""
TREND_WEEKS = 26.0
"""A trend fades in the future, and adds in all as much as it did in this many weeks."""


def price_terms(price: Floats, typical_price: Floats) -> Floats:
    """SLOPE and BEND at prices (n, any), as (n, 2, any). Far from the typical price both are
    straight in logs, so a bend learned from small changes cannot run away at large ones."""
    slope = np.log(price / typical_price[:, None])
    return np.stack([slope, np.sqrt(slope**2 + BEND_WIDTH**2) - BEND_WIDTH], axis=1)


def falling_range(coefficients: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest price, as ratios to the typical one, between which demand falls."""
    slope, bend = coefficients[:, PRICE].T
    room = bend**2 - slope**2
    turn = np.minimum(BEND_WIDTH * -slope / np.sqrt(np.maximum(room, 1e-12)), 50.0)
    turn = np.where(room > 0, turn, 50.0)
    return np.exp(-np.where(bend < 0, turn, 50.0)), np.exp(np.where(bend > 0, turn, 50.0))


def stock_terms(weeks: Weeks, ahead: int) -> tuple[Floats, ...]:
    """From STOCK to STICKER, for the history and for weeks with no new change."""
    logs, most = padded(np.log(weeks.steady), 0, ahead), DEEPEST_DEAL * ~weeks.restless[:, None]
    changes = _remembered(without_peaks(logs)) - logs, logs - _remembered(logs)
    fresh, sticker = (np.minimum(np.maximum(change, 0.0), most) for change in changes)
    cut = SMALL_CUT * fresh + padded(weeks.depth, 0, ahead, 0.0)
    return BOUGHT_AHEAD * cut - lagged(cut, DIP), -lagged(cut, SOONER), fresh, sticker


def _remembered(logs: Floats) -> Floats:
    """The log price that shoppers expect, from the weeks before."""
    ones = np.ones((1, logs.shape[1]))
    means = fading_sums(logs, SETTLING_WEEKS) / fading_sums(ones, SETTLING_WEEKS)
    return padded(means, 1, 0)[:, :-1]


def bias_term(weeks: Weeks) -> Floats:
    """The log usual price without the moves that chance made. It ends at 0, and stays there."""
    logs = np.log(weeks.usual)
    rows = np.flatnonzero(weeks.chance.any(axis=1))
    drawn = np.diff(logs[rows], prepend=logs[rows, :1]) * weeks.chance[rows]
    logs[rows] -= drawn.cumsum(axis=1)
    return logs - logs[:, -1:]


def trend_term(weeks: Ints) -> Floats:
    """In years from the last week of the history."""
    ahead = np.maximum(weeks + 1, 0)
    return (weeks + 1 - ahead - TREND_WEEKS * np.expm1(-ahead / TREND_WEEKS)) / WEEKS_IN_YEAR


def waves(weeks: Ints, count: int) -> Floats:
    """The sine and cosine of one to `count` cycles a year, (n, 2 * count, any).

    The fast ones repeat after 52 weeks, as most holidays do, so that a peak stays in one week.
    """
    cycles = np.arange(1, count + 1)
    speed = 2 * np.pi * cycles / np.where(cycles > OWN_WAVES, YEAR, WEEKS_IN_YEAR)
    angle = weeks[:, None] * speed[:, None]
    both = np.stack([np.sin(angle), np.cos(angle)], axis=2)
    return both.reshape(len(weeks), 2 * count, weeks.shape[1])


def calendar_terms(weeks: Ints, launch: Floats, season: Floats) -> Floats:
    """All terms, (n, TERMS, any), with those filled in that follow from the date alone.

    `weeks` has one row, or one for each series. `launch` is minus infinity for a series that is
    older than the history.
    """
    terms, rows = np.zeros((len(launch), TERMS, weeks.shape[1])), np.isfinite(launch)
    age = np.maximum((weeks - launch[:, None])[rows], 0.0)
    terms[rows, LAUNCH], terms[rows, AGE] = np.exp(-age / LAUNCH_WEEKS), np.exp(-age / AGEING_WEEKS)
    terms[:, TREND] = trend_term(weeks)
    cycles = waves(weeks, season.shape[1] // 2)
    slow, fast = slice(2 * OWN_WAVES), slice(2 * OWN_WAVES, None)
    terms[:, SEASON] = combined(cycles[:, slow], season[:, slow])
    terms[:, PEAKS] = combined(cycles[:, fast], season[:, fast])
    terms[:, WAVES] = cycles[:, slow] / np.repeat(np.arange(1, OWN_WAVES + 1), 2)[:, None]
    return terms
