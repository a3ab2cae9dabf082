"""Keys on stock. They bend no price rule, so they come to terms for the solver and not to limits.

Each function takes the rules that select a series in some free week.
"""

from decimal import Decimal
from typing import Annotated

import numpy as np

from pricecycle.rules.amounts import Money, Size
from pricecycle.rules.keys.key import Dated, Key
from pricecycle.rules.selection import Selection
from qcasm.arrays import Floats


def sets_terms(dated: Dated) -> bool:
    return bool(dated.rule.max_left or dated.rule.salvage or dated.rule.orders)


def targets(rules: list[Dated], units: float) -> tuple[tuple[int, float], ...]:
    """Weeks, each with the most that may be left at its end."""
    stating = (dated for dated in rules if dated.rule.max_left and not dated.outlasts_plan)
    return tuple((d.weeks[-1], float(d.rule.max_left.of(Decimal(units)))) for d in stating)


def salvage(rules: list[Dated], cost: float) -> float | None:
    stated = (float(d.rule.salvage.of(Decimal(cost))) for d in rules if d.rule.salvage)
    return min(stated, default=None)


def ordering(rules: list[Dated], horizon: int) -> tuple[Floats, float, float] | None:
    """Each week's largest order, and what a unit costs to order and to hold."""
    if not any(dated.rule.orders for dated in rules):
        return None
    limit = np.zeros(horizon)
    limit[[week for dated in rules if dated.rule.orders for week in dated.weeks]] = np.inf
    for dated in rules:
        if dated.rule.max_order is not None:
            weeks = list(dated.weeks)
            limit[weeks] = np.minimum(limit[weeks], float(dated.rule.max_order))
    unit_cost = max(dated.rule.order_cost or 0 for dated in rules)
    return limit, float(unit_cost), float(max(dated.rule.holding_cost or 0 for dated in rules))


_SALVAGE = Key("leftovers fetch {}", column="stock", accounts=True)
_HOLDING_COST = Key("holding costs {} a unit a week", accounts=True)


class StockKeys(Selection):
    max_left: Annotated[Size | None, Key("at most {units} of stock left", column="stock")] = None
    salvage: Annotated[Size | None, _SALVAGE] = None
    orders: Annotated[bool, Key("orders are planned", column="stock", accounts=True)] = False
    max_order: Annotated[Money | None, Key("at most {units} units ordered a week")] = None
    order_cost: Annotated[Money | None, Key("ordering costs {} a unit", accounts=True)] = None
    holding_cost: Annotated[Money | None, _HOLDING_COST] = None
