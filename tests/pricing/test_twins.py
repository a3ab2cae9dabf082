"""A zone's stores repeat its limits, and that must not multiply the work of loosening them."""

from unittest.mock import patch

import pytest

from benchmarks.zones import chain
from pricecycle.checking.plans import check_plans
from pricecycle.pricing.priorities import twins
from pricecycle.pricing.stage import solve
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
