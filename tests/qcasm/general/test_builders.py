"""The general method on the builders' forms agrees with the structured solvers."""

import json

import numpy as np
import pytest

import qcasm
from qcasm import Curve, Item, Link, Orders, PricingProblem, Status, Steps
from qcasm.curve import FAMILIES
from tests.support.reference import reference


def sales(seed):
    rng = np.random.default_rng(seed)
    price = rng.integers(4, 14, 30).astype(float)
    return price, rng.poisson(np.interp(price, [4, 7, 10, 13], [60, 55, 15, 8])).astype(float)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_the_global_fit_is_the_best_local_one(family, seed):
    price, units = sales(seed)
    weights = np.linspace(0.5, 2, len(price))
    fit = qcasm.fit_curve(price, units, family, weights)
    form = qcasm.fit_form(price, units, family, weights)
    lines = np.ravel(fit.lines)
    assert form.objective(lines) == pytest.approx(fit.loss)
    result = qcasm.minimize(form, lines)
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(fit.loss))
    starts = lines * np.random.default_rng(seed).uniform(0.7, 1.3, (6, len(lines)))
    assert min(qcasm.minimize(form, x0).objective for x0 in starts) == pytest.approx(fit.loss)


def as_x(problem, plan):
    orders = [plan.orders[item.id] for item in problem.items if item.orders]
    return np.concatenate([*(plan.prices[item.id] for item in problem.items), *orders])


def assert_plan_is_a_local_optimum(problem):
    plan, form = qcasm.plan_prices(problem), qcasm.pricing_form(problem)
    x = as_x(problem, plan)
    assert form.violation(x) < 1e-6
    assert -form.objective(x) == pytest.approx(plan.objective)
    result = qcasm.minimize(form, x)
    assert (result.status, -result.objective) == (
        Status.OPTIMAL,
        pytest.approx(plan.objective, 1e-4),
    )
    return plan, form


SEASON = [1.0, 1.3, 0.7, 1.1, 0.9]
LINE = Curve((0, 20), (200, 0))
CONCAVE = Curve((0, 6, 9, 14), (90, 90, 75, 10))


def item(id="a", curve=LINE, **fields):
    return Item(id, curve, SEASON, **({"low": 4, "high": 14, "cost": 2} | fields))


CONVEX_PROBLEMS = {
    "kinked": PricingProblem([item(curve=CONCAVE)]),
    "stock": PricingProblem([item(stock=200, receipts=[0, 0, 0, 170, 0], stock_weeks=4)]),
    "clearance": PricingProblem([item(stock=600, max_left=20, salvage=-1)]),
    "orders": PricingProblem([item(stock=50, orders=Orders([150, 0, 0, 150, 0], 1.5, 0.2))]),
    "steps": PricingProblem([item(price_before=5, steps=Steps(up=1, up_ratio=0.15))]),
    "markdown": PricingProblem(
        [item(high=20, price_before=19, steps=Steps(0, 2, down_ratio=0.12))]
    ),
    "caution": PricingProblem([item(curve=CONCAVE, price_before=7, caution=[10, 80, 30, 0, 99])]),
    "links": PricingProblem(
        [item("a"), item("b", CONCAVE), item("c", stock=380)],
        [Link("b", "a", 0.5, 1.1, weeks=(1, 2)), Link("c", "a", exact=True)],
    ),
}


@pytest.mark.parametrize("name", CONVEX_PROBLEMS)
def test_on_convex_problems_both_paths_find_the_same_plan(name):
    plan, form = assert_plan_is_a_local_optimum(CONVEX_PROBLEMS[name])
    result = qcasm.minimize(form)
    assert (result.status, -result.objective) == (
        Status.OPTIMAL,
        pytest.approx(plan.objective, 1e-4),
    )


def test_a_local_peak_of_revenue_stays_below_the_plan():
    curve = Curve.from_lines("convex", [(100, 10), (30, 1)])
    plan, form = assert_plan_is_a_local_optimum(PricingProblem([Item("a", curve, [1], 1, 40)]))
    assert plan.objective == pytest.approx(250)
    assert -qcasm.minimize(form, [20]).objective == pytest.approx(225)
    assert qcasm.minimize(form, [35]).objective == pytest.approx(0)


@pytest.mark.parametrize("fields", [{"stock": 45}, {"stock": 460, "max_left": 5}])
def test_both_paths_prove_stock_limits_infeasible(fields):
    problem = PricingProblem([item(curve=CONCAVE, **fields)])
    assert qcasm.plan_prices(problem).status == Status.INFEASIBLE
    assert qcasm.minimize(qcasm.pricing_form(problem)).status == Status.INFEASIBLE


@pytest.mark.slow
def test_reference_plans_are_local_optima_and_bound_the_general_method():
    cases = json.loads(reference("cases/pricing.json").read_text())
    problems = [PricingProblem.from_dict(entry["case"]) for entry in cases]
    for problem in [each for each in problems if each.weeks * len(each.items) <= 39][::2]:
        plan, form = assert_plan_is_a_local_optimum(problem)
        result = qcasm.minimize(form)
        assert result.status == Status.OPTIMAL
        assert -result.objective <= plan.bound + 1e-8 * abs(plan.bound)
