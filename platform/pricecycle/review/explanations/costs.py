"""What another price would earn, and what a restraint costs, against the run's own plan.

Replanning is limited by a number of series, never by time, so a figure is the same every time.
Where more series are concerned, bundles are drawn with chances that follow their revenue, and
each result is divided by its chance (Horvitz and Thompson's estimator).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import SCALE, to_amount
from pricecycle.cycle.totals import DEVIATIONS_FOR_80_PERCENT
from pricecycle.demand.uncertainty.gain import unit_worth
from pricecycle.errors import InputError, PricecycleError
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import (
    NO_RULE,
    ExceptionKind,
    Override,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.review.explanations.planned import Planned
from pricecycle.review.explanations.restraints import Restraint, RestraintKind, find_restraints
from qcasm.arrays import Bools, Floats, Ints

_DECIDED_SHARE = 0.7
"""Of a sample, for the series whose price the restraint decides, however few they are."""
MOST_RULES = 30
SERIES_REPLANNED = 6000
"""For all restraints together."""
SERIES_FOR_ONE = 1000
LARGEST_GROUP = 5000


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
    size = np.bincount(planned.together, minlength=len(planned))
    concerned = np.unique(planned.together[restraint.rows])
    usable = (size <= most_series) & ~_has_failed(planned)
    bundles, count = concerned[usable[concerned]], int(size[concerned].sum())
    if not len(bundles):
        return Cost(restraint, None, count, left_out=count)

    chance = np.zeros(len(planned))
    of_bundle = np.asarray(np.bincount(planned.together, _weights(planned, restraint)), np.float64)
    chance[bundles] = _chances(of_bundle[bundles], size[bundles], most_series)
    rows = np.flatnonzero(_drawn(chance)[planned.together])
    gains = _gains_without(planned, restraint, rows)
    failed = np.isnan(gains)
    drawn, which = np.unique(planned.together[rows], return_inverse=True)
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
    return np.bincount(planned.together, failed, len(planned)) > 0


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
        without, within = (
            (unit_worth(series, stored.run.frame, to_amount(each.price)) * each.units).sum(axis=1)
            for each in (after, before)
        )
        gains = (without - within) * planned.has_value[rows]
    return np.where((after.reason == Reason.FAILED).any(axis=1), np.nan, gains)


@dataclass(frozen=True)
class RuleCosts:
    costs: list[Cost]
    """The rules, and then the other limits, each with the dearest first."""
    rules_left_out: int


def cost_rules(planned: Planned) -> RuleCosts:
    """Of many rules, those are measured that decide the prices of the most revenue."""
    found = find_restraints(planned, join_tables=True)
    rules = [each for each in found if each.kind is RestraintKind.RULE]
    rules.sort(key=lambda rule: -planned.revenue[rule.decides].sum())
    chosen = rules[:MOST_RULES] + [each for each in found if each.kind is not RestraintKind.RULE]
    costs, left = [], SERIES_REPLANNED
    # A group that competes can only be replanned whole.
    sizes = np.bincount(planned.together)[planned.together[planned.fits.competes]]
    largest = int(sizes[sizes <= LARGEST_GROUP].max(initial=0))
    # The narrow ones go first, and leave to the others what they do not need of their share.
    for done, restraint in enumerate(sorted(chosen, key=lambda each: len(each.rows))):
        share = min(left // (len(chosen) - done), SERIES_FOR_ONE)
        costs.append(measure_cost(planned, restraint, max(share, largest)))
        left -= min(costs[-1].replanned, share)
    costs.sort(
        key=lambda cost: (cost.restraint.kind is not RestraintKind.RULE, -(cost.amount or 0))
    )
    return RuleCosts(costs, len(rules[MOST_RULES:]))


@dataclass(frozen=True)
class Alternative:
    """The price in some weeks, with the rest of the series' bundle planned around it."""

    weeks: int
    units: float
    """Of the series, over the whole plan."""
    difference: float | None
    """The bundle's objective, less that of the run's plan. None for profit without a cost."""
    breaks: list[str]
    """The rules that an override would have to be forced past."""
    too_risky: bool
    """The rules allow it and it earns more, but by less than caution charges for it."""


@dataclass(frozen=True)
class WhatIf:
    price: float
    week: int
    units: float
    """In that week."""
    once: Alternative
    kept: Alternative
    """From that week on, apart from planned promotions."""


def what_if(planned: Planned, row: int, price: int, week: int) -> WhatIf:
    """`price` is scaled."""
    bundle = np.flatnonzero((planned.together == planned.together[row]) & planned.has_forecast)
    if not planned.has_forecast[row]:
        raise InputError("This series could not be priced, so no other price can be judged.")
    member, key = int(np.searchsorted(bundle, row)), int(planned.series.id[row])
    stored, before = planned.stored, planned.plans.take(bundle)

    def caution(plans: Plans) -> float:
        moves = np.abs(plans.price / SCALE - planned.regular_today[bundle, None])
        return float((planned.fits.caution[bundle] * moves).sum())

    def replan(weeks: Sequence[int]) -> tuple[Solved, Alternative]:
        overrides = planned.overrides + [Override(key, each, price, forced=True) for each in weeks]
        series, fits = planned.series.take(bundle), planned.fits.take(bundle)
        solved = solve(series, fits, stored.run.frame, stored.rules, overrides)
        if (solved.plans.reason == Reason.FAILED).any():
            raise PricecycleError(solved.exceptions[0].message)
        difference = float(solved.plans.value.sum() - before.value.sum())
        breaks = _newly_broken(planned, solved)
        return solved, Alternative(
            len(weeks),
            float(solved.plans.units[member].sum()),
            difference if planned.has_value[row] else None,
            breaks,
            too_risky=not breaks and 0.005 <= difference <= caution(solved.plans) - caution(before),
        )

    solved, once = replan([week])
    unpromoted = np.flatnonzero(np.isnan(planned.series.promo_price[row]))
    later = unpromoted[unpromoted > week].tolist()
    kept = replan([week, *later])[1] if later else once
    return WhatIf(price / SCALE, week, float(solved.plans.units[member, week]), once, kept)


def _newly_broken(planned: Planned, solved: Solved) -> list[str]:
    if any(exception.kind is ExceptionKind.CONFLICT for exception in solved.exceptions):
        return ["rules conflict"]
    known = {each for own in planned.exceptions.values() for each in own}
    new = (e for e in solved.exceptions if e.kind is ExceptionKind.FORCED and e not in known)
    return list({_name_of(planned, exception): None for exception in new})


def _name_of(planned: Planned, exception: PlanException) -> str:
    if exception.rule != NO_RULE:
        return planned.stored.rules.rule[exception.rule].name
    week = exception.week or 0
    if week < planned.week:
        return Reason.LEAD_TIME.text()
    promoted = ~np.isnan(planned.series.promo_price[planned.series.id == exception.series_id, week])
    return (Reason.PLANNED_PROMOTION if promoted.any() else Reason.DEFAULT_STEP).text()
