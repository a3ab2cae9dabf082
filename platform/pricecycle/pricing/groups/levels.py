"""Holding a stated price level where charges could not: by a ceiling or a floor for each series.

Stock, a series with no known response, a default or a rule with a priority may be what keeps a
level out of reach. They give way in that order, each series by the same share of what it could.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.groups.totals import Asked
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.planner import Layered, Priced
from pricecycle.pricing.priorities.settlement import priority_of
from pricecycle.pricing.problems.problem import without_demand
from pricecycle.pricing.problems.searches import search_settled
from pricecycle.pricing.shelves import Shelves
from pricecycle.rules.limits import Limit, LimitKind, Scope
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Ints
from qcasm.curve import Curve

_ANY_SLOPE = Curve((0.0, 1.0), (1.0, 0.0))


def enforce(
    shelves: Shelves, markets: Markets, asked: Asked, regular: Ints, added: dict[int, list[Limit]]
) -> Iterator[tuple[int, Layered, list[Limit]]]:
    """New plans for the bundles of the sets that break the level, and the limits added to each.

    `added` has those of earlier levels.
    """
    total, side, rules = asked.total, asked.side, shelves.planner.compiler.rules

    def excess(prices: np.ndarray) -> np.ndarray:
        return total.add_up(total.use.tilt * to_amount(prices)) - total.limit

    broken = total.of_series(excess(regular) > 0) > 0
    touched = np.isin(shelves.labels, shelves.labels[broken.any(axis=1)])
    bundles = [(at, result.regular) for at, result in shelves.planned(touched)]
    edge = regular.astype(np.float64)
    for stands in _what_stands(rules, rules.rule[asked.rule].priority):
        if not ((over := np.maximum(excess(edge), 0)) > 0).any():
            break
        far = regular.copy()
        for at, priced in bundles:
            kept = [*filter(stands, priced.limits), *added.get(at, ())]
            far[list(priced.bundle.rows)] = (
                furthest(priced.scope, kept, side) or priced.found.prices
            )
        room = side * np.maximum(side * (edge - far), 0)
        gained = total.add_up(total.use.tilt * to_amount(room))
        edge -= total.of_series(np.minimum(over / np.maximum(gained, 1e-300), 1)) * room
        coin = shelves.planner.compiler.coin
        edge = side * np.floor(side * edge / coin + 1e-9) * coin
    for at, priced in bundles:
        limits = [*added.get(at, ()), *_limits(priced, asked, edge.astype(np.int64), broken)]
        result = shelves.within(at, markets, limits)
        if isinstance(result, Layered):
            yield at, result, limits


def _what_stands(rules: Rules, priority: int | None) -> list[Callable[[Limit], bool]]:
    return [lambda _: True, lambda x: not x.yields, lambda x: outranks(x, rules, priority)]


def outranks(limit: Limit, rules: Rules, priority: int | None) -> bool:
    own = priority_of(limit, rules)
    return not limit.yields and (own is None or (priority is not None and own >= priority))


def furthest(scope: Scope, limits: list[Limit], side: int) -> list[list[int]] | None:
    """The lowest prices that the limits allow, or for a `side` of -1 the highest."""
    series = [
        replace(without_demand(member, scope.weeks), curve=_ANY_SLOPE, tilt=-float(side))
        for member in scope.members
    ]
    found = search_settled(scope, limits, series)
    return found.prices if found else None


def _limits(priced: Priced, asked: Asked, edge: Ints, broken: Bools) -> Iterator[Limit]:
    kind = LimitKind.CEILING if asked.side > 0 else LimitKind.FLOOR
    for member, row in enumerate(priced.bundle.rows):
        bound = asked.total.member[row] >= 0 and broken[row].any()
        weeks = np.isfinite(asked.total.limit[asked.total.member[row]]) & bound
        for price in np.unique(edge[row, weeks]).tolist():
            own = tuple(np.flatnonzero(weeks & (edge[row] == price)).tolist())
            yield Limit(kind, price, own, (member,), asked.rule, asked.key)
