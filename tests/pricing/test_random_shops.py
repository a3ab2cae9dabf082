"""Random shops under random rules, too large to enumerate, and with overrides."""

import random
from dataclasses import fields

import numpy as np
import pytest

from pricecycle.errors import InputError
from pricecycle.pricing.findings import check_rules
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import PriceType
from pricecycle.rules.bundles import link_bundles
from tests.support.small_shops import NAN, Product, inputs, override, plan, rule, rules_of

WEEKS = 6
ASKS = [
    {"min_price": [8, 10.5, 13]},
    {"max_price": [8.5, 11, 14]},
    {"min_margin": ["40%", 4]},
    {"fixed_price": [9.99, 12]},
    {"frozen": [True]},
    {"extrapolate": ["10%", 2]},
    {"endings": [[0.49, 0.99], [0.99]]},
    {"multiple_of": [0.05, 0.5]},
    {"allowed_prices": [[7, 9, 9.99, 11, 12]]},
    {"max_change": ["5%", "30%", 1]},
    {"min_change": [0.3, "5%"]},
    {"max_changes": [0, 1, 2]},
    {"min_weeks_between_changes": [2, 3]},
    {"never_raise": [True]},
    {"promotion": [["20%", "30%"], "10%"]},
    {"promotion": [["10%", "30%"]], "max_promotion_weeks": [1, 2]},
    {"markdown": [["10%", "40%"]]},
    {"markdown_steps": [["20%", "30%", "50%"]], "max_left": [0, "50%"]},
    {"max_drift": ["10%", 0.5]},
    {"max_changes": [1, 2], "per_weeks": [3, 13]},
    {"max_left": [0, "50%"], "salvage": [1, "50%"]},
    {"orders": [True], "max_order": [50, 200], "holding_cost": [0.05]},
]
TIES = [
    {"above": ["A"], "below": ["B"], "by": [0, 0.5, "10%", [0, 1]]},
    {"above": ["B"], "below": ["C"]},
    {"zone": ["z"], "sku": ["A", ["A", "B"]]},
    {"family": ["f"], "sku": [["B", "C"]]},
    {"never_promoted_together": [["A", "B"]]},
]


def random_shop(seed):
    draw = random.Random(seed)

    def product(sku, location):
        return Product(
            sku,
            location,
            price=draw.choice([10, 10, 9.99, 8.2549, 12.5]),
            regular=draw.choice([10, 10, 11]),
            kind=draw.choice([None, None, PriceType.PROMOTION, PriceType.MARKDOWN]),
            base=draw.choice([10, 10, 8, NAN]),
            changes=draw.choice([(), (2,), (1, 9)]),
            lift=draw.choice([1, 1.8]),
            best=draw.uniform(5, 12),
            tried=draw.choice([(6, 14), (6, 14), (9, 11), (10, 10)]),
            cost=draw.choice([4, 4, 6.123, NAN]),
            stock=draw.choice([NAN, NAN, 0, 300, 900]),
            since=draw.choice([1, 2, np.inf]),
            caution=draw.choice([0, 5]),
            hold=draw.choice([Hold.NONE] * 5 + [Hold.ONE_PRICE]),
            season={week: draw.uniform(0.5, 2) for week in range(WEEKS)},
            stated={draw.randrange(WEEKS): 8} if draw.random() < 0.1 else {},
            approved={0: 9.49} if draw.random() < 0.3 else {},
        )

    def some_rule(name, choices):
        keys = {key: draw.choice(values) for key, values in draw.choice(choices).items()}
        if choices is ASKS and draw.random() < 0.5:
            keys |= draw.choice([{"sku": "A"}, {"sku": "B"}, {"location": "x"}])
        if (choices is ASKS or "above" in keys) and draw.random() < 0.35:
            keys["start"], keys["until"] = sorted(draw.choices(range(-2, WEEKS + 1), k=2))
        if draw.random() < 0.2:
            keys["regular_only"] = True
        return rule(name, **keys, **draw.choice([{}, {}, {"priority": 1}, {"priority": 2}]))

    text = draw.choice(["", "", "lead_weeks = 1\n"]) + draw.choice(["", 'objective = "profit"'])
    text += "".join(some_rule(f"ask {n}", ASKS) for n in range(draw.randint(1, 4)))
    text += "".join(some_rule(f"tie {n}", TIES) for n in range(draw.randint(0, 2)))
    return rules_of(text, WEEKS), [product(sku, place) for sku in "ABC" for place in "xy"]


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_verifies_and_check_foresees_each_conflict(seed):
    rules, products = random_shop(seed)
    exceptions = plan(rules, *products).solved.exceptions
    series, _, frame = inputs(products, rules)
    foreseen = {f.message for f in check_rules(series, frame, rules) if f.kind == "conflict"}
    assert foreseen == {one.message for one in exceptions if one.kind == "conflict"}
    assert not [one for one in exceptions if one.kind == "failed"]


@pytest.mark.parametrize("seed", range(30, 45))
def test_a_bundles_plan_depends_on_no_other_series_nor_on_order_or_ids(seed):
    rules, products = random_shop(seed)
    series, fits, frame = inputs(products, rules)
    whole, labels = solve(series, fits, frame, rules).plans, link_bundles(series, rules)
    rows = np.flatnonzero(labels == labels[0])[::-1]
    part = solve(series.take(rows).replace(id=np.arange(len(rows))), fits.take(rows), frame, rules)
    for field in fields(whole):
        expected = getattr(whole, field.name)[rows]
        np.testing.assert_array_equal(getattr(part.plans, field.name), expected, field.name)


@pytest.mark.parametrize("seed", range(45, 60))
def test_an_override_is_kept_or_refused_and_can_always_be_forced(seed):
    rules, products = random_shop(seed)
    price, week = (9.99, 11, 25)[seed % 3], seed % 4
    try:
        result = plan(rules, *products, overrides=[override(price, week)])
    except InputError:
        result = plan(rules, *products, overrides=[override(price, week, forced=True)])
    assert result.prices()[week] == price
    assert not [one for one in result.solved.exceptions if one.kind == "failed"]
