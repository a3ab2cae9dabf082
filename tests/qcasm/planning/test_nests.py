"""Plans with cross terms, against enumeration, the general method and SCIP."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.group_peer import prove
from benchmarks.groups import KINDS, draw_group
from benchmarks.plan_peers import audit
from qcasm import Curve, Item, Nest, PricingProblem, Status, minimize, plan_prices, pricing_form
from tests.qcasm.planning.problems import random_problem

LINE = Curve((0, 20), (200, 0))
HALF = Nest(gives={"a": 0.5, "b": 0.5}, takes={"a": 1, "b": 1})


def checked(problem):
    plan = plan_prices(problem)
    objective, breach = audit(problem, plan.prices, plan.orders)
    assert breach < 1e-7
    assert objective == pytest.approx(plan.objective, rel=1e-8, abs=1e-6)
    return plan


@pytest.mark.parametrize("seed", range(12))
def test_no_prices_on_a_grid_beat_the_plan_or_its_bound(seed):
    problem = draw_group(3, 1, seed, "ranges")
    grids = [np.linspace(item.low, item.high, 46) for item in problem.items]
    prices = np.array(list(product(*grids))).T
    items = [replace(i, season=np.repeat(i.season, prices.shape[1])) for i in problem.items]
    own = np.array([i.season * i.curve.demand(p) for i, p in zip(items, prices, strict=True)])
    lost = np.array([i.season * i.curve.demand(i.reference) for i in items]) - own
    shares = np.zeros((3, 3))
    for nest, taker, giver in product(problem.nests, range(3), range(3)):
        shares[taker, giver] += nest.takes.get(str(taker), 0) * nest.gives.get(str(giver), 0)
    np.fill_diagonal(shares, 0)
    cost, caution, today = np.array([(i.cost, i.caution, i.reference) for i in items]).T[..., None]
    best = ((prices - cost) * (own + shares @ lost) - caution * abs(prices - today)).sum(0).max()
    plan = checked(problem)
    assert plan.objective >= best * (1 - 2e-4)
    assert best * (1 - 1e-12) <= plan.bound < np.inf


@pytest.mark.parametrize("kind", KINDS)
def test_the_general_method_finds_nothing_better_from_the_plan(kind):
    problem = draw_group(3, 2, 1, kind)
    plan, form = checked(problem), pricing_form(problem)
    start = np.concatenate(list(plan.prices.values()))
    assert -form.objective(start) == pytest.approx(plan.objective)
    assert -minimize(form, start).objective == pytest.approx(plan.objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_any_problem_in_a_nest_against_scip(seed):
    plain = random_problem(seed, most_weeks=2)
    items = [replace(item, reference=10.0) for item in plain.items]
    nest = Nest({item.id: 0.15 for item in items}, {item.id: 1.0 for item in items})
    problem = PricingProblem(items, plain.links, nests=[nest])
    plan, peer = plan_prices(problem), prove(problem, gap=1e-6)
    slack = 1e-4 * (abs(peer.objective) + 1)
    if peer.objective == -np.inf:
        assert not plan.prices
        return
    assert plan.bound >= peer.objective - slack
    # Where only a neighbour's price lets linked items meet their stock, turns may find no plan.
    if not (problem.links and plan.status == Status.ITERATION_LIMIT):
        assert checked(problem).objective >= peer.objective - 100 * slack


def test_a_neighbour_holds_back_for_stock_that_no_own_price_can_save():
    # a sells 100 + 5 * (b - 10) at its only price, and has 110.
    short = Item("a", LINE, [1], 10, 10, stock=110, reference=10)
    plan = checked(PricingProblem([short, Item("b", LINE, [1], 5, 20, reference=10)], nests=[HALF]))
    assert plan.prices["b"] == pytest.approx(12, abs=0.01)


def test_neighbours_give_up_no_more_than_that_stock_needs():
    # a wins a quarter of what b and c lose, and has 10 to spare. Their prices add up to 24.
    short = Item("a", LINE, [1, 1], 10, 10, stock=220, reference=10)
    others = [Item(name, LINE, [1, 1], 5, 20, reference=10) for name in "bc"]
    nest = Nest(dict.fromkeys("abc", 0.25), dict.fromkeys("abc", 1.0))
    plan = checked(PricingProblem([short, *others], nests=[nest]))
    assert np.array([plan.prices["b"], plan.prices["c"]]) == pytest.approx(12, abs=1e-3)
    assert plan.status == Status.OPTIMAL
    # At 12 either one gains 20 a week by a rise of 1, and takes 2.5 of a's units with it.
    assert plan.shadow_prices["a"] == pytest.approx(8, abs=1e-2)


def test_stock_that_no_neighbour_can_save_is_proven_so():
    items = [Item("a", LINE, [1], 10, 10, stock=70, reference=10), Item("b", LINE, [1], 5, 20)]
    items[1] = replace(items[1], reference=10)
    assert plan_prices(PricingProblem(items, nests=[HALF])).status == Status.INFEASIBLE


def test_groups_that_share_nothing_are_planned_as_if_alone():
    first, second = (draw_group(4, 3, seed, "stock") for seed in (1, 2))
    items = [replace(item, id=f"x{item.id}") for item in second.items]
    nests = [
        Nest(*({f"x{k}": v for k, v in side.items()} for side in (nest.gives, nest.takes)))
        for nest in second.nests
    ]
    both = checked(PricingProblem([*first.items, *items], nests=[*first.nests, *nests]))
    assert both.objective == pytest.approx(checked(first).objective + checked(second).objective)


def test_ranges_that_cannot_hold_are_proven_so():
    items = [Item("a", LINE, [1], 9, 8, reference=10), Item("b", LINE, [1], 5, 20, reference=10)]
    assert plan_prices(PricingProblem(items, nests=[HALF])).status == Status.INFEASIBLE


def test_nests_are_saved_and_checked():
    problem = draw_group(4, 2, 0, "stock")
    again = PricingProblem.from_dict(problem.to_dict())
    assert plan_prices(again).objective == plan_prices(problem).objective
    with pytest.raises(ValueError, match="names 'b'"):
        PricingProblem([Item("a", LINE, [1], 5, 20)], nests=[HALF])
    with pytest.raises(ValueError, match="needs a reference"):
        plan_prices(PricingProblem([Item(name, LINE, [1], 5, 20) for name in "ab"], nests=[HALF]))
    with pytest.raises(ValueError, match="not negative"):
        Nest({"a": -1}, {})
