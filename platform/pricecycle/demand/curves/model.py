"""The adjusted model, once learned: demand at any price in any week."""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.groups.survey import STEADY
from pricecycle.demand.history.deals import DIP, SOONER
from pricecycle.demand.history.rows import combined, fading_sums, first_of, mean_of, padded
from pricecycle.demand.history.weeks import DELISTED_AFTER, SHORTEST_GAP, Weeks
from pricecycle.demand.regression import terms as term
from pricecycle.demand.regression.echo import yearly_echo
from pricecycle.demand.regression.learner import Learner
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Hold
from qcasm.arrays import Bools, Floats, Ints

LARGEST_FACTOR = 4.0
"""The most by which season and promotion move log demand."""
LARGEST_RESPONSE = 12.0
"""The same for price."""
LARGEST_LEVEL_VARIANCE = 0.25
SEASON_CONFIRMED = 78
"""In weeks of history."""
TRUST_IN_UNSEEN = np.array([0.6, 0.0])
"""How far the slow and the fast season are followed into weeks of the year that no sales show.
Less than a year cannot tell a season from the life of a range."""
LINGERING, LINGERING_WEEKS = 0.2, 4.0
"""The share of the last week's shock that the next week still has, and how fast it fades."""
MEMORY_WEEKS = 20.0
"""A swing is measured from the mean level of about this many weeks."""
FADING_WEEKS = 5.0
WEEKS_AFTER = (2, 4, 6)
USUAL_SHARE, SHARE_VARIANCE = 0.2, 0.4**2
"""How much of a swing is given back, before the SKU's own past is seen."""


@dataclass(frozen=True)
class Model(Columns):
    """`response` and `season` take arrays of shape (n, any). Their product is mean demand.

    Where the plain fit wins, its curve takes the place of `response`, and only promotions count.
    """

    level: Floats
    """The latest mean demand at the typical price."""
    mean_ratio: Floats
    """The mean as a multiple of the regression's centre."""
    typical_price: Floats
    coefficients: Floats
    category_season: Floats
    unseen: Bools
    """(n, YEAR): nothing shows that the season of that week applies to the series."""
    latest_season: Floats
    """(n, 2): the terms `CATEGORY_SEASON` of the latest weeks."""
    echo: Floats
    unflagged: Bools
    """A promotion gets the lift of DEAL, since the sales do not show that of PROMO."""
    carried: Floats
    """(n, any): what past deals and shocks, and the neighbours' planned adverts, add."""
    on_offer: Bools
    """(n, YEAR): it will be sold in that week of the coming year."""
    launch: Floats
    swing: Floats
    """The part of the latest log level that wears off in the weeks ahead."""

    @classmethod
    def of(cls, learner: Learner, plain: Bools) -> "Model":
        weeks = learner.weeks
        mean_ratio = learner.noise.mean_ratio(weeks, learner.centre) * _level_ratio(learner)
        mean_ratio[plain] = 1.0
        coefficients = learner.coefficients.copy()
        coefficients[plain, term.PROMO + 1 :] = 0.0
        moving = ~plain & ~_stalled(weeks)
        coefficients[~moving, term.LIFE] = coefficients[~moving, term.TREND] = 0.0
        carried = combined(learner.carried, coefficients[:, term.CARRIED])
        return cls(
            level=np.exp(learner.level.mean[:, -1]) * mean_ratio * (weeks.hold != Hold.NO_SALES),
            mean_ratio=mean_ratio,
            typical_price=weeks.typical_price,
            coefficients=coefficients,
            category_season=learner.prior.season,
            unseen=_unseen(weeks),
            latest_season=learner.recent_terms[:, term.CATEGORY_SEASON],
            echo=yearly_echo(learner.peaks)[learner.skus.of],
            unflagged=learner.prior.unflagged & ~weeks.promo.any(axis=1),
            carried=carried + _lingering(learner) * moving[:, None],
            on_offer=_on_offer(weeks),
            launch=learner.launch,
            swing=_passing_swing(learner) * moving,
        )

    def response(self, prices: Floats) -> Floats:
        """Mean demand at the latest level, in a week whose season is 1. It never rises."""
        low, high = (self.typical_price * ratio for ratio in term.falling_range(self.coefficients))
        prices = np.clip(prices, low[:, None], high[:, None])
        logs = combined(
            term.price_terms(prices, self.typical_price), self.coefficients[:, term.PRICE]
        )
        return self.level[:, None] * np.exp(np.clip(logs, -LARGEST_RESPONSE, LARGEST_RESPONSE))

    def season(self, weeks: Ints, promo: Floats) -> Floats:
        """The factor on demand in `weeks`. `promo` is 1 for a promotion, and 0 for none."""
        logs = combined(self.terms(weeks, promo), self.coefficients)
        logs -= self.swing[:, None] * _faded(weeks + 1)
        soon = np.clip(weeks, 0, self.carried.shape[1] - 1)
        logs += np.take_along_axis(self.carried, soon, axis=1) * (soon == weeks)
        on_offer = np.take_along_axis(self.on_offer, weeks % term.YEAR, axis=1)
        return np.exp(np.clip(logs, -LARGEST_FACTOR, LARGEST_FACTOR)) * on_offer

    @property
    def lift(self) -> Floats:
        """The factor for a promotion, whatever its price."""
        return np.exp(np.where(self.unflagged, *self.coefficients[:, [term.DEAL, term.PROMO]].T))

    @property
    def deal(self) -> Floats:
        depth, stock = self.coefficients[:, [term.DEPTH, term.STOCK]].T
        return np.asarray(depth + term.BOUGHT_AHEAD * stock)

    @property
    def dip(self) -> Floats:
        return (
            self.coefficients[:, [term.STOCK]] * DIP + self.coefficients[:, [term.TIMING]] * SOONER
        )

    def terms(self, weeks: Ints, promo: Floats) -> Floats:
        """The terms in `weeks`, at the typical price."""
        terms = term.calendar_terms(weeks, self.launch, self.category_season)
        unseen = np.take_along_axis(self.unseen, weeks % term.YEAR, axis=1) & (weeks >= 0)
        change = terms[:, term.CATEGORY_SEASON] - self.latest_season[..., None]
        terms[:, term.CATEGORY_SEASON] -= unseen[:, None] * change * (1 - TRUST_IN_UNSEEN[:, None])
        terms[:, term.DEAL] = promo * self.unflagged[:, None]
        terms[:, term.PROMO] = promo - terms[:, term.DEAL]
        terms[:, term.ECHO] = np.take_along_axis(self.echo, weeks % term.YEAR, axis=1)
        return terms


def _on_offer(weeks: Weeks) -> Bools:
    """A series that has stopped selling, and was away for longer than it sold, is like a Christmas
    cake: it comes back only around the weeks in which it sold. One whose start the history hides
    may have a longer season than it shows."""
    sold = weeks.units > 0
    launched = np.arange(sold.shape[1]) >= first_of(sold)[:, None]
    away = (launched & weeks.known & ~weeks.listed).sum(axis=1)
    gone = ~weeks.listed[:, -DELISTED_AFTER:].any(axis=1) & (away > weeks.listed.sum(axis=1))
    gone &= ~sold[:, :DELISTED_AFTER].any(axis=1) | (sold.shape[1] >= SEASON_CONFIRMED)
    years = padded(sold, -sold.shape[1] % term.YEAR, 0, False).reshape(len(sold), -1, term.YEAR)
    ever = years.any(axis=1)
    return np.asarray(~gone[:, None] | ever | np.roll(ever, 1, axis=1) | np.roll(ever, -1, axis=1))


def _stalled(weeks: Weeks) -> Bools:
    """It sold well, and now sells nothing. Nothing says that it will recover."""
    units, counted = weeks.units[:, -DELISTED_AFTER:], weeks.counted[:, -DELISTED_AFTER:]
    idle = (counted & (units == 0))[:, -SHORTEST_GAP:].all(axis=1)
    return np.asarray(idle & (mean_of(units, counted) > STEADY))


def _unseen(weeks: Weeks) -> Bools:
    """Until a season has come twice, it counts only for the series that lived through it."""
    width = weeks.listed.shape[1]
    lived = padded(weeks.listed[:, -term.YEAR :], max(term.YEAR - width, 0), 0, False)
    return ~lived & (width < SEASON_CONFIRMED)


def _lingering(learner: Learner) -> Floats:
    """An outlier's weight is small, so a bulk order leaves nothing."""
    regression = learner.regression
    shock = regression.target[:, -1] - learner.level.fitted[:, -1]
    shock *= np.minimum(regression.weight[:, -1] * learner.noise.spread, 1.0)
    return (
        LINGERING * shock[:, None] * np.exp(-np.arange(learner.carried.shape[2]) / LINGERING_WEEKS)
    )


def _level_ratio(learner: Learner) -> Floats:
    """The mean of an uncertain log level lies above its centre. A slow seller's level is learned
    from its units rather than their logs, and so is a mean already."""
    noise = learner.noise
    in_logs = noise.spread / noise.variance(learner.centre[:, -1:])[:, 0]
    return np.exp(in_logs * np.minimum(learner.level.variance[:, -1], LARGEST_LEVEL_VARIANCE) / 2)


def _passing_swing(learner: Learner) -> Floats:
    """The part of the latest log level that will not last.

    A drifting level takes a few good weeks for a lasting change. Whether they were one shows in how
    much of each of the SKU's earlier swings from its recent mean was given back in the weeks after.
    """
    level, weight, skus = learner.level, learner.regression.weight, learner.skus
    seen = learner.weeks.counted.astype(np.float64)
    recent = fading_sums(level.filtered * seen, MEMORY_WEEKS)
    swing = level.filtered - recent / np.maximum(fading_sums(seen, MEMORY_WEEKS), 1e-300)
    observed = learner.regression.target - level.fitted + level.mean
    products = np.zeros((4, len(seen)))
    for weeks in WEEKS_AFTER:
        expected = -swing[:, :-weeks] * _faded(np.array(weeks))
        change = observed[:, weeks:] - level.filtered[:, :-weeks]
        both = seen[:, :-weeks] * weight[:, weeks:]
        pairs = (expected * change, expected**2, change**2)
        products += [*((both * pair).sum(axis=1) for pair in pairs), (both > 0).sum(axis=1)]
    agreement, size, scatter, count = skus.total(products.T).T
    # The weeks after one swing overlap, and so count as one.
    worth = learner.independence * count / np.maximum(scatter, 1e-9) / len(WEEKS_AFTER)
    share = (worth * agreement + USUAL_SHARE / SHARE_VARIANCE) / (worth * size + 1 / SHARE_VARIANCE)
    return np.clip(share, 0.0, 1.0)[skus.of] * swing[:, -1]


def _faded(weeks: Ints) -> Floats:
    """The share of a passing swing that is gone after that many weeks."""
    return -np.expm1(-np.maximum(weeks, 0) / FADING_WEEKS)
