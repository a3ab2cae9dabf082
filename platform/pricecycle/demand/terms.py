"""The terms of the regression. With the level, they add up to log demand.

Weeks are numbered from the plan's first week, so those of the history are negative.
"""

import numpy as np

from qcasm.arrays import Bools, Floats, Ints

WEEKS_IN_YEAR = 365.25 / 7
YEAR = 52

SLOPE, BEND, PROMO, DEAL, SEASON, ECHO = range(6)
"""DEAL is a brief cut in price, which stands in for PROMO where the sales flag no promotions.
SEASON is the category's season, and ECHO what the SKU did in the same week of other years."""
OWN_WAVES = 3
WAVES = slice(6, 6 + 2 * OWN_WAVES)
"""The SKU's own smooth season, on top of the category's."""
TERMS = WAVES.stop
PRICE = slice(0, 2)
POOLED = slice(0, 4)
"""The terms whose coefficients are learned across SKUs."""

BEND_WIDTH = 0.1
"""The elasticity turns from its value for cuts to that for rises over about this log price."""
DEAL_DEPTH = (0.04, 0.1)
"""A cut starts to count as a deal at the first of these, and counts in full from the second."""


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


def deal_term(price: Floats, regular_price: Floats) -> Floats:
    least, full = DEAL_DEPTH
    return np.clip((1 - price / regular_price - least) / (full - least), 0.0, 1.0)


def waves(weeks: Ints, count: int) -> Floats:
    """The sine and cosine of one to `count` cycles a year, on a last axis."""
    angle = weeks[..., None] * np.arange(1, count + 1) * (2 * np.pi / WEEKS_IN_YEAR)
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1).reshape(*weeks.shape, 2 * count)


def calendar_terms(weeks: Ints, season: Floats, own_season: Bools) -> tuple[Floats, Floats]:
    """SEASON and WAVES in `weeks`, which has one row, or one for each series."""
    cycles = waves(weeks, season.shape[1] // 2)
    damping = 1 / np.repeat(np.arange(1, OWN_WAVES + 1), 2)
    return effect(cycles, season), cycles[..., : 2 * OWN_WAVES] * damping * own_season[
        :, None, None
    ]


def effect(terms: Floats, coefficients: Floats) -> Floats:
    """The sum of terms (n, weeks, k) times coefficients (n, k)."""
    return np.multiply(terms, coefficients[:, None, :], order="C").sum(axis=2)
