"""Regular prices through whole cycles: from the sales, by way of approved plans, to the tills."""

import pandas as pd
import pytest

from tests.review.decisions.shop import WEEKS, on_both, write
from tests.support.shops import straight_sales, tamper


def ending_with(prices, sku="A", **columns):
    sales = straight_sales(sku, cost=2)[-len(prices) :]
    return sales.assign(price=prices, units=[450 - 10 * price for price in prices], **columns)


@on_both
def test_a_markdown_is_off_the_full_price_however_often_it_is_planned(shop):
    rules = f'[[rule]]\nmarkdown = "50%"\nuntil = {WEEKS[0]}\n'
    rules += f'[[rule]]\nmarkdown = "70%"\nfrom = {WEEKS[1]}\n'
    shop.open(rules, [ending_with([40] * 8 + [32] * 3 + [28] * 3 + [20])])
    assert shop.prices()["A"] == [20, 12, 12, 12]
    for run, week in enumerate(WEEKS[:3], 1):
        shop("approve", run)
        shop.sell(week, A=shop.prices()["A"][0])
        shop("run")
        table = shop.table()
        assert {*zip(table["price"], table["regular_price"], table["price_type"], strict=True)} == {
            (12, 40, "markdown")
        }


def test_the_tills_get_a_promotions_start_its_end_and_the_return(shop):
    shop.open("[[rule]]\nmax_changes = 0")
    shop("import", "promotions", write("p.csv", f"sku,from,until,price\nA,{WEEKS[0]},2026-01-11,8"))
    shop("run")
    columns = ["price", "regular_price", "price_type", "promotion_until", "return_price"]
    expected = [[8, 10, "promotion", "2026-01-11", 10]], [], [[10, 10, "regular", "", ""]]
    for run, (week, rows) in enumerate(zip(WEEKS, expected, strict=False), 2):
        assert shop.table(run, "--changes")[columns].to_numpy().tolist() == rows
        shop("approve", run)
        shop.sell(week, **{sku: prices[0] for sku, prices in shop.prices().items()})
        shop("run")


def test_the_summary_and_explain_split_the_gain_and_say_what_was_inferred(shop):
    shop.open("[[rule]]\nname = 'cap'\nmax_price = 9\nmax_change = 0.5")
    run, told = shop.shown(1), shop("explain", 1, "A", "--json").json
    assert run["gain_from_rules"] == run["expected_gain"] == 3 * told["gain_from_rules"] < 0
    assert run["gain_from_pricing"] == told["gain_from_pricing"] == 0
    assert (run["regular_prices_inferred"], told["regular_source"]) == (3, "inferred")
    assert "so it was inferred" in shop("runs", "show", 1).out
    assert "3 of 3 series would have exceptions: 3 for “cap”" in shop("rules", "check").out
    assert "3 series have exceptions: 3 for “cap”" in shop("approve", 1).err


def test_an_override_of_a_lead_week_is_told_with_its_date(shop):
    shop.open("lead_weeks = 1")("override", 1, "A", "9", "--week", WEEKS[0], "--force")
    words = shop("explain", 2, "A", "--json").json["words"]
    assert words["price"].startswith("An override sets it to 9.00 (-10.0%) on 29 Dec 2025")
    assert words["why"].startswith("An override decides it")


@pytest.mark.parametrize(
    ("rules", "prices", "expected"),
    [
        ('[[rule]]\nmarkdown = "30%"', [40] * 8 + [28] * 3, [28] * 4),
        (
            f'[[rule]]\npromotion = "20%"\nfrom = {WEEKS[1]}\nuntil = {WEEKS[1]}',
            [40] * 8,
            [32] + [40] * 3,
        ),
    ],
)
def test_a_deal_that_an_earlier_release_approved_leaves_the_regular_price(
    shop, engine, rules, prices, expected
):
    shop.open(f"lead_weeks = 1\n{rules}", [ending_with(prices)])("approve", 1)
    tamper(engine, "UPDATE prices SET regular_price = NULL, price_type = NULL")
    shop.sell(WEEKS[0], A=prices[-1])
    shop("run")
    assert (shop.prices()["A"], set(shop.table()["regular_price"])) == (expected, {40})


def test_a_series_with_no_rate_among_taxed_ones_is_warned_of(shop):
    shop.open("", [straight_sales("A", cost=2, tax="20%"), straight_sales("B", cost=2)])
    assert "1 have none, such as 'B'" in " ".join(shop.shown(1)["warnings"])
    ruled = shop("run", "--rules", write("tax.toml", '[[rule]]\ntax = "0%"'), "--json").json
    assert "have none" not in " ".join(ruled["warnings"])


def test_a_young_line_with_one_price_is_cleared_on_an_assumed_elasticity(shop):
    rules = '[[rule]]\nmarkdown_steps = "20%"\nmax_left = 0\nassumed_elasticity = -2.5'
    shop.open("", [straight_sales("B", cost=2), ending_with([40] * 12, stock=9000)])
    shop("run", "--rules", write("adjusted.toml", f"horizon_weeks = 4\n{rules}"))
    assert shop.prices()["A"] == [32] * 4


@pytest.mark.parametrize(
    ("rules", "prices", "key"),
    [
        ("", [0.002] * 6, "`currency_decimals`"),
        ('[[rule]]\nmarkdown_steps = "20%"\nmax_left = 0', [40] * 6, "`assumed_elasticity`"),
    ],
)
def test_a_warning_names_the_key_that_helps(shop, rules, prices, key):
    shop.open(rules, [pd.concat([ending_with(prices, stock=9000)])])
    assert key in " ".join(shop.shown(1)["warnings"])
