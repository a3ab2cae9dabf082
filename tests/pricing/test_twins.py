"""A zone's stores repeat its limits, and that must not multiply the work of loosening them."""

from unittest.mock import patch

import pytest

from benchmarks.zones import chain
from pricecycle.checking.plans import check_plans
from pricecycle.pricing.priorities import twins
from pricecycle.pricing.stage import solve


def questions(stores: int, seed: int) -> tuple[list[int], list]:
    """The members in each question that loosening asks, and the plan's exceptions and prices."""
    series, fits, frame, rules = chain(stores, 0.0, True, seed)
    with patch.object(twins, "feasibility", wraps=twins.feasibility) as asked:
        solved = solve(series, fits, frame, rules)
    assert not check_plans(series, fits, solved, frame, rules)
    sizes = [len(call.args[0].members) for call in asked.call_args_list]
    return sizes, [solved.exceptions, solved.plans.price.tolist()]


def test_a_large_zone_takes_few_questions_about_few_members():
    sizes, _ = questions(30, seed=1)
    assert 0 < len(sizes) < 100
    assert max(sizes) <= 30


@pytest.mark.parametrize("seed", [1, 2])
def test_known_ranges_spare_questions_and_change_no_answer(seed):
    few, quick = questions(2, seed)
    with patch.object(twins.Twins, "ranges", None):
        many, searched = questions(2, seed)
    assert quick == searched
    assert len(few) < len(many)
