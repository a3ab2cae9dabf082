"""`pricecycle run`, from a sales file to stored prices."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pricecycle.simulation.shop import simulate_shop
from tests.support.reference import reference
from tests.support.shops import straight_sales

GADGET = ("units=weekly_sales", "category=functionality", "promo=feat_main_page")
COLUMNS = "week sku location category current_price price units revenue profit reason"


def read(path):
    return pd.read_csv(path, dtype={"sku": str, "location": str}).fillna({"location": ""})


def price(cli, sales, *options, name="shop"):
    sales.to_csv(f"{name}-sales.csv", index=False)
    files = (f"{name}-sales.csv", "--out", f"{name}.csv", "--db", f"sqlite:///{name}.db")
    return cli("run", *files, "--json", *options).json, read(f"{name}.csv")


def assert_default_rules(prices, sales):
    """Whole cents, inside the tried range or today's, and within 15% of the week before.

    A promotion ends at once and a markdown stays, so the steps are those of the regular price.
    """
    keys = [key for key in ("sku", "location") if key in sales]
    tried = sales.astype(dict.fromkeys(keys, str)).groupby(keys)["price"].agg(["min", "max"])
    prices = prices.join(tried, on=keys)
    cents, today = (prices["regular_price"] * 100).round(), prices["current_regular_price"] * 100
    marked_down = prices["price_type"] == "markdown"
    charged = cents.mask(marked_down, (prices["current_price"] * 100).round())
    assert np.allclose(charged, prices["price"] * 100, rtol=0, atol=1e-6)
    inside = prices["price"].between(prices["min"] - 1e-9, prices["max"] + 1e-9)
    assert (inside | ((cents - today).abs() <= 0.5 + 1e-6)).all()
    before = cents.groupby([prices[key] for key in keys]).shift().fillna(today)
    assert ((cents - before).abs() * 100 <= 15 * before + 1e-6).all()


@pytest.mark.parametrize(
    ("name", "columns", "series", "objective"),
    [
        ("tech-gadget/data_raw.csv", GADGET, 44, "revenue"),
        ("orange-juice/sales.csv.gz", (), 913, "profit"),
    ],
)
@pytest.mark.slow
def test_real_sales_in_any_order(cli, name, columns, series, objective):
    file = reference(f"data/{name}")
    options = [part for column in columns for part in ("--column", column)]
    summary = cli("run", file, "--out", "prices.csv", "--json", *options).json
    assert (summary["status"], summary["objective"]) == ("succeeded", objective)
    assert len(read("prices.csv")) == series * 13 == summary["series"] * 13
    assert_default_rules(read("prices.csv"), pd.read_csv(file))

    price(cli, pd.read_csv(file, dtype=str).sample(frac=1, random_state=0), *options)
    assert Path("shop.csv").read_bytes() == Path("prices.csv").read_bytes()


def test_prices_do_not_depend_on_row_order_batch_size_or_database(cli, store_url, monkeypatch):
    sales = simulate_shop(12, 60, seed=5, locations=2)
    summary, prices = price(cli, sales)
    assert list(prices)[:10] == COLUMNS.split()
    assert summary["series_changed"] > 0
    assert_default_rules(prices, sales)

    monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", "5")
    again, _ = price(cli, sales.sample(frac=1, random_state=1), "--db", store_url, name="other")
    assert Path("other.csv").read_bytes() == Path("shop.csv").read_bytes()
    assert again["expected_gain"] == pytest.approx(summary["expected_gain"], rel=1e-12)


@pytest.mark.parametrize("demand", ["adjusted", "paper"])
def test_a_known_curve_is_priced_at_its_optimum(cli, demand):
    # (price - 3) * (200 - 10 * price) is highest at 11.50, which earns 722.50 a week, not 700.
    Path("rules.toml").write_text(f'demand = "{demand}"')
    summary, prices = price(cli, straight_sales(cost=3.0), "--rules", "rules.toml")
    exact = demand == "paper"
    assert prices["price"].to_numpy() == pytest.approx(11.5, abs=0 if exact else 0.5)
    assert summary["expected_gain"] == pytest.approx(13 * 22.5, rel=1e-6 if exact else 0.3)
    assert list(prices["week"][:2]) == ["2025-12-29", "2026-01-05"]


@pytest.mark.parametrize("demand", ["adjusted", "paper"])
def test_series_with_nothing_to_learn_from_hold_and_stop_no_other(cli, demand):
    Path("rules.toml").write_text(f'demand = "{demand}"')
    odd = [
        straight_sales("one week", weeks=1),
        straight_sales("one price", price=10.0),
        straight_sales("no sales", units=0),
    ]
    sales = pd.concat([straight_sales("good"), *odd]).assign(cost=3.0)
    summary, prices = price(cli, sales, "--rules", "rules.toml")
    held = prices[prices["sku"] != "good"]
    assert (summary["status"], summary["series_changed"]) == ("succeeded", 1)
    # A new item borrows a response from its group, which the paper's method does not know.
    assert summary["held"] == {"adjusted": 2, "paper": 3}[demand]
    assert (len(held), set(held["price"])) == (3 * 13, {10.0})
    assert held["reason"].nunique() == 3


def test_the_summary_says_what_was_maximised_and_that_the_gain_is_an_estimate(cli):
    straight_sales().to_csv("sales.csv.gz", index=False)
    shown = cli("run", "sales.csv.gz")
    for words in ("priced for revenue", "Prices move for", "the model's estimate"):
        assert words in shown.out
    assert "More revenue can mean less profit" in shown.err


def test_a_run_says_when_the_store_holds_other_series(cli):
    for sku in "AB":
        straight_sales(sku).to_csv(f"{sku}.csv", index=False)
    assert "other series" not in cli("run", "A.csv").err
    assert "1 other series" in cli("run", "B.csv").err


def test_separate_steps_give_a_stored_run_that_can_be_shown_and_exported(cli, store_url):
    def command(*arguments):
        return cli(*arguments, "--db", store_url, "--json").json

    straight_sales(cost=3.0).to_csv("sales.csv", index=False)
    Path("rules.toml").write_text("[[rule]]\nname = 'limits'\nmax_price = 10.5\nmax_change = 0.2")
    command("import", "sales", "sales.csv")
    command("rules", "set", "rules.toml")
    made = command("run")
    shown, (listed,) = command("runs", "show", "latest"), command("runs", "list")
    for key in ("run_id", "status", "series", "expected_gain"):
        assert made[key] == shown[key] == listed[key] is not None
    command("export", "latest", "--draft", "--out", "prices.csv")
    assert list(read("prices.csv")["price"]) == [10.2, 10.39, *[10.5] * 11]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--rules", "rules.toml"], "max_price"),
        (["--rules", "absent.toml"], "absent.toml"),
        (["--out", "absent/prices.csv"], "does not exist"),
        (["--out", "prices.doc"], ".csv"),
        (["--report", "report.pdf"], ".html"),
        (["--out", "sales.csv"], "is also a file to read"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_is_stored(cli, options, complaint):
    straight_sales().to_csv("sales.csv", index=False)
    Path("rules.toml").write_text("[[rule]]\nname = 'cap'\nmax_prise = 10")
    assert complaint in cli("run", "sales.csv", *options, expect=2).err
    assert "import" in cli("run", expect=2).err.lower()


def test_the_demo_is_labelled_and_ends_with_the_largest_moves_and_the_files(cli):
    shown = cli("demo", "--db", "sqlite:///pricecycle.db").out
    series = 3 * len(read("pricecycle-demo/simulated-skus.csv"))
    assert cli("runs", "show", "latest", "--json").json["series"] == series
    assert "simulated" in shown.splitlines()[0]
    assert shown.index("The largest price moves") < shown.index("simulated-prices.csv")
    assert len(read("pricecycle-demo/simulated-prices.csv")) == series * 13


def test_a_bundle_in_conflict_is_counted_apart_from_the_worst_gap(cli):
    pd.concat([straight_sales(sku, cost=3.0) for sku in "AB"]).to_csv("sales.csv", index=False)
    rules = "[[rule]]\nsku = 'A'\nmin_price = 11\n[[rule]]\nsku = 'A'\nmax_price = 9"
    Path("rules.toml").write_text(rules)
    summary = cli("run", "sales.csv", "--rules", "rules.toml", "--json", expect=3).json
    assert (summary["status"], summary["unknown_gaps"]) == ("partial", 1)
    assert summary["worst_gap"] < 1e-4
