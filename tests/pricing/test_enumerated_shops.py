"""Random shops small enough to try every regular price, with the checker as the judge of each."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pricecycle.checking.links import find_ties
from pricecycle.checking.plans import check_one_price
from pricecycle.checking.sheet import Sheet
from pricecycle.common.money import SCALE
from pricecycle.pricing.findings import check_rules
from tests.support.small_shops import Product, inputs, plan, rule, rules_of

WEEKS, PRICES = 2, [8, 9, 10, 11]
PLANS = np.array(list(product(PRICES, repeat=2 * WEEKS))).reshape(-1, WEEKS)
ASKS = [
    {"min_price": [9, 10, 11]},
    {"max_price": [8, 9, 10]},
    {"min_margin": ["55%", 6]},
    {"fixed_price": [8, 11]},
    {"frozen": [True]},
    {"multiple_of": [2]},
    {"max_change": [1, "25%"]},
    {"min_change": [2]},
    {"max_changes": [0, 1]},
    {"min_weeks_between_changes": [2]},
    {"max_changes": [1], "per_weeks": [1, 3]},
    {"max_drift": ["10%"]},
    {"never_raise": [True]},
]
TIES = [
    {"above": ["A"], "below": ["B"], "by": [0, 1, "20%", [1, 2]]},
    {"above": ["B"], "below": ["A"]},
    {"family": ["f"]},
]


def random_shop(seed):
    draw = random.Random(seed)
    text = rule("ladder", allowed_prices=PRICES)
    for number in range(draw.randint(2, 4)):
        choices = TIES if draw.random() < 0.25 else ASKS
        keys = {key: draw.choice(values) for key, values in draw.choice(choices).items()}
        if choices is ASKS:
            keys |= draw.choice([{}, {"sku": "A"}, {"sku": "B"}])
            keys |= draw.choice([{}, {}, {"start": 1}, {"until": 0}])
        text += rule(f"r{number}", **keys, **draw.choice([{}, {}, {}, {"priority": 1}]))
    products = [
        Product(
            sku,
            price=draw.choice(PRICES),
            cost=4,
            changes=draw.choice([(), (2,)]),
            best=draw.uniform(7, 12),
            since=draw.choice([1, 5]),
        )
        for sku in "AB"
    ]
    return rules_of(text, WEEKS), products


def allowed_revenues(rules, products):
    """The revenue of each plan that breaks no rule. Each is tried at a location of its own."""
    copies = [replace(one, location=str(at)) for at in range(len(PLANS) // 2) for one in products]
    series, fits, frame = inputs(copies, rules)
    sheet = Sheet(series, PLANS * SCALE, frame, rules, ())
    check_one_price(sheet, find_ties(sheet))
    broken = np.isin(series.id, [breach.series_id for breach in sheet.breaches])
    revenue = (PLANS * fits.demand(PLANS * 1.0)).reshape(-1, 2 * WEEKS).sum(axis=1)
    return revenue[~broken.reshape(-1, 2).any(axis=1)]


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_verifies_and_is_best_or_else_no_plan_obeys_the_rules(seed):
    rules, products = random_shop(seed)
    result, revenues = plan(rules, *products), allowed_revenues(rules, products)
    assert "failed" not in {one.kind for one in result.solved.exceptions}
    assert bool(result.solved.exceptions) == (len(revenues) == 0)
    if len(revenues):
        assert result.plans.value.sum() == pytest.approx(revenues.max(), rel=5e-3)

    series, _, frame = inputs(products, rules)
    for conflict in (f for f in check_rules(series, frame, rules) if f.kind == "conflict"):
        named = tuple(one for one in rules.rule if one.name in (*conflict.rules, "ladder"))
        assert not len(allowed_revenues(rules.model_copy(update={"rule": named}), products))
