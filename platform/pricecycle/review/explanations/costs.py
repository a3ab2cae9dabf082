"""What a restraint costs: the objective of a plan made without it, less that of the run's plan.

Replanning is limited by a number of series, never by time, so a figure is the same every time.
Where more series are concerned, bundles are drawn with chances that follow their revenue, and
each result is divided by its chance (Horvitz and Thompson's estimator).
"""

from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.cycle.totals import DEVIATIONS_FOR_80_PERCENT
from pricecycle.demand.uncertainty.gain import unit_cost
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import Plans, Reason
from pricecycle.review.explanations.planned import Planned
from pricecycle.review.explanations.restraints import Restraint, RestraintKind
from qcasm.arrays import Bools, Floats, Ints

_DECIDED_SHARE = 0.7
"""Of a sample, for the series whose price the restraint decides, however few they are."""


@dataclass(frozen=True)
class Cost:
    restraint: Restraint
    amount: float | None
    """Negative if the plan is worse without it. None if no series was replanned."""
    series: int
    """The series that it applies to, and those linked to them."""
    replanned: int = 0
    left_out: int = 0
    """Series that the amount does not cover: their bundle is too large, or has no plan."""
    sampled: bool = False
    margin: float = 0.0
    """Half the width of the 80% interval that sampling gives the amount."""


def measure_cost(planned: Planned, restraint: Restraint, most_series: int) -> Cost:
    """Replans about `most_series` series at most, and no bundle that is larger than that."""
    size = np.bincount(planned.bundle, minlength=len(planned))
    concerned = np.unique(planned.bundle[restraint.rows])
    usable = (size <= most_series) & ~_has_failed(planned)
    bundles, count = concerned[usable[concerned]], int(size[concerned].sum())
    if not len(bundles):
        return Cost(restraint, None, count, left_out=count)

    chance = np.zeros(len(planned))
    of_bundle = np.asarray(np.bincount(planned.bundle, _weights(planned, restraint)), np.float64)
    chance[bundles] = _chances(of_bundle[bundles], size[bundles], most_series)
    rows = np.flatnonzero(_drawn(chance)[planned.bundle])
    gains = _gains_without(planned, restraint, rows)
    failed = np.isnan(gains)
    drawn, which = np.unique(planned.bundle[rows], return_inverse=True)
    stands_for = np.bincount(which, np.nan_to_num(gains)) / chance[drawn]
    return Cost(
        restraint,
        None if failed.all() else float(stands_for.sum()),
        count,
        replanned=int((~failed).sum()),
        left_out=count - int(size[bundles].sum()) + int(failed.sum()),
        sampled=bool((chance[bundles] < 1).any()),
        margin=_margin(stands_for, chance[drawn]),
    )


def _has_failed(planned: Planned) -> Bools:
    failed = (planned.plans.reason == Reason.FAILED).any(axis=1) | ~planned.has_forecast
    return np.bincount(planned.bundle, failed, len(planned)) > 0


def _weights(planned: Planned, restraint: Restraint) -> Floats:
    weight = np.zeros(len(planned))
    for rows, share in ((restraint.rows, 1 - _DECIDED_SHARE), (restraint.decides, _DECIDED_SHARE)):
        # A series that sells nothing under the rule may sell without it, so each has some chance.
        size = planned.revenue[rows] + 0.05 * planned.revenue[rows].sum() / max(len(rows), 1) + 1e-9
        weight[rows] += share * size / size.sum()
    return weight


def _chances(weight: Floats, size: Ints, most_series: int) -> Floats:
    """Each bundle's chance of being drawn, such that `most_series` series are expected."""
    if size.sum() <= most_series:
        return np.ones(len(size))
    density = weight / size
    certain = np.zeros(len(size), dtype=bool)
    while True:
        scale = (most_series - size[certain].sum()) / (density @ (size * ~certain))
        reaching = ~certain & (density * scale >= 1)
        if not reaching.any():
            return np.where(certain, 1.0, density * scale)
        certain |= reaching


def _drawn(chance: Floats) -> Bools:
    """A systematic sample, in order of chance, so that small and large are both represented."""
    order = np.argsort(chance, kind="stable")
    drawn = np.zeros(len(chance), dtype=bool)
    drawn[order] = np.diff(np.floor(np.cumsum(chance[order]) + 0.5), prepend=0) > 0
    return drawn | (chance == 1)


def _margin(stands_for: Floats, chance: Floats) -> float:
    """By Hájek's approximation of the variance. Bundles that were certain add none."""
    doubt, count = 1 - chance, int((chance < 1).sum())
    if count < 2:
        return 0.0
    scatter = doubt @ (stands_for - np.average(stands_for, weights=doubt)) ** 2
    return DEVIATIONS_FOR_80_PERCENT * float(np.sqrt(scatter * count / (count - 1)))


def _gains_without(planned: Planned, restraint: Restraint, rows: Ints) -> Floats:
    """NaN where the replan failed."""
    stored, before = planned.stored, planned.plans.take(rows)
    series, fits, rules = restraint.lifted(
        planned.series.take(rows), planned.fits.take(rows), stored.rules
    )
    after = solve(series, fits, stored.run.frame, rules, planned.overrides).plans
    gains = after.value - before.value
    if restraint.kind is RestraintKind.STOCK:
        # Without stock there is no salvage and no ordering, so only sales can be compared.
        cost = unit_cost(series, stored.run.frame)
        gains = (_from_sales(after, cost) - _from_sales(before, cost)) * planned.has_value[rows]
    return np.where((after.reason == Reason.FAILED).any(axis=1), np.nan, gains)


def _from_sales(plans: Plans, cost: Floats) -> Floats:
    return ((to_amount(plans.price) - cost[:, None]) * plans.units).sum(axis=1)
