"""The entry points, and the choice of method.

Narrowing comes first, and proves most conflicts. A problem with nothing but ticks, sizes of changes
and links is planned by QCASM and rounded. Any other, or one that rounding serves badly, is searched
on its ladders. The search is compiled only when some problem needs it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import is_

import numpy as np

from qcasm.arrays import Floats
from qcasm.shelf import settings
from qcasm.shelf.coins import allowed_paths, is_plain, roundings
from qcasm.shelf.continuous import Relaxed, relax
from qcasm.shelf.model.outcome import Outcome, Path, appraise, item_plan
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.model.terms import CheckedProblem, ItemTerms, check, distinct
from qcasm.shelf.paths.grid import Rungs
from qcasm.shelf.problem import ShelfProblem, Window
from qcasm.shelf.result import ItemPlan, ShelfPlan, gap_between
from qcasm.shelf.search import LadderSearch, without_demand
from qcasm.shelf.stock.clearance import best_clearance
from qcasm.status import Status


def plan_shelf(problem: ShelfProblem) -> ShelfPlan:
    """The best shelf prices that the search finds, and a bound on any others."""
    checked = check(problem)
    if cleared := _clearance(checked):
        return cleared
    plan = _plan_checked(checked)
    return _selling_out(checked, plan) or plan


def _clearance(problem: CheckedProblem) -> ShelfPlan | None:
    terms, *others = problem.items
    if others or not terms.item.sells_out or terms.promotion:
        return None
    box = Narrower(problem).widest()
    ordering = any(one.series.stock and one.series.stock.ordering for one in terms.sellers)
    if box is None or ordering or not terms.responsive:
        return None
    rungs = Rungs(terms, *box.of(0))
    if rungs.count > settings.CLEARANCE_RUNGS * len(rungs.parts):
        return None
    found = best_clearance(terms, rungs.whole())
    if found is None:
        return ShelfPlan(Status.INFEASIBLE)
    shadows = [np.zeros((len(terms.sellers), terms.weeks))]
    return _plan(
        problem, _appraise(problem, [found[0]]), shadows, -math.inf if found[1] else math.inf
    )


def _selling_out(problem: CheckedProblem, plan: ShelfPlan) -> ShelfPlan | None:
    """A better plan that may run a little short, where shelf prices cannot land on a target.

    With a target of zero, every plan misses by some fraction of a unit. The smallest fraction is
    worth nothing, and can cost several percent.
    """
    # A plan that misses is proven only against plans that miss no more, so its gap says nothing.
    misses = any(one.lost or one.excess for item in plan.items for one in item.series)
    if not plan.items or (plan.gap <= settings.ROUNDING_GAP and not misses):
        return None
    items = tuple(map(_with_leeway, problem.items, plan.items))
    if all(map(is_, items, problem.items)):
        return None
    looser = _plan_checked(replace(problem, items=items))
    if not looser.items:
        return None
    outcomes = _appraise(problem, [item.prices.tolist() for item in looser.items])
    shadows = [np.array([one.shadow for one in item.series]) for item in looser.items]
    other = _plan(problem, outcomes, shadows, looser.bound)
    excess = [sum(one.excess for item in p.items for one in item.series) for p in (other, plan)]
    return other if other.objective > plan.objective and excess[0] <= excess[1] else None


def _with_leeway(terms: ItemTerms, plan: ItemPlan) -> ItemTerms:
    sellers = tuple(
        replace(seller, supply=eased)
        if seller.supply and (eased := seller.supply.with_leeway(own.lost + own.excess))
        else seller
        for seller, own in zip(terms.sellers, plan.series, strict=True)
    )
    return terms if all(map(is_, sellers, terms.sellers)) else replace(terms, sellers=sellers)


def _plan_checked(problem: CheckedProblem) -> ShelfPlan:
    flat = [not terms.responsive for terms in problem.items]
    if not any(flat):
        return _best(problem, None)
    nearest = _nearest(problem, flat)
    if isinstance(nearest, Status):
        return ShelfPlan(nearest)
    if all(flat):
        return _as_it_is(problem, nearest)
    items = (
        replace(terms, limits=[(price, price) for price in path]) if held else terms
        for terms, path, held in zip(problem.items, nearest, flat, strict=True)
    )
    return _best(replace(problem, items=tuple(items)), nearest)


def nearest_prices(problem: ShelfProblem) -> ShelfPlan:
    """The allowed prices nearest to today's, whatever the demand and stock. They get no bound."""
    checked = check(problem)
    nearest = _nearest(checked, [True] * len(checked.items))
    return ShelfPlan(nearest) if isinstance(nearest, Status) else _as_it_is(checked, nearest)


def feasibility(problem: ShelfProblem) -> Status:
    """Whether any prices meet every limit, whatever the demand and stock.

    `FEASIBLE` and `INFEASIBLE` are proven. `ITERATION_LIMIT` says that neither could be.
    """
    checked = check(problem)
    if _held(checked):
        return Status.FEASIBLE
    narrower = Narrower(_blind(checked, [True] * len(checked.items)))
    box = narrower.widest()
    if box is None:
        return Status.INFEASIBLE
    if is_plain(checked) and any(
        narrower.ties_hold(prices) and allowed_paths(narrower, prices)
        for prices in (box.low, box.high)
    ):
        return Status.FEASIBLE
    found = LadderSearch(narrower, box).any()
    return found if isinstance(found, Status) else Status.FEASIBLE


def price_ranges(problem: ShelfProblem) -> list[Window] | None:
    """For each item, a range for each week that no plan leaves. None proves that there is no plan.

    The ends are often reached by some plan, but need not be.
    """
    checked = check(problem)
    narrower = Narrower(_blind(checked, [True] * len(checked.items)))
    box = narrower.widest()
    if box is None or not LadderSearch(narrower, box).tighten():
        return None
    return [Window(*box.of(at)) for at in range(len(checked.items))]


def _held(problem: CheckedProblem) -> list[Path] | None:
    """The plan that changes no price, if it is plainly allowed."""
    paths = [terms.lead + [terms.origin] * (terms.weeks - terms.start) for terms in problem.items]
    for terms in problem.items:
        price = terms.kept
        if price is None or any(low <= price <= high for low, high in terms.promotion):
            return None
        if not all(low <= price <= high for low, high in terms.limits[terms.start :]):
            return None
    for link, weeks in problem.links:
        if paths[link.above][weeks[0]] < link.ratio * paths[link.below][weeks[0]] + link.by:
            return None
    return paths


def _blind(problem: CheckedProblem, pulled: list[bool]) -> CheckedProblem:
    items = map(without_demand, problem.items, map(float, pulled))
    return replace(problem, items=tuple(items))


def _nearest(problem: CheckedProblem, pulled: list[bool]) -> list[Path] | Status:
    """The plan in which the `pulled` items are nearest to today's prices."""
    held = _held(problem)
    if held and all(
        path[-1] == t.item.series[0].today for t, path in zip(problem.items, held, strict=True)
    ):
        return held
    narrower = Narrower(_blind(problem, pulled))
    box = narrower.widest()
    if box is None:
        return Status.INFEASIBLE
    todays = ([terms.item.series[0].today] * terms.weeks for terms in problem.items)
    hints = [_rungs_at(narrower, box, at, prices) for at, prices in enumerate(todays)]
    result = LadderSearch(narrower, box).best(held, hints)
    return result if isinstance(result, Status) else result.paths


def _rungs_at(narrower: Narrower, box: Box, item: int, prices: Sequence[float]) -> Path:
    """A rung near each price, which need not make an allowed plan."""
    return [
        max(narrower.round_down(at, min(round(price), box.high[at])), box.low[at])
        for at, price in enumerate(prices, item * box.weeks)
    ]


def _best(problem: CheckedProblem, known: list[Path] | None) -> ShelfPlan:
    narrower = Narrower(problem)
    box = narrower.widest()
    if box is None:
        return ShelfPlan(Status.INFEASIBLE)
    relaxed = relax(problem, box) if _suits_rounding(problem) else None
    if relaxed:
        for paths in roundings(narrower, box, relaxed):
            outcomes, known = _appraise(problem, paths), paths
            shortfall = relaxed.objective - sum(outcome.objective for outcome in outcomes)
            close = shortfall <= settings.ROUNDING_GAP * abs(relaxed.objective)
            if close and _covers(relaxed, outcomes):
                return _plan(problem, outcomes, relaxed.shadows, relaxed.bound)
    return _search(narrower, box, known, relaxed)


def _suits_rounding(problem: CheckedProblem) -> bool:
    return is_plain(problem) and all(
        len(terms.sellers) == 1 and all(ladder.tick for ladder in distinct(terms.ladders)[0])
        for terms in problem.items
    )


def _covers(relaxed: Relaxed, outcomes: list[Outcome]) -> bool:
    """Whether the plan misses stock by no more than the continuous one."""
    return sum(outcome.miss for outcome in outcomes) <= relaxed.miss * (1 + 1e-9)


def _search(
    narrower: Narrower, box: Box, known: list[Path] | None, relaxed: Relaxed | None
) -> ShelfPlan:
    problem, search = narrower.problem, LadderSearch(narrower, box)
    hints: list[Path] = [[] for _ in problem.items]
    if (any(search.fine) or problem.links) and not _suits_rounding(problem):
        relaxed = _guide(problem, box)
    if relaxed:
        scaled = (prices * problem.items[0].scale for prices in relaxed.prices)
        hints = [_rungs_at(narrower, box, at, own.tolist()) for at, own in enumerate(scaled)]
    result = search.best(known, hints, relaxed.bound if relaxed and not relaxed.miss else math.inf)
    if isinstance(result, Status):
        return ShelfPlan(result)
    outcomes = _appraise(problem, result.paths)
    objective, miss = sum(o.objective for o in outcomes), sum(o.miss for o in outcomes)
    bound = relaxed.bound if relaxed and _covers(relaxed, outcomes) else math.inf
    bounds = result.bounds
    if not bounds and bound - objective > settings.ROUNDING_GAP * abs(objective):
        bounds = [whole] if (whole := search.whole_bound(result.shadows)) else []
    bound = min([bound, *(level + rate * miss for level, rate in bounds)])
    shadows = list(map(_net_shadows, problem.items, result.shadows))
    return _plan(problem, outcomes, shadows, bound)


def _guide(problem: CheckedProblem, box: Box) -> Relaxed | None:
    """The continuous plan. A sample stands for a large item's series, and then proves no bound."""
    strides = [math.ceil(len(terms.sellers) / settings.GUIDE_SERIES) for terms in problem.items]
    items = (
        replace(t, sellers=t.sellers[::n]) for t, n in zip(problem.items, strides, strict=True)
    )
    relaxed = relax(replace(problem, items=tuple(items)), box, settings.GUIDE_NODES)
    return relaxed._replace(bound=math.inf) if relaxed and max(strides) > 1 else relaxed


def _net_shadows(terms: ItemTerms, shadow: Floats) -> Floats:
    """From a row for each series whose stock was searched, to a row for every series."""
    rows = iter(shadow)
    return np.array(
        [
            one.supply.net(next(rows)) if one.supply and one.responds else np.zeros(terms.weeks)
            for one in terms.sellers
        ]
    )


def _appraise(problem: CheckedProblem, paths: list[Path]) -> list[Outcome]:
    return list(map(appraise, problem.items, paths))


def _as_it_is(problem: CheckedProblem, paths: list[Path]) -> ShelfPlan:
    shadows = [np.zeros((len(terms.sellers), terms.weeks)) for terms in problem.items]
    bound = math.inf if any(terms.responsive for terms in problem.items) else 0.0
    return _plan(problem, _appraise(problem, paths), shadows, bound)


def _plan(
    problem: CheckedProblem, outcomes: list[Outcome], shadows: list[Floats], bound: float
) -> ShelfPlan:
    objective = float(sum(outcome.objective for outcome in outcomes))
    items = tuple(map(item_plan, problem.items, outcomes, shadows))
    bound = float(max(bound, objective))
    proven = gap_between(objective, bound) <= settings.OPTIMAL_GAP
    return ShelfPlan(Status.OPTIMAL if proven else Status.FEASIBLE, items, objective, bound)
