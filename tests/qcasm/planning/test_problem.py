"""Reading, writing and checking pricing problems."""

import json
import math

import numpy as np
import pytest

from qcasm import PricingProblem, plan_prices
from tests.qcasm.planning.problems import random_problem

SKU = {"id": "a", "family": "hinge", "lines": [[200, 10]], "season": [1, 1], "low": 1, "high": 20}


def test_a_problem_saved_as_strict_json_replays_to_the_same_plan():
    for seed in range(100):
        problem = random_problem(seed)
        again = PricingProblem.from_dict(json.loads(json.dumps(problem.to_dict(), allow_nan=False)))
        assert again.to_dict() == problem.to_dict()
        plan, replay = plan_prices(problem), plan_prices(again)
        assert (replay.objective, replay.bound) == (plan.objective, plan.bound)
        assert all(np.array_equal(replay.prices[id], plan.prices[id]) for id in plan.prices)


def test_a_case_may_give_lines_and_one_step_limit():
    sku = SKU | {"high": [4, 20], "max_step": 1.5, "max_left": None}
    assert plan_prices(PricingProblem.from_dict({"skus": [sku]})).prices["a"].tolist() == [4, 5.5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"season": []}, "season must have a value"),
        ({"season": [1, -1]}, "season must be finite and 0 or more"),
        ({"low": [1, 2, 3]}, "low must be a number, or 2 numbers"),
        ({"high": math.inf}, "high must be finite"),
        ({"cost": math.nan}, "cost must be finite"),
        ({"stock": -1}, "stock must be finite and not negative"),
        ({"max_left": 3}, "need a stock"),
        ({"max_step": -1}, "up must be 0 or more"),
        ({"caution": 1}, "caution needs an anchor"),
        ({"stock": 1, "left_week": 2}, "left_week must lie between 0 and 1"),
        ({"stock": 1, "salvage": 1, "orders": {}}, "orders without end"),
        (
            {"stock": 1, "salvage": 1, "max_left": 5, "left_week": 0, "orders": {"limit": -1}},
            "limit must be 0 or more",
        ),
        ({"family": "cubic"}, "unknown family 'cubic'"),
        ({"lines": None}, "lacks the key 'lines'"),
        ({"stok": 3}, "stok"),
    ],
)
def test_a_bad_item_is_refused_with_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        PricingProblem.from_dict({"skus": [SKU | change]})


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"skus": []}, "at least one item"),
        ({"skus": [SKU, SKU]}, "two items have the id 'a'"),
        ({"skus": [SKU, SKU | {"id": "b", "season": [1]}]}, "has 1 weeks, not 2"),
        ({"weeks": 3}, "2 weeks, not 3"),
        ({"links": [{"above": "a", "below": "c"}]}, "'c', which is not an item"),
        ({"links": [{"above": "a", "below": "a"}]}, "to itself"),
        ({"links": [{"above": "a", "below": "b", "ratio": 0}]}, "positive `ratio`"),
        ({"links": [{"above": "a", "below": "b", "weeks": [2]}]}, "between 0 and 1"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(case, message):
    with pytest.raises(ValueError, match=message):
        PricingProblem.from_dict({"skus": [SKU, SKU | {"id": "b"}]} | case)
