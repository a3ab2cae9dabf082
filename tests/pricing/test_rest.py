"""Prices rest, and do not run away."""

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import Mark
from tests.support.small_shops import Product, inputs, plan, rule, rules_of


def test_a_price_stays_within_a_quarter_of_its_base():
    result = plan("", Product(best=20, base=10))
    assert result.prices() == [11.5, 12.5, 12.5, 12.5]
    assert result.reasons()[1:] == ["25% drift limit"] * 3
    assert result.plans.marks[0] & Mark.AT_DRIFT_LIMIT


def test_a_price_is_drifting_only_once_it_is_over_halfway_to_the_limit_that_stops_it():
    products = (Product(best=20, base=10, price=price) for price in (8.5, 11, 11.5))
    marks = [plan("", product).plans.marks[0] for product in products]
    assert all(mark & Mark.AT_DRIFT_LIMIT for mark in marks)
    assert [bool(mark & Mark.DRIFTING) for mark in marks] == [False, False, True]


@pytest.mark.parametrize(
    ("rules", "last"),
    [
        (rule(max_drift="10%"), 11),
        (rule(max_drift="50%"), 15),
        (rule(min_price=14), 14),
        ('demand = "paper"', 17.48),
    ],
)
def test_the_default_drift_gives_way(rules, last):
    assert plan(rules, Product(best=20, base=10)).prices()[-1] == last


def test_the_default_drift_gives_way_to_a_stock_target_only_if_that_needs_it():
    product = Product(best=6, base=10, stock=200)
    assert min(plan(rule(max_left=100), product).prices()) == 7.5
    result = plan(rule(max_left=0), product)
    assert (min(result.prices()) < 7.5, result.plans.excess_units[0]) == (True, 0)


def test_a_price_far_from_its_base_can_still_come_closer():
    assert plan("", Product(best=20, base=20)).prices()[0] == 11.5


def test_a_change_of_under_one_percent_is_not_made():
    near = Product(best=10.04, base=10)
    assert plan("", near).reasons() == ["no change under 1%"] * 4
    for rules in (rule(min_change=0), 'demand = "paper"', rule(fixed_price=10.04)):
        assert plan(rules, near).prices() == [10.04] * 4


def test_the_default_smallest_change_does_not_freeze_a_price_that_moves_in_small_steps():
    assert plan(rule(max_change=0.05), Product(base=10)).prices() == [10.05, 10.1, 10.15, 10.2]


def test_changes_are_counted_in_any_span_of_weeks_history_included():
    result = plan(rule(max_changes=2, per_weeks=4), Product(best=30, changes=(1, 3)), weeks=6)
    assert np.flatnonzero(np.diff([10, *result.prices()])).tolist() == [1, 3, 5]


def test_a_spent_quota_delays_a_return_to_a_floor_and_is_no_conflict():
    result = plan(rule(max_changes=1, per_weeks=13, min_price=11), Product(changes=(1,)))
    assert {kind for kind, _, _ in result.exceptions()} == {"returning"}


@pytest.mark.parametrize(
    ("rules", "lifted", "product", "words"),
    [
        ("", rule(max_drift="90%"), Product(best=20, base=10), "25% from its base"),
        ("", rule(min_change=0), Product(best=10.04, base=10), "less than 1%"),
        (rule(max_drift="5%"), rule(max_drift="90%"), Product(base=10), "5% above its base"),
        (
            rule(max_changes=1, per_weeks=9),
            rule(max_changes=1),
            Product(changes=(8,)),
            "in 9 weeks",
        ),
    ],
)
def test_verify_finds_a_plan_made_without_the_limit(rules, lifted, product, words):
    series, fits, frame = inputs([product], rules_of(rules))
    solved = solve(series, fits, frame, rules_of(lifted))
    assert words in " ".join(map(str, check_plans(series, fits, solved, frame, rules_of(rules))))


def test_an_open_price_is_held():
    series, fits, frame = inputs([Product()], rules_of(""))
    plans = solve(series.replace(open_price=np.array([True])), fits, frame, rules_of("")).plans
    assert (set(plans.price[0]), bool(plans.marks[0] & Mark.OPEN_PRICE)) == ({10_000_000}, True)
