"""A prior for each category, and warnings where the sales cannot support pricing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pricecycle.demand.pooling.margins import margin_effect
from pricecycle.demand.pooling.seasons import learn_seasons
from pricecycle.demand.pooling.summary import (
    ONE_PRICE,
    PRICED,
    PROMOTED,
    RISING,
    SERIES,
    SHORT,
    SHORT_HISTORY,
    UNIT,
    Summary,
    pull_products,
)
from pricecycle.demand.regression import prior
from pricecycle.demand.regression.evidence import Belief, Evidence, diagonal
from pricecycle.demand.regression.prior import Prior
from pricecycle.demand.regression.terms import DEAL, DEPTH, PROMO, SLOPE
from pricecycle.demand.uncertainty.caution import UNKNOWN
from pricecycle.records.columns import Texts
from qcasm.arrays import Floats

TRUST_IN_DEFAULT = 3.0
"""A default variance counts as this many members, measured exactly."""
TRUST_IN_CATALOGUE = 20.0
"""The same for the catalogue's variance among SKUs, within one category."""
LEAST_VARIANCE = 0.05
"""No variance falls below this share of its default: members always differ a little."""
MOST_EXPLAINED = 0.7
"""Margins explain at most this share of how SKUs' slopes differ."""
OWN_SHARE = 0.3
"""The share of a SKU's seasonal variance that its category's season usually leaves over."""
CATEGORIES_AT_ONCE = 100
CLEAR = 3.5
"""An effect is clear at this many standard errors."""
FEW_FLAGS = 0.25
MOST = 0.5
MANY_RISING = 0.15
INELASTIC = -0.25


@dataclass(frozen=True)
class Pool(Prior):
    """A row for each category in order of name, and a last row for any other category."""

    category: Texts
    counts: Floats
    """The columns are those of `Summary.counts`. The last row counts the whole catalogue."""

    def prior_of(self, categories: Texts) -> Prior:
        known = self.category[:-1]
        rows = np.where(np.isin(categories, known), np.searchsorted(known, categories), len(known))
        return Prior(**{name: getattr(self, name)[rows] for name in Prior.__dataclass_fields__})


def pool_summary(summary: Summary) -> Pool:
    """A category without sales learns all from the catalogue, so one is added as the last row."""
    blank = Summary(*(np.zeros((1, *c.shape[1:]), c.dtype) for c in summary.columns().values()))
    summary = Summary.concatenate([summary, blank.replace(category=np.array([""], dtype=object))])
    evidence = Evidence(summary.precision / UNIT, summary.shift / UNIT)
    counts = summary.counts / UNIT
    counts[-1] = counts.sum(axis=0)
    # Where prices move in deals alone, DEPTH would leave nothing to tell a deal from its price.
    deals = _has_deals(_category_means(_without(evidence, DEPTH)), counts[-1])
    belief = _category_means(evidence if deals else _without(evidence, DEAL, DEPTH))
    belief.mean[:, PROMO] *= counts[-1, PROMOTED] > 0
    excess, information = _moments(summary.pulls / UNIT, evidence.precision, belief)
    catalogue = _variance(excess.sum(axis=0), information.sum(axis=0), prior.SKU_VARIANCE)
    among_skus = _variance(excess, information, prior.SKU_VARIANCE, catalogue, TRUST_IN_CATALOGUE)
    effect, usual_margin, explained = margin_effect(summary.margins / UNIT)
    among_skus[:, SLOPE] -= np.minimum(explained, MOST_EXPLAINED * among_skus[:, SLOPE])
    local = (summary.local_excess.sum(axis=0) / UNIT, summary.local_information.sum(axis=0) / UNIT)
    spread, drift, wave_variance = _scatter(summary.scatter / UNIT).T
    return Pool(
        mean=belief.mean,
        covariance=belief.covariance,
        sku_variance=among_skus,
        margin_effect=np.full(len(summary), effect),
        usual_margin=usual_margin,
        location_variance=np.tile(_variance(*local, prior.LOCATION_VARIANCE), (len(summary), 1)),
        season=_seasons(summary.pattern / UNIT),
        spread=spread,
        drift=drift,
        wave_variance=wave_variance * OWN_SHARE,
        deals=np.full(len(summary), deals),
        category=summary.category,
        counts=counts,
    )


def _has_deals(belief: Belief, counts: Floats) -> bool:
    """Few series flag promotions, and across categories brief cuts clearly sell more."""
    lift, variance = belief.mean[:-1, DEAL], belief.variance[:-1, DEAL]
    clear = (lift / variance).sum() > CLEAR * np.sqrt((1 / variance).sum())
    return bool(clear and counts[PROMOTED] < FEW_FLAGS * counts[SERIES])


def _without(evidence: Evidence, *terms: int) -> Evidence:
    kept = ~np.isin(np.arange(evidence.shift.shape[1]), terms)
    return Evidence(evidence.precision * np.outer(kept, kept), evidence.shift * kept)


def _category_means(evidence: Evidence) -> Belief:
    variance = prior.CATEGORY_VARIANCE
    widened = evidence.widened(variance)
    pulls, precision = pull_products(widened).sum(axis=0), widened.precision.sum(axis=0)
    excess, information = _moments(pulls[None], precision[None], _catalogue_mean(widened))
    variance = _variance(excess[0], information[0], variance)
    widened = evidence.widened(variance)
    catalogue = _catalogue_mean(widened).take(np.zeros(len(evidence), dtype=np.int64))
    return catalogue.member(widened, variance)


def _catalogue_mean(widened: Evidence) -> Belief:
    default = Belief(prior.CATALOGUE_MEAN[None], diagonal(prior.CATALOGUE_VARIANCE[None]))
    return default.updated(Evidence(widened.precision.sum(0)[None], widened.shift.sum(0)[None]))


def _moments(pulls: Floats, precision: Floats, group: Belief) -> tuple[Floats, Floats]:
    """How much harder the members pull away from their group's mean than the assumed variances
    explain; and how much harder they would pull for each unit more of each variance."""
    at = np.pad(group.mean, ((0, 0), (0, 1)), constant_values=-1.0)
    squares = np.einsum("gi,gkij,gj->gk", at, pulls, at)
    fitted = np.einsum("gij,gkij->gk", group.covariance, pulls[..., :-1, :-1])
    expected = np.einsum("gkk->gk", precision) - fitted
    return squares - expected, np.einsum("gkjj->gkj", pulls[..., :-1, :-1])


def _variance(
    excess: Floats,
    information: Floats,
    assumed: Floats,
    usual: Floats | None = None,
    trust: float = TRUST_IN_DEFAULT,
) -> Floats:
    """One step of Fisher scoring from the `assumed` variances, shrunk toward the `usual` ones."""
    usual = assumed if usual is None else usual
    anchor = trust / assumed**2
    pulled = excess + anchor * (usual - assumed)
    step = np.linalg.solve(information + diagonal(anchor), pulled[..., None])[..., 0]
    return np.maximum(assumed + step, LEAST_VARIANCE * assumed)


def _seasons(pattern: Floats) -> Floats:
    none = np.zeros(2 * prior.SEASON_WAVES)
    catalogue = learn_seasons(pattern.sum(axis=0)[None], none)[0]
    starts = range(0, len(pattern), CATEGORIES_AT_ONCE)
    parts = (pattern[start : start + CATEGORIES_AT_ONCE] for start in starts)
    return np.concatenate([learn_seasons(part, catalogue) for part in parts])


def _scatter(scatter: Floats) -> Floats:
    """The usual variances: geometric means, shrunk to the catalogue's and the default."""
    weight, logs = scatter[:, :1], scatter[:, 1:]
    default = np.log([prior.SPREAD, prior.DRIFT, prior.WAVE_VARIANCE])
    catalogue = (logs.sum(axis=0) + default) / (weight.sum() + 1)
    return np.exp((logs + TRUST_IN_DEFAULT * catalogue) / (weight + TRUST_IN_DEFAULT))


def pool_warnings(pool: Pool) -> Iterator[str]:
    counts = pool.counts[-1].round().astype(int)
    if counts[ONE_PRICE] > MOST * counts[SERIES]:
        yield (
            f"{counts[ONE_PRICE]:,} of {counts[SERIES]:,} series have only one price on record, "
            "so their sales cannot show how demand responds to price, and they keep that price. "
            "Try other prices for a few weeks."
        )
    if counts[SHORT] > MOST * counts[SERIES]:
        yield (
            f"{counts[SHORT]:,} of {counts[SERIES]:,} series have fewer than {SHORT_HISTORY} "
            "usable weeks of sales, which is little to learn from. Import a longer history."
        )
    if counts[PRICED]:
        yield from _about_response(pool, counts[RISING], counts[PRICED])
    if pool.deals[-1]:
        yield (
            "Brief price cuts sold more than their prices explain, and the sales flag few or no "
            "promotions, so such cuts were taken to be promoted. The gain from cutting a price may "
            "still be overstated: add a `promo` column."
        )


def _about_response(pool: Pool, rising: int, priced: int) -> Iterator[str]:
    weight = pool.counts[:-1, PRICED] / priced
    slope = weight @ pool.mean[:-1, SLOPE]
    error = pool.covariance[:, SLOPE, SLOPE].min() ** 0.5
    if rising > MANY_RISING * priced:
        yield (
            f"Sales rise with price in {rising:,} of the {priced:,} series whose price has moved. "
            "Something that the file does not show drives both, so those series keep their price."
        )
    elif slope > INELASTIC:
        yield (
            "Sales hardly fall, or even rise, with price. If prices were raised when demand was "
            "high, that hides the true response. Test any price rise on a few SKUs first."
        )
    elif error > UNKNOWN:
        yield "The sales say little about the response to price, so treat the plan as a guess."
