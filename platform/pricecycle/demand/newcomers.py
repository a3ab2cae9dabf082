"""New series, which start from the SKU that they are `like`, or else from their peers.

A like's coefficients take the place of the group's in the prior. The level is a normal belief:

    log level = that of the like or the peers + the SKU's own deviation + the location's

The SKU's other locations tell its deviation. The series' own weeks then count by their precision.
"""

from typing import NamedTuple

import numpy as np

from pricecycle.demand.groups.neighbours import Neighbours
from pricecycle.demand.history.rows import latest, mean_of
from pricecycle.demand.history.skus import Skus
from pricecycle.demand.history.weeks import WEEKS_USED, usable_weeks
from pricecycle.demand.pooling.peers import RECENT_WEEKS, Peers, weeks_on_sale
from pricecycle.demand.regression import terms as term
from pricecycle.demand.regression.learner import Learner, plausible
from pricecycle.demand.regression.prior import Prior
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import History, Series
from pricecycle.regular.inference import from_prices
from qcasm.arrays import Bools, Floats

NEW_WEEKS = 13
"""What is borrowed of the level fades out over this many weeks from the first sale."""
LIKE_VARIANCE, LOCATION_VARIANCE = 0.6**2, 0.35**2
UNSOLD_WEEKS = 4
"""A series that had a price and sold nothing for this many weeks is not new, but does not sell."""
_UNLEARNED = (Hold.NO_SALES, Hold.ONE_WEEK, Hold.ONE_PRICE)


class Likes(NamedTuple):
    prior: Prior
    level: Floats
    """Log units at `price`. Both are NaN for a series with no like."""
    price: Floats


def learn_likes(series: Series, history: History, prior: Prior, coin: float) -> Likes:
    level, price = np.full((2, len(series)), np.nan)
    sold = (history.like_units > 0) & (history.like_price > 0)
    rows = np.asarray(sold[:, -WEEKS_USED:].any(axis=1))
    if not rows.any():
        return Likes(prior, level, price)
    lender = _lender(series.take(rows), history.take(rows), prior.take(rows), coin)
    weeks = lender.weeks
    # Beyond the prices at which the like has sold, the new SKU is another pack or quality.
    usual = np.where(weeks.counted & ~weeks.promo, weeks.price, weeks.typical_price[:, None])
    price[rows] = np.clip(series.regular_price[rows], usual.min(axis=1), usual.max(axis=1))
    recent = mean_of(lender.level.mean, latest(weeks.counted, NEW_WEEKS))
    level[rows] = recent + _response(lender, price[rows])
    learned = plausible(lender.sku_belief)[lender.skus.of]
    learned[:, term.LIFE] = prior.mean[rows, term.LIFE]
    mean = prior.mean.copy()
    mean[rows, term.OWN] = learned[:, term.OWN]
    return Likes(prior.replace(mean=mean), level, price)


def _lender(series: Series, history: History, prior: Prior, coin: float) -> Learner:
    """The likes, each learned under the name of the series that borrows from it."""
    price, units = (each.astype(np.float64) for each in (history.like_price, history.like_units))
    regular = from_prices(price, history.like_promo)
    past = History(price, units, history.like_promo, np.zeros_like(history.sold_out), regular)
    today = regular[:, -1]
    series = series.replace(
        price=today, regular_price=today, price_type=0 * series.price_type, cost=np.nan * today
    )
    weeks = usable_weeks(series, past, coin)
    alone = Neighbours.none(series, weeks)
    return Learner(weeks, Skus.among(series), alone, prior)


def lend_levels(
    learner: Learner, series: Series, history: History, peers: Peers, likes: Likes
) -> None:
    """Move the latest level of each new series toward what it borrows, and let it be priced."""
    weeks, level, has_like = learner.weeks, learner.level, ~np.isnan(likes.level)
    age, sold = weeks_on_sale(weeks), weeks.hold != Hold.NO_SALES
    unsold = ((history.units == 0) & (history.price > 0) & ~history.sold_out).sum(axis=1)
    ever_sold = (history.units > 0).any(axis=1)
    is_new = np.where(sold, age < NEW_WEEKS, ~ever_sold & (has_like | (unsold < UNSOLD_WEEKS)))
    if is_new.any():
        own, own_variance = level.mean[:, -1].copy(), _own_variance(learner)
        mean, variance = _borrowed(learner, series, peers, likes)
        mean, variance = _with_other_locations(learner, sold, mean, variance)
        is_new &= ~np.isnan(mean)
        odds = np.maximum(1 - age / NEW_WEEKS, 0.0) * own_variance / variance
        learner.lent = share = np.where(is_new, np.where(sold, odds / (1 + odds), 1.0), 0.0)
        level.mean[is_new, -1] += (share * (mean - own))[is_new]
        level.variance[is_new, -1] = np.where(sold, (1 - share) * level.variance[:, -1], variance)[
            is_new
        ]
        learner.centre[is_new & ~sold] = np.exp(mean[is_new & ~sold, None])
    borrows = is_new | (has_like & weeks.listed[:, -1])
    weeks.hold[borrows & np.isin(weeks.hold, _UNLEARNED)] = Hold.NONE


def _own_variance(learner: Learner) -> Floats:
    """The first weeks cannot tell the level from what the launch does."""
    launch = learner.recent_terms[:, term.LAUNCH] ** 2 * learner.belief.variance[:, term.LAUNCH]
    return learner.level.variance[:, -1] + launch


def _borrowed(
    learner: Learner, series: Series, peers: Peers, likes: Likes
) -> tuple[Floats, Floats]:
    """The log level at each series' typical price, and the variance of its SKU's deviation."""
    shelf, has_like = peers.of(series), ~np.isnan(likes.level)
    season = learner.terms[:, term.CATEGORY_SEASON, -RECENT_WEEKS:].sum(axis=1).mean(axis=1)
    of_peers = shelf.level - season - learner.prior.spread / 2
    of_like = likes.level + shelf.slope * np.log(series.regular_price / likes.price)
    mean = np.where(has_like, of_like, of_peers) - _response(learner, series.regular_price)
    return mean, np.where(has_like, LIKE_VARIANCE, shelf.variance)


def _with_other_locations(
    learner: Learner, sold: Bools, mean: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    skus, tells = learner.skus, sold & ~np.isnan(mean)
    weight = tells / (_own_variance(learner) + LOCATION_VARIANCE)
    pull = weight * np.nan_to_num(learner.level.mean[:, -1] - mean)
    precision = 1 / variance + skus.total(weight)[skus.of] - weight
    return mean + (skus.total(pull)[skus.of] - pull) / precision, 1 / precision + LOCATION_VARIANCE


def _response(learner: Learner, price: Floats) -> Floats:
    """What a price adds to the log units of the typical one."""
    terms = term.price_terms(price[:, None], learner.weeks.typical_price)[..., 0]
    return (terms * learner.coefficients[:, term.PRICE]).sum(axis=1)
