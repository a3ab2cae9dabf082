"""The difference between an arm and control, and its error.

A plot is a cell, or one of its blocks of weeks. Its departure is `(sold - expected) / size`, where
`expected` and `size` come from its earlier sales. Within a stratum, the difference is that between
the arms' mean departures, weighed by size. The effect adds those up over the arm's plots.

The error comes from how the plots of a stratum differ. It assumes nothing about weeks, so neither a
drift nor a shock that lasts can make it too small.

Arrays have a first axis of draws, so that the same sales can be read under many assignments.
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
FREEDOM_FOR_SEASONS = 4
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Plots(Columns):
    sold: Floats
    expected: Floats
    size: Floats
    season: Floats
    """What the same weeks of the year before added to `expected`."""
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
    sides = _Sides(plots, plots.treated[None])
    amount, error, freedom = (float(each[0]) for each in _estimate(plots, sides))
    if not freedom:
        return None
    sold = plots.sold @ (plots.treated & sides.paired[0, sides.stratum])
    return Effect(amount, float(sold) - amount, error, freedom)


def p_values(plots: Plots, treated: Bools) -> Floats:
    """Student's, for no effect, had the arm been each row of `treated`."""
    from scipy.special import stdtr

    amount, error, freedom = _estimate(plots, _Sides(plots, treated))
    return np.where(freedom > 0, 2 * stdtr(freedom.clip(1), -_ratio(np.abs(amount), error)), 1.0)


class _Sides:
    """The plots of each stratum and arm. Tables are by draw, then stratum, then arm."""

    def __init__(self, plots: Plots, treated: Bools) -> None:
        self.size, self.treated, self.stratum = plots.size, treated, ranks(plots.stratum)
        self.shape = len(treated), self.stratum.max() + 1, 2
        self.side = 2 * (np.arange(len(treated))[:, None] * self.shape[1] + self.stratum) + treated
        self.count, self.weight = self.sums(1.0), self.sums(self.size)
        self.paired = self.count.min(axis=2) > 0
        self.stake = self.weight[..., 1] * self.paired
        self.share = self.size / self.of_plots(self.weight)

    def sums(self, values: Floats | float) -> Floats:
        flat = np.broadcast_to(values, self.side.shape).ravel()
        return np.bincount(self.side.ravel(), flat, np.prod(self.shape)).reshape(self.shape)

    def of_plots(self, table: Floats) -> Floats:
        return table.ravel()[self.side]

    def differences(self, values: Floats) -> tuple[Floats, Floats]:
        """Between the arms: in each stratum, and (draws, 1) over all."""
        each = np.diff(self.sums(self.share * values))[..., 0]
        return each, _ratio((self.stake * each).sum(axis=1), self.stake.sum(axis=1))[:, None]

    def centred(self, values: Floats) -> Floats:
        """On each stratum's mean."""
        mean = self.sums(self.size * values).sum(axis=2) / self.weight.sum(axis=2)
        return np.asarray(values - mean[:, self.stratum])

    def residuals(self, values: Floats) -> Floats:
        """What neither the stratum nor the arm's overall effect accounts for."""
        return self.centred(values - self.differences(values)[1] * self.treated)


def _estimate(plots: Plots, sides: _Sides) -> tuple[Floats, Floats, Floats]:
    """The amount, its error, and the degrees of freedom of that: 0 if there is no telling."""
    departure, doubt = _without_seasons(plots, sides, (plots.sold - plots.expected) / plots.size)
    of_stores, left_by_stores = _of_stores(plots, sides, departure)
    departure = departure - of_stores
    difference, overall = sides.differences(departure)
    noisiness = sides.sums(sides.share**2).sum(axis=2)
    within, freedom = _scatter_within(sides, departure)
    between, more = _scatter_between(sides, difference - overall, noisiness)
    variance = _ratio(freedom * within + more * between, freedom + more)
    leverage, stake = sides.stake**2 * noisiness, sides.stake.sum(axis=1)
    total = doubt * (leverage * variance).sum(axis=1) + left_by_stores
    # Satterthwaite's, by the design alone: a few plots say little of their own variance.
    freedom = _ratio(leverage.sum(axis=1) ** 2, _ratio(leverage**2, freedom + more).sum(axis=1))
    stores = max(len(np.unique(plots.store)) - 2, 1)
    by_stores = _ratio(left_by_stores, total) ** 2 / stores
    freedom = _ratio(freedom, np.maximum(freedom * by_stores, 1))
    error = np.maximum(np.sqrt(total), LEAST_ERROR * stake)
    return stake * overall[:, 0], error, np.maximum(freedom, freedom > 0)


def _scatter_within(sides: _Sides, values: Floats) -> tuple[Floats, Floats]:
    """Each stratum's variance around its arms' means, and the degrees of freedom of that."""
    share, size = sides.share, sides.size
    # A large plot pulls its arm's mean toward itself, and so hides part of its own departure.
    shown = 1 - 2 * share + sides.of_plots(sides.sums(share**2))
    squares = _ratio((values - sides.of_plots(sides.sums(share * values))) ** 2, shown)
    free = 1 - 1 / sides.of_plots(sides.count)
    total, weight, evenness = (
        sides.sums(free * each).sum(axis=2) for each in (size * squares, size, size**2)
    )
    return _ratio(total, weight), _ratio(weight**2, evenness)


def _scatter_between(sides: _Sides, excess: Floats, noisiness: Floats) -> tuple[Floats, Floats]:
    """A plot that is alone in its arm makes most of its stratum's error, and shows no scatter.
    Only the excess of that stratum's difference over the others' can say that it is odd."""
    share = _ratio(sides.stake, sides.stake.sum(axis=1, keepdims=True))
    shown = (1 - 2 * share) * noisiness + (share**2 * noisiness).sum(axis=1, keepdims=True)
    strata = sides.paired.sum(axis=1, keepdims=True)
    return _ratio(excess**2, shown), (sides.count.min(axis=2) == 1) * (1 - 1 / strata.clip(1))


def _without_seasons(plots: Plots, sides: _Sides, departure: Floats) -> tuple[Floats, float]:
    """Where a stratum sets one category against another, each has a season of its own.
    With the factor by which a fitted slope, on average, adds to the variance."""
    season, freedom = plots.season / plots.size, len(plots) - 2 * sides.shape[1]
    if freedom < FREEDOM_FOR_SEASONS or np.abs(sides.centred(season)).max() < _ROUNDING:
        return departure, 1.0
    slope = _slope(sides, sides.residuals(season), sides.residuals(departure))
    return departure - slope * season, freedom / (freedom - 2)


def _of_stores(plots: Plots, sides: _Sides, departure: Floats) -> tuple[Floats, Floats]:
    """The part of each departure that other strata show at the same store, such as a busy month,
    and the variance that stores add to the amount beyond what the plots' scatter shows.

    If the strata were drawn apart, taking that part off favours neither arm. But as far as a store
    has the same arm in all of them, its luck cannot be told from the effect, and adds up.
    """
    known, store = 1.0 * (plots.store != NOWHERE)[None], ranks(plots.store)
    own = ranks(plots.store, plots.stratum)

    def elsewhere(values: Floats) -> Floats:
        return _shared(store, values * known) - _shared(own, values * known)

    residual, count = sides.residuals(departure), elsewhere(known)
    others = _ratio(elsewhere(residual), count)
    slope = _slope(sides, sides.centred(others), residual) * (len(plots) >= PLOTS_FOR_STORES)
    arms = sides.centred(sides.treated.astype(np.float64))
    alike = sides.differences(_ratio(elsewhere(arms), count))[1]
    luck = _ratio((others * residual) @ plots.size, (count > 0) @ plots.size).clip(0)
    # The fitted means hide one store's luck, and the fitted effect up to one more's.
    luck /= 1 - (1 + alike[:, 0].clip(0, 1)) / max(store.max() + 1, 3)
    pull = known * sides.share * sides.stake[:, sides.stratum] * (2 * sides.treated - 1)
    left = (1 - slope + slope * alike) ** 2 * pull * _shared(store, pull)
    shown = ((1 - slope) * pull) ** 2
    return others * slope, luck * (left - shown).sum(axis=1).clip(0)


def _slope(sides: _Sides, cause: Floats, residual: Floats) -> Floats:
    slope = _ratio((cause * residual) @ sides.size, cause**2 @ sides.size)
    return slope.clip(0, 1)[:, None]


def _shared(label: Ints, values: Floats) -> Floats:
    """For each plot, the sum over those with its label."""
    labels = label + np.arange(len(values))[:, None] * len(label)
    return np.asarray(np.bincount(labels.ravel(), values.ravel())[labels], np.float64)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))
