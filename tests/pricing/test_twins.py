"""A zone's stores repeat its limits, and that must not multiply the work of loosening them."""

from unittest.mock import patch

import pytest

from benchmarks.zones import chain
from pricecycle.checking.plans import check_plans
from pricecycle.pricing.priorities import twins
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import Override
from qcasm.shelf import solve as shelf_solve
from qcasm.shelf.settings import GUIDE_SERIES


def questions(stores: int, seed: int, spread: float = 0.0) -> tuple[list[int], list]:
    """The members in each question that loosening asks, and the plan's exceptions and prices."""
    series, fits, frame, rules = chain(stores, spread, True, seed)
    with patch.object(twins, "feasibility", wraps=twins.feasibility) as asked:
        solved = solve(series, fits, frame, rules)
    assert not check_plans(series, fits, solved, frame, rules)
    sizes = [len(call.args[0].members) for call in asked.call_args_list]
    return sizes, [solved.exceptions, solved.plans.price.tolist()]


def test_a_large_zone_takes_few_questions_about_few_members():
    with patch.object(shelf_solve, "relax", wraps=shelf_solve.relax) as relaxed:
        sizes, _ = questions(30, seed=1)
    assert 0 < len(sizes) < 30
    assert max(sizes) <= 30
    guides = (call.args[0] for call in relaxed.call_args_list)
    assert max(len(item.sellers) for guide in guides for item in guide.items) <= GUIDE_SERIES


@pytest.mark.parametrize(
    ("seed", "spread"), [(1, 0.0), (2, 0.0), pytest.param(3, 0.08, marks=pytest.mark.slow)]
)
def test_known_ranges_spare_questions_and_change_no_answer(seed, spread):
    few, quick = questions(2, seed, spread)
    with patch.object(twins.Twins, "ranges", None):
        many, searched = questions(2, seed, spread)
    assert quick == searched
    assert len(few) < len(many)


def overridden(stores, spread, week, price, forced):
    """The scope of each question that loosening asks."""
    series, fits, frame, rules = chain(stores, spread, True, seed=1)
    made = [Override(int(series.id[2 * stores]), week, price, forced)]
    with patch.object(twins, "feasibility", wraps=twins.feasibility) as asked:
        solved = solve(series, fits, frame, rules, made)
    assert solved.plans.price[2 * stores, week] == price
    assert not check_plans(series, fits, solved, frame, rules, made)
    return [call.args[0] for call in asked.call_args_list]


def test_a_forced_price_loosens_each_limit_once_for_all_stores():
    assert len(overridden(12, 0.0, 0, 4_490_000, forced=True)) < 250


@pytest.mark.slow
@pytest.mark.parametrize("override", [(0, 4_490_000, True), (8, 6_790_000, False)])
def test_an_override_in_a_zone_that_has_yet_to_meet_is_settled_store_by_store(override):
    scopes = overridden(3, 0.08, *override)
    assert {len(scope.members) for scope in scopes if not scope.merged_only} == {5}
