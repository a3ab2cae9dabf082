"""Units at named prices in named weeks: the mean, the median and an 80% interval.

The mean comes from the same curve and season as the figures of a plan.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pricecycle.demand.curves.adjusted import Adjusted
from pricecycle.demand.curves.model import LARGEST_FACTOR
from pricecycle.demand.curves.paper import fit_paper
from pricecycle.demand.forecast.scenario import Rows, Shelf, usual_in_scenario
from pricecycle.demand.groups.survey import LARGEST_STEP, Survey
from pricecycle.demand.history.deals import LONGEST_DEAL, deal_depth
from pricecycle.demand.regression.learner import Learner
from pricecycle.demand.regression.noise import Noise
from pricecycle.demand.regression.terms import DEAL, PASSING, PRICE, price_terms
from pricecycle.demand.stages import DemandSettings, Pool, learn
from pricecycle.records.columns import Columns, added
from pricecycle.records.inputs import Frame, History, Series
from qcasm.arrays import Bools, Floats, Ints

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
    regular: Floats = added()
    """The regular price that goes with it, or NaN."""

    def _defaults(self) -> dict[str, Floats]:
        return {"regular": np.full(len(self), np.nan)}


@dataclass(frozen=True)
class Prediction(Columns):
    units: Floats
    """The median."""
    units_mean: Floats
    units_low: Floats
    units_high: Floats


@dataclass(frozen=True)
class Draft(Shelf):
    """Answers that lack only what the neighbours do, which may be asked in other batches."""

    own: Floats
    """Demand on the curve, in the week's season."""
    factor: Floats
    """What its own deals multiply that by."""
    mean_ratio: Floats
    counting: Floats
    spread: Floats
    whole: Bools
    """It sells in whole units."""

    def answers(self) -> Prediction:
        won, passing = self.effects()
        passing = np.clip(passing, -LARGEST_FACTOR, LARGEST_FACTOR)
        mean = np.maximum(self.own + won, 0.0) * self.factor * np.exp(passing)
        noise = Noise(self.counting, self.spread)
        return _distribution(mean[:, None], self.mean_ratio[:, None], noise, self.whole)


@dataclass(frozen=True)
class PaperDraft(Prediction):
    """The paper's model knows no neighbours."""

    def answers(self) -> Prediction:
        return Prediction(**self.columns())


class Predictor:
    """Answers questions about the series of one batch."""

    def __init__(
        self,
        series: Series,
        history: History,
        pool: Pool,
        frame: Frame,
        settings: DemandSettings,
        totals: Survey | None = None,
    ) -> None:
        self.series, self.history, self.learner = series, history, None
        if settings.model == "paper":
            self.fits = fit_paper(history, frame, settings.coin)
        else:
            self.learner = learn(series, history, pool, settings, totals)
            adjusted = Adjusted(self.learner)
            self.fits, self.model = adjusted.fits(series, frame, settings.caution), adjusted.model
            self.bent = self.fits.competes & ~adjusted.plain.wins

    def draft(self, asked: Questions) -> Draft | PaperDraft:
        return self._paper(asked) if self.learner is None else self._adjusted(asked, self.learner)

    def _on_curve(self, rows: Ints, prices: Floats) -> Floats:
        alone = self.fits.alone()
        return np.vstack([alone.take(rows[part]).demand(prices[part]) for part in _parts(rows)])

    def _paper(self, asked: Questions) -> PaperDraft:
        """The interval is that of the series' own errors around its curve."""
        units = self._on_curve(asked.row, asked.price[:, None])[:, 0]
        errors = np.sort(self.history.units - self.fits.alone().demand(self.history.price), axis=1)
        last = np.maximum((~np.isnan(errors)).sum(axis=1) - 1, 0)[asked.row]
        low = np.nan_to_num(errors[asked.row, np.floor(TAIL * last).astype(int)])
        high = np.nan_to_num(errors[asked.row, np.ceil((1 - TAIL) * last).astype(int)])
        return PaperDraft(units, units, np.clip(units + low, 0, units), units + np.maximum(high, 0))

    def _adjusted(self, asked: Questions, learner: Learner) -> Draft:
        row, fits, neighbours = asked.row, self.fits, learner.neighbours
        rows, coefficients = Rows(row, asked.week), self.model.coefficients[row]
        soon = np.clip(asked.week, 0, self.series.promo.shape[1] - 1)
        planned = self.series.promo[row, soon] & (soon == asked.week)
        flagged = np.where(np.isnan(asked.promo), planned, asked.promo > 0)
        known = np.column_stack([learner.weeks.price[:, -LONGEST_DEAL:], fits.reference])
        usual = usual_in_scenario(rows, asked.price, flagged, known)
        usual = np.where(self.model.unflagged[row] & (asked.promo == 0), asked.price, usual)
        usual = np.where(asked.regular > 0, np.maximum(asked.regular, asked.price), usual)
        habits = learner.weeks.restless[row], learner.weeks.wander[row]
        deal, depth, usual = deal_depth(asked.price, usual, flagged, *habits)
        logs = coefficients[:, DEAL] * deal + self.model.deal[row] * depth
        logs -= (fits.dip[row] * rows.earlier(depth)).sum(axis=1)

        seasons = [self._season(asked.take(part), flagged[part], learner) for part in _parts(row)]
        season, spread = np.hstack(seasons)
        prices = np.column_stack([asked.price, usual, fits.reference[row]])
        own, lasting, today = season * self._on_curve(row, prices).T
        # A deal is a lone move, for which the curve of a series that competes is too flat.
        alone = self.model.take(row).response(prices[:, :2]) + 1e-300
        own = np.where(self.bent[row], lasting * alone[:, 0] / alone[:, 1], own)
        return Draft(
            series=self.series.id[row],
            week=asked.week,
            nest=neighbours.nest[row],
            share=neighbours.share[row],
            others=neighbours.others[row],
            given=fits.gives[row] * (today - lasting)[:, None],
            takes=fits.takes[row],
            cut=np.maximum(np.log(asked.price / usual), -LARGEST_STEP),
            advert=flagged.astype(np.float64) - planned,
            cross=(learner.prior.cross * neighbours.scale[:, None])[row]
            * coefficients[:, [PASSING]],
            own=own,
            factor=np.exp(logs),
            mean_ratio=self.model.mean_ratio[row],
            counting=learner.noise.counting[row],
            spread=spread,
            whole=(learner.weeks.units % 1 == 0).all(axis=1)[row],
        )

    def _season(self, asked: Questions, flagged: Bools, learner: Learner) -> Floats:
        """Each week's season, and the variance of its shocks and of all that is not known."""
        rows, week, promo = asked.row, asked.week[:, None], flagged[:, None].astype(np.float64)
        model = self.model.take(rows)
        terms = model.terms(week, promo)
        terms[:, PRICE] = price_terms(asked.price[:, None], model.typical_price)
        doubt = learner.belief.take(rows).variance_of(terms[..., 0] - learner.recent_terms[rows])
        doubt += learner.level.variance[rows, -1] + learner.drift[rows] * np.abs(asked.week + 1)
        spread = np.minimum(learner.noise.spread[rows] + doubt, LARGEST_VARIANCE)
        return np.stack([model.season(week, promo)[:, 0], spread])


def _parts(rows: Ints) -> list[slice]:
    return [slice(at, at + QUESTIONS_AT_ONCE) for at in range(0, len(rows) or 1, QUESTIONS_AT_ONCE)]


def _distribution(mean: Floats, mean_ratio: Floats, noise: Noise, whole: Bools) -> Prediction:
    centre = np.maximum(mean / mean_ratio, 1e-12)
    deviation = WIDENING * np.sqrt(noise.variance(centre))

    def quantile(share: float) -> Floats:
        normal = NormalDist().inv_cdf(share)
        # Counts lean to the right, by this much (Cornish and Fisher).
        lean = (normal**2 - 1) / 6 * np.minimum(noise.counting[:, None], 6 * centre)
        return np.maximum(noise.units_at(normal * deviation, centre) + lean, 0.0)[:, 0]

    median = np.where(whole, np.rint(quantile(0.5)), quantile(0.5))
    low = quantile(TAIL)
    # An interval that starts at zero leaves nothing out below, so it may leave more out above.
    high = np.where(low > 0, quantile(1 - TAIL), quantile(COVERAGE + TAIL / 4))
    sells = mean[:, 0] > 0
    return Prediction(median, mean[:, 0], np.minimum(low, median), np.maximum(high, median) * sells)
