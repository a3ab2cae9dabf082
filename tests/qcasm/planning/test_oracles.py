"""Plans against SCIP, enumeration and an audit, none of which shares code with the planner."""

import json
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.plan_cases import fresh_case
from benchmarks.plan_peers import audit, scip
from qcasm import Curve, Item, Link, PricingProblem, Status, Steps, plan_prices
from tests.qcasm.planning.problems import random_curve, random_problem
from tests.support.reference import reference


def audited(problem, **options):
    plan = plan_prices(problem, **options)
    assert plan.objective <= plan.bound
    if plan.prices:
        objective, breach = audit(problem, plan.prices, plan.orders)
        assert breach < 1e-8
        assert plan.objective == pytest.approx(objective, rel=1e-9, abs=1e-7)
    return plan


@pytest.mark.parametrize("seed", range(40))
def test_the_plan_and_its_bound_agree_with_scip(seed):
    problem = random_problem(seed, most_items=3, most_weeks=4)
    plan, peer = audited(problem), scip(problem, gap=1e-5, seconds=1e6)
    if peer.objective == -math.inf:
        assert (plan.status, plan.prices, plan.bound) == (Status.INFEASIBLE, {}, -math.inf)
        return
    scips_tolerance = 1e-3 + 5e-6 * abs(peer.objective)
    assert plan.status == Status.OPTIMAL
    assert plan.objective == pytest.approx(peer.objective, rel=3e-5, abs=scips_tolerance)
    for bound in (plan.bound, audited(problem, max_nodes=1).bound, audited(problem, gap=0.1).bound):
        assert bound >= peer.objective - scips_tolerance


def test_larger_problems_are_settled_and_a_short_search_bounds_a_long_one():
    statuses = []
    for seed in range(300):
        problem = random_problem(seed, most_items=4, most_weeks=10)
        plan = audited(problem)
        assert audited(problem, max_nodes=2).bound >= plan.objective - 1e-6
        assert plan.status == Status.INFEASIBLE or plan.gap < 5e-3
        statuses.append(plan.status)
    assert statuses.count(Status.OPTIMAL) > 120


@pytest.mark.parametrize("seed", range(30))
def test_no_prices_on_a_grid_beat_the_plan(seed):
    rng = np.random.default_rng(seed)
    curve, season = random_curve(rng), rng.choice([0.8, 1.0], 3)
    stock = season.sum() * float(curve.demand(9)) + 1
    steps = Steps(up_ratio=0.25, down=2) if seed % 2 else None
    item = Item("a", curve, season, 4, 16, 2, stock, steps=steps, caution=1.5, anchor=10)
    grid = np.array(list(product(np.linspace(4, 16, 25), repeat=3)))
    units = season * curve.demand(grid)
    allowed = units.sum(axis=1) <= stock
    if steps:
        allowed &= ((np.diff(grid) <= 0.25 * grid[:, :-1]) & (np.diff(grid) >= -2)).all(axis=1)
    best = ((grid - 2) * units - 1.5 * abs(grid - 10)).sum(axis=1)[allowed].max()
    plan = audited(PricingProblem([item]))
    assert plan.bound >= best - 1e-9
    assert plan.objective >= best - 2e-5 * abs(best) - 1e-9


def test_the_reference_cases_reach_the_best_known_values():
    for entry in json.loads(reference("cases/pricing.json").read_text()):
        problem, best = PricingProblem.from_dict(entry["case"]), entry["best_known"]
        plan = audited(problem)
        assert plan.objective >= best * (1 - (1e-3 if problem.links else 1e-4)), problem.name
        assert plan.objective <= entry["upper_bound"] * (1 + 2e-6), problem.name
        assert plan.bound >= best * (1 - 2e-6), problem.name
        assert plan.gap < 1e-3, problem.name


def real_chain(skus, seed):
    reference("data/tech-gadget/data_processed.csv")
    return fresh_case(skus, 13, seed).problem


@pytest.mark.parametrize(("skus", "seed"), [(3, 153), (3, 291), (100, 0)])
def test_steady_prices_give_a_plan_where_the_relaxed_plan_leads_to_none(skus, seed):
    assert audited(real_chain(skus, seed), max_nodes=1).gap < 0.05


def test_a_conflict_among_a_few_neighbours_proves_a_long_chain_infeasible():
    chain = real_chain(10, 10_034)
    links = list(chain.links)
    links[0] = replace(links[0], by=1.957)
    problem = PricingProblem(chain.items, links)
    assert plan_prices(problem, max_nodes=50).status == Status.ITERATION_LIMIT
    plan = plan_prices(problem)
    assert (plan.status, plan.bound) == (Status.INFEASIBLE, -math.inf)


def test_a_curve_of_many_pieces_comes_near_the_smooth_optimum():
    prices = np.linspace(2, 40, 300)
    season = np.array([1.0, 1.5, 0.5, 2.0])
    item = Item("a", Curve(prices, 1000 / prices**2), season, 2, 40, cost=1, stock=50)
    plan = audited(PricingProblem([item]))
    assert plan.objective == pytest.approx(50 * (10 - 1), rel=1e-3)
    assert plan.prices["a"] == pytest.approx(10, abs=0.15)


def test_a_long_chain_given_in_any_order_is_planned_and_bounded():
    rng = np.random.default_rng(0)
    items = []
    for number in rng.permutation(60):
        curve, season = random_curve(rng), rng.uniform(0.6, 1.4, 8)
        stock = season.sum() * float(curve.demand(7 + 0.05 * number))
        items.append(Item(str(number), curve, season, 4, 16, stock=stock, max_left=0.1 * stock))
    links = [Link(str(number + 1), str(number), by=0.02) for number in range(59)]
    plan = audited(PricingProblem(items, links), max_nodes=3)
    assert list(plan.prices) == [item.id for item in items]
    assert plan.gap < 0.01


@pytest.mark.parametrize(("money", "units"), [(1e-3, 1e6), (1e5, 1e-2), (1e4, 1e5)])
def test_the_units_of_money_and_goods_do_not_matter(money, units):
    for seed in range(60):
        case = random_problem(seed).to_dict()
        plan = plan_prices(PricingProblem.from_dict(case))
        for sku in case["skus"]:
            scale(sku["curve"], prices=money, units=units)
            scale(sku, low=money, high=money, cost=money, salvage=money, price_before=money)
            scale(sku, anchor=money, caution=units, stock=units, receipts=units, max_left=units)
            scale(sku["steps"], up=money, down=money)
            scale(sku["orders"], limit=units, extra_cost=money, holding_cost=money)
        for link in case["links"]:
            scale(link, by=money)
        scaled = plan_prices(PricingProblem.from_dict(case))
        assert scaled.status == plan.status, seed
        assert scaled.objective / money / units == pytest.approx(plan.objective, 5e-5, 1e-6), seed


def scale(record, **factors):
    for key, factor in factors.items():
        if record and record[key] is not None:
            record[key] = np.multiply(record[key], factor).tolist()
