"""What a batch of series tells the rest of the catalogue, as sums for each category and group.

The sums are whole numbers, so they come out the same however the series are cut into batches.
Each SKU's share in them is bounded, so no one SKU can drag the others.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from pricecycle.demand.groups.nests import group_labels
from pricecycle.demand.history.rows import combined, mean_of
from pricecycle.demand.pooling.groups import GroupSums, group_evidence, group_scores, group_shelves
from pricecycle.demand.pooling.hierarchy import pull_products
from pricecycle.demand.pooling.margins import margin_sums
from pricecycle.demand.pooling.peers import Peers
from pricecycle.demand.regression import prior
from pricecycle.demand.regression.evidence import Belief, Evidence, product
from pricecycle.demand.regression.learner import Learner, plausible
from pricecycle.demand.regression.terms import CARRIED, POOLED, SLOPE, WAVES
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import Series
from qcasm.arrays import Floats, Ints

Sums = TypeVar("Sums", "CategorySums", GroupSums)
UNIT = 2**20
"""The whole number that stands for 1."""

SERIES, ONE_PRICE, SHORT, PRICED, RISING, PROMOTED = range(6)
"""The columns of `CategorySums.counts`."""
SHORT_HISTORY = 13
FEWEST_SELLING_WEEKS = 6
"""A series with fewer teaches others nothing."""
FAR = 3.0
"""A SKU this many standard deviations from any usual response counts for less and less."""
LARGEST_SWING = 2.5
"""The most by which a SKU's week counts as above or below its mean, in logs."""
SEASON_MISFIT = 0.15**2
"""How far a SKU's week lies from its category's season even when it is measured exactly."""
ANY_SEASON = 0.5**2
"""The variance of a SKU's waves when its evidence is pooled. A season that is left in the sales
biases the slope of every SKU whose price follows it alike, so no number of SKUs averages it out."""


@dataclass(frozen=True)
class CategorySums(Columns):
    category: Texts
    counts: Ints
    precision: Ints
    """With `shift`, the SKUs' evidence about the category's mean coefficients."""
    shift: Ints
    pulls: Ints
    """The `pull_products` of that evidence, which tell how much the SKUs differ."""
    margins: Ints
    """The `margin_sums`."""
    local_excess: Ints
    """With `local_information`, how much more the locations of a SKU differ than was assumed."""
    local_information: Ints
    pattern: Ints
    """(6, W): each week's weight; the weighted log level, ratio of ordinary sales to their fit and
    of the surge beyond those; the SKUs seen, and the SKUs that surged."""
    scatter: Ints
    """A weight, and the weighted logs of spread, drift and wave variance."""


@dataclass(frozen=True)
class Summary:
    categories: CategorySums
    peers: Peers
    groups: GroupSums | None = None
    """None where every series is planned alone."""


def summarise_learner(learner: Learner, series: Series, *, groups: bool) -> Summary:
    weeks, skus = learner.weeks, learner.skus
    teaches = ((weeks.units > 0) & weeks.counted).sum(axis=1) >= FEWEST_SELLING_WEEKS
    trust, variance = _trust(learner) * (skus.total(teaches) > 0), _with_any_season(learner)
    variance[:, POOLED] = prior.SKU_VARIANCE
    names, peers = series.take(skus.first), Peers.among(series, weeks)
    evidence = learner.sku_evidence.widened(variance).part(POOLED).scaled(trust)
    categories = _summed(CategorySums(names.category, *_by_sku(learner, evidence, teaches)))
    if not groups:
        return Summary(categories, peers)
    joint, scores = group_evidence(learner, variance).scaled(trust), group_scores(learner)
    scores *= trust[:, None, None]
    squares = (scores**2).sum(axis=1)
    sums = map(
        _whole, (joint.precision, joint.shift, scores, squares, group_shelves(learner, joint))
    )
    of_groups = GroupSums(group_labels(names), names.category, *sums)
    return Summary(categories, peers, _summed(of_groups))


def add_up(summaries: Iterable[Summary]) -> Summary:
    """The summary of all of their series. There must be at least one."""
    parts: list[Summary] = []
    held = 0
    for summary in summaries:
        parts.append(summary)
        held += _size(summary)
        # Adding up whenever the rows have doubled bounds both the memory and the work.
        if held >= 2 * _size(parts[0]):
            parts = [_joined(parts)]
            held = _size(parts[0])
    return _joined(parts)


def _size(summary: Summary) -> int:
    parts = (part for part in vars(summary).values() if part is not None)
    return sum(column.nbytes for part in parts for column in part.columns().values())


def _joined(parts: list[Summary]) -> Summary:
    groups = [part.groups for part in parts if part.groups is not None]
    return Summary(
        _summed(CategorySums.concatenate([part.categories for part in parts])),
        Peers.concatenate([part.peers for part in parts]).summed(),
        _summed(GroupSums.concatenate(groups)) if groups else None,
    )


def _by_sku(learner: Learner, evidence: Evidence, teaches: Floats) -> Iterator[Ints]:
    excess, information = _local_moments(learner)
    by_sku = (
        learner.skus.total(_counts(learner)),
        evidence.precision,
        evidence.shift,
        pull_products(evidence),
        margin_sums(evidence, learner.margin),
        excess,
        information,
        _pattern(learner, teaches),
        _scatter(learner, teaches),
    )
    return map(_whole, by_sku)


def _whole(values: Floats) -> Ints:
    scaled = np.rint(values * UNIT)
    scaled[np.isnan(scaled)] = 0.0
    return scaled.astype(np.int64)


def _summed(sums: Sums) -> Sums:
    """One row for each value of the first column, in order."""
    key = next(iter(sums.columns().values()))
    order = np.argsort(key, kind="stable")
    first, ordered = np.unique(key[order], return_index=True)[1], sums.take(order)
    totals = {
        name: column[first] if column.ndim == 1 else _runs_summed(column, first)
        for name, column in ordered.columns().items()
    }
    return sums.replace(**totals)


def _runs_summed(column: Ints, first: Ints) -> Ints:
    """On wide rows, `np.add.reduceat` is several times slower."""
    return np.array([run.sum(axis=0) for run in np.split(column, first[1:])])


def _with_any_season(learner: Learner) -> Floats:
    variance = learner.sku_variance.copy()
    variance[:, WAVES] = np.maximum(variance[:, WAVES], ANY_SEASON)
    return variance


def _trust(learner: Learner) -> Floats:
    away = learner.sku_belief.mean[:, POOLED] - prior.CATALOGUE_MEAN
    distance = (away**2 / prior.ANY_SKU_VARIANCE)[:, : CARRIED.start].sum(axis=1)
    return (FAR**2 / np.maximum(distance, FAR**2)) ** 2


def _local_moments(learner: Learner) -> tuple[Floats, Floats]:
    skus, evidence = learner.skus, learner.evidence
    if skus.alone:
        return np.zeros((len(evidence), POOLED.stop)), np.zeros(
            (len(evidence), POOLED.stop, POOLED.stop)
        )
    sku, rows = learner.sku_belief.take(skus.of), evidence.precision[:, POOLED]
    fitted, own = (product(rows, sku.covariance) * rows).sum(axis=2), evidence.certainty[:, POOLED]
    expected = own - fitted * learner.independence[skus.of, None]
    squares = np.minimum(evidence.pull(sku.mean)[:, POOLED] ** 2, 25 * own)
    others = 1 - 1 / skus.locations
    excess = skus.total(squares - expected) * (others > 0)[:, None]
    return excess, skus.total(evidence.precision[:, POOLED, POOLED] ** 2) * others[:, None, None]


def _pattern(learner: Learner, teaches: Floats) -> Floats:
    """Each SKU's weeks, with the effects of price and promotion taken out."""
    weeks, skus, centre = learner.weeks, learner.skus, learner.centre
    of_skus = plausible(learner.sku_belief_if(_with_any_season(learner)))
    coefficients = learner.coefficients_given(of_skus)
    coefficients[:, POOLED.stop :] = 0.0
    base = learner.log_centre - combined(learner.terms, coefficients)
    base = np.clip(base - mean_of(base, weeks.counted)[:, None], -LARGEST_SWING, LARGEST_SWING)
    ordinary = np.minimum(weeks.units, learner.noise.most_units(centre))
    surge = np.minimum((weeks.units - ordinary) / centre, np.exp(LARGEST_SWING))
    ratio = ordinary / centre
    ratio /= np.maximum(mean_of(ratio, weeks.counted * np.minimum(centre, 1.0)), 1e-9)[:, None]
    weight = weeks.counted * teaches[:, None] / learner.noise.variance(centre)
    total = skus.total(weight) * learner.independence[:, None]
    wander = 10 * skus.mean(learner.drift, teaches)[:, None]
    sku_weight = total / (1 + total * (SEASON_MISFIT + wander))
    sums = [sku_weight * skus.mean(part, weight) for part in (base, ratio, surge)]
    return np.stack([sku_weight, *sums, np.sign(total), skus.mean(surge > 0, weight)], axis=1)


def _scatter(learner: Learner, teaches: Floats) -> Floats:
    """Only a series that sells enough to outweigh counting noise shows its spread and drift."""
    typical = np.exp(mean_of(learner.log_centre, learner.weeks.counted))
    weight = teaches * typical / (typical + 10)
    waves = learner.sku_variance[learner.skus.of, WAVES.start]
    variances = (
        learner.noise.spread,
        learner.drift,
        np.where(learner.own_season, waves, prior.WAVE_VARIANCE),
    )
    logs = np.stack([np.ones_like(weight), *np.log(variances)], axis=1)
    return learner.skus.total(weight[:, None] * logs)


def _counts(learner: Learner) -> Floats:
    weeks = learner.weeks
    priced = weeks.hold == Hold.NONE
    columns = (
        np.ones(len(weeks)),
        weeks.hold == Hold.ONE_PRICE,
        weeks.counted.sum(axis=1) < SHORT_HISTORY,
        priced,
        priced & rises(learner.belief),
        (weeks.promo & weeks.counted).any(axis=1),
    )
    return np.stack(columns, axis=1)


def rises(belief: Belief) -> Floats:
    """Sales clearly rise with price."""
    return belief.mean[:, SLOPE] > 0.1 + 2 * np.sqrt(belief.variance[:, SLOPE])
