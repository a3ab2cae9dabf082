"""Large zones whose stores start at different prices."""

from dataclasses import replace

import numpy as np

from pricecycle.pricing.findings import check_rules
from pricecycle.pricing.priorities import meetings
from pricecycle.records.plans import UNKNOWN_GAP
from tests.pricing.test_random_shops import random_shop
from tests.support.small_shops import Product, inputs, override, plan, rule, rules_of

ZONE = rule("zone", zone="all")


def stores(sku="A", low=8.0, high=13.0, **facts):
    prices = np.linspace(low, high, 11).round(2).tolist()
    return [Product(sku, f"{at:02}", price=price, **facts) for at, price in enumerate(prices)]


def spreads(result, rows=range(11)):
    return np.ptp([result.prices(row) for row in rows], axis=0).round(2).tolist()


def test_stores_close_in_at_full_speed_and_then_take_the_best_price():
    result = plan(ZONE, *stores(best=12))
    assert spreads(result) == [round(13 * 0.85 - 8 * 1.15, 2), 0, 0, 0]
    assert result.prices()[1:] == [10.58, 12, 12]
    assert result.exceptions(5) == [("returning", "zone", 0)]


def test_one_stores_tried_range_does_not_drag_its_zone_below_the_middle_price():
    odd = Product("A", "odd", price=8.0, best=12, tried=(7, 8.5))
    result = plan(ZONE, *stores(best=12), odd)
    assert {result.prices(row)[-1] for row in range(12)} == {10.5}


def test_the_meeting_waits_for_the_weeks_between_changes():
    rules = ZONE + rule(endings=[0.09, 0.49, 0.99], min_weeks_between_changes=2)
    result = plan(rules, *stores(since=1), weeks=6)
    assert spreads(result) == [5, 2, 2, 0, 0, 0]


def test_stores_that_can_never_meet_get_as_near_as_they_can():
    result = plan(ZONE + rule(max_changes=1), *stores())
    assert spreads(result) == [1.85] * 4


def test_a_link_that_holds_is_kept_while_its_zones_meet():
    rules = ZONE + rule("link", above="B", below="A", by=1)
    result = plan(rules, *stores("A", best=14), *stores("B", 9, 14, best=9))
    assert spreads(result)[1:] == spreads(result, range(11, 22))[1:] == [0, 0, 0]
    assert {name for row in range(22) for _, name, _ in result.exceptions(row)} == {"zone"}


def test_a_step_with_a_priority_gives_way_so_that_they_meet_at_once():
    result = plan(ZONE + rule("step", max_change="10%", priority=1), *stores())
    assert spreads(result) == [0] * 4


def test_an_override_in_one_store_moves_its_zone():
    result = plan(ZONE, *stores(), overrides=[override(11, week=2, row=3)])
    assert [result.prices(row)[2] for row in range(11)] == [11] * 11


def test_a_forced_override_in_one_store_delays_the_meeting():
    result = plan(ZONE, *stores(), overrides=[override(18, row=3, forced=True)], weeks=6)
    assert (result.prices(3)[0], result.exceptions(3)[0]) == (18, ("forced", None, 0))
    assert [spread > 0 for spread in spreads(result)] == [True] * 3 + [False] * 3


def test_check_foresees_how_long_it_takes():
    rules = rules_of(ZONE)
    series, _, frame = inputs(stores(), rules)
    assert [finding.message for finding in check_rules(series, frame, rules)] == [
        "A at 11 locations, week of 2027-03-01: one price (zone) would still be broken in 1 week"
    ]


def test_random_shops_verify_when_planned_as_large_ones(monkeypatch):
    monkeypatch.setattr(meetings, "SMALL_BUNDLE", 0)
    shops = (random_shop(seed) for seed in range(100, 170))
    for rules, products in shops:
        if any(one.zone or one.family for one in rules.rule):
            assert "failed" not in {one.kind for one in plan(rules, *products).solved.exceptions}


def test_a_plan_that_has_yet_to_meet_claims_no_bound():
    for products in (stores(), stores()[::10], stores(low=10, high=10.5)):
        assert set(plan(ZONE, *products).plans.gap) == {UNKNOWN_GAP}
    assert plan(ZONE, *stores(low=10, high=10)).plans.gap.max() < 1e-4


def test_chosen_promotions_do_not_put_off_the_meeting():
    rules = ZONE + rule(promotion=["10%", "40%"], max_promotion_weeks=1)
    result = plan(rules, *stores(low=9, high=11, best=5), weeks=6)
    assert spreads(result) == [0] * 6


def test_a_conflict_in_a_zone_names_the_stores_that_it_lies_in():
    rules = ZONE + rule("floor", location="02", min_price=11)
    result = plan(rules + rule("cap", location="07", max_price=10), *stores())
    (message,) = {one.message for one in result.solved.exceptions}
    assert message.startswith("A at 02 and A at 07, week of 2027-03-01: floor 11.00")


def test_each_store_waits_only_for_its_own_last_change():
    rules = ZONE + rule(location="slow", min_weeks_between_changes=3)
    quick, slow = Product(location="quick", best=11, since=1), Product(location="slow", best=11)
    assert plan(rules, quick, slow).prices() == [11] * 4
    assert plan(rules, quick, replace(slow, since=2)).prices() == [10, 11, 11, 11]
