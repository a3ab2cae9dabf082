"""A prior for each category, and warnings where the sales cannot support pricing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.groups.nests import group_labels
from pricecycle.demand.history.deals import USUAL_DEAL
from pricecycle.demand.pooling.experiments import default_variances
from pricecycle.demand.pooling.groups import CROSS, Groups, GroupSums, learn_groups
from pricecycle.demand.pooling.hierarchy import (
    TRUST_IN_DEFAULT,
    Hierarchy,
    learned_variance,
    moments,
)
from pricecycle.demand.pooling.margins import margin_effect
from pricecycle.demand.pooling.peers import Peers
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
    CategorySums,
    Summary,
)
from pricecycle.demand.regression import prior
from pricecycle.demand.regression.evidence import Belief, Evidence
from pricecycle.demand.regression.prior import Prior
from pricecycle.demand.regression.terms import DEAL, DEPTH, NEIGHBOURS, OWN, PROMO, SLOPE
from pricecycle.demand.uncertainty.caution import UNKNOWN
from pricecycle.records.columns import Texts
from pricecycle.records.inputs import Names
from qcasm.arrays import Floats, Ints

TRUST_IN_CATALOGUE = 20.0
"""Within one category, the catalogue's variance among SKUs counts as this many of them."""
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


@dataclass(frozen=True, kw_only=True)
class Pool(Prior):
    """A row for each category in order of name, and a last row for any other category."""

    category: Texts
    counts: Floats
    """The columns are those of `CategorySums.counts`. The last row counts the whole catalogue."""

    groups: Groups | None = None
    """None where every series is planned alone."""
    peers: Peers | None = None

    def prior_of(self, names: Names) -> Prior:
        rows = _rows(self.category[:-1], names.category)
        found = Prior(**{name: getattr(self, name)[rows] for name in Prior.__dataclass_fields__})
        if self.groups is not None:
            rows = _rows(self.groups.label, group_labels(names))
            known = rows < len(self.groups)
            groups = self.groups.take(rows[known])
            found.mean[known, OWN], found.cross[known] = groups.mean[:, OWN], groups.mean[:, CROSS]
            found.shared_variance[known] = groups.variance
            found.group_elasticity[known] = groups.elasticity
        found.mean[:, NEIGHBOURS], found.sku_variance[:, NEIGHBOURS] = 1.0, prior.AS_LEARNED
        return found

    def _defaults(self) -> dict[str, Any]:
        return super()._defaults() | {"groups": None, "peers": None}


def _rows(known: NDArray[Any], wanted: NDArray[Any]) -> Ints:
    """`known` is in order. What it lacks gets the row after its last."""
    rows = np.searchsorted(known, wanted)
    return np.where(known.take(rows, mode="clip") == wanted, rows, len(known))


def pool_summary(summary: Summary) -> Pool:
    sums = summary.categories
    variances = default_variances(Evidence(sums.precision / UNIT, sums.shift / UNIT))
    hierarchy = Hierarchy(prior.CATALOGUE_MEAN, *variances)
    pool = replace(_pool_categories(sums, hierarchy), peers=summary.peers)
    return pool if summary.groups is None else _with_groups(pool, summary.groups, hierarchy)


def _pool_categories(summary: CategorySums, hierarchy: Hierarchy) -> Pool:
    """A category without sales learns all from the catalogue, so one is added as the last row."""
    blank = CategorySums(
        *(np.zeros((1, *c.shape[1:]), c.dtype) for c in summary.columns().values())
    )
    summary = summary.concatenate([summary, blank.replace(category=np.array([""], dtype=object))])
    evidence = Evidence(summary.precision / UNIT, summary.shift / UNIT)
    counts = summary.counts / UNIT
    counts[-1] = counts.sum(axis=0)
    unflagged = counts[-1, PROMOTED] < FEW_FLAGS * counts[-1, SERIES]
    whole, belief = hierarchy.beliefs(evidence)
    belief.mean[:, PROMO] *= counts[-1, PROMOTED] > 0
    excess, information = moments(summary.pulls / UNIT, evidence.precision, belief)
    catalogue = learned_variance(excess.sum(axis=0), information.sum(axis=0), prior.SKU_VARIANCE)
    among_skus = learned_variance(
        excess, information, prior.SKU_VARIANCE, catalogue, TRUST_IN_CATALOGUE
    )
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
        location_variance=np.tile(
            learned_variance(*local, prior.LOCATION_VARIANCE), (len(summary), 1)
        ),
        season=_seasons(summary.pattern / UNIT),
        spread=spread,
        drift=drift,
        wave_variance=wave_variance * OWN_SHARE,
        deals=np.full(len(summary), unflagged and _lifts_cuts(belief)),
        unflagged=np.full(len(summary), unflagged),
        shared_variance=_in_a_sum(belief.variance[:, SLOPE], whole.variance[0, SLOPE], counts),
        category=summary.category,
        counts=counts,
    )


def _lifts_cuts(belief: Belief) -> bool:
    """Across categories, brief cuts clearly sell more than their price explains."""
    usual = np.zeros(belief.mean.shape)
    usual[:, [DEAL, DEPTH]] = 1.0, USUAL_DEAL
    lift, variance = (usual * belief.mean).sum(axis=1)[:-1], belief.variance_of(usual)[:-1]
    return bool((lift / variance).sum() > CLEAR * np.sqrt((1 / variance).sum()))


def _with_groups(pool: Pool, sums: GroupSums, hierarchy: Hierarchy) -> Pool:
    """Each category's coefficients once its neighbours' are learned with them."""
    rows = np.searchsorted(pool.category[:-1], sums.category)
    groups, categories, shared = learn_groups(sums, UNIT, rows, pool.mean, hierarchy)
    groups.mean[:, PROMO] *= pool.counts[-1, PROMOTED] > 0
    mean, covariance = pool.mean.copy(), np.zeros(pool.covariance.shape)
    mean[:, OWN] = categories.mean[:, OWN]
    mean[:, PROMO] *= pool.counts[-1, PROMOTED] > 0
    covariance[:, OWN, OWN] = categories.covariance[:, OWN, OWN]
    groups = groups.replace(variance=_in_a_sum(groups.variance, shared, pool.counts))
    return replace(pool, mean=mean, covariance=covariance, groups=groups)


def _in_a_sum(variance: Floats, shared: float, counts: Floats) -> Floats:
    """The errors of categories, as if all were one. Only what they share does not average out."""
    sizes = counts[:-1, PRICED] + 1e-9
    return np.minimum(
        variance, shared + np.maximum(variance - shared, 0) * (sizes**2).sum() / sizes.sum() ** 2
    )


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
            "so their sales cannot show how demand responds to price. Without an "
            "`assumed_elasticity` they keep that price. An experiment can explore others."
        )
    if counts[SHORT] > MOST * counts[SERIES]:
        yield (
            f"{counts[SHORT]:,} of {counts[SERIES]:,} series have fewer than {SHORT_HISTORY} "
            "usable weeks of sales, which is little to learn from. Import a longer history."
        )
    if counts[PRICED]:
        yield from _about_response(pool, counts[RISING], counts[PRICED])
    if pool.groups is not None and (unproven := pool.groups.unproven.sum()):
        yield (
            f"In {unproven:,} of {len(pool.groups):,} groups, too many SKUs move together for the "
            "sales to show whether they compete. They were planned as unrelated, so cuts may earn "
            "less than expected. Give the SKU file a narrower `group`, or `brand` and `size`."
        )
    if pool.misled[-1]:
        yield (
            "Sales responded to the prices that an experiment drew otherwise than to the shop's "
            "own changes, so the plan follows the experiment. Something that the file does not "
            "show, such as adverts, probably came with those changes."
        )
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
            "high, that hides the true response. Explore prices in an experiment first."
        )
    elif error > UNKNOWN:
        yield "The sales say little about the response to price, so treat the plan as a guess."
