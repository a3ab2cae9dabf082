"""`demand = "adjusted"`: the learned model as curves, seasons and caution for the planner."""

import numpy as np

from pricecycle.demand.curves.knots import fit_knots
from pricecycle.demand.curves.model import Model
from pricecycle.demand.curves.paper import Plain, try_plain_fits
from pricecycle.demand.groups.switching import diverted, flows, in_company
from pricecycle.demand.history.deals import USUAL_DEAL
from pricecycle.demand.history.rows import combined, mean_of
from pricecycle.demand.history.weeks import Weeks
from pricecycle.demand.pooling.summary import rises
from pricecycle.demand.regression.learner import Learner
from pricecycle.demand.regression.terms import PRICE, SLOPE, price_terms
from pricecycle.demand.uncertainty.caution import charge, doubt_in_group, evidence_from
from pricecycle.demand.uncertainty.gain import unit_costs
from pricecycle.records.fits import NESTS, Family, Fits, Hold
from pricecycle.records.inputs import Frame, PriceType, Series
from qcasm.arrays import Floats

MOVE = 0.1
"""Elasticities are judged over a move of this size, in log price."""
SHAPE_ERROR = 0.1
"""The standard error, as a share of the elasticity, for a true curve of another shape."""
LARGEST_LOG = 50.0
PLAIN_VARIANCE = 10.0
"""An L1 fit of two lines, by mean absolute errors, varies about this much more than least squares
of one."""


class Adjusted:
    def __init__(self, learner: Learner) -> None:
        plain = try_plain_fits(learner.weeks, learner.centre, _by_price(learner))
        self.learner, self.plain = learner, plain.replace(wins=plain.wins & ~learner.prior.misled)
        self.model = Model.of(learner, self.plain.wins)

    def fits(self, series: Series, frame: Frame, caution: float) -> Fits:
        learner, model, plain = self.learner, self.model, self.plain
        # Moves start from the regular price, once a deal that is under way has ended.
        marked_down = series.price_type == PriceType.MARKDOWN
        series = series.replace(price=np.where(marked_down, series.price, series.regular_price))
        hold = learner.weeks.hold.copy()
        hold[learner.prior.assumed & np.isin(hold, (Hold.ONE_WEEK, Hold.ONE_PRICE))] = Hold.NONE
        hold[(hold == Hold.NONE) & rises(learner.belief)] = Hold.RISING
        season = model.season(np.arange(frame.horizon_weeks)[None], series.promo.astype(np.float64))

        prior, neighbours = learner.prior, learner.neighbours
        level = np.maximum(model.response(series.regular_price[:, None]), 1e-300)
        gives, takes = flows(
            neighbours, prior.cross, prior.group_elasticity, level[:, 0] * season[:, 0]
        )
        stays = diverted(neighbours, gives)
        leaves, bent = 1 - stays, stays * ~plain.wins

        def curve(prices: Floats) -> Floats:
            response = model.response(prices)
            return np.where(bent[:, None] > 0, level * in_company(response / level, bent), response)

        knot_prices, knot_units = fit_knots(series, curve)
        # A deal is a lone move, so it gets back what the bend takes from one of the usual depth.
        on_deal = series.regular_price[:, None] * np.exp(-USUAL_DEAL)
        unbent = np.log((model.response(on_deal) + 1e-300) / (curve(on_deal) + 1e-300))[:, 0]

        moves = _moves(series, model)
        elasticity = (moves * learner.coefficients[:, None, PRICE]).sum(axis=2)
        # Another shape would show in the residuals, so they limit how wrong this one is.
        scatter = np.sqrt(learner.noise.variance(learner.centre[:, -1:]))
        shape_error = np.minimum(SHAPE_ERROR * np.abs(elasticity), 2 * scatter)
        variance = _variance(moves, learner.belief.covariance) + shape_error**2
        variance[plain.wins] = _plain_variance(learner.weeks, plain)[plain.wins, None]
        cost = unit_costs(series, frame)[:, 0] / series.net[:, 0]
        rise_pays = 1 + (1 - cost / series.price) * leaves * elasticity.mean(axis=1) > 0
        # The evidence that counts is that for the way in which the price would go.
        way = np.arange(len(series)), rise_pays.astype(np.int64)
        error = np.sqrt(variance)

        borrowed = (1 - np.clip(learner.own_share[:, SLOPE], 0.0, 1.0)) * ~plain.wins
        skus = learner.skus
        unmoved = learner.sku_belief.variance[:, SLOPE] > learner.sku_variance[:, SLOPE] / 2
        assumed = prior.assumed & unmoved[skus.of] & ~plain.wins
        # One guess stands for all series of its rule, so their errors do not average out.
        shared = np.minimum(np.where(assumed, np.inf, prior.shared_variance), variance.min(axis=1))
        # A SKU's locations err together, which in a sum counts as if each erred that much more.
        in_common = np.minimum(_variance(moves, learner.sku_belief.covariance[skus.of]), variance)
        others = (skus.locations[skus.of, None] - 1) * np.maximum(in_common - shared[:, None], 0.0)
        fits = Fits(
            family=np.where(plain.wins, plain.family, Family.PIECEWISE).astype(np.int8),
            hold=hold,
            knot_prices=np.where(plain.wins[:, None], plain.knot_prices, knot_prices),
            knot_units=np.where(plain.wins[:, None], plain.knot_units, knot_units),
            season=season,
            caution=np.zeros_like(season),
            evidence=(hold == Hold.NONE) * ~assumed * evidence_from(error[way], elasticity[way]),
            borrowed=borrowed,
            error=error,
            own_error=np.sqrt(variance - shared[:, None] + others),
            shared_error=np.sqrt(
                np.where(leaves < 1, np.maximum(prior.shared_variance, shared), shared)
            ),
            reference=series.regular_price,
            nest=neighbours.nest[:, :NESTS],
            gives=gives,
            takes=takes * ~plain.wins[:, None],
            diverted=stays,
            lift=np.where(series.promo, 1.0, model.lift[:, None]),
            deal=model.deal + unbent / USUAL_DEAL,
            dip=model.dip,
            assumed=assumed,
            lent=learner.lent,
        )
        doubt = np.where(
            stays > 0, doubt_in_group(fits, error[way], neighbours.concentration), error[way]
        )
        penalty = charge(series, fits, cost, doubt)
        return fits.replace(caution=season * caution * penalty[:, None] * series.net)


def _by_price(learner: Learner) -> Floats:
    """Each week's sales, if the model knew nothing but the price."""
    weeks, logs = learner.weeks, combined(learner.terms[:, PRICE], learner.coefficients[:, PRICE])
    rest = mean_of(learner.log_centre - logs, weeks.counted & ~weeks.promo)
    return np.exp(np.minimum(logs + rest[:, None], LARGEST_LOG))


def _plain_variance(weeks: Weeks, plain: Plain) -> Floats:
    """That of a slope through the series' own weeks."""
    counted = weeks.counted & ~weeks.promo
    spread = (counted * np.log(weeks.price / weeks.typical_price[:, None]) ** 2).sum(axis=1)
    return PLAIN_VARIANCE * plain.error**2 / np.maximum(spread, 1e-9)


def _moves(series: Series, model: Model) -> Floats:
    """(n, 2, 2): how SLOPE and BEND change for each unit of log price, in a cut and in a rise."""
    prices = series.price[:, None] * np.exp([-MOVE, 0.0, MOVE])
    return np.diff(price_terms(prices, model.typical_price)).swapaxes(1, 2) / MOVE


def _variance(moves: Floats, covariance: Floats) -> Floats:
    pairs = moves[..., :, None] * moves[..., None, :] * covariance[:, None, PRICE, PRICE]
    return np.maximum(pairs.sum(axis=3).sum(axis=2), 0.0)
