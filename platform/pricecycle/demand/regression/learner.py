"""The regression of each series' log demand on prices, deals, season and a drifting level.

It is solved by reweighted least squares. Each round also re-estimates how noisy the series is,
how fast its level drifts and how strong its own season is. The number of rounds is fixed, so that
no series depends on how soon the others of its batch settle.
"""

import math
from functools import cached_property

import numpy as np

from pricecycle.demand.groups.neighbours import Neighbours
from pricecycle.demand.history.rows import first_of, mean_of, running_median
from pricecycle.demand.history.skus import Skus
from pricecycle.demand.history.weeks import Weeks
from pricecycle.demand.regression import terms as term
from pricecycle.demand.regression.echo import find_peaks, past_echo
from pricecycle.demand.regression.evidence import Belief, Evidence
from pricecycle.demand.regression.level import Regression, drift_from, gather, smooth
from pricecycle.demand.regression.noise import OUTLIER, Noise
from pricecycle.demand.regression.prior import Prior
from qcasm.arrays import Bools, Floats
from qcasm.kernels import kernel

SUMMARY_ROUNDS, FIT_ROUNDS = (True, False, True), (True, False, True, False, True, True)
"""For each round, whether it fits the coefficients again. The level and the noise cost far less.
A summary needs fewer, since only its sums over many series are used."""
ECHO_ROUND = 2
"""The round before which the echo is measured, from what the other terms leave unexplained."""
FIRST_DRIFT = 0.06**2
"""The level starts supple, so that a lasting shift is not taken for a run of outliers."""
TRUST_IN_DRIFT = 1.0
SEASON_VARIANCE, PEAKS_VARIANCE = 0.35**2, 0.5**2
"""How the strength of the category's season, around 1, varies from SKU to SKU."""
FIRST_WAVE_VARIANCE, FIRST_ECHO_VARIANCE = 0.1**2, 0.3**2
"""These start wide and shrink toward the usual, as a variance near zero is slow to grow."""
ECHO_VARIANCE = 0.07**2
FIRST_TREND_VARIANCE, TREND_VARIANCE = 0.2**2, 0.1**2
TRUST_IN_USUAL = 4.0
"""The usual variance of waves, echo or trend counts as this many coefficients, seen exactly."""
LOCAL_SHARE = 0.2
"""The variance of seasonal terms among a SKU's locations, as a share of that among SKUs."""
WEEKS_FOR_OWN_SEASON = 56
NO_VARIANCE = 1e-10
LARGEST_LEVERAGE = 0.9
LARGEST_STEP = 3.0
"""No round moves a week's log centre by more."""


class Learner:
    """The state of the regression for a batch. Rows are series, unless a name says SKU."""

    def __init__(
        self,
        weeks: Weeks,
        skus: Skus,
        neighbours: Neighbours,
        prior: Prior,
        rounds: tuple[bool, ...] = FIT_ROUNDS,
    ) -> None:
        self.weeks, self.skus, self.neighbours, self.prior = weeks, skus, neighbours, prior
        count, width = weeks.units.shape
        first_sale = first_of(weeks.counted)
        first_week = np.minimum.reduceat(first_sale, skus.first)[skus.of]
        self.own_season = width - first_week >= WEEKS_FOR_OWN_SEASON
        costed = ~np.isnan(weeks.margin)
        margin = skus.mean(np.nan_to_num(weeks.margin), costed)
        self.margin = np.where(skus.total(costed) > 0, margin, np.nan)
        """Each SKU's."""
        self.launch = np.where(first_sale > 0, first_sale - width, -np.inf)
        self._lay_out_terms()
        self.sku_variance = np.full((len(skus.first), term.TERMS), FIRST_WAVE_VARIANCE)
        self.sku_variance[:, term.POOLED] = prior.sku_variance[skus.first]
        self.sku_variance[:, [term.SEASON, term.PEAKS]] = SEASON_VARIANCE, PEAKS_VARIANCE
        self.sku_variance[:, term.ECHO] = FIRST_ECHO_VARIANCE
        self.sku_variance[:, term.TREND] = FIRST_TREND_VARIANCE
        self._forbid_short_seasons()
        self.log_centre = _first_guess(weeks)
        self.centre = np.exp(self.log_centre)
        self.noise = Noise(np.ones(count), np.maximum(prior.spread, 0.3**2))
        self.drift = np.maximum(prior.drift, FIRST_DRIFT)
        self.leverage = np.zeros((count, width))
        self.independence = np.ones(len(skus.first))
        """What a location's evidence is worth, given that it shares shocks with the others."""
        self.lent = np.zeros(count)
        """The share of the latest level that a new series took from others."""
        for number, refits in enumerate(rounds):
            if number == ECHO_ROUND:
                self._measure_echo()
            residual, weight = self.noise.weigh(weeks, self.centre, self.leverage)
            self.regression = Regression(self.terms, self.log_centre + residual, weight, self.drift)
            if number == len(rounds) - 1:
                self._regress()
            elif refits:
                self._sketch()
            self._reestimate()

    def _lay_out_terms(self) -> None:
        weeks, neighbours, prior = self.weeks, self.neighbours, self.prior
        width = weeks.units.shape[1]
        past = np.arange(-width, 0)[None]
        self.terms = terms = term.calendar_terms(past, self.launch, prior.season)
        terms[:, term.PRICE] = term.price_terms(weeks.price, weeks.typical_price)
        terms[:, term.PROMO], terms[:, term.DEAL] = weeks.promo, weeks.deal
        terms[:, term.DEPTH], terms[:, term.BIAS] = weeks.depth, term.bias_term(weeks)
        stock = term.stock_terms(weeks, neighbours.lasting.shape[2] - width)
        carried = (*stock, *neighbours.effects(prior.cross))
        for place, values in enumerate(carried, term.CARRIED.start):
            terms[:, place] = values[:, :width]
        self.carried = np.stack([values[:, width:] for values in carried], axis=1)
        """The terms `CARRIED` in the weeks after the history."""

    @property
    def location_variance(self) -> Floats:
        variance = LOCAL_SHARE * self.sku_variance[self.skus.of]
        variance[:, term.POOLED] = self.prior.location_variance
        return variance

    def sku_belief_if(self, variance: Floats) -> Belief:
        """If SKUs vary that much around their category."""
        return self._category_belief.member(self.sku_evidence.widened(variance), variance)

    def coefficients_given(self, of_skus: Floats) -> Floats:
        """Each series' likeliest."""
        mean = of_skus[self.skus.of]
        return mean + self.location_variance * self.evidence.pull(mean)

    @cached_property
    def _category_belief(self) -> Belief:
        prior = self.prior.take(self.skus.first)
        mean = np.zeros((len(prior), term.TERMS))
        covariance = np.zeros((*mean.shape, term.TERMS))
        mean[:, term.POOLED], mean[:, term.CATEGORY_SEASON] = prior.mean, 1.0
        thicker = self.margin - prior.usual_margin
        mean[:, term.SLOPE] += np.nan_to_num(prior.margin_effect * thicker)
        covariance[:, term.POOLED, term.POOLED] = prior.covariance
        return Belief(mean, covariance)

    def _sketch(self) -> None:
        """The likeliest coefficients without their covariances, which only the last round needs."""
        evidence, skus = gather(self.regression)[0], self.skus
        local, variance = self.location_variance, self.sku_variance
        mean = self._category_belief.mean
        if skus.alone:
            both = evidence.widened(variance + local)
            self.coefficients = mean + (variance + local) * both.pull(mean)
            self.freedom_used = ((variance + local) * both.certainty).sum(axis=1)
        else:
            own = evidence.widened(local)
            both = self.by_sku(own).widened(variance)
            mean = (mean + variance * both.pull(mean))[skus.of]
            self.coefficients = mean + local * own.pull(mean)
            shared = (variance * both.certainty).sum(axis=1) / skus.locations
            self.freedom_used = (local * own.certainty).sum(axis=1) + shared[skus.of]
        self.coefficients[:, term.STICKER] = np.minimum(self.coefficients[:, term.STICKER], 0.0)
        self._rescale(variance * both.certainty)

    def by_sku(self, evidence: Evidence) -> Evidence:
        skus = self.skus
        together = Evidence(skus.total(evidence.precision), skus.total(evidence.shift))
        return together if skus.alone else together.scaled(self.independence)

    def _regress(self) -> None:
        evidence, self.recent_terms = gather(self.regression)
        self.evidence = evidence.widened(self.location_variance)
        self.sku_evidence = self.by_sku(self.evidence)
        self.sku_belief = sku = self.sku_belief_if(self.sku_variance)
        by_series = sku if self.skus.alone else sku.take(self.skus.of)
        self.belief = by_series.member(self.evidence, self.location_variance)
        self.coefficients = plausible(self.belief)
        self.own_share = np.einsum("nij,nij->ni", self.belief.covariance, evidence.precision)
        self.freedom_used = self.own_share.sum(axis=1)
        self._rescale(1 - self.sku_belief.variance / self.sku_variance)

    def _reestimate(self) -> None:
        counted, (_, target, weight, _) = self.weeks.counted, self.regression
        self.level = level = smooth(self.regression, self.coefficients)
        standard, sums = np.empty(target.shape), np.empty((2, len(target)))
        seen, state = (target, weight, counted), (self.log_centre, self.leverage)
        _follow(seen, (level.fitted, level.variance), state, standard, sums)
        self.centre = np.exp(self.log_centre)
        misfit, freedom = sums[0], np.maximum(sums[1] - self.freedom_used, 0)
        typical = np.exp(mean_of(self.log_centre, counted))
        self.noise = self.noise.refitted(misfit, freedom, typical, self.prior.spread)
        self.drift = drift_from(level, self.prior.drift, TRUST_IN_DRIFT)
        self.independence = _independence(standard, self.skus)

    def _forbid_short_seasons(self) -> None:
        self.sku_variance[~self.own_season[self.skus.first], term.WAVES] = NO_VARIANCE

    def _rescale(self, seen: Floats) -> None:
        """MacKay's update of the variances of the coefficients whose prior mean is zero. `seen` is
        how far each SKU's sales have settled each coefficient, from 0 to 1."""
        means = self.skus.total(self.coefficients) / self.skus.locations[:, None]
        for terms, usual in (
            (term.WAVES, self.prior.wave_variance[self.skus.first]),
            (slice(term.ECHO, term.ECHO + 1), ECHO_VARIANCE),
            (slice(term.TREND, term.TREND + 1), TREND_VARIANCE),
        ):
            squares = (means[:, terms] ** 2).sum(axis=1) + TRUST_IN_USUAL * usual
            variance = squares / (seen[:, terms].sum(axis=1) + TRUST_IN_USUAL)
            self.sku_variance[:, terms] = variance[:, None]
        self._forbid_short_seasons()

    def _measure_echo(self) -> None:
        one, level = self.noise.counting[:, None], self.level.mean
        excess = np.log((self.weeks.units + one) / (self.centre + one))
        self.peaks = find_peaks(excess, level, self.weeks.counted, self.skus)
        """Each SKU's."""
        self.terms[:, term.ECHO] = past_echo(self.peaks, level.shape[1])[self.skus.of]


@kernel
def _follow(
    seen: tuple[Floats, Floats, Bools],
    fit: tuple[Floats, Floats],
    state: tuple[Floats, Floats],
    standard: Floats,
    sums: Floats,
) -> None:
    """Move the log centre and the leverage to a new fit. Fill in each week's residual in standard
    deviations, and each row's misfit and its degrees of freedom."""
    (target, weight, counted), (fitted, variance), (log_centre, leverage) = seen, fit, state
    for row in range(len(target)):
        misfit = freedom = heard = 0.0
        for week in range(target.shape[1]):
            leverage[row, week] = min(weight[row, week] * variance[row, week], LARGEST_LEVERAGE)
            residual = (target[row, week] - fitted[row, week]) * math.sqrt(weight[row, week])
            standard[row, week] = residual = residual * counted[row, week]
            misfit += min(residual * residual, OUTLIER**2)
            freedom += (1 - leverage[row, week]) * counted[row, week]
            heard += weight[row, week]
        sums[0, row], sums[1, row] = misfit, freedom
        for week in range(target.shape[1] if heard > 0 else 0):
            step = fitted[row, week] - log_centre[row, week]
            log_centre[row, week] += min(max(step, -LARGEST_STEP), LARGEST_STEP)


def _first_guess(weeks: Weeks) -> Floats:
    """A log centre that no single week can move far."""
    logs = np.log1p(weeks.units)
    usual = mean_of(logs, weeks.counted)[:, None]
    local = running_median(np.where(weeks.counted, logs, usual), 5)
    return np.log(np.maximum(np.expm1(np.maximum(local, usual - 1)), np.expm1(usual) / 3 + 1e-9))


def plausible(belief: Belief) -> Floats:
    """The likeliest coefficients, given that neither price nor echo can work the wrong way."""
    coefficients = belief.mean.copy()
    rows = np.flatnonzero(coefficients[:, term.SLOPE] > 0)
    flat = belief.take(rows).without(term.SLOPE).without(term.BEND)
    sticker, echo = (belief.covariance[:, each].copy() for each in (term.STICKER, term.ECHO))
    coefficients[rows] = flat.mean
    sticker[rows], echo[rows] = flat.covariance[:, term.STICKER], flat.covariance[:, term.ECHO]
    for each, along, sign in ((term.STICKER, sticker, 1), (term.ECHO, echo, -1)):
        wrong = sign * np.maximum(sign * coefficients[:, [each]], 0.0)
        coefficients -= along * wrong / np.maximum(along[:, [each]], 1e-300)
    coefficients[:, term.SLOPE] = np.minimum(coefficients[:, term.SLOPE], 0.0)
    return coefficients


def _independence(standard: Floats, skus: Skus) -> Floats:
    """The squared residuals of a SKU's locations, as a share of their squared weekly sums."""
    if skus.alone:
        return np.ones(len(standard))
    apart = skus.total((standard**2).sum(axis=1))
    together = (skus.total(standard) ** 2).sum(axis=1)
    return np.minimum((apart + 1e-9) / (together + 1e-9), 1.0)
