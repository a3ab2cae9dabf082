"""The adjusted model, once learned: demand at any price in any week."""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.echo import week_of_year, yearly_echo
from pricecycle.demand.evidence import times
from pricecycle.demand.regression import Learner
from pricecycle.demand.swing import faded, passing_swing
from pricecycle.demand.terms import (
    CATEGORY_SEASON,
    DEAL,
    ECHO,
    LIFE,
    PRICE,
    PROMO,
    TERMS,
    TREND,
    WAVES,
    calendar_terms,
    falling_range,
    life_terms,
    price_terms,
    trend_term,
)
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Hold
from qcasm.arrays import Bools, Floats, Ints

LARGEST_FACTOR = 4.0
"""The most by which season and promotion move log demand."""
LARGEST_RESPONSE = 12.0
"""The same for price."""
LARGEST_LEVEL_VARIANCE = 0.25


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
    echo: Floats
    has_deals: Bools
    launch: Floats
    swing: Floats
    """The part of the latest log level that wears off in the weeks ahead."""

    @classmethod
    def of(cls, learner: Learner) -> "Model":
        weeks, plain = learner.weeks, learner.plain.wins
        mean_ratio = learner.noise.mean_ratio(weeks, learner.centre) * _level_ratio(learner)
        mean_ratio[plain] = 1.0
        coefficients = learner.coefficients.copy()
        coefficients[plain, PROMO + 1 :] = 0.0
        return cls(
            level=np.exp(learner.level.mean[:, -1]) * mean_ratio * (weeks.hold != Hold.NO_SALES),
            mean_ratio=mean_ratio,
            typical_price=weeks.typical_price,
            coefficients=coefficients,
            category_season=learner.prior.season,
            echo=yearly_echo(learner.peaks),
            has_deals=learner.has_deals,
            launch=learner.launch,
            swing=passing_swing(learner) * ~plain,
        )

    def response(self, prices: Floats) -> Floats:
        """Mean demand at the latest level, in a week whose season is 1. It never rises."""
        low, high = (self.typical_price * ratio for ratio in falling_range(self.coefficients))
        prices = np.clip(prices, low[:, None], high[:, None])
        logs = times(price_terms(prices, self.typical_price), self.coefficients[:, PRICE])
        return self.level[:, None] * np.exp(np.clip(logs, -LARGEST_RESPONSE, LARGEST_RESPONSE))

    def season(self, weeks: Ints, promo: Floats) -> Floats:
        """The factor on demand in `weeks`. `promo` is 1 for a promotion, and 0 for none."""
        logs = times(self.terms(weeks, promo), self.coefficients)
        logs -= self.swing[:, None] * faded(weeks + 1)
        return np.exp(np.clip(logs, -LARGEST_FACTOR, LARGEST_FACTOR))

    def terms(self, weeks: Ints, promo: Floats) -> Floats:
        """The terms in `weeks`, at the typical price."""
        terms = np.zeros((*promo.shape, TERMS))
        terms[..., DEAL] = promo * self.has_deals[:, None]
        terms[..., PROMO] = promo - terms[..., DEAL]
        terms[..., CATEGORY_SEASON], terms[..., WAVES] = calendar_terms(weeks, self.category_season)
        terms[..., LIFE], terms[..., TREND] = life_terms(weeks, self.launch), trend_term(weeks)
        terms[..., ECHO] = np.take_along_axis(self.echo, week_of_year(weeks), axis=1)
        return terms


def _level_ratio(learner: Learner) -> Floats:
    """The mean of an uncertain log level lies above its centre. A slow seller's level is learned
    from its units rather than their logs, and so is a mean already."""
    noise = learner.noise
    in_logs = noise.spread / noise.variance(learner.centre[:, -1:])[:, 0]
    return np.exp(in_logs * np.minimum(learner.level.variance[:, -1], LARGEST_LEVEL_VARIANCE) / 2)
