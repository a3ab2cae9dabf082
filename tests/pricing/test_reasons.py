"""A reason is a claim: without the limits that it names, the plan would be another."""

import random
import re

import numpy as np
import pytest

from pricecycle.pricing.stage import solve
from pricecycle.records.plans import NO_RULE, Reason
from pricecycle.rules.schema import Rule
from tests.support.small_shops import Product, inputs, plan, rule, rules_of, week

WEEKS = 5
ASKS = [
    {"min_price": [8.3, 9.1]},
    {"max_price": [10.7, 11.9]},
    {"min_margin": ["53%"]},
    {"endings": [[0.49, 0.99]]},
    {"max_change": ["4%", 0.7]},
    {"min_change": ["6%"]},
    {"max_changes": [0, 1]},
    {"min_weeks_between_changes": [2, 3]},
    {"never_raise": [True]},
    {"max_drift": ["7%"]},
    {"above": ["A"], "below": ["B"], "by": [0, "-5%"]},
]
DEFAULTS = {
    Reason.DEFAULT_STEP: "default step",
    Reason.TRIED_RANGE: "tried range",
    Reason.DEFAULT_DRIFT: "default drift",
    Reason.DEFAULT_MIN_CHANGE: "default smallest change",
}
LIFTS = {
    "default step": {"max_change": "900%"},
    "tried range": {"extrapolate": "90%"},
    "default drift": {"max_drift": "900%"},
    "default smallest change": {"min_change": 0},
}


def random_shop(seed):
    draw, text = random.Random(seed), ""
    for number, asks in enumerate(draw.sample(ASKS, draw.randint(0, 3))):
        keys = {key: draw.choice(values) for key, values in asks.items()}
        text += rule(f"r{number}", **keys, **draw.choice([{}, {}, {"start": 2}, {"until": 2}]))
    products = [
        Product(
            sku,
            best=draw.choice([draw.uniform(6, 15), draw.uniform(9.8, 10.2)]),
            tried=draw.choice([(5, 20), (8.8, 11.3)]),
            base=10,
            cost=4,
            since=draw.choice([1, 9]),
        )
        for sku in "AB"
    ]
    return rules_of(text, WEEKS), products


def without(rules, named):
    """A key that replaces a default is widened, so that the default does not come back."""
    wide = {key: value for lift in LIFTS.values() for key, value in lift.items()}
    eased = [Rule.model_validate(LIFTS[name]) for name in named if name in LIFTS]
    for one in rules.rule:
        keys = one.model_dump(by_alias=True, exclude_defaults=True, mode="json")
        if one.name in named:
            keys = {k: wide.get(k, v) for k, v in keys.items() if k in ("from", "until", *wide)}
        eased.append(Rule.model_validate(keys))
    return rules.model_copy(update={"rule": tuple(eased)})


@pytest.mark.parametrize("seed", range(40))
def test_lifting_the_named_limits_changes_the_plan(seed):
    rules, products = random_shop(seed)
    plans, claims = plan(rules, *products).plans, set()
    for (row, at), code in np.ndenumerate(plans.reason):
        index, detail = plans.rule[row, at], plans.detail[row, at]
        named = {*re.findall(r"r\d", detail), *(name for name in LIFTS if name in detail)}
        named |= {DEFAULTS[code]} if code in DEFAULTS else set()
        named |= set() if index == NO_RULE else {rules.rule[index].name}
        assert named or code in (Reason.DEMAND, Reason.CONFLICT)
        claims |= {(row, frozenset(named))} if named else set()
    for row, named in claims:
        other = plan(without(rules, named), *products).plans
        assert (other.price[row] != plans.price[row]).any(), (row, named)


def test_a_reason_names_the_key_that_decided():
    shelf = rule(endings=[0.99], max_change="10%", min_weeks_between_changes=2)
    result = plan(shelf, Product(price=9.99, best=12.9, since=1), weeks=6)
    assert result.prices()[:2] == [9.99, 9.99]
    assert plan(rule(max_change="10%", min_weeks_between_changes=2), Product(since=1)).details()[
        :2
    ] == [
        "min_weeks_between_changes",
        "max_change",
    ]
    assert result.details()[0] == "endings; also max_change of r"


def test_a_small_move_is_put_down_to_the_later_week_that_causes_it():
    result = plan(rule(max_price=8.62, start=1), Product(best=20))
    assert result.prices()[0] == 10.14
    assert result.reasons()[0] == "set for a later week"
    assert result.details()[0] == f"default step, for the week of {week(1)}"


def test_a_reason_names_the_other_sku():
    result = plan(rule(above="A", below="B"), Product(best=10), Product("B", best=11))
    assert (result.details(0)[0], result.details(1)[0]) == ("above, with B", "above, with A")


def test_a_reason_says_that_the_response_was_assumed():
    series, fits, frame = inputs([Product()], rules_of(""))
    plans = solve(series, fits.replace(assumed=np.array([True])), frame, rules_of("")).plans
    assert set(plans.detail[0]) == {"assumed elasticity"}
