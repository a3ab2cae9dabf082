"""Which groups' SKUs compete, and how strongly.

Here the series' own terms and those of their neighbours are learned together, since prices that
move together can be told apart in no other way. A group either competes, with coefficients that
vary around its category's, or its SKUs are unrelated and all of those are zero.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.demand.groups.neighbours import ADVERTS, CROSS_TERMS, DEALS, DIPS, GAPS, RIVALS
from pricecycle.demand.groups.nests import BRAND, GROUP, LARGE, SIZE, SPEND, WEIGHINGS
from pricecycle.demand.pooling.hierarchy import Hierarchy
from pricecycle.demand.pooling.managers import gap_errors, log_chance_of
from pricecycle.demand.regression import prior
from pricecycle.demand.regression import terms as term
from pricecycle.demand.regression.evidence import Belief, Evidence, chance, diagonal, times
from pricecycle.demand.regression.learner import Learner
from pricecycle.demand.regression.level import gather, surprises_of
from pricecycle.records.columns import Columns, Texts
from qcasm.arrays import Bools, Floats, Ints

OWN, CROSS = term.OWN, slice(term.OWN.stop, term.OWN.stop + CROSS_TERMS)
"""The places of the coefficients in a group's evidence."""
_RIVALS = CROSS.start + RIVALS

# For RIVALS, BRAND, SIZE, SPEND, LARGE, DEALS, DIPS, ADVERTS and GAPS, where SKUs compete.
CATALOGUE_MEAN = np.array([1.0, 0.2, 0.1, 0.1, 0.1, 0.0, 0.0, 0.0, 0.0])
CATALOGUE_VARIANCE = np.array([1.0, 0.4, 0.3, 0.3, 0.25, 0.4, 0.4, 0.1, 0.2]) ** 2
CATEGORY_VARIANCE = np.array([0.35, 0.15, 0.1, 0.1, 0.05, 0.15, 0.1, 0.04, 0.08]) ** 2
GROUP_VARIANCE = CATEGORY_VARIANCE / 4
SKU_VARIANCE = np.array([0.0, 0.0, 0.0, 0.0, 0.0, 0.4, 0.2, 0.05, 0.1]) ** 2
USUAL_DIVERSION, DIVERSION_ERROR = 0.4, 0.25
"""Of a group that competes. This is what a group's sales are weighed against."""
LEAST_DIVERSION = 0.1
COMPETING, UNRELATED = 0.5, 1.0
"""The groups of each kind that count as seen before those of the catalogue."""
SUSPICION = 0.5
"""The same doubt, as the log odds against switching for each time that a shock is counted over."""
CLEARLY = 1.0
"""A group competes from these log odds."""
MISFIT = 2.0
"""The variance of a group's gap, as a multiple of that which the model's own form allows for."""
MODEL_BIAS = 0.04
"""The standard error, as a share of the elasticity, by which that form misleads all groups."""
ROUNDS = 30
ONE_HISTORY = 0.4
"""Evidence that is worth less is little more than the history of the group's total. There a season
that moves both prices and sales passes for switching, so it is discounted once more."""
CROWD = 1 / 25
"""Evidence that is worth less says nothing either way. A group of hundreds is such a crowd: its
mean price hardly moves, and every shock to its total is counted once for each SKU."""
SPELL_WEEKS = 6
"""Shocks that hit a whole group are taken to last no longer."""


@dataclass(frozen=True)
class GroupSums(Columns):
    """One row for each group, in order of label. The sums are whole numbers."""

    label: Ints
    category: Texts
    precision: Ints
    shift: Ints
    scores: Ints
    """(2, spells): how the residuals of each spell agree with the neighbours' usual prices, and
    with their deals."""
    squares: Ints
    """(2,): the same for each SKU by itself, squared."""
    shelves: Ints
    """(3, any): sums by the series' shares of their shelves' units, of the revenue where the cost
    is known, and by the latter times their margins. The columns are 1, the neighbours' share of the
    units, and the pull on the SKU's slope as a linear form in (θ, -1)."""


@dataclass(frozen=True)
class Groups(Columns):
    """One row for each group, in order of label."""

    label: Ints
    mean: Floats
    """The coefficients `OWN` and `CROSS`."""
    elasticity: Floats
    """The mean of its SKUs' slopes, weighed by their units."""
    variance: Floats
    """That of the lasting response to a move of all its prices."""
    unproven: Bools
    """Its SKUs are taken to be unrelated only because the sales cannot show switching."""


def group_evidence(learner: Learner, sku_variance: Floats) -> Evidence:
    """Each SKU's, about its group's coefficients."""
    neighbours, width = learner.neighbours, learner.terms.shape[2]
    rest, passing = slice(term.ECHO, None), neighbours.passing[..., :width]
    terms = np.hstack([learner.terms[:, OWN], passing, learner.terms[:, rest]])
    terms[:, CROSS.start : CROSS.start + WEIGHINGS] += neighbours.lasting[..., :width]

    def placed(variance: Floats, of_cross: Floats) -> Floats:
        of_cross = np.broadcast_to(of_cross, (len(variance), CROSS_TERMS))
        return np.hstack([variance[:, OWN], of_cross, variance[:, rest]])

    local = gather(learner.regression._replace(terms=terms))[0]
    local = local.widened(placed(learner.location_variance, np.zeros(CROSS_TERMS)))
    together = learner.by_sku(local).widened(placed(sku_variance, SKU_VARIANCE))
    return together.part(slice(CROSS.stop))


def group_scores(learner: Learner) -> Floats:
    """Each SKU's part of `GroupSums.scores`."""
    regression, neighbours = learner.regression, learner.neighbours
    count, width = regression.target.shape
    terms = np.stack(
        [neighbours.lasting[:, RIVALS, :width], neighbours.passing[:, DEALS, :width]], 1
    )
    left = regression.target - learner.level.fitted + learner.level.mean
    surprises = surprises_of(regression._replace(terms=terms, target=left))[0]
    scores = np.add.reduceat(
        surprises[..., :2] * surprises[..., 2:], np.arange(0, width, SPELL_WEEKS), axis=1
    )
    return learner.skus.total(scores.reshape(count, -1)).reshape(-1, *scores.shape[1:])


def group_shelves(learner: Learner, evidence: Evidence) -> Floats:
    """Each SKU's part of `GroupSums.shelves`, given its `group_evidence`."""
    neighbours, margin, skus = learner.neighbours, learner.weeks.margin, learner.skus
    revenue = neighbours.share[:, SPEND] * ~np.isnan(margin)
    shares = np.column_stack([neighbours.share[:, GROUP], revenue, revenue * np.nan_to_num(margin)])
    pull = np.column_stack([evidence.precision[:, term.SLOPE], evidence.shift[:, term.SLOPE]])
    totals, others = (
        skus.total(shares),
        skus.total(shares * (neighbours.others[:, GROUP] * neighbours.scale)[:, None]),
    )
    return np.dstack([totals, others, totals[..., None] * pull[:, None]])


def learn_groups(
    sums: GroupSums, unit: float, category: Ints, alone: Floats, own: Hierarchy
) -> tuple[Groups, Belief, float]:
    """The groups, each category's belief, and the variance of the catalogue's lasting response.

    `category` is each group's row in `alone`, the own coefficients that SKUs have by themselves.
    """
    worth = _worth(sums, unit)
    evidence = _discounted(Evidence(sums.precision / unit, sums.shift / unit), worth)
    shelves = sums.shelves / unit
    (units, revenue, profit), others = shelves[..., 0].T, shelves[:, 0, 1]
    margin, least = profit / np.maximum(revenue, 1e-9), worth.min(axis=1)
    competes = _competing(evidence, alone[category], least, margin, own)
    for _ in range(2):
        kept = np.where(np.arange(CROSS.stop) < CROSS.start, True, competes[:, None])
        tree = _tree(evidence.only(kept), category, len(alone), own)
        belief = tree[2]
        competes &= belief.mean[:, _RIVALS] > -LEAST_DIVERSION * belief.mean[:, term.SLOPE].clip(
            max=-1
        )
    catalogue, categories, _ = tree
    # The lasting response to a move of all of a group's prices.
    whole = np.zeros(belief.mean.shape)
    whole[:, term.SLOPE], whole[:, _RIVALS] = 1.0, competes * others / np.maximum(units, 1e-9)
    shared = float(catalogue.variance_of(whole.mean(axis=0, keepdims=True))[0])
    # The SKUs that sell or earn the most may be more or less elastic than the usual one.
    pulls = shelves[..., -1] - times(shelves[..., 2:-1], belief.mean)
    steeper = prior.SKU_VARIANCE[term.SLOPE] * pulls / np.maximum(shelves[..., 0], 1e-9)
    mean, priced = belief.mean.copy(), competes & (profit > 0)
    variance = belief.variance_of(whole)
    if priced.any():
        margin = margin[priced]
        gap = 1 + margin * ((whole * mean).sum(axis=1) + steeper[:, 2])[priced]
        mean[priced], left = _with_margins(belief.take(priced), whole[priced], gap, margin, shared)
        variance[priced] *= left
        shared *= 1 - (1 - left) * priced.mean()
    mean[~competes, CROSS] = 0.0
    elasticity = mean[:, term.SLOPE] + steeper[:, 0]
    unproven = (least < CROWD) & ~competes
    return Groups(sums.label, mean, elasticity, variance, unproven), categories, shared


def _with_margins(
    belief: Belief, whole: Floats, gap: Floats, margin: Floats, shared: float
) -> tuple[Floats, float]:
    """The coefficients, and the share of the doubt about the lasting response that is left."""
    variance = belief.variance_of(whole)
    own = np.maximum(variance - shared, variance / 4)
    shared += (MODEL_BIAS * belief.mean[:, term.SLOPE].mean()) ** 2
    error, left = gap_errors(gap, MISFIT * own * margin**2, shared * margin.mean() ** 2)
    # Each SKU's own sales would undo a change to the slope, so the lasting switching takes it all.
    mean = belief.mean.copy()
    step = np.minimum(error / margin / np.maximum(whole[:, _RIVALS], 0.1), mean[:, _RIVALS] / 2)
    mean[:, _RIVALS] -= step
    mean[:, CROSS.start + DEALS] += step
    return mean, left


def _tree(evidence: Evidence, category: Ints, count: int, own: Hierarchy) -> list[Belief]:
    """The beliefs about the catalogue, each category and each group.

    A more elastic group has more to pass on, so what varies by itself is RIVALS less the usual
    share of the slope.
    """
    basis = np.eye(CROSS.stop)
    basis[_RIVALS, term.SLOPE] = -USUAL_DIVERSION
    evidence = Evidence(basis.T @ evidence.precision @ basis, evidence.shift @ basis)
    variance = np.concatenate([np.zeros(CROSS.start), GROUP_VARIANCE])
    widened = evidence.widened(variance)
    summed = Evidence(*(np.zeros((count, *part.shape[1:])) for part in widened.columns().values()))
    np.add.at(summed.precision, category, widened.precision)
    np.add.at(summed.shift, category, widened.shift)
    catalogue, categories = Hierarchy(
        np.linalg.solve(basis, np.concatenate([own.mean[OWN], CATALOGUE_MEAN])),
        np.concatenate([own.catalogue_variance[OWN], CATALOGUE_VARIANCE]),
        np.concatenate([own.category_variance[OWN], CATEGORY_VARIANCE]),
    ).beliefs(summed)
    beliefs = catalogue, categories, categories.take(category).member(widened, variance)
    return [Belief(each.mean @ basis.T, basis @ each.covariance @ basis.T) for each in beliefs]


def _worth(sums: GroupSums, unit: float) -> Floats:
    """All SKUs of a group see nearly the same neighbours, so a shock that they share does not
    average out. Their evidence is worth less by as much as their scores move together."""
    scores = sums.scores / unit
    together = ((scores - scores.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)
    return np.asarray(np.minimum((sums.squares / unit + 1e-3) / (together + 1e-3), 1.0))


def _discounted(evidence: Evidence, worth: Floats) -> Evidence:
    slow, fast = (worth * np.minimum(worth / ONE_HISTORY, 1.0)).T
    axes = np.eye(CROSS.stop)[CROSS]
    evidence = evidence.discounted(axes[RIVALS] - axes[DEALS], slow)
    for each in (DEALS, DIPS, ADVERTS, GAPS):
        evidence = evidence.discounted(axes[each], fast)
    for each in (SPEND, LARGE):
        evidence = evidence.discounted(axes[each], np.minimum(slow, fast))
    return evidence


def _competing(
    evidence: Evidence, alone: Floats, worth: Floats, margin: Floats, own: Hierarchy
) -> Bools:
    """Whether the sales make switching likelier than none, given how many groups have it.

    In a crowd only brands, sizes and margins can tell. There the likelier answer is taken, since
    SKUs that are wrongly thought unrelated all get a cut that loses money.
    """
    centre = np.pad(alone[:, OWN], ((0, 0), (0, CROSS_TERMS)))
    # Terms that only shape switching cannot show that there is any, so they are free either way.
    telling = np.isin(np.arange(CROSS_TERMS), (RIVALS, BRAND, SIZE, DEALS))
    room = np.concatenate([own.catalogue_variance[OWN], CATALOGUE_VARIANCE * ~telling]) / 4
    cross = evidence.replace(shift=evidence.pull(centre)).widened(room).part(CROSS)
    elasticity = np.maximum(-alone[:, [term.SLOPE]], 1.0)
    mean = USUAL_DIVERSION * elasticity * CATALOGUE_MEAN * telling
    variance = CATALOGUE_VARIANCE * telling / 4 + np.zeros(mean.shape)
    variance[:, [RIVALS]] = (DIVERSION_ERROR * elasticity) ** 2
    pull, usual = cross.pull(mean), Belief(mean, diagonal(variance))
    blur = np.eye(CROSS_TERMS) + variance[:, :, None] * cross.precision
    odds = (mean * (cross.shift + pull) + pull * times(usual.updated(cross).covariance, pull)) / 2
    odds = odds.sum(axis=1) - np.linalg.slogdet(blur)[1] / 2
    crowd = worth < CROWD
    in_crowd = odds + _by_margins(margin * elasticity[:, 0])
    odds -= SUSPICION * (1 / worth - 1)
    # A group with no neighbours to see says nothing of the others.
    seen = cross.precision[:, RIVALS, RIVALS] > 0
    seen &= ~crowd
    before = np.log(COMPETING / UNRELATED)
    for _ in range(ROUNDS):
        found = chance(odds[seen] + before).sum()
        before = np.log((found + COMPETING) / (seen.sum() - found + UNRELATED))
    return np.where(crowd, in_crowd + before > 0, seen & (odds + before > CLEARLY))


def _by_margins(at_stake: Floats) -> Floats:
    """The log odds of switching, from margin times own elasticity. Margins that would be far too
    high for unrelated SKUs speak for it. Others say nothing, since many shops price SKUs singly."""
    with_switching = log_chance_of(
        1 - at_stake * (1 - USUAL_DIVERSION), (DIVERSION_ERROR * at_stake) ** 2
    )
    return np.maximum(with_switching - log_chance_of(1 - at_stake, 0 * at_stake), 0.0) * (
        at_stake > 1
    )
