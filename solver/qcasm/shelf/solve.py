"""The entry points, and the choice of method.

Narrowing comes first, and proves most conflicts. A group with nothing but ticks, largest changes
and links is planned by QCASM and rounded. Any other, or one that rounding serves badly, is searched
on its ladders. The search is compiled only when some group needs it.
"""

import math
from dataclasses import replace
from operator import is_

import numpy as np

from qcasm.arrays import Floats
from qcasm.shelf import settings
from qcasm.shelf.continuous import Relaxed, relax
from qcasm.shelf.narrowing import Box, Narrower
from qcasm.shelf.outcome import Outcome, Path, appraise, item_plan
from qcasm.shelf.problem import ShelfProblem
from qcasm.shelf.result import ItemPlan, ShelfPlan, gap_between
from qcasm.shelf.rounding import allowed_paths, is_plain, roundings
from qcasm.shelf.search import LadderSearch, without_demand
from qcasm.shelf.terms import Group, Terms, distinct, read_group
from qcasm.status import Status


def plan_shelf(problem: ShelfProblem) -> ShelfPlan:
    """The best shelf prices that the search finds, and a bound on any others."""
    group = read_group(problem)
    plan = _plan_group(group)
    return _selling_out(group, plan) or plan


def _selling_out(group: Group, plan: ShelfPlan) -> ShelfPlan | None:
    """A better plan that may run a little short, where shelf prices cannot land on a target.

    With a target of zero, every plan misses by some fraction of a unit. The smallest fraction is
    worth nothing, and can cost several percent.
    """
    # A plan that misses is proven only against plans that miss no more, so its gap says nothing.
    misses = any(one.lost or one.excess for item in plan.items for one in item.series)
    if not plan.items or (plan.gap <= settings.ROUNDING_GAP and not misses):
        return None
    items = tuple(map(_with_leeway, group.items, plan.items))
    if all(map(is_, items, group.items)):
        return None
    looser = _plan_group(replace(group, items=items))
    if not looser.items:
        return None
    outcomes = _appraise(group, [item.prices.tolist() for item in looser.items])
    shadows = [np.array([one.shadow for one in item.series]) for item in looser.items]
    other = _plan(group, outcomes, shadows, looser.bound)
    excess = [sum(one.excess for item in p.items for one in item.series) for p in (other, plan)]
    return other if other.objective > plan.objective and excess[0] <= excess[1] else None


def _with_leeway(terms: Terms, plan: ItemPlan) -> Terms:
    sellers = tuple(
        replace(seller, supply=eased)
        if seller.supply and (eased := seller.supply.with_leeway(own.lost + own.excess))
        else seller
        for seller, own in zip(terms.sellers, plan.series, strict=True)
    )
    return terms if all(map(is_, sellers, terms.sellers)) else replace(terms, sellers=sellers)


def _plan_group(group: Group) -> ShelfPlan:
    flat = [not terms.responsive for terms in group.items]
    if not any(flat):
        return _best(group, None)
    nearest = _nearest(group, flat)
    if isinstance(nearest, Status):
        return ShelfPlan(nearest)
    if all(flat):
        return _as_it_is(group, nearest)
    items = (
        replace(terms, limits=[(price, price) for price in path]) if held else terms
        for terms, path, held in zip(group.items, nearest, flat, strict=True)
    )
    return _best(replace(group, items=tuple(items)), nearest)


def nearest_prices(problem: ShelfProblem) -> ShelfPlan:
    """The allowed prices nearest to today's, whatever the demand and stock. They get no bound."""
    group = read_group(problem)
    nearest = _nearest(group, [True] * len(group.items))
    return ShelfPlan(nearest) if isinstance(nearest, Status) else _as_it_is(group, nearest)


def feasibility(problem: ShelfProblem) -> Status:
    """Whether any prices meet every limit, whatever the demand and stock.

    `FEASIBLE` and `INFEASIBLE` are proven. `ITERATION_LIMIT` says that neither could be.
    """
    group = read_group(problem)
    if _held(group):
        return Status.FEASIBLE
    narrower = Narrower(_blind(group, [True] * len(group.items)))
    box = narrower.widest()
    if box is None:
        return Status.INFEASIBLE
    if is_plain(group) and any(
        narrower.ties_hold(prices) and allowed_paths(narrower, prices)
        for prices in (box.low, box.high)
    ):
        return Status.FEASIBLE
    found = LadderSearch(narrower, box).any()
    return found if isinstance(found, Status) else Status.FEASIBLE


def _held(group: Group) -> list[Path] | None:
    """The plan that changes no price, if it is plainly allowed."""
    paths = [terms.lead + [terms.origin] * (terms.weeks - terms.start) for terms in group.items]
    for terms in group.items:
        price = terms.kept
        if price is None or any(low <= price <= high for low, high in terms.promotion):
            return None
        if not all(low <= price <= high for low, high in terms.limits[terms.start :]):
            return None
    for link, weeks in group.links:
        if paths[link.above][weeks[0]] < link.ratio * paths[link.below][weeks[0]] + link.by:
            return None
    return paths


def _blind(group: Group, pulled: list[bool]) -> Group:
    items = map(without_demand, group.items, map(float, pulled))
    return replace(group, items=tuple(items))


def _nearest(group: Group, pulled: list[bool]) -> list[Path] | Status:
    """The plan in which the `pulled` items are nearest to today's prices."""
    held = _held(group)
    if held and all(
        path[-1] == t.item.series[0].today for t, path in zip(group.items, held, strict=True)
    ):
        return held
    narrower = Narrower(_blind(group, pulled))
    box = narrower.widest()
    if box is None:
        return Status.INFEASIBLE
    hints = [_todays(narrower, box, at) for at in range(len(group.items))]
    result = LadderSearch(narrower, box).best(held, hints)
    return result if isinstance(result, Status) else result.paths


def _todays(narrower: Narrower, box: Box, item: int) -> Path:
    terms = narrower.group.items[item]
    return _rungs_at(narrower, box, item, [terms.item.series[0].today] * terms.weeks)


def _rungs_at(narrower: Narrower, box: Box, item: int, prices: list[float]) -> Path:
    """A rung near each price, which need not make an allowed plan."""
    return [
        max(narrower.round_down(at, min(round(price), box.high[at])), box.low[at])
        for at, price in enumerate(prices, item * box.weeks)
    ]


def _best(group: Group, known: list[Path] | None) -> ShelfPlan:
    narrower = Narrower(group)
    box = narrower.widest()
    if box is None:
        return ShelfPlan(Status.INFEASIBLE)
    relaxed = None
    if _suits_rounding(group):
        relaxed = relax(group, box)
        for paths in roundings(narrower, box, relaxed) if relaxed else ():
            assert relaxed
            outcomes, known = _appraise(group, paths), paths
            shortfall = relaxed.objective - sum(outcome.objective for outcome in outcomes)
            close = shortfall <= settings.ROUNDING_GAP * abs(relaxed.objective)
            if close and _covers(relaxed, outcomes):
                return _plan(group, outcomes, relaxed.shadows, relaxed.bound)
    return _search(narrower, box, known, relaxed)


def _suits_rounding(group: Group) -> bool:
    return is_plain(group) and all(
        len(terms.sellers) == 1 and all(ladder.tick for ladder in distinct(terms.ladders)[0])
        for terms in group.items
    )


def _covers(relaxed: Relaxed, outcomes: list[Outcome]) -> bool:
    """Whether the plan misses stock by no more than the continuous one."""
    return sum(outcome.miss for outcome in outcomes) <= relaxed.miss * (1 + 1e-9)


def _search(
    narrower: Narrower, box: Box, known: list[Path] | None, relaxed: Relaxed | None
) -> ShelfPlan:
    group, search = narrower.group, LadderSearch(narrower, box)
    hints: list[Path] = [[] for _ in group.items]
    if (any(search.fine) or group.links) and not _suits_rounding(group):
        relaxed = relax(group, box, settings.GUIDE_NODES)
    if relaxed:
        scaled = (prices * group.items[0].scale for prices in relaxed.prices)
        hints = [_rungs_at(narrower, box, at, own.tolist()) for at, own in enumerate(scaled)]
    result = search.best(known, hints, relaxed.bound if relaxed and not relaxed.miss else math.inf)
    if isinstance(result, Status):
        return ShelfPlan(result)
    outcomes = _appraise(group, result.paths)
    objective, miss = sum(o.objective for o in outcomes), sum(o.miss for o in outcomes)
    bound = relaxed.bound if relaxed and _covers(relaxed, outcomes) else math.inf
    bounds = result.bounds
    if not bounds and bound - objective > settings.ROUNDING_GAP * abs(objective):
        bounds = [whole] if (whole := search.whole_bound(result.shadows)) else []
    bound = min([bound, *(level + rate * miss for level, rate in bounds)])
    shadows = list(map(_net_shadows, group.items, result.shadows))
    return _plan(group, outcomes, shadows, bound)


def _net_shadows(terms: Terms, shadow: Floats) -> Floats:
    """From a row for each series whose stock was searched, to a row for every series."""
    rows = iter(shadow)
    return np.array(
        [
            one.supply.net(next(rows)) if one.supply and one.responds else np.zeros(terms.weeks)
            for one in terms.sellers
        ]
    )


def _appraise(group: Group, paths: list[Path]) -> list[Outcome]:
    return list(map(appraise, group.items, paths))


def _as_it_is(group: Group, paths: list[Path]) -> ShelfPlan:
    shadows = [np.zeros((len(terms.sellers), terms.weeks)) for terms in group.items]
    bound = math.inf if any(terms.responsive for terms in group.items) else 0.0
    return _plan(group, _appraise(group, paths), shadows, bound)


def _plan(group: Group, outcomes: list[Outcome], shadows: list[Floats], bound: float) -> ShelfPlan:
    objective = float(sum(outcome.objective for outcome in outcomes))
    items = tuple(map(item_plan, group.items, outcomes, shadows))
    bound = float(max(bound, objective))
    proven = gap_between(objective, bound) <= settings.OPTIMAL_GAP
    return ShelfPlan(Status.OPTIMAL if proven else Status.FEASIBLE, items, objective, bound)
