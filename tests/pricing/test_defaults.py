"""Prices with no rules given, and under stock."""

import gc

import numpy as np
import pytest

from pricecycle.records.fits import Hold
from pricecycle.rules.compiler import Compiler
from tests.support.small_shops import Product, plan, rule


def test_prices_climb_by_15_percent_rounded_inward_to_the_best():
    result = plan("", Product(best=15))
    assert result.prices() == [11.5, 13.22, 15, 15]
    assert result.reasons() == ["15% step limit"] * 2 + ["demand curve"] * 2
    assert result.plans.baseline[0] == pytest.approx(4 * 10 * 200)
    assert result.plans.value[0] == pytest.approx(sum(p * 10 * (30 - p) for p in result.prices()))


def test_prices_stop_at_the_edge_of_the_tried_range():
    result = plan("", Product(tried=(8, 11.009)))
    assert result.prices() == [11] * 4
    assert result.reasons() == ["edge of the tried range"] * 4


def test_todays_price_may_be_kept_outside_the_tried_range():
    result = plan("", Product(price=20, tried=(8, 12)))
    assert result.prices() == [20] * 4
    assert not result.exceptions()


def test_a_step_holds_from_both_the_exact_and_the_rounded_price():
    assert plan("", Product(price=9.9951, best=20)).prices()[0] == 11.49
    assert plan("", Product(price=10.0049, best=20)).prices()[0] == 11.5


def test_a_price_that_is_held_near_its_best_is_put_down_to_demand():
    result = plan("objective = 'profit'", Product(best=10, base=10, cost=2, costs={1: 2.1}))
    assert result.prices() == [11.04] * 4
    assert result.reasons()[0] == "demand curve"


def test_caution_keeps_todays_price():
    result = plan("", Product(caution=100))
    assert (result.prices(), result.reasons()) == ([10] * 4, ["caution"] * 4)


@pytest.mark.parametrize("hold", [hold for hold in Hold if hold])
def test_a_series_with_nothing_to_learn_from_holds_and_promises_nothing(hold):
    result = plan("", Product(hold=hold, price=3.456), Product("B"))
    assert result.prices() == [3.46] * 4
    assert result.reasons()[0].startswith("held: ")
    assert result.plans.value[0] == result.plans.baseline[0]
    assert result.prices(1)[-1] == 12


def test_a_held_series_takes_the_nearest_allowed_price():
    result = plan(rule(min_price=10.5), Product(hold=Hold.ONE_PRICE, tried=(10, 10)))
    assert result.prices() == [10.5] * 4
    assert result.reasons() == ["outside the tried range: r"] * 4


def test_in_a_run_for_profit_a_series_with_no_cost_holds():
    result = plan('objective = "profit"', Product(), Product("B", cost=2))
    assert (result.prices(), result.reasons()) == ([10] * 4, ["held: no cost"] * 4)
    assert result.prices(1)[-1] == 13
    assert result.plans.value[0] == 0


def test_scarce_stock_raises_prices():
    result = plan("", Product(price=14, stock=400))
    assert (result.prices(), result.reasons()) == ([14] * 4, ["stock"] * 4)
    assert result.plans.stock_raised[0]
    assert result.plans.lost_units[0] == 0


def test_stock_limits_only_its_own_weeks():
    result = plan("stock_weeks = 2\n" + rule(max_change="100%"), Product(stock=200))
    assert result.prices() == [14, 14, 12, 12]


def test_receipts_arrive_at_the_start_of_their_week():
    result = plan(rule(max_change="100%"), Product(stock=80, receipts={1: 1000}))
    assert result.prices() == [16, 12, 12, 12]


def test_sales_are_capped_where_even_the_highest_price_sells_out():
    result = plan(rule(max_price=10), Product(stock=200))
    assert result.plans.units[0].tolist() == pytest.approx([140, 60, 0, 0])
    assert result.plans.lost_units[0] == pytest.approx(360)
    assert not result.exceptions()


def test_a_stock_target_lowers_prices_until_its_date():
    result = plan(rule(max_left=700, until=1) + rule(max_change="100%"), Product(stock=1000))
    assert result.prices() == [9, 9, 12, 12]
    assert result.reasons()[:2] == ["stock"] * 2
    assert result.plans.excess_units[0] == 0


def test_a_target_out_of_reach_bends_no_rule_and_reports_the_excess():
    result = plan(rule(max_left=0, min_price=9), Product(stock=1000))
    assert result.prices() == [9] * 4
    assert result.plans.excess_units[0] == pytest.approx(400)


def test_a_target_beyond_the_plan_has_no_effect_yet():
    assert plan(rule(max_left=0, until=4), Product(stock=1000)).prices()[-1] == 12


@pytest.mark.parametrize(("salvage", "price"), [(0, 12), (2, 13), ("50%", 13.5)])
def test_salvage_takes_the_place_of_cost(salvage, price):
    rules = 'objective = "profit"' + rule(salvage=salvage, max_change="100%")
    assert plan(rules, Product(cost=6, stock=1000)).prices() == [price] * 4


def test_orders_are_off_unless_asked_for():
    assert np.isnan(plan("", Product(stock=100)).plans.orders).all()


def test_orders_cover_the_weeks_with_no_delivery():
    rules = rule(orders=True, holding_cost=0.001) + rule(max_order=0, start=2, until=2)
    result = plan(rules, Product(price=12, stock=120), Product("B"))
    assert result.plans.orders[0].tolist() == pytest.approx([0, 240, 0, 120], abs=0.2)
    assert result.plans.lost_units[0] == 0
    assert np.isnan(result.plans.orders[1]).all()


def test_a_series_that_may_order_is_not_said_to_lack_receipts():
    result = plan(rule(orders=True, order_cost=2), Product(stock=10))
    assert (result.prices()[-1], result.plans.stock_raised[0]) == (13, False)


def test_a_held_series_gets_its_orders_too():
    result = plan(rule(orders=True, holding_cost=0.1), Product(stock=0, hold=Hold.ONE_PRICE))
    assert result.plans.orders[0].tolist() == pytest.approx([140] * 4)


def test_lead_weeks_take_approved_prices_or_else_todays():
    result = plan("lead_weeks = 2" + rule(max_price=11), Product(best=20, approved={1: 8, 2: 5}))
    assert result.prices() == [10, 8, 9.2, 10.58]
    assert result.reasons()[:2] == ["lead time"] * 2


def test_one_bundles_failure_leaves_the_others_priced(monkeypatch):
    compile_bundle = Compiler.compile

    def fragile(compiler, bundle, **others):
        if bundle.members[0].today == 7_000_000:
            raise ArithmeticError("overflow")
        return compile_bundle(compiler, bundle, **others)

    monkeypatch.setattr(Compiler, "compile", fragile)
    result = plan("", Product(price=7), Product("B"))
    assert (result.prices(), result.exceptions()) == ([7] * 4, [("failed", None, None)])
    assert result.prices(1)[-1] == 12


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_curve_that_cannot_be_read_leaves_the_others_priced():
    result = plan("", Product(price=7, size=float("inf")), Product("B"))
    assert (result.prices(), result.exceptions()) == ([7] * 4, [("failed", None, None)])
    assert result.prices(1)[-1] == 12


def test_a_solve_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    plan("", Product())
    assert gc.get_threshold() == before


def test_with_no_stock_at_all_the_price_stays_and_the_reason_says_why():
    result = plan("", Product(stock=0))
    assert (result.prices(), result.reasons()) == ([10] * 4, ["stock"] * 4)


def test_selling_out_does_not_give_up_revenue_to_land_on_the_last_unit():
    rules = rule(endings=[0.99], max_left=0, never_raise=True, max_change="50%")
    product = Product(price=14, stock=1003, season={t: 1 + t / 37 for t in range(6)})
    result = plan(rules, product, weeks=6)
    continuous = plan(rule(max_left=0, never_raise=True, max_change="50%"), product, weeks=6)
    assert result.plans.units.sum() == pytest.approx(1003)
    assert result.plans.lost_units[0] <= 0.005 * 1003
    assert result.plans.value[0] >= 0.99 * continuous.plans.value[0]


@pytest.mark.parametrize(("price", "changes"), [(2.0, 1), (200.0, 0)])
def test_scarce_stock_does_not_make_a_price_flip_by_a_cent(price, changes):
    """The stock lasts exactly at half a cent above today's price."""
    facts = {"best": 0.6 * price, "size": 100, "tried": (price / 2, price * 2)}
    stock = 12 * 100 * (0.2 * price - 0.005)
    prices = plan("", Product(price=price, stock=stock, **facts), weeks=12).prices()
    assert prices == sorted(prices, reverse=True)
    assert (prices[0], len(set(prices)) - 1) == (pytest.approx(price + 0.01), changes)
