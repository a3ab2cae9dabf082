"""The difference between an arm and control, and its error.

A plot is a cell, or one of its blocks of weeks. Its departure is `(sold - expected) / size`, where
`expected` and `size` come from its earlier sales. Within a stratum, the difference is that between
the arms' mean departures, weighed by size. The effect adds those up over the arm's plots.

The error comes from how plots of one arm and stratum differ. It assumes nothing about weeks, so
neither a drift nor a shock that lasts can make it too small.
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.records.columns import Columns
from pricecycle.rules.neighbourhoods import ranks
from qcasm.arrays import Bools, Floats, Ints

NOWHERE = -1
LEAST_ERROR = 1e-4
"""Of the plots' size. Sales with no noise at all must not make a verdict of their rounding."""
PLOTS_FOR_STORES = 20
"""With fewer, it costs more to measure what a store's cells share than that saves."""


@dataclass(frozen=True)
class Plots(Columns):
    sold: Floats
    expected: Floats
    size: Floats
    treated: Bools
    stratum: Ints
    store: Ints
    """`NOWHERE` for a plot of several locations."""


@dataclass(frozen=True)
class Effect:
    """In units or money, over the arm's plots."""

    amount: float
    base: float
    """What control prices would have brought there."""
    error: float
    freedom: float

    def margin(self, level: float) -> float:
        """Chance alone errs by more than this, either way, with that probability."""
        return self.quantile(1 - level / 2)

    def quantile(self, share: float) -> float:
        """Of the estimate's error."""
        # A run without an experiment should not pay for this import.
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, share)) * self.error


def compare(plots: Plots) -> Effect | None:
    """None if no stratum has both arms, or if too few plots are left to show an error."""
    plots = plots.take(plots.size > 0)
    both = np.intersect1d(plots.stratum[plots.treated], plots.stratum[~plots.treated])
    if not len(both):
        return None
    plots = plots.take(np.isin(plots.stratum, both))
    side = 2 * np.searchsorted(both, plots.stratum) + plots.treated
    departure = (plots.sold - plots.expected) / plots.size
    departure -= _of_stores(plots, side, departure)

    weight = sums(side, plots.size)
    mean = sums(side, plots.size * departure) / weight
    stake, difference = weight[1::2], mean[1::2] - mean[::2]
    share = plots.size / weight[side]
    leverage = stake**2 * sums(side // 2, share**2)
    variance, freedom = _scatter(departure, plots.size, side, side // 2)
    if not (parts := _variances(leverage, variance, freedom, difference, stake)):
        return None
    leverage, variance, freedom = parts
    amount = float(stake @ difference)
    return Effect(
        amount,
        base=float(plots.sold[plots.treated].sum()) - amount,
        error=float(max(np.sqrt(leverage @ variance), LEAST_ERROR * stake.sum())),
        # Satterthwaite's, by the design alone: a few plots say little of their own variance.
        freedom=float(max(leverage.sum() ** 2 / (leverage**2 / freedom).sum(), 1.0)),
    )


def sums(labels: Ints, values: Floats | Bools) -> Floats:
    return np.asarray(np.bincount(labels, values), np.float64)


def _variances(
    leverage: Floats, variance: Floats, freedom: Floats, difference: Floats, stake: Floats
) -> tuple[Floats, Floats, Floats] | None:
    """A stratum with one plot in each arm shows no scatter. Such pairs are set against each other,
    and a lone pair borrows from the other strata."""
    paired = freedom == 0
    if not paired.any():
        return leverage, variance, freedom
    if paired.sum() > 1:
        one = np.zeros(paired.sum(), np.int64)
        twice, theirs = _scatter(difference[paired], stake[paired], one, one)
        pooled = twice[0] / 2, theirs[0]
    elif not paired.all():
        pooled = np.average(variance, weights=freedom), freedom.sum()
    else:
        return None
    columns = zip((leverage, variance, freedom), (leverage[paired].sum(), *pooled), strict=True)
    leverage, variance, freedom = (np.append(own[~paired], pairs) for own, pairs in columns)
    return leverage, variance, freedom


def _scatter(values: Floats, size: Floats, side: Ints, stratum: Ints) -> tuple[Floats, Floats]:
    """Each stratum's variance around its sides' means, and the degrees of freedom of that."""
    share, count = size / np.bincount(side, size)[side], np.bincount(side)[side]
    # A large plot pulls its side's mean toward itself, and so hides part of its own departure.
    shown = np.maximum(1 - 2 * share + np.bincount(side, share**2)[side], 1e-12)
    free, tiny = 1 - 1 / count, np.finfo(float).tiny

    def total(each: Floats) -> Floats:
        return sums(stratum, free * each)

    squares = total(size * _centred(values, size, side) ** 2 / shown)
    weight = total(size)
    return squares / np.maximum(weight, tiny), weight**2 / np.maximum(total(size**2), tiny)


def _of_stores(plots: Plots, side: Ints, departure: Floats) -> Floats | float:
    """The part of each departure that other strata show at the same store, such as a busy month.

    Their arms were drawn apart from this stratum's, so taking it off favours neither arm.
    """
    if len(plots) < PLOTS_FOR_STORES:
        return 0.0
    residual, known = _centred(departure, plots.size, side), plots.store != NOWHERE
    store, own = ranks(plots.store), ranks(plots.store, plots.stratum)
    others, count = (
        sums(store, each)[store] - sums(own, each)[own] for each in (residual * known, known)
    )
    others = np.where(count > 0, others / np.maximum(count, 1), 0.0)
    centred = _centred(others, plots.size, side)
    spread = plots.size @ centred**2
    return others * np.clip(plots.size @ (centred * residual) / spread, 0, 1) if spread else 0.0


def _centred(values: Floats, size: Floats, side: Ints) -> Floats:
    return np.asarray(values - (np.bincount(side, size * values) / np.bincount(side, size))[side])
