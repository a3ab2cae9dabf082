"""What another price would earn. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import SCALE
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
    bundle = np.flatnonzero(planned.bundle == planned.bundle[row])
    if not planned.has_forecast[bundle].all():
        raise InputError("This series could not be priced, so no other price can be judged.")
    member, key = int(np.searchsorted(bundle, row)), int(planned.series.id[row])
    stored, before = planned.stored, planned.plans.take(bundle)

    def caution(plans: Plans) -> float:
        moves = np.abs(plans.price / SCALE - planned.today[bundle, None])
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
