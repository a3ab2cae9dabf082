"""Random small problems with every feature, against enumeration."""

import pytest

from qcasm import Status
from qcasm.shelf import feasibility, plan_shelf, settings
from tests.qcasm.shelf.oracle import every_plan, group_obeys, random_problem, worth


def check(problem):
    """Assert what always holds. Returns the shares by which the plan is worse than the best."""
    objectives, misses = every_plan(problem)
    plan = plan_shelf(problem)
    if not len(objectives):
        assert plan.status == feasibility(problem) == Status.INFEASIBLE
        return 0.0
    assert feasibility(problem) == Status.FEASIBLE
    paths = [item.prices.tolist() for item in plan.items]
    assert group_obeys(problem, paths)
    values, missed = zip(*map(worth, [problem] * len(paths), problem.items, paths), strict=True)
    assert plan.objective == pytest.approx(sum(values), abs=1e-7)
    best = objectives[misses <= sum(missed) + 1e-9].max()
    assert plan.bound >= best - 1e-4
    if sum(missed) > misses.min() + 1e-5:
        return 1.0
    return (best - plan.objective) / max(abs(best), 1e-3)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_one_item_is_optimal(first):
    for seed in range(first, first + 50):
        assert check(random_problem(seed)) <= settings.ROUNDING_GAP, seed


def test_rounded_plans_are_near_the_best():
    for seed in range(150):
        assert check(random_problem(seed, weeks=3, plain=True)) <= settings.ROUNDING_GAP, seed


@pytest.mark.parametrize(("items", "weeks", "plain"), [(2, 3, False), (3, 2, False), (2, 3, True)])
def test_linked_items(items, weeks, plain):
    shortfalls = [check(random_problem(seed, items, weeks, plain)) for seed in range(120)]
    assert sum(shortfall > 0.005 for shortfall in shortfalls) <= 3


@pytest.mark.parametrize("items", [1, 2])
def test_bounds_hold_when_ladders_are_sampled(items, monkeypatch):
    monkeypatch.setattr(settings, "WHOLE_LADDER", 2)
    monkeypatch.setattr(settings, "CHEAP_PASS", 0)
    for seed in range(80):
        check(random_problem(seed, items, weeks=3))
