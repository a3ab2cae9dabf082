"""`explain` on a shop whose answers have a closed form.

Each SKU sells `200 - 10 * price`, costs 2.00 and stands at 10.00. A week earns 800 at 10.00, 807.50
at 10.50 or 11.50, and 810 at 11.00, which is the best price.
"""

from pathlib import Path

import pandas as pd
import pytest

from pricecycle.records.plans import Reason
from pricecycle.review.explanations import wording
from pricecycle.rules.schema import KEYS, Rule
from pricecycle.rules.selection import Selection
from pricecycle.rules.wording import rule_terms
from tests.support.cli import call
from tests.support.shops import straight_sales

HOSTILE = ["=1+1", "</script><b>x", "[red]x[/red]", "\x1b]0;title\x07\x1b[31mx", "{rule}"]
RULES = """
demand = "paper"
[[rule]]
name = "ceiling"
sku = "CAPPED"
max_price = 10.50
[[rule]]
name = "idle floor"
min_price = 1
[[rule]]
name = "pair"
above = "LARGE"
below = "SMALL"
by = 1.00
[[rule]]
name = "clear out"
sku = "CLEARED"
max_left = 0
salvage = 1.00
[[rule]]
name = "[bold]odd\\u001b[2J {tried}"
sku = "[red]x[/red]"
max_price = 10.50
[[rule]]
name = "slow climb"
sku = "CLIMBING"
min_price = 11.50
max_change = 0.50
[[rule]]
name = "too low"
sku = "TORN"
max_price = 9
[[rule]]
name = "too high"
sku = "TORN"
min_price = 11
"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explain")
    names = ["FREE", "CAPPED", "LARGE", "SMALL", "SHORT", "CLEARED", "TORN", "CLIMBING", *HOSTILE]
    sales = [straight_sales(sku, cost=2.0, location="north") for sku in names]
    sales += [straight_sales("TWICE", cost=2.0, location=place) for place in ("north", "south")]
    sales += [straight_sales("COSTLESS", location="north")]
    sales += [straight_sales("DEAR", cost=9.0, location="north")]
    pd.concat(sales).to_csv(folder / "sales.csv", index=False)
    (folder / "rules.toml").write_text(RULES)
    (folder / "stock.csv").write_text("sku,location,stock\nSHORT,north,1105\nCLEARED,north,1235\n")
    (folder / "skus.csv").write_text("sku,name\nFREE,Green tea\n")

    def cli(*arguments, **options):
        return call(*arguments, "--db", f"sqlite:///{folder}/store.db", **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRICECYCLE_PROCESSES", "1")
        for kind in ("sales", "stock", "skus"):
            cli("import", kind, folder / f"{kind}.csv")
        cli("run", "--rules", folder / "rules.toml", expect=3)
    cli("override", 1, "CAPPED", "10.20", "--by", "Ann", "--note", "rival's price", expect=3)
    return cli


def costs(document):
    return {each["name"]: each["cost"] for each in document["rule_costs"]}


def test_it_gives_both_prices_the_units_the_gain_and_the_evidence(shop):
    told = shop("explain", 1, "FREE", "--json").json
    assert (told["current_price"], told["price"], told["reason"]) == (10, 11, "demand curve")
    assert told["expected_units"] == pytest.approx(13 * 90)
    assert told["gain_low"] < told["expected_gain"] == 13 * 10 < told["gain_high"]
    evidence = told["evidence"]
    assert (evidence["weeks_with_sales"], evidence["prices_tried"]) == (40, 5)
    assert (evidence["tried_low"], evidence["tried_high"], evidence["borrowed"]) == (8, 12, 0)
    assert told["rule_costs"] == []

    said = shop("explain", 1, "FREE").out
    assert "FREE at north (Green tea)" in said
    assert "Goes up from 10.00 to 11.00 (+10.0%) on 29 Dec 2025." in said
    assert "90 units in the week of 29 Dec 2025, and 1,170 over 13 weeks" in said
    assert "gains 130 in profit" in said
    assert "would sell 10% less. Nothing is borrowed" in said


def test_it_names_the_deciding_rule_and_its_cost(shop):
    told = shop("explain", 1, "CAPPED", "--json").json
    assert told["words"]["why"] == "The rule “ceiling” decides it: at most 10.50 (max_price)."
    assert costs(told) == {"ceiling": 13 * 2.5}


def test_a_link_costs_what_both_series_lose(shop):
    told = shop("explain", 1, "LARGE", "--json").json
    assert (told["price"], told["linked_series"]) == (11.5, 1)
    assert costs(told) == {"pair": 2 * 13 * 2.5}


def test_it_names_a_stock_limit_and_its_cost(shop):
    told = shop("explain", 1, "SHORT", "--json").json
    assert (told["price"], told["reason"]) == (11.5, "stock")
    assert costs(told) == {"stock": pytest.approx(13 * 2.5, abs=0.1)}
    assert told["weeks"][0]["stock_left"] == pytest.approx(1105 - 85)
    assert told["words"]["stock"].startswith("1,105 units on hand; 0 left after 13 weeks")


def test_salvage_still_counts_when_its_rule_is_lifted(shop):
    # A unit left over loses 1.00, so the best price is 10.50, which also meets the target.
    told = shop("explain", 1, "CLEARED", "--json").json
    assert told["price"] == 10.5
    assert costs(told).get("clear out", 0) == pytest.approx(0, abs=0.05)


def test_the_limits_that_hold_without_rules_have_costs_too(shop):
    # At a cost of 9.00, a week earns 212.50 at 11.50, 240 at 12.00 and 285.60 at 13.20.
    told = shop("explain", 1, "DEAR", "--json").json
    assert [week["price"] for week in told["weeks"][:2]] == [11.5, 12]
    assert costs(told) == {"15% step limit": 27.5, "tried range": pytest.approx(12 * 45.6)}


def test_another_price_is_judged_for_one_week_and_kept(shop):
    other = shop("explain", 1, "CAPPED", "--price", "9.50", "--json").json["what_if"]
    assert other["units"] == pytest.approx(105)
    assert (other["once"]["difference"], other["kept"]["difference"]) == (-20, -13 * 20)
    assert other["once"]["breaks"] == []
    later = shop("explain", 1, "CAPPED", "--price", "9.50", "--week", "2026-03-18", "--json").json
    assert later["what_if"]["week"] == "2026-03-16"
    assert later["what_if"]["kept"]["difference"] == -2 * 20


@pytest.mark.parametrize(
    ("sku", "price", "broken"),
    [
        ("CAPPED", "11", "ceiling"),
        ("FREE", "8", "15% step limit"),
        ("TORN", "10", "rules conflict"),
    ],
)
def test_another_price_says_what_an_override_would_be_refused_for(shop, sku, price, broken):
    assert f"need --force, because of “{broken}”" in shop("explain", 1, sku, "--price", price).out
    shop("override", "latest", sku, price, expect=2)


def test_another_price_stores_nothing_and_warns_outside_the_tried_range(shop):
    assert "outside the tried range" in shop("explain", 1, "FREE", "--price", "15").out
    assert shop("explain", "latest", "FREE", "--json").json["run_id"] == 2


def test_a_child_run_keeps_its_override_in_every_figure(shop):
    told = shop("explain", 2, "CAPPED", "--json").json
    assert (told["price"], told["reason"]) == (10.2, "override")
    assert "made by Ann" in told["words"]["why"]
    assert "rival's price" in told["words"]["why"]
    assert costs(told) == {"ceiling": 12 * 2.5}
    assert shop("explain", 2, "FREE", "--json").json["price"] == 11


def test_an_exception_is_told_once_for_each_rule(shop):
    told = shop("explain", 1, "CLIMBING", "--json").json
    assert told["words"]["exceptions"] == (
        "On 29 Dec 2025: floor 11.50 (slow climb) is not met yet, at 10.50. "
        "The same goes for 1 more week."
    )
    assert len(told["exceptions"]) == 2


def test_series_that_hold_say_why(shop):
    costless = shop("explain", 1, "COSTLESS", "--price", "11", "--json").json
    assert "no cost" in costless["words"]["why"]
    assert costless["expected_gain"] is costless["what_if"]["once"]["difference"] is None
    torn = shop("explain", 1, "TORN").out
    assert "Its rules conflict" in torn
    assert "floor 11.00 (too high) is above ceiling 9.00 (too low)" in torn


@pytest.mark.parametrize("sku", HOSTILE)
def test_names_stay_text_in_the_terminal(shop, sku):
    said = shop("explain", 1, sku).out
    assert sku.replace("\x1b", r"\x1b").replace("\x07", r"\x07") + " at north" in said
    assert not {"\x1b", "\x07"} & set(said)
    assert shop("explain", 1, sku, "--json").json["sku"] == sku


def test_a_rules_name_stays_text(shop):
    said = shop("explain", 1, "[red]x[/red]").out
    assert r"The rule “[bold]odd\x1b[2J {tried}” decides it" in said
    assert r"rule: [bold]odd\x1b[2J {tried}" in said


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, "FRE"), 'Did you mean "FREE"?'),
        ((1, "TWICE"), "--location"),
        ((1, "TWICE", "--location", "east"), '"north", "south"'),
        ((9, "FREE"), "no run 9"),
        ((1, "FREE", "--price", "nan"), "must be at least 0.01"),
        ((1, "FREE", "--price", "9.999"), "more decimals"),
        ((1, "FREE", "--price", "9", "--week", "2020-01-01"), "outside the plan"),
        ((1, "FREE", "--week", "2026-01-05"), "Add a price"),
    ],
)
def test_bad_input_names_its_cause(shop, arguments, cause):
    assert cause in shop("explain", *arguments, expect=2).err


def test_every_reason_and_every_key_of_a_rule_has_words():
    assert set(wording._WHY) == set(Reason)
    assert set(KEYS) == set(Rule.model_fields) - set(Selection.model_fields)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"above": "L", "below": "S", "by": 0.5}, "L above S by 0.50"),
        ({"max_changes": 1, "min_price": 1000}, "at least 1,000; at most 1 change"),
        ({"endings": [0.09, 0.19, 0.29, 0.39]}, "prices ending in 0.09, 0.19 and 2 others"),
        (
            {"promotion": "20%", "max_promotion_weeks": 3},
            "a promotion of 20% off in at most 3 weeks",
        ),
    ],
)
def test_a_rule_in_words(keys, words):
    assert rule_terms(Rule.model_validate(keys)) == words


def test_a_kept_price_that_lacks_the_rules_ending_is_explained(cli):
    straight_sales(cost=2.0).to_csv("sales.csv", index=False)
    Path("rules.toml").write_text('demand = "paper"\n[[rule]]\nallowed_prices = [8.99]')
    cli("run", "sales.csv", "--rules", "rules.toml")
    assert "Today's price may be kept" in cli("explain", 1, "A", "--json").json["words"]["why"]
