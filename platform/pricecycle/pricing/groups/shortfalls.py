"""What is recorded where a plan misses a stated level or total."""

from collections.abc import Iterator, Sequence

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.groups.totals import Asked
from pricecycle.pricing.priorities.overrides import refused
from pricecycle.records.inputs import Series
from pricecycle.records.plans import ExceptionKind, Override, PlanException
from pricecycle.rules.compiler import Compiler
from qcasm.arrays import Floats, Ints

_VERBS = {
    ExceptionKind.RETURNING: "is not met yet",
    ExceptionKind.GAVE_WAY: "gave way",
    ExceptionKind.FORCED: "is broken by a forced override",
    ExceptionKind.CONFLICT: "cannot be met beside the other rules",
}
_MISSED = {"min_total_margin": "profit", "min_total_revenue": "revenue", "min_total_units": "units"}


def shortfalls(
    asked: Asked,
    excess: Floats,
    series: Series,
    compiler: Compiler,
    start: Ints,
    overrides: Sequence[Sequence[Override]],
) -> Iterator[tuple[Ints, PlanException]]:
    """The rows of each set that misses, and an exception for the first of them by name.

    `start` has the starting regular prices, and `overrides` those that reach each series.
    """
    total, rule = asked.total, compiler.rules.rule[asked.rule]
    asks = f"{asked.key} of {getattr(rule, asked.key)} ({rule.name})"
    at_start = total.add_up(total.use.tilt * to_amount(start)[:, None]) > total.limit
    for label in np.flatnonzero(excess.any(axis=1)).tolist():
        rows = np.flatnonzero(total.member == label)
        first = min(rows.tolist(), key=series.sku.__getitem__)
        key, location = int(series.id[first]), series.location[first]
        place = (series.category[first] or "The series") + (f" at {location}" if location else "")
        if not asked.side:
            short = f"is missed by {excess[label, 0]:,.2f} in {_MISSED[asked.key]}"
            yield (
                rows,
                PlanException(key, ExceptionKind.SHORTFALL, f"{place}: {asks} {short}", asked.rule),
            )
            continue
        kind = kind_of_miss(bool(at_start[label].any()), overrides[first], rule.priority)
        for week in np.flatnonzero(excess[label]).tolist():
            level = asked.side * (total.limit[label, week] + excess[label, week]) - 1
            when = f"{place}, week of {compiler.frame.week(week)}"
            if kind is ExceptionKind.FORCED and not overrides[first][-1].forced:
                raise refused(
                    f"The override breaks {rule.name}. {when}: the level would be {level:.2%}, "
                    f"against {asks}"
                )
            message = f"{when}: {asks} {_VERBS[kind]}, at {level:.2%}"
            yield rows, PlanException(key, kind, message, asked.rule, week)


def kind_of_miss(
    at_start: bool, overrides: Sequence[Override], priority: int | None
) -> ExceptionKind:
    if at_start:
        return ExceptionKind.RETURNING
    if overrides:
        return ExceptionKind.FORCED
    return ExceptionKind.CONFLICT if priority is None else ExceptionKind.GAVE_WAY
