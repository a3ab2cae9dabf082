"""Plans whose answers can be worked out on paper, and awkward ones."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import qcasm
from qcasm import Curve, Item, Link, Orders, PricingProblem, Status, Steps, plan_prices

LINE = Curve((0, 20), (200, 0))
TWO_PEAKS = Curve.from_lines("convex", [(100, 10), (30, 1)])


def item(id="a", curve=LINE, weeks=3, **fields):
    return Item(id, curve, **({"season": [1.0] * weeks, "low": 1, "high": 20} | fields))


def plan_of(*items, links=(), **options):
    return plan_prices(PricingProblem(items, links), **options)


@pytest.mark.parametrize(
    ("fields", "prices"),
    [
        ({}, [10, 10, 10]),
        ({"cost": 4}, [12, 12, 12]),
        ({"curve": TWO_PEAKS}, [5, 5, 5]),
        ({"stock": 150}, [15, 15, 15]),
        ({"stock": 20, "receipts": [0, 160, 0]}, [18, 12, 12]),
        ({"stock": 100, "stock_weeks": 2}, [15, 15, 10]),
        ({"stock": 480, "max_left": 30}, [5, 5, 5]),
        ({"stock": 300, "max_left": 0, "left_week": 1, "receipts": [0, 0, 500]}, [5, 5, 10]),
        ({"stock": 900, "salvage": -2}, [9, 9, 9]),
        ({"low": [1, 13, 1], "high": [20, 20, 7]}, [10, 13, 7]),
        ({"price_before": 5, "steps": Steps(up_ratio=0.2)}, [6, 7.2, 8.64]),
        ({"price_before": 15, "steps": Steps(down=2)}, [13, 11, 10]),
        ({"high": [20, 4, 20], "steps": Steps(up=0)}, [10, 4, 4]),
        ({"price_before": 12, "caution": [0, 20, 41]}, [10, 11, 12]),
    ],
)
def test_prices_worked_out_on_paper(fields, prices):
    plan = plan_of(item(**fields))
    assert plan.status == Status.OPTIMAL
    assert plan.prices["a"] == pytest.approx(prices)


def test_the_shadow_price_is_the_margin_on_the_last_unit():
    plan = plan_of(item(stock=20, receipts=[0, 160, 0]))
    assert plan.shadow_prices["a"] == pytest.approx([16, 4, 4])


@pytest.mark.parametrize(
    ("orders", "ordered", "prices"),
    [
        (Orders(extra_cost=2, holding_cost=0.1), [90, 90, 90], [11, 11, 11]),
        (Orders([math.inf, 0, math.inf], 2, holding_cost=1), [175, 0, 90], [11, 11.5, 11]),
        (Orders(limit=40), [40, 40, 40], [16, 16, 16]),
        (Orders(extra_cost=25), [0, 0, 0], [20, 20, 20]),
    ],
)
def test_orders_worked_out_on_paper(orders, ordered, prices):
    plan = plan_of(item(stock=0, orders=orders))
    assert plan.orders["a"] == pytest.approx(ordered, abs=1e-4)
    assert plan.prices["a"] == pytest.approx(prices, abs=1e-5)


@pytest.mark.parametrize(
    ("link", "above", "below"),
    [
        (Link("a", "b", by=2), [11] * 3, [9] * 3),
        (Link("a", "b", ratio=2), [12] * 3, [6] * 3),
        (Link("a", "b", by=2, weeks=(1,)), [10, 11, 10], [10, 9, 10]),
        (Link("a", "b", by=-2), [10] * 3, [10] * 3),
        (Link("a", "b", by=-2, exact=True), [9] * 3, [11] * 3),
    ],
)
def test_links_worked_out_on_paper(link, above, below):
    plan = plan_of(item("a"), item("b"), links=[link])
    assert plan.prices["a"] == pytest.approx(above)
    assert plan.prices["b"] == pytest.approx(below)


@pytest.mark.parametrize(
    ("items", "links"),
    [
        ([item(low=12, high=11)], []),
        ([item(high=15, stock=149)], []),
        ([item(stock=600, max_left=20)], []),
        ([item(price_before=5, low=8, steps=Steps(up=2))], []),
        ([item(stock=10, receipts=[0, 380, 0], max_left=0, steps=Steps(down=3))], []),
        ([item("a"), item("b")], [Link("a", "b", by=1), Link("b", "a")]),
        ([item("a", stock=450, max_left=0), item("b", stock=150)], [Link("a", "b")]),
        ([item("a"), item("b", high=15, stock=1)], []),
    ],
    ids=["window", "stock", "leftover", "step", "step and stock", "cycle", "link and stock", "one"],
)
def test_a_problem_without_a_plan_is_reported(items, links):
    plan = plan_of(*items, links=links)
    assert (plan.status, plan.prices, plan.gap) == (Status.INFEASIBLE, {}, math.inf)


@pytest.mark.parametrize("steps", [None, Steps(up=5, down=5)])
def test_a_tie_goes_to_todays_price(steps):
    plan = plan_of(item(season=[0, 0, 0], price_before=7, steps=steps))
    assert plan.prices["a"].tolist() == [7, 7, 7]


def test_a_plan_that_can_earn_nothing_is_proven_at_once():
    plan = plan_of(item(curve=Curve((3, 7, 11.3), (50, 9, 0)), weeks=13, stock=0, cost=0.7))
    assert (plan.status, plan.gap, plan.nodes) == (Status.OPTIMAL, 0, 1)


@pytest.mark.parametrize("linked", [False, True])
def test_the_right_weeks_for_a_sale_are_found_without_branching(linked):
    season = np.random.default_rng(1).uniform(0.6, 1.4, 30)
    sums = np.array([sum(pair) for pair in combinations(season, 2)])
    stock = 10 * season.sum() + 290 * sums[17]
    sale = item(curve=Curve((5, 6, 10), (300, 12, 10)), season=season, low=5, high=10, stock=stock)
    others = [item("b", weeks=30, low=8)] * linked
    plan = plan_of(sale, *others, links=[Link("b", "a")] * linked, max_nodes=1)
    assert plan.gap < 2e-4


def test_equal_weeks_are_not_searched_in_every_order():
    plan = plan_of(item(curve=TWO_PEAKS, weeks=40, stock=40 * 15 + 35 * 7.5), gap=1e-9)
    assert plan.status == Status.OPTIMAL
    assert plan.nodes < 100


def test_unlinked_items_are_planned_as_if_alone():
    first = item(curve=TWO_PEAKS, season=[1, 1.3, 0.8], stock=100)
    items = [replace(first, id=str(number), stock=60 + number) for number in range(60)]
    plan, alone = plan_of(*items, trace=True), [plan_of(each) for each in items]
    assert plan.status == Status.OPTIMAL
    assert plan.trace[-1] == pytest.approx(sum(each.objective for each in alone))
    assert plan.nodes == sum(each.nodes for each in alone)


def test_the_trace_rises_to_the_objective_and_has_every_step_on_request():
    sale = item(curve=TWO_PEAKS, season=[1, 1.3, 0.8], stock=100, salvage=-1, steps=Steps(9, 9))
    plan = plan_of(sale, trace=True)
    assert list(plan.trace) == sorted(plan.trace)
    assert plan.trace[-1] == pytest.approx(plan.objective)
    brief = plan_of(sale).trace
    assert brief[-1] == plan.objective
    assert set(brief) <= set(plan.trace)
    assert len(brief) < len(plan.trace)


def test_a_search_cut_short_says_that_its_gap_is_open():
    sale = item(curve=TWO_PEAKS, stock=100)
    short, full = plan_of(sale, max_nodes=1), plan_of(sale)
    assert (short.status, short.nodes, full.status) == (Status.FEASIBLE, 1, Status.OPTIMAL)
    assert short.objective <= full.objective <= full.bound < short.bound


@pytest.mark.parametrize("option", [{"gap": -1}, {"gap": math.nan}, {"max_nodes": 0}])
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        plan_of(item(), **option)


def test_memory_follows_the_nodes_used():
    tea = qcasm.Item("tea", qcasm.Curve((0, 20), (200, 0)), [1, 1], 5, 15, stock=160)
    plan = qcasm.plan_prices(qcasm.PricingProblem([tea]), max_nodes=10**15)
    assert plan.prices["tea"] == pytest.approx([12, 12])
