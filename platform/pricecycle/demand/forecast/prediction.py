"""Units at named prices in named weeks: the mean, the median and an 80% interval.

The mean comes from the same curve and season as the figures of a plan.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pricecycle.demand.curves.adjusted import Adjusted
from pricecycle.demand.curves.paper import fit_paper
from pricecycle.demand.regression.learner import Learner
from pricecycle.demand.regression.noise import Noise
from pricecycle.demand.regression.terms import DEPTH, PRICE, deal_terms, price_terms
from pricecycle.demand.stages import DemandSettings, Pool, learn
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import Frame, History, Series
from qcasm.arrays import Floats, Ints

COVERAGE = 0.8
TAIL = (1 - COVERAGE) / 2
LARGEST_VARIANCE = 4.0
WIDENING = 1.05
"""The noise is measured without the outliers, which the interval has to allow for."""
QUESTIONS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Questions(Columns):
    row: Ints
    """The series' row in its batch."""
    week: Ints
    """0 is the first week after the history."""
    price: Floats
    promo: Floats
    """1 or 0, or NaN where nobody said."""


@dataclass(frozen=True)
class Prediction(Columns):
    units: Floats
    """The median."""
    units_mean: Floats
    units_low: Floats
    units_high: Floats


class Predictor:
    """Answers questions about the series of one batch."""

    def __init__(
        self, series: Series, history: History, pool: Pool, frame: Frame, settings: DemandSettings
    ) -> None:
        self.series, self.history = series, history
        self.learner = None if settings.model == "paper" else learn(series, history, pool)
        if self.learner is None:
            self.fits = fit_paper(history, frame)
        else:
            adjusted = Adjusted(self.learner)
            self.fits, self.model = adjusted.fits(series, frame, settings.caution), adjusted.model

    def predict(self, asked: Questions) -> Prediction:
        starts = range(0, max(len(asked), 1), QUESTIONS_AT_ONCE)
        parts = (asked.take(slice(start, start + QUESTIONS_AT_ONCE)) for start in starts)
        return Prediction.concatenate([self._predict(part) for part in parts])

    def _predict(self, asked: Questions) -> Prediction:
        on_curve = self.fits.take(asked.row).alone().demand(asked.price[:, None])
        if self.learner is None:
            return self._paper(asked, on_curve[:, 0])
        return self._adjusted(asked, on_curve, self.learner)

    def _paper(self, asked: Questions, units: Floats) -> Prediction:
        """The interval is that of the series' own errors around its curve."""
        errors = np.sort(self.history.units - self.fits.alone().demand(self.history.price), axis=1)
        last = np.maximum((~np.isnan(errors)).sum(axis=1) - 1, 0)[asked.row]
        low = np.nan_to_num(errors[asked.row, np.floor(TAIL * last).astype(int)])
        high = np.nan_to_num(errors[asked.row, np.ceil((1 - TAIL) * last).astype(int)])
        return Prediction(units, units, np.clip(units + low, 0, units), units + np.maximum(high, 0))

    def _adjusted(self, asked: Questions, on_curve: Floats, learner: Learner) -> Prediction:
        rows, week = asked.row, asked.week[:, None]
        model = self.model.take(rows)
        deal, depth = deal_terms(asked.price, self.series.regular_price[rows]).T * model.has_deals
        promo = np.where(np.isnan(asked.promo), deal, asked.promo)[:, None]
        mean = on_curve * model.season(week, promo)
        mean *= np.exp(depth * (asked.promo != 0) * model.coefficients[:, DEPTH])[:, None]

        terms = model.terms(week, promo)
        terms[..., PRICE] = price_terms(asked.price[:, None], model.typical_price)
        doubt = learner.belief.take(rows).variance_of(terms[:, 0] - learner.recent_terms[rows])
        doubt += learner.level.variance[rows, -1] + learner.drift[rows] * np.abs(asked.week + 1)
        noise = learner.noise.take(rows)
        noise = noise.replace(spread=np.minimum(noise.spread + doubt, LARGEST_VARIANCE))
        whole = (learner.weeks.units % 1 == 0).all(axis=1)[rows]
        return _distribution(mean, model.mean_ratio[:, None], noise, whole)


def _distribution(mean: Floats, mean_ratio: Floats, noise: Noise, whole: Floats) -> Prediction:
    centre = np.maximum(mean / mean_ratio, 1e-12)
    deviation = WIDENING * np.sqrt(noise.variance(centre))

    def quantile(share: float) -> Floats:
        normal = ndtri(share)
        # Counts lean to the right, by this much (Cornish and Fisher).
        lean = (normal**2 - 1) / 6 * np.minimum(noise.counting[:, None], 6 * centre)
        return np.maximum(noise.units_at(normal * deviation, centre) + lean, 0.0)[:, 0]

    median = np.where(whole, np.rint(quantile(0.5)), quantile(0.5))
    low = quantile(TAIL)
    # An interval that starts at zero leaves nothing out below, so it may leave more out above.
    high = np.where(low > 0, quantile(1 - TAIL), quantile(COVERAGE + TAIL / 4))
    sells = mean[:, 0] > 0
    return Prediction(median, mean[:, 0], np.minimum(low, median), np.maximum(high, median) * sells)
