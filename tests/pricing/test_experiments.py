"""Controls and steps in the solve stage, and what the checker makes of them."""

import random

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.pricing.stage import solve
from pricecycle.records.experiments import CONTROL, PLAN
from pricecycle.records.fits import Hold
from pricecycle.rules.bundles import starting_prices
from tests.pricing.test_random_shops import random_shop
from tests.support.small_shops import Product, Result, inputs, override, rule, rules_of

KEEP = None


def enrolled(products, rules, steps):
    """Each product has `KEEP`, or its steps by week."""
    series, fits, frame = inputs(products, rules)
    free, start = np.arange(rules.horizon_weeks) >= rules.lead_weeks, starting_prices(series, rules)
    keeps = np.array([own is KEEP for own in steps])[:, None]
    step = np.array([np.resize(np.nan if own is KEEP else own, len(free)) for own in steps], float)
    series = series.replace(
        arm=np.where(keeps | (free & False), CONTROL, PLAN).astype(np.int8),
        asked_price=np.where(keeps & free, start[:, None] / 1e6, np.nan),
        asked_step=np.where(free, step, np.nan),
        control_price=start / 1e6,
    )
    return series, fits, frame


def obeying(rules, products, steps, overrides=()):
    rules = rules_of(rules) if isinstance(rules, str) else rules
    series, fits, frame = enrolled(products, rules, steps)
    solved = solve(series, fits, frame, rules, overrides)
    assert check_plans(series, fits, solved, frame, rules, overrides) == []
    return Result(solved, rules)


def test_a_control_keeps_its_price_and_a_step_lies_on_the_plans():
    held = Product("C", hold=Hold.ONE_PRICE, tried=(10, 10))
    found = obeying(
        "", [Product("A"), Product("B", best=11), held], [KEEP, 0.05, [0.1, 0.1, -0.1, -0.1]]
    )
    assert [found.prices(row) for row in range(3)] == [
        [10] * 4,
        [11.5, 11.55, 11.55, 11.55],
        [11, 11, 9.35, 9],
    ]
    assert {*found.reasons(0)} == {"control group"}
    assert list(found.plans.detail[2, 2:]) == [
        "-10% on the plan's price, as near as limits allow",
        "-10% on the plan's price",
    ]
    assert found.plans.control_units[1] == pytest.approx(120)
    assert not found.solved.exceptions


@pytest.mark.parametrize(
    ("keys", "step", "prices"),
    [
        ({"min_price": 10.5}, KEEP, [10.5] * 4),
        ({"max_price": 10.5}, 0.1, [10.5] * 4),
        ({"frozen": True}, -0.1, [10] * 4),
        ({"max_change": "3%"}, 0.08, [10.3, 10.6, 10.8, 10.8]),
        ({"endings": [0.49, 0.99]}, 0.08, [10.49] * 4),
        ({"endings": [0.49, 0.99]}, -0.08, [9.49] * 4),
        ({"multiple_of": 3}, 0.08, [10] * 4),
        ({"max_changes": 1}, [0.05, 0.05, -0.05, -0.05], [10.5] * 4),
        ({"max_price_level": "2%"}, 0.1, [10.2] * 4),
    ],
)
def test_any_rule_overrules_an_experiment(keys, step, prices):
    product = Product(hold=Hold.ONE_PRICE, tried=(10, 10), base=10)
    found = obeying(rule(**keys), [product], [step])
    assert found.prices() == prices
    assert not found.solved.exceptions


def test_a_whole_group_may_pass_the_default_level():
    group = [Product(sku, best=10, gives=0.2, base=10, caution=1000) for sku in "AB"]
    assert obeying("", group, [0.1, 0.1]).prices() == [11] * 4


def test_an_override_moves_a_control_for_its_week_alone():
    found = obeying("", [Product()], [KEEP], [override(11, week=1)])
    assert found.prices() == [10, 11, 10, 10]


@pytest.mark.parametrize("text", ["", rule(min_price=10.2)])
@pytest.mark.parametrize("step", [KEEP, -0.05])
def test_the_checker_refuses_a_plan_that_ignores_its_experiment(text, step):
    rules = rules_of(text)
    series, fits, frame = enrolled([Product(tried=(9, 14))], rules, [step])
    obeyed, free = (
        solve(each, fits, frame, rules)
        for each in (series, inputs([Product(tried=(9, 14))], rules)[0])
    )
    assert "not in the arm" in str(check_plans(series, fits, free, frame, rules))
    free.plans.arm[:], free.plans.asked[:] = obeyed.plans.arm, obeyed.plans.asked
    assert "is not the experiment's price" in str(check_plans(series, fits, free, frame, rules))


@pytest.mark.parametrize(
    "text", ["", rule(min_price=9, endings=[0.49, 0.99]), rule(family="f", sku=["A", "B"])]
)
def test_the_checker_refuses_a_step_that_is_too_large(text):
    rules, products = rules_of(text), [Product(sku, best=10, tried=(9.8, 10.2)) for sku in "AB"]
    series, fits, frame = enrolled(products, rules, [0.02, 0.02])
    solved = solve(enrolled(products, rules, [0.1, 0.1])[0], fits, frame, rules)
    assert "another experiment" in str(check_plans(series, fits, solved, frame, rules))


@pytest.mark.parametrize("seed", [*range(10), 44, 61, 78, 159, 169, 205, 320])
def test_random_shops_verify(seed):
    rules, products = random_shop(seed)
    draw, swing = random.Random(seed), [0.1] * 3 + [-0.1] * 3
    steps = [draw.choice([KEEP, KEEP, swing, -0.06, 0.0, np.nan]) for _ in products]
    found = obeying(rules, products, steps if seed % 2 else steps[:1] * len(products))
    assert not [one for one in found.solved.exceptions if one.kind == "failed"]
