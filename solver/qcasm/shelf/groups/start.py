"""The continuous plan from which the shelf search starts, and the multipliers of its totals.

It takes the turns of `qcasm.planning.nests`, with a multiplier for each total found anew after
each. A bundle's weeks are taken one by one where that breaks no step, link or stock. QCASM plans
the others. Shelf prices will differ by more than further turns could mend, so there are few.

A lone series without stock is kept only within the reach of its steps. Its shelf search is exact
from any start, and compiling QCASM for it would double a machine's first run.
"""

import math
from collections.abc import Sequence

import numpy as np

from qcasm.arrays import Floats
from qcasm.groups.switching import Charges
from qcasm.groups.weekly import Response
from qcasm.planning.model import table as column
from qcasm.planning.nests.items import STEPS, Items
from qcasm.shelf.groups.problem import Groups, Trial
from qcasm.shelf.groups.totals import Total
from qcasm.shelf.settings import ROUNDING_GAP

_FIRST_TURNS, _TURNS = 3, 2
"""Those that know only the ranges, and those that know all."""
_NODES = 1
_LEEWAY = 1e-7
"""Of the least that a series can sell. Stock that cannot last is taken to be so much more."""


def continuous_plan(groups: Groups, point: Trial) -> tuple[Trial, list[Floats]]:
    """`point` has allowed prices, whose deals stay as they are."""
    multipliers = [np.zeros_like(total.limit) for total in groups.totals]
    # A deal's week counts towards a level at its regular price, which the weeks do not know.
    under_deals = point.regular - point.price
    for _ in range(_FIRST_TURNS):
        price, own, _ = _respond(groups, point, multipliers)
        point = point._replace(price=price, own=own)
    offsets = [total.add_up(total.use.tilt * under_deals) for total in groups.totals]
    multipliers = fitted(groups, point, multipliers, offsets)
    items = Items(groups.weeks.curves, groups.bundle, groups.limits.links, ROUNDING_GAP, _NODES)
    for _ in range(_TURNS):
        price, shadow = _turn(groups, items, point, multipliers)
        found = Trial(price, price + under_deals, groups.weeks.own(price), point.factor, shadow)
        offsets = offsets_of(groups, point, multipliers, found, _sold(groups, found, found.own))
        point, multipliers = found, fitted(groups, found, multipliers, offsets)
    return point, multipliers


def fitted(
    groups: Groups, point: Trial, before: Sequence[Floats], offsets: Sequence[Floats]
) -> list[Floats]:
    """Each total's in turn, at which the weeks' best prices would meet it with the offset added."""
    found = list(before)
    for at, total in enumerate(groups.felt):
        found[at] = np.zeros_like(total.limit)
        use, others = _linear_use(groups, total, point)
        charges = groups.alone(groups.priced(found), point)
        room = total.limit - total.margin - offsets[at] - others
        found[at] = total.least_multiplier(groups.weeks, charges, use, groups.limits.ranges, room)
    return found


def offsets_of(
    groups: Groups, point: Trial, multipliers: Sequence[Floats], trial: Trial, sold: Floats
) -> list[Floats]:
    """How much more of each total a response to the point uses than the weeks' best prices do."""
    if not groups.totals:
        return []
    weight, cost, tilt = groups.alone(groups.priced(multipliers), point)
    cost = cost + (trial.shadow - point.shadow) * point.factor
    price, own, _ = groups.weeks.respond(Charges(weight, cost, tilt), *groups.limits.ranges)
    weekly = _sold(groups, point, own)
    return [
        total.add_up(
            total.used(trial.price, trial.regular, sold) - total.used(price, price, weekly)
        )
        for total in groups.totals
    ]


def _respond(groups: Groups, point: Trial, multipliers: Sequence[Floats]) -> Response:
    charges = groups.alone(groups.priced(multipliers), point)
    return groups.weeks.respond(charges, *groups.limits.ranges)


def _sold(groups: Groups, point: Trial, own: Floats) -> Floats:
    return point.factor * (own + groups.switching.won(own))


def _linear_use(groups: Groups, total: Total, point: Trial) -> tuple[Charges, Floats | float]:
    """What each series uses by its own curve with the others held, and what that leaves out."""
    if not total.on_sales:
        return total.use, 0.0
    use = groups.alone(total.use, point._replace(shadow=0 * point.shadow))
    counted = (use.weight * point.price - use.cost) * point.own + use.tilt * point.price
    used = total.used(point.price, point.price, _sold(groups, point, point.own))
    return use, total.add_up(used - counted)


def _turn(
    groups: Groups, items: Items, point: Trial, multipliers: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Each bundle's prices and shadow prices, with the others held. With no plan, it stays."""
    (weight, cost, tilt), level = groups.on_own_demand(point, multipliers)
    weeks, (low, high), supply = groups.weeks, groups.limits.ranges, groups.limits.supply
    # No price can help in the opening weeks with nothing to sell.
    factor = point.factor * (supply > 0)
    tables = np.tile(column.blank(low.shape[1]), (len(low), 1, 1))
    has_more = (np.bincount(groups.bundle)[groups.bundle] > 1) | np.isfinite(supply[:, 0])
    tables[..., STEPS] = np.where(has_more[:, None, None], groups.limits.steps, math.inf)
    columns = {
        column.SEASON: weeks.season * factor,
        column.CAUTION: weeks.caution,
        column.ANCHOR: weeks.anchor,
        column.WEIGHT: weight,
        column.COST: cost,
        column.TILT: tilt + level,
        column.LOW: low,
        column.HIGH: high,
    }
    if (limited := np.isfinite(supply)).any():
        left = supply - np.cumsum(factor * groups.switching.won(point.own), axis=1)
        least = np.cumsum(factor * weeks.own(high), axis=1) * (1 + _LEEWAY)
        columns[column.RECEIPTS] = np.diff(np.where(limited, np.maximum(left, least), 0), prepend=0)
        columns[column.MIN_STOCK] = np.where(limited, 0.0, -math.inf)
    for at, values in columns.items():
        tables[..., at] = values
    price, _, shadow = items.best(tables).plan
    price = np.where(np.isnan(price), point.price, price)
    return price, np.clip(np.nan_to_num(shadow), -price, price)
