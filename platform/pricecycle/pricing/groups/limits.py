"""What the bundles' limits come to for continuous prices: ranges, steps, links and stock."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.pricing.planner import Priced
from pricecycle.pricing.shelves import Shelves
from pricecycle.rules.limits import LimitKind
from qcasm import shelf
from qcasm.arrays import Bools, Floats
from qcasm.planning.model.layout import ABOVE, BELOW, FIRST_WEEK
from qcasm.shelf.groups.problem import Limits, Trial
from qcasm.shelf.settings import GUIDE_SERIES


def continuous_limits(shelves: Shelves, wanted: Bools, nearest: Trial) -> Limits:
    """Deals and lead weeks stay at their `nearest` prices, as does a lone series that holds."""
    planner, (count, weeks) = shelves.planner, nearest.price.shape
    ranges, steps = np.full((2, count, weeks), np.nan), np.empty((count, weeks, 4))
    for items in shelves.plain_forms(wanted):
        ranges[:, items.rows] = np.repeat(items.ranges(), np.diff(items.first), axis=1)
        steps[items.rows] = [_sizes(step) for step in items.shape.steps]
    holds = (planner.markets.hold > 0) & (np.bincount(shelves.labels)[shelves.labels] == 1)
    fixed = np.isnan(ranges[0]) | (nearest.price != nearest.regular) | (holds | ~wanted)[:, None]
    fixed[:, : planner.compiler.rules.lead_weeks] = True
    steps[fixed] = steps[:, 1:][fixed[:, :-1]] = np.inf
    found = (link for _, result in shelves.planned(wanted) for link in _links(result.regular))
    links = np.array(list(found), np.float64).reshape(-1, FIRST_WEEK + weeks)
    for end in (ABOVE, BELOW):
        links[:, FIRST_WEEK:] *= ~fixed[links[:, end].astype(np.int64)]
    limited = wanted & planner.stocks.is_plain
    supply: Floats = np.where(limited[:, None], planner.stocks.supply, np.inf)
    return Limits(np.where(fixed, nearest.price, ranges), steps, links, supply)


def _sizes(step: shelf.Step) -> list[float]:
    sizes = (step.rise, step.fall, step.rise_share, step.fall_share)
    rise, *others = (
        np.inf if size is None or step.exempt else float(size) / unit
        for size, unit in zip(sizes, (SCALE, SCALE, 1, 1), strict=True)
    )
    return [0.0 if step.never_up else rise, *others]


def _links(priced: Priced) -> Iterator[list[float]]:
    """None for a large bundle, which QCASM would take longer over than its own search."""
    rows = priced.bundle.rows
    for limit in priced.limits if 1 < len(rows) <= GUIDE_SERIES else ():
        if limit.kind in (LimitKind.LINK, LimitKind.SAME):
            own = [rows[member] for member in limit.members]
            holds = [week in limit.weeks for week in range(priced.scope.weeks)]
            if limit.kind is LimitKind.LINK:
                yield [*own, float(limit.value[0]), limit.value[1] / SCALE, *holds]
                continue
            for ends in (*pairwise(own), *pairwise(own[::-1])):
                yield [*ends, 1.0, -limit.value / SCALE, *holds]
