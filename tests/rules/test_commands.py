"""`rules set`, `show` and `check`, and rules from a file to the prices file."""

from pathlib import Path

import pandas as pd
import pytest

from pricecycle.simulation.shop import simulate_shop
from tests.support.shops import straight_sales
from tests.support.small_shops import rule


@pytest.fixture
def shop(cli):
    simulate_shop(skus=3, weeks=20, seed=1).to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv")
    return cli


def write(text, name="rules.toml"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def run(cli, sales, rules):
    sales.to_csv("sales.csv", index=False)
    cli("run", "sales.csv", "--rules", write(rules), "--out", "prices.csv")
    assert cli("verify", "latest", "--json").json["verified"]
    return pd.read_csv("prices.csv")


def test_each_new_set_of_rules_is_a_version_that_can_be_shown_again(cli):
    assert "no rules are set" in cli("rules", "show").out
    assert cli("rules", "set", write(rule(min_price=2)), "--json").json["version"] == 1
    assert cli("rules", "set", "rules.toml", "--json").json["version"] == 1
    assert "version 2" in cli("rules", "set", write(rule(endings=[0.49, 0.99]))).out
    assert cli("rules", "show", "--json").json["rules"]["rule"][0]["endings"] == [0.49, 0.99]
    assert "min_price = 2" in cli("rules", "show", "--version", 1).out
    assert "no version 3" in cli("rules", "show", "--version", 3, expect=2).err


def test_an_empty_file_does_not_remove_the_rules_but_clear_does(cli):
    cli("rules", "set", write(rule(min_price=2)))
    for text in ("", "# to do\n"):
        assert "rules clear" in cli("rules", "set", write(text), expect=2).err
    assert len(cli("rules", "show", "--json").json["rules"]["rule"]) == 1
    assert cli("rules", "clear", "--json").json == {"version": 2, "rules": 0}


def test_what_show_prints_is_the_same_version_when_set_again(cli):
    skus = [f"[b]ärtikel {number}[/b]" for number in range(40)]
    cli("rules", "set", write(rule(sku=skus, max_change="7.5%", start=0, until=2)))
    again = write(cli("rules", "show").out, "again.toml")
    assert cli("rules", "set", again, "--json").json["version"] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rule(min_prise=2), "`min_price`"),
        ("horizon_weeks = 157", "156"),
        ("max_change = 15%", "need quotes"),
        (rule(table="absent.csv"), "absent.csv"),
        (rule(multiple_of=[]), "multiple_of"),
    ],
)
def test_bad_rules_are_refused_and_the_old_ones_stay(cli, text, words):
    cli("rules", "set", write(rule(min_price=2)))
    for command in ("set", "check", "show"):
        assert words in cli("rules", command, write(text), expect=2).err
    assert cli("rules", "show", "--json").json["version"] == 1


def test_a_run_records_its_version_and_is_verified_against_that(shop):
    shop("rules", "set", write(rule(endings=[0.99])))
    assert shop("run", "--json").json["rules_version"] == 1
    shop("rules", "set", write(rule(max_price=0.01)))
    assert shop("verify", "latest", "--json").json["verified"]


def test_check_fails_on_a_conflict_and_names_it(shop):
    write(rule("floor", min_price=12) + rule("cap", max_price=9.99) + rule(sku="none", frozen=True))
    shown = shop("rules", "check", "rules.toml", expect=1)
    assert "floor 12.00 (floor) is above ceiling 9.99 (cap)" in shown.out
    assert "matches nothing" in shown.err
    report = shop("rules", "check", "rules.toml", "--json", expect=1).json
    assert [conflict["rules"] for conflict in report["conflicts"]] == [["floor", "cap"]] * 3
    assert "all 3 series" in shop("rules", "check").out


def test_check_reads_the_keys_before_there_are_sales(cli):
    assert "Only the keys" in cli("rules", "check", write(rule(min_price=2))).err


def test_orders_are_written_beside_the_prices_only_if_asked_for(cli):
    sales = straight_sales(cost=4, stock=150)
    assert "orders" not in run(cli, sales, "")
    prices = run(cli, sales, rule(orders=True, max_order=90, holding_cost=0.01))
    assert prices["orders"].max() <= 90
    assert prices["orders"].sum() == pytest.approx(prices["units"].sum() - 150, abs=0.01)


@pytest.mark.parametrize(("decimals", "times", "ending"), [(0, 100, 80), (3, 0.1, 0.995)])
def test_other_currencies_reach_the_prices_file(cli, decimals, times, ending):
    sales = straight_sales()
    sales = sales.assign(price=sales["price"] * times)
    endings = [ending] if decimals == 0 else [ending, 0.125]
    rules = f"currency_decimals = {decimals}\n" + rule(endings=endings, max_price=9.99 * times)
    assert set(run(cli, sales, rules)["price"]) == {980 if decimals == 0 else 0.995}
