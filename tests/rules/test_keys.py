"""Each rule key does what the reference table says, and is named as the reason."""

import pytest

from pricecycle.records.fits import Hold
from tests.support.small_shops import Product, plan, rule

FREE = rule("free", max_change="500%")


@pytest.mark.parametrize(
    ("keys", "prices"),
    [
        ({"max_price": 11.019}, [11.01] * 4),
        ({"min_price": 12.991}, [13] * 4),
        ({"min_margin": "60%"}, [12.5] * 4),
        ({"min_margin": 9}, [14] * 4),
        ({"fixed_price": 4}, [4] * 4),
        ({"frozen": True}, [10] * 4),
        ({"endings": [0.49, 0.79]}, [11.79] * 4),
        ({"endings": [4.99, 9.99]}, [10] * 4),
        ({"multiple_of": 2.5}, [12.5] * 4),
        ({"multiple_of": 0.25, "endings": [0.25, 0.99]}, [12.25] * 4),
        ({"allowed_prices": [5, 13, 20]}, [13] * 4),
        ({"max_change": 0.4}, [10.4, 10.8, 11.2, 11.6]),
        ({"max_change": "1%"}, [10.1, 10.2, 10.3, 10.4]),
        ({"max_changes": 0}, [10] * 4),
        ({"never_raise": True}, [10] * 4),
        ({"promotion": ["20%", "30%"]}, [8] * 4),
        ({"promotion": "33.33%"}, [6.66] * 4),
        ({"markdown": [1, 2]}, [9] * 4),
    ],
    ids=str,
)
def test_one_key(keys, prices):
    result = plan(FREE + rule(**keys), Product(cost=5))
    assert result.prices() == prices
    assert result.reasons() == ["rule: r"] * 4
    assert not result.exceptions()


def test_selectors_must_all_match():
    products = [Product(sku, place, "toys") for sku in "AB" for place in "xy"]
    result = plan(rule(frozen=True, sku=["A", "Z"], location="y", category="toys"), *products)
    assert [result.prices(row)[-1] for row in range(4)] == [12, 10, 12, 12]


def test_dates_select_weeks_inclusively():
    assert plan(FREE + rule(max_price=9, start=1, until=2)).prices() == [12, 9, 9, 12]


def test_a_stated_step_replaces_the_default_only_in_its_weeks():
    assert plan(rule(max_change="50%", start=1), Product(best=20)).prices() == [11.5, 17.25, 20, 20]


@pytest.mark.parametrize(("decimals", "price"), [(0, 12), (2, 12.35), (3, 12.346)])
def test_currencies(decimals, price):
    assert plan(f"currency_decimals = {decimals}", Product(best=12.3456)).prices()[-1] == price


def test_endings_in_a_currency_with_no_cents():
    product = Product(price=1000, best=1200, tried=(500, 2000))
    assert plan("currency_decimals = 0" + rule(endings=[80]), product).prices()[-1] == 1180


def test_the_smallest_extrapolation_holds_and_the_reason_says_so():
    rules = rule("wide", extrapolate="50%") + rule(extrapolate="5%")
    result = plan(rules, Product(tried=(8, 10)))
    assert result.prices() == [10.5] * 4
    assert result.reasons() == ["outside the tried range: r"] * 4


def test_a_change_too_small_is_not_made():
    result = plan(rule(min_change=0.5), Product(best=10.1))
    assert (result.prices(), result.reasons()) == ([10] * 4, ["rule: r"] * 4)


def test_weeks_between_changes_count_from_the_last_on_record():
    result = plan(rule(min_weeks_between_changes=3), Product(since=1, best=20), weeks=6)
    assert result.prices() == [10, 10, 11.5, 11.5, 11.5, 13.22]
    assert result.reasons()[:3] == ["rule: r", "rule: r", "15% step limit"]


def test_entering_and_leaving_a_promotion_are_exempt():
    rules = rule(max_changes=0) + rule("promo", promotion=["40%", "50%"], start=1, until=2)
    assert plan(rules).prices() == [10, 6, 6, 10]


def test_leaving_a_promotion_that_has_just_ended_is_exempt():
    rules = rule(promotion="40%", start=-2, until=-1)
    assert plan(rules, Product(price=6, regular=10)).prices() == [10, 11.5, 12, 12]


def test_a_markdown_never_goes_back_up():
    result = plan(rule(markdown=["40%", "50%"], start=1, until=1))
    assert result.prices() == [10, 6, 6, 6]
    assert result.reasons()[1:] == ["rule: r"] * 3


def test_a_markdown_under_way_is_not_entered_again():
    rules = rule(markdown=["20%", "50%"], start=-3)
    assert plan(rules, Product(price=6, regular=10)).prices() == [6] * 4


def test_the_solver_promotes_in_the_best_weeks():
    rules = rule(promotion=["30%", "40%"], max_promotion_weeks=2, max_changes=0)
    result = plan(rules, Product(price=7.5, regular=10, best=6, season={1: 3, 3: 2}))
    assert (result.prices(), result.regular()) == ([10, 6, 10, 6], [10] * 4)
    assert result.reasons() == ["back to the regular price", "rule: r"] * 2


def test_two_skus_are_never_promoted_together():
    rules = rule(promotion=["30%", "40%"], max_promotion_weeks=1, max_changes=0)
    products = [Product(sku, best=6, season={1: 3}) for sku in "AB"]
    result = plan(rules + rule("apart", never_promoted_together=["A", "B"]), *products)
    weeks = [result.prices(row).index(6) for row in (0, 1)]
    assert weeks[0] != weeks[1]


def test_a_planned_promotion_keeps_a_rival_off_promotion():
    rules = rule(sku="A", promotion=["30%", "40%"], max_promotion_weeks=4, max_changes=0)
    rules += rule("apart", never_promoted_together=["A", "B"])
    result = plan(rules, Product(best=6), Product("B", stated={2: 5}))
    assert result.prices() == [6, 6, 10, 6]


def test_a_stated_promotion_price_is_kept_whatever_the_ladder_and_the_step():
    result = plan(rule(endings=[0.99]), Product(stated={1: 5.55}, tried=(9, 13)))
    assert result.prices() == [10.99, 5.55, 10.99, 11.99]
    assert result.reasons()[1] == "planned promotion"
    assert not result.exceptions()


@pytest.mark.parametrize(
    ("by", "prices"), [(1, [12.5, 11.5]), ("50%", [13.86, 9.24]), ([-9, -2], [11, 13])], ids=str
)
def test_links(by, prices):
    result = plan(FREE + rule(above="A", below="B", by=by), Product(), Product("B"))
    assert [result.prices(row)[0] for row in (0, 1)] == pytest.approx(prices, abs=0.02)
    assert result.reasons(0)[0] == result.reasons(1)[0] == "rule: r"


def test_a_zone_is_optimised_over_its_total_demand():
    products = [Product("A", "x", best=9), Product("A", "y", best=11, size=30), Product("A", "z")]
    result = plan(rule(zone="north", location=["x", "y"]), *products)
    assert [result.prices(row)[-1] for row in range(3)] == [10.5, 10.5, 12]
    assert result.reasons() == ["rule: r"] * 4


def test_rules_with_one_label_make_one_family_at_each_location():
    products = [Product("A", "x", best=9), Product("B", "x", best=11), Product("A", "y")]
    result = plan(rule(family="f", sku="A") + rule(family="f", sku="B"), *products)
    assert [result.prices(row)[-1] for row in range(3)] == [10, 10, 12]


def test_a_new_store_follows_its_zone():
    new = Product("A", "y", hold=Hold.ONE_WEEK, tried=(10, 10))
    result = plan(rule(zone="all"), Product("A", "x"), new)
    assert result.prices(0) == result.prices(1) == [11.5, 12, 12, 12]
    assert result.reasons(1) == ["outside the tried range: r"] * 4


def test_a_zone_joins_after_lead_weeks_at_different_prices():
    products = [Product("A", "x", price=10), Product("A", "y", price=11)]
    result = plan("lead_weeks = 1" + rule(zone="all"), *products)
    assert (result.prices(0), result.prices(1)) == ([10, 11.5, 12, 12], [11, 11.5, 12, 12])


def test_a_rule_can_be_emptied_without_moving_the_others():
    rules = plan(rule("floor", min_price=1) + rule("cap", max_price=11)).rules
    assert plan(rules.without(0)).reasons() == ["rule: cap"] * 4
    assert plan(rules.without(1)).prices()[-1] == 12
