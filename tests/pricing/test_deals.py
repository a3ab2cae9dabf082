"""Promotions and markdowns lie on top of the regular price."""

from itertools import combinations_with_replacement

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.errors import InputError
from pricecycle.pricing.findings import check_rules
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import Mark
from tests.support.small_shops import Product, inputs, override, plan, rule, rules_of

ON_DEAL = Product(price=1.99, regular=2.69, best=2.69, tried=(1, 4))
STEPS = {"markdown_steps": ["20%", "30%", "50%", "70%"]}
DRESS = {"price": 40, "best": 30, "size": 1, "tried": (40, 40)}


def test_a_deal_under_way_ends_at_once_and_no_gain_is_claimed():
    rules = rule(max_change="10%", min_weeks_between_changes=2)
    result = plan(rules, ON_DEAL)
    assert (result.prices(), result.types()) == ([2.69] * 4, "RRRR")
    assert result.reasons()[0] == "back to the regular price"
    assert result.plans.value[0] == result.plans.baseline[0]
    assert plan(rules, ON_DEAL, overrides=[override(2.69)]).prices()[0] == 2.69


def test_a_deal_that_was_only_inferred_may_end_at_a_new_regular_price():
    result = plan("", Product(price=8, best=9, regular=10, kind=PriceType.PROMOTION))
    assert (result.prices(), result.types()) == ([9] * 4, "RRRR")


def test_an_override_can_keep_a_deal_on():
    result = plan("", ON_DEAL, overrides=[override(1.99)])
    assert (result.prices()[:2], result.regular(), result.types()) == (
        [1.99, 2.69],
        [2.69] * 4,
        "PRRR",
    )


@pytest.mark.parametrize("keys", [{"frozen": True}, {"never_raise": True}])
def test_a_rule_against_rises_keeps_a_deal_that_was_not_announced(keys):
    unplanned = Product(price=8, best=10, regular=10, kind=PriceType.PROMOTION)
    assert plan(rule(**keys), unplanned).prices() == [8] * 4
    assert plan(rule(**keys, regular_only=True), unplanned).prices() == [10] * 4
    assert plan(rule(**keys), Product(price=8, regular=10)).prices() == [10] * 4


def test_markdowns_are_taken_off_the_regular_price_and_never_move_it():
    dress = Product(price=20, regular=40, kind=PriceType.MARKDOWN, tried=(20, 40))
    result = plan(rule(markdown="50%", until=1) + rule("final", markdown="70%", start=2), dress)
    assert (result.prices(), result.regular(), result.types()) == (
        [20, 20, 12, 12],
        [40] * 4,
        "MMMM",
    )


def test_a_markdown_under_way_stays_with_no_rule():
    assert plan("", Product(price=6, regular=10, kind=PriceType.MARKDOWN)).prices() == [6] * 4


def test_a_discount_is_true_of_the_regular_price_of_its_own_week_too():
    result = plan(rule(promotion=["20%", "30%"], start=2, until=2), Product(best=20))
    assert result.prices() == [11.42, 11.42, 8, 11.42]
    assert (result.regular(), result.types()) == ([11.42] * 4, "RRPR")


@pytest.mark.parametrize(("only", "price"), [({"regular_only": True}, 4.79), ({}, 3.29)])
def test_a_promotion_moves_a_linked_sku_only_if_the_link_binds_deals(only, price):
    small = Product("S", price=2.69, best=2.69, stated={1: 1.99})
    link = rule("sizes", above="L", below="S", by=[0, 1.3 if not only else 2.1], **only)
    regular = 4.79 if only else 3.99
    result = plan(link, small, Product("L", price=regular, best=regular))
    assert result.prices(1) == [regular, price, regular, regular]
    assert result.regular(1) == [regular] * 4
    assert bool(result.plans.marks[1] & Mark.FOLLOWS_DEAL) == (not only)
    assert only or result.details(1)[1] == "above, S on promotion"


def test_one_stores_promotion_does_not_stop_its_zone_from_being_repriced():
    stores = Product("A", "x", stated={0: 5}), Product("A", "y")
    result = plan(rule(zone="z", regular_only=True), *stores)
    assert (result.prices(0)[0], result.regular(0)[0], result.prices(1)[0]) == (5, 11.5, 11.5)


def test_a_planned_promotion_is_in_the_baseline_and_a_rules_is_its_cost():
    stated = plan("", Product(best=10, stated={1: 8})).plans
    assert stated.value[0] == stated.baseline[0]
    asked = plan(rule(promotion="20%", start=1, until=1), Product(best=10)).plans
    assert asked.gain_from_rules[0] == asked.value[0] - asked.baseline[0] == pytest.approx(-40)


def test_the_gain_is_split_at_the_least_change_that_obeys_the_rules():
    plans = plan(rule(max_price=9), Product(best=8.5)).plans
    assert plans.gain_from_rules[0] == pytest.approx(4 * (9 * 80 - 10 * 70))
    assert plans.value[0] - plans.baseline[0] == pytest.approx(4 * (8.5 * 85 - 10 * 70))


def test_the_stock_that_a_promotion_takes_is_not_sold_before_it():
    result = plan(rule(max_change="100%"), Product(price=14, stock=460, stated={3: 8}))
    assert result.prices() == [14, 14, 14, 8]


def test_a_chosen_promotion_gets_its_lift_less_the_dip_after_it():
    rules = rules_of(rule(promotion="20%", max_promotion_weeks=1))
    series, fits, frame = inputs([Product(best=10, lift=1.5, season={1: 2})], rules)

    def units(fits):
        solved = solve(series, fits, frame, rules)
        assert not check_plans(series, fits, solved, frame, rules)
        return solved.plans.units[0].round().tolist()

    assert units(fits) == [100, 360, 100, 100]
    assert units(fits.replace(lift=fits.lift / 1.5)) == [100, 200, 100, 100]
    assert units(fits.replace(dip=fits.dip + 0.05)) == [100, 360, 99, 99]
    assert units(fits.replace(dip=fits.dip + 0.5)) == [100, 200, 100, 100]


@pytest.mark.parametrize("seed", range(12))
def test_the_steps_chosen_are_the_best_of_all_calendars(seed):
    draw = np.random.default_rng(seed)
    stock, season, salvage = draw.uniform(60, 280), draw.uniform(0.5, 1.5, 6), draw.uniform(0, 9)
    target = {"max_left": 0} if seed % 2 else {}
    rules = rule(**STEPS, **target, salvage=round(salvage, 2))
    result = plan(rules, Product(**DRESS, stock=stock, season=dict(enumerate(season))), weeks=6)
    prices = np.array(list(combinations_with_replacement([40, 32, 28, 20, 12], 6)))
    sold = np.diff(np.minimum((season * (60 - prices)).cumsum(axis=1), stock), prepend=0)
    left = (stock - sold.sum(axis=1)).round(9)
    value = (prices * sold).sum(axis=1) + round(salvage, 2) * left
    assert result.plans.value[0] == pytest.approx(
        value[left == left.min()].max() if target else value.max()
    )
    assert result.regular() == [40] * 6


def test_what_will_sell_out_is_not_cut_and_what_will_not_is():
    lines = Product(**DRESS, stock=35), Product("B", **DRESS, stock=528)
    result = plan(rule(**STEPS, max_left=0, endings=[0.99]), *lines)
    assert (result.prices(0), result.prices(1)) == ([40] * 4, [11.99] * 4)
    assert result.details(1) == ["markdown_steps"] * 4


def test_a_long_season_is_thinned_and_claims_no_bound():
    result = plan(rule(**STEPS, max_left=0), Product(**DRESS, stock=900), weeks=30)
    assert (result.plans.excess_units[0], result.plans.gap[0]) == (0, 1)
    assert result.plans.value[0] > 0.99 * 900 * 30


def test_a_step_that_was_taken_is_never_taken_back():
    dress = Product(**DRESS | {"price": 28}, regular=40, kind=PriceType.MARKDOWN, stock=10)
    assert plan(rule(**STEPS), dress).prices() == [28] * 4
    with pytest.raises(InputError, match="breaks r"):
        plan(rule(**STEPS), dress, overrides=[override(25)])


def test_a_line_with_no_response_is_marked_as_not_cleared():
    result = plan(rule(**STEPS, max_left=0), Product(**DRESS, stock=528, hold=Hold.ONE_PRICE))
    assert (result.prices(), bool(result.plans.marks[0] & Mark.NOT_CLEARED)) == ([40] * 4, True)


def test_a_conflict_gives_a_link_in_the_rules_own_figure():
    rules = rule("link", above="A", below="B", by=["10%", "47%"])
    rules = rules_of(rules + rule(sku="A", min_price=20) + rule(sku="B", max_price=10))
    series, _, frame = inputs([Product(price=20), Product("B")], rules)
    assert "A at most 47% above B (link)" in check_rules(series, frame, rules)[0].message


@pytest.mark.parametrize(
    ("field", "week", "value", "words"),
    [
        ("regular", 1, 9_000_000, "under a deal"),
        ("price", 3, 9_000_000, "does not fit its regular price"),
        ("price", 3, 21_000_000, "is no step"),
        ("price", 3, 32_000_000, "goes back up"),
    ],
)
def test_verify_finds_a_broken_markdown(field, week, value, words):
    rules = rules_of(rule(**STEPS, max_left=0))
    dress = Product(**DRESS, stock=10 if "fit" in words else 500)
    series, fits, frame = inputs([dress], rules)
    solved = solve(series, fits, frame, rules)
    getattr(solved.plans, field)[0, week] = value
    assert words in " ".join(map(str, check_plans(series, fits, solved, frame, rules)))
