"""When rules cannot all hold: returning, giving way, conflicts and overrides."""

import pytest

from pricecycle.errors import InputError
from pricecycle.pricing.findings import check_rules
from pricecycle.rules.lint import rule_warnings
from tests.support.small_shops import Product, inputs, override, plan, rule, rules_of


def check(text, *products):
    rules = rules_of(text)
    series, _, frame = inputs(products or [Product()], rules)
    return check_rules(series, frame, rules)


def warnings(text, *products):
    rules = rules_of(text)
    series, _, frame = inputs(products or [Product()], rules)
    return rule_warnings(series, rules, frame)


def test_the_plan_returns_to_a_broken_rule_as_fast_as_the_step_allows():
    result = plan(rule(min_price=14), Product(best=5))
    assert result.prices() == [11.5, 13.22, 14, 14]
    assert result.exceptions() == [("returning", "r", 0), ("returning", "r", 1)]
    assert result.solved.exceptions[0].message == (
        "A, week of 2027-03-01: floor 14.00 (r) is not met yet, at 11.50"
    )


def test_returning_keeps_to_the_ladder_and_the_spacing():
    rules = rule(max_price=8) + rule("shelf", endings=[0.99], min_weeks_between_changes=2)
    assert plan(rules, Product(since=1)).prices() == [10, 8.99, 8.99, 7.99]


def test_returning_with_one_change_left_makes_it_at_once():
    assert plan(rule(min_price=14) + rule(max_changes=1), Product(best=5)).prices() == [11.5] * 4


def test_returning_leaves_the_tried_range_by_as_little_as_it_can():
    result = plan(rule(min_price=12), Product(best=20, tried=(8, 10)))
    assert result.prices() == [11.5, 12, 12, 12]
    assert result.reasons() == ["outside the tried range: r"] * 4


def test_a_broken_link_closes_from_both_sides():
    result = plan(rule(above="A", below="B"), Product(best=5), Product("B", price=16, best=20))
    assert (result.prices(0)[0], result.prices(1)[0]) == (11.5, 13.6)
    assert result.exceptions(0) == result.exceptions(1) == [("returning", "r", 0)]


def test_a_zone_far_apart_meets_as_soon_as_it_can_and_is_then_optimised():
    products = [
        Product("A", place, price=price) for place, price in zip("xyz", (9, 12, 15), strict=True)
    ]
    result = plan(rule(zone="all"), *products)
    assert result.prices(0)[1:] == result.prices(1)[1:] == result.prices(2)[1:]
    assert (result.prices(0)[0], result.prices(2)[0], result.prices(0)[-1]) == (10.35, 12.75, 12)
    assert result.exceptions(1) == [("returning", "r", 0)]


def test_the_lowest_priority_gives_way_first_and_by_as_little_as_it_can():
    rules = rule("floor", min_price=11, priority=2) + rule("cap", max_price=9, priority=1)
    result = plan(rules, Product(best=20))
    assert result.prices() == [11] * 4
    assert {name for _, name, _ in result.exceptions()} == {"cap"}


def test_a_rule_gives_way_only_in_the_weeks_that_need_it():
    rules = rule("margin", min_price=9, priority=1) + rule(
        promotion=["20%", "50%"], start=1, until=1
    )
    result = plan(rules, Product(best=5))
    assert result.prices() == [9, 8, 9, 9]
    assert result.exceptions() == [("gave_way", "margin", 1)]


def test_a_step_with_a_priority_gives_way_to_a_firm_floor():
    result = plan(rule("step", max_change=1, priority=1) + rule(min_price=14), Product(best=20))
    assert result.prices() == [14, 15, 16, 17]
    assert result.exceptions() == [("gave_way", "step", 0)]


def test_a_limit_on_the_number_of_changes_gives_way_by_one():
    rules = rule("few", max_changes=0, priority=1) + rule(min_price=11, start=2)
    result = plan(rules, Product(best=20))
    assert result.prices() == [11.5] * 4
    assert result.exceptions() == [("gave_way", "few", None)]


def test_a_conflict_holds_only_its_own_bundle():
    rules = rule(sku="A", min_price=12) + rule(sku="A", max_price=9) + rule(above="B", below="A")
    result = plan(rules, Product(), Product("B"), Product("C"))
    assert result.prices(0) == result.prices(1) == [10] * 4
    assert result.reasons(1) == ["held: rules conflict"] * 4
    assert result.exceptions(1) == [("conflict", None, None)]
    assert (result.prices(2)[-1], result.exceptions(2)) == (12, [])


def test_a_conflict_names_the_fewest_rules_with_the_week_and_the_numbers():
    rules = rule("shelf", endings=[0.99]) + rule("margin", min_margin="50%")
    rules += rule("spring promotion", max_price=9.99, start=2) + rule("cap", max_price=20)
    (finding,) = check(rules, Product(cost=6, price=13))
    assert finding.rules == ("margin", "spring promotion")
    assert finding.message == (
        "A, week of 2027-03-15: floor 12.00 (margin) is above ceiling 9.99 (spring promotion)"
    )


def test_a_conflict_through_a_link_names_all_three_rules():
    rules = rule("cap", sku="A", max_price=10) + rule("floor", sku="B", min_price=10)
    rules += rule("link", above="A", below="B", by=0.5) + rule("other", max_changes=3)
    (finding,) = check(rules, Product(), Product("B"))
    assert finding.rules == ("cap", "floor", "link")
    assert "A at least 0.50 above B (link)" in finding.message


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (rule(min_price=20, start=1), "largest change 15% (the default"),
        (rule(min_price=11) + rule("down", never_raise=True), "no rise (down)"),
        (rule(fixed_price=11) + rule("shelf", endings=[0.99]), "endings 0.99 (shelf)"),
        (rule(min_price=11) + rule("ice", frozen=True), "is above ceiling 10.00 (ice)"),
    ],
)
def test_other_conflicts(rules, words):
    (finding,) = check(rules)
    assert (finding.kind, words in finding.message) == ("conflict", True)
    assert plan(rules).solved.exceptions[0].message == finding.message


def test_check_tells_what_would_give_way_or_be_returned_to():
    (finding,) = check(rule(min_price=14))
    assert finding.kind == "returning"
    assert finding.message.endswith("floor 14.00 (r) would still be broken in 2 weeks")
    assert check(rule(min_price=11)) == []


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            rule(category="Toy", max_price=5),
            'category "Toy" matches nothing. The nearest is "Toys"',
        ),
        (rule(above="A", below="Z"), 'SKU "Z" matches nothing'),
        (rule(sku="B", category="Toys", max_price=5), "no series meets all"),
        (rule(max_price=5, start=9), "dates match nothing"),
        (rule(min_margin=1), "skips 2 series with no cost"),
        (rule("x", above="A", below="B") + rule("y", above="B", below="A"), "circle of links"),
    ],
)
def test_warnings(rules, words):
    (warning,) = warnings(rules, Product(category="Toys"), Product("B"))
    assert words in warning


def test_an_override_replans_its_bundle_round_it():
    result = plan(rule(above="A", below="B"), Product(), Product("B"), overrides=[override(9, 1)])
    assert result.prices(0) == result.prices(1) == [10.58, 9, 10.35, 11.9]
    assert result.reasons()[1] == "override"
    assert not result.solved.exceptions


def test_an_override_may_leave_the_tried_range():
    assert plan("", Product(tried=(9, 10)), overrides=[override(11)]).prices() == [11, 10, 10, 10]


@pytest.mark.parametrize(
    ("rules", "price", "words"),
    [
        (rule("cap", max_price=10.5), 11, "breaks cap"),
        (rule("soft", max_price=10.5, priority=1), 11, "breaks soft"),
        (rule("shelf", endings=[0.99]), 11, "breaks shelf"),
        ("", 20, "largest change 15%"),
        ("", 10.001, "at most 2 decimals"),
        ("lead_weeks = 1", 10, "lead_weeks"),
    ],
)
def test_an_override_that_breaks_a_rule_is_refused_by_name(rules, price, words):
    with pytest.raises(InputError, match=words):
        plan(rules, overrides=[override(price)])


def test_a_forced_override_breaks_only_what_it_must():
    result = plan(rule("cap", max_price=10.5), overrides=[override(11, forced=True)])
    assert result.prices() == [11, 10.5, 10.5, 10.5]
    assert result.exceptions() == [("forced", "cap", 0)]


def test_an_earlier_override_outlasts_a_forced_one():
    result = plan("", overrides=[override(10, 1), override(200, 0, forced=True)])
    assert result.prices()[:2] == [200, 10]


def test_a_forced_override_in_a_lead_week_moves_the_start():
    result = plan("lead_weeks = 1", overrides=[override(5, forced=True)])
    assert result.prices()[:2] == [5, 5.75]
    assert result.exceptions() == [("forced", None, 0)]


def test_too_many_overlapping_quotas_are_refused_at_once():
    quotas = (rule(f"q{n}", max_changes=4, start=n, until=n + 25) for n in range(26))
    rules = rules_of(rule(min_price=11) + "".join(quotas), 52)
    (exception,) = plan(rules).solved.exceptions
    assert "too many combinations" in exception.message
    series, _, frame = inputs([Product()], rules)
    with pytest.raises(InputError, match="too many combinations"):
        check_rules(series, frame, rules)
