"""A large expected gain says where it comes from."""

import re

import numpy as np

from tests.support.shops import straight_sales


def run_on(cli, price, power=3, **columns):
    sales = straight_sales(
        weeks=len(price), price=price, units=100 * (10 / price) ** power, **columns
    )
    sales.to_csv("sales.csv", index=False)
    return cli("run", "sales.csv", "--json").json


def test_revenue_from_holding_a_rare_deal_price_is_doubted(cli):
    run = run_on(cli, np.resize([10, 10.5, 5, 10, 9.5, 10, 11, 10, 10, 10], 40))
    warnings = " ".join(run["warnings"])
    assert "100% of this gain needs prices that stay over 20% from the regular" in warnings
    # The default drift ends at 7.50, which sells 137% more for 78% more revenue.
    assert re.search("If they cost over 5[6-9]% of today's prices, it earns less profit", warnings)
    assert run["gain_low"] < 0.9 * run["expected_gain"]


def test_leaving_an_unusual_price_is_named_as_the_source(cli):
    price = np.r_[np.resize([10, 10.5, 9.5, 11], 39), 8.8]
    warnings = " ".join(run_on(cli, price, power=6, cost=8.3, regular_price=price)["warnings"])
    assert "100% of it comes from series whose regular price is over 10% from" in warnings


def test_a_modest_gain_needs_no_warning(cli):
    run = run_on(cli, np.resize([10.5, 9.5, 11, 10], 40), cost=7.5)
    assert run["expected_gain"] > 0
    assert run["warnings"] == []


def test_rounding_todays_price_is_no_move(cli):
    run = run_on(cli, np.full(20, 14.373))
    assert run["gain_low"] == run["expected_gain"] == run["gain_high"] == 0
