"""`demand = "adjusted"`: the learned model as curves, seasons and caution for the planner."""

import numpy as np

from pricecycle.demand.curves import fit_knots
from pricecycle.demand.gain import unit_cost
from pricecycle.demand.model import Model
from pricecycle.demand.plain import Plain
from pricecycle.demand.regression import Learner
from pricecycle.demand.summary import rises
from pricecycle.demand.terms import PRICE, SLOPE, price_terms
from pricecycle.demand.weeks import Weeks
from pricecycle.records.fits import Family, Fits, Hold
from pricecycle.records.inputs import Frame, Series
from qcasm.arrays import Floats

MOVE = 0.1
"""Elasticities are judged over a move of this size, in log price."""
DEVIATIONS = 0.524
"""The default caution maximises the gain less this many standard deviations: the gain that is
exceeded seven times in ten."""
SHAPE_ERROR = 0.1
"""The standard error, as a share of the elasticity, for a true curve of another shape."""
HALF_KNOWN = 0.5
"""The standard error of an elasticity at which the evidence is 0.5."""
PLAIN_VARIANCE = 10.0
"""An L1 fit of two lines, by mean absolute errors, varies about this much more than least squares
of one."""
LEAST_MARGIN = 0.1
"""Even at no margin, a move puts this share of the price at stake."""


def fit_adjusted(series: Series, learner: Learner, frame: Frame, caution: float) -> Fits:
    model = Model.of(learner)
    hold = learner.weeks.hold.copy()
    hold[(hold == Hold.NONE) & rises(learner.belief)] = Hold.RISING
    knot_prices, knot_units = fit_knots(series, model.response)
    plain = learner.plain
    season = model.season(np.arange(frame.horizon_weeks)[None], series.promo.astype(np.float64))

    moves = _moves(series, model)
    elasticity = (moves * learner.coefficients[:, None, PRICE]).sum(axis=2)
    # A curve of another shape would show in the residuals, so they limit how wrong this one is.
    scatter = np.sqrt(learner.noise.variance(learner.centre[:, -1:]))
    shape_error = np.minimum(SHAPE_ERROR * np.abs(elasticity), 2 * scatter)
    variance = _variance(moves, learner.belief.covariance) + shape_error**2
    variance[plain.wins] = _plain_variance(learner.weeks, plain)[plain.wins, None]
    margin = 1 - unit_cost(series, frame) / series.price
    rise_pays = 1 + margin * elasticity.mean(axis=1) > 0
    error = np.sqrt(np.where(rise_pays, variance[:, 1], variance[:, 0]))
    at_stake = model.response(series.price[:, None])[:, 0] * np.maximum(margin, LEAST_MARGIN)

    # The locations of a SKU err together, which counts as if each erred that much more.
    skus = learner.skus
    in_common = _variance(moves, learner.sku_belief.covariance[skus.of])
    own = variance + (skus.locations[skus.of, None] - 1) * np.minimum(in_common, variance)
    borrowed = (1 - np.clip(learner.own_share[:, SLOPE], 0.0, 1.0)) * ~plain.wins
    return Fits(
        family=np.where(plain.wins, plain.family, Family.PIECEWISE).astype(np.int8),
        hold=hold,
        knot_prices=np.where(plain.wins[:, None], plain.knot_prices, knot_prices),
        knot_units=np.where(plain.wins[:, None], plain.knot_units, knot_units),
        season=season,
        caution=season * (caution * DEVIATIONS * error * at_stake)[:, None],
        evidence=(hold == Hold.NONE) / (1 + (error / HALF_KNOWN) ** 2),
        borrowed=borrowed,
        own_error=np.sqrt(own),
        shared_error=borrowed * np.sqrt(learner.prior.covariance[:, SLOPE, SLOPE]),
    )


def _plain_variance(weeks: Weeks, plain: Plain) -> Floats:
    """That of a slope through the series' own weeks."""
    counted = weeks.counted & ~weeks.promo
    spread = (counted * np.log(weeks.price / weeks.typical_price[:, None]) ** 2).sum(axis=1)
    return PLAIN_VARIANCE * plain.error**2 / np.maximum(spread, 1e-9)


def _moves(series: Series, model: Model) -> Floats:
    """(n, 2, 2): how SLOPE and BEND change for each unit of log price, in a cut and in a rise."""
    prices = series.price[:, None] * np.exp([-MOVE, 0.0, MOVE])
    return np.diff(price_terms(prices, model.typical_price), axis=1) / MOVE


def _variance(moves: Floats, covariance: Floats) -> Floats:
    pairs = moves[..., :, None] * moves[..., None, :] * covariance[:, None, PRICE, PRICE]
    return np.maximum(pairs.sum(axis=3).sum(axis=2), 0.0)
