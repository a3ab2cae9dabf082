"""What the report says. test_browser.py tries what its script does."""

import os
import re
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pricecycle.demand import stages as demand
from pricecycle.review.explanations import costs, planned
from pricecycle.review.report import series_data, survey
from pricecycle.simulation.shop import simulate_shop
from tests.support.pages import Page
from tests.support.shops import straight_sales

PAPER = 'demand = "paper"\n'


def run_on(cli, sales, rules=PAPER, *more, expect=0):
    sales.to_csv("sales.csv", index=False)
    Path("rules.toml").write_text(rules)
    return cli("run", "sales.csv", "--rules", "rules.toml", "--json", *more, expect=expect).json


def report(cli, run="latest", *more):
    cli("report", run, "--out", "r.html", *more)
    return Page(Path("r.html"))


def scaled(sku, times, **columns):
    sales = straight_sales(sku, **columns)
    return sales.assign(units=sales["units"] * times)


def test_a_child_run_reads_alike_from_each_database(cli, store_url):
    db = ("--db", store_url)
    sales = [
        scaled("BIG", 10, cost=2.0, category="Tea"),
        scaled("CAPPED", 1, cost=2.0, category="Tea"),
        scaled("CHEAP", 1, cost=0.0, category="Cups"),
        scaled("TORN", 3, cost=2.0, category="Cups"),
    ]
    rules = PAPER + (
        '[[rule]]\nname = "ceiling"\nsku = "CAPPED"\nmax_price = 10.5\n'
        '[[rule]]\nname = "torn"\nsku = "TORN"\nmin_price = 11\n'
        '[[rule]]\nname = "torn too"\nsku = "TORN"\nmax_price = 9\n'
    )
    run_on(cli, pd.concat(sales), rules, *db, expect=3)
    cli("override", 1, "CHEAP", "8", "--force", *db, expect=3)
    cli("approve", 2, "--by", "Ann", *db)
    page, totals = report(cli, 2, *db), cli("runs", "show", 2, "--json", *db).json

    assert "made from run 1, with 1 override Approved by Ann" in page.text("header")
    decision = page.text("decision")
    assert f"+{totals['expected_gain']:,.0f}" in decision
    assert f"interval: {totals['gain_low']:+,.0f} to {totals['gain_high']:+,.0f}" in decision
    assert "2 up 1 down 1 stay" in decision
    assert "1 series could not be priced" in decision
    assert "A rule is not met in 1 series" in decision

    review = {row["Product"].split()[0]: row for row in page.table("review")}
    assert set(review) == {"BIG", "TORN", "CHEAP"}
    assert review["BIG"]["Decided by"] == "demand curve Large move"
    assert review["TORN"]["Decided by"] == "held: rules conflict Not priced"
    assert review["CHEAP"]["Decided by"] == "override Exception Override Large move"
    assert list(review) == ["BIG", "CHEAP", "TORN"]
    assert (review["BIG"]["Cost"], review["BIG"]["Margin"]) == ("2.00", "82%")
    assert review["TORN"]["At stake"] == "3,900"

    tea = page.table("categories")[0]
    assert (tea["Category"], tea["Series"], tea["Up"], tea["Gain"]) == ("Tea", "2", "2", "+1,398")
    assert tea["Revenue"] == f"{13 * (11 * 900 + 10.5 * 95):,.0f}"
    costs = {row["Rule or limit"]: row["Cost"] for row in page.table("rules")}
    assert costs["ceiling at most 10.50"] in ("32", "33")
    assert "Run 2 holds them" in report(cli, 1, *db).text("decision")


def test_a_zone_is_one_line_and_the_commands_act_on_this_run(cli, store_url, monkeypatch):
    """From another folder, through a real shell."""
    store_url = store_url.replace("store.db", "my $tore.db")
    sales = [straight_sales("Ann's tea", cost=2.0, location=f"No {n}") for n in (100, 12, 2)]
    rules = PAPER + 'horizon_weeks = 2\n[[rule]]\nzone = "All"'
    run_on(cli, pd.concat(sales), rules, "--db", store_url)
    page = report(cli, 1, "--db", store_url)
    assert [row["Product"] for row in page.table("review")] == ["Ann's tea zone All, 3 locations"]
    assert page.data("table")["location"]["words"] == ["No 2", "No 12", "No 100"]
    commands = re.findall(r"<dd><code>pricecycle (.*?)</code>", Path("r.html").read_text())
    if "postgres" in store_url:
        assert store_url.split(":")[2].split("@")[0] not in " ".join(commands)
        monkeypatch.setenv("PRICECYCLE_DB", store_url)
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    _, explain, override, approve, export = (
        subprocess.check_output(
            f"printf '%s\\n' {unescape(each)}", shell=True, text=True
        ).splitlines()
        for each in commands
    )
    for words in (explain, approve, export, override):
        cli(*words)
    assert len(pd.read_csv("prices.csv")) == 6


def test_earlier_plans_count_only_where_their_price_was_charged(cli):
    def week(day, **sold):
        rows = [(day, sku, price, units, 2.0) for sku, (price, units) in sold.items()]
        return pd.DataFrame(rows, columns=["week", "sku", "price", "units", "cost"])

    run_on(cli, pd.concat([straight_sales(sku, cost=2.0) for sku in "ABC"]))
    assert "No approved plan" in report(cli).text("record")
    cli("approve", 1, "--by", "Ann")
    # The plan is 11.00 and 90 units. C kept its old price, and B sold nothing in the second week.
    first = week("2025-12-29", A=(11, 100), B=(11, 70), C=(10, 100))
    second = week("2026-01-05", A=(11, 90), B=(None, 0), C=(10, 100))
    run_on(cli, pd.concat([first, second]))
    page = report(cli)
    (outcome,) = page.table("record")
    assert "a profit of 4,860" in page.text("record") and "brought 3,940" in page.text("record")
    assert list(outcome.values()) == [
        *("Run 1, from 29 Dec 2025 approved by Ann", "2", "4 of 6"),
        *("360", "260", "-27.8%", "46%"),
    ]

    cli("approve", 2, "--by", "Bo")
    run_on(cli, week("2026-01-12", A=(5, 1), B=(5, 1), C=(5, 1)))
    latest, earlier, total = report(cli).table("record")
    assert (latest["Prices charged"], latest["Forecast"]) == ("0 of 3", "nothing to compare")
    assert (earlier, total["Prices charged"]) == (outcome, "4 of 9")


def test_a_series_that_could_not_be_fitted_is_listed_and_explained(cli, monkeypatch):
    def fit(series, *others, fit=demand.fit):
        if "BROKEN" in series.sku:
            raise RuntimeError("no fit")
        return fit(series, *others)

    monkeypatch.setattr(demand, "fit", fit)
    sales = pd.concat([straight_sales(sku) for sku in ("BROKEN", "FINE")])
    run_on(cli, sales, '[[rule]]\nname = "floor"\nmin_price = 1', expect=3)
    page = report(cli)
    listed = page.table("review")[0]
    assert (listed["Product"], listed["Evidence"]) == ("BROKEN", "none")
    assert float(listed["At stake"].replace(",", "")) == pytest.approx(1300, rel=0.02)
    assert "1 of its 2 series 1 left out" in page.table("rules")[0]["Measured by replanning"]
    assert page.data("details-0")[0]["curve"] == []
    assert "could not be priced" in cli("explain", 1, "BROKEN").out
    assert "no other price" in cli("explain", 1, "BROKEN", "--price", "9", expect=2).err


def test_a_series_has_its_stock_in_past_and_planned_weeks(cli):
    run_on(
        cli, straight_sales(weeks=10, stock=np.arange(3900, 2900, -100)), PAPER + "stock_weeks = 2"
    )
    (details,) = report(cli).data("details-0")
    assert details["pastStock"] == list(range(3900, 2900, -100))
    assert details["stock"][:4] == [3000, 2900, 2800, None]
    assert "Resupply is assumed" in details["words"]["stock"]


def test_a_very_large_run_keeps_its_totals_and_lists_a_part(cli, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", "2")
    sales = [scaled(f"S{n}", n, cost=2.0, category=f"C{n // 4}") for n in range(1, 7)]
    run_on(cli, pd.concat(sales), PAPER + "horizon_weeks = 2")
    whole, text = report(cli), Path("r.html").read_text()
    assert 'id="levels"' in text
    monkeypatch.setattr(planned, "_SERIES_IN_PART", 2)
    report(cli)
    is_same = Path("r.html").read_text() == text  # pytest would take minutes to compare them
    assert is_same
    monkeypatch.setattr(survey, "MOST_SERIES", 3)
    part = report(cli)
    assert part.table("categories") == whole.table("categories")
    assert part.data("table")["sku"]["words"] == ["S5", "S6"]
    assert "The totals are of all 6 series" in part.text("decision")


def test_odd_series_have_a_report_too(cli):
    Path("skus.csv").write_text("sku,price\nUNSOLD,4.00\n")
    cli("import", "skus", "skus.csv")
    sales = [straight_sales("NEW", weeks=1), straight_sales("FREE").assign(units=0)]
    run_on(cli, pd.concat([*sales, straight_sales("FIXED").assign(price=1e6)]), "horizon_weeks = 1")
    page = report(cli)
    assert len(page.table("series")) == 4
    assert "0 up 0 down 4 stay" in page.text("decision")
    for sku in ("UNSOLD", "NEW", "FREE", "FIXED"):
        words = cli("explain", 1, sku, "--price", "5", "--json").json["words"]
        is_new = sku in ("UNSOLD", "NEW")
        assert ("It is new" in words["evidence"], "holds" in words["why"]) == (is_new, not is_new)


def test_new_prices_are_those_after_the_lead_weeks(cli):
    sales = straight_sales(cost=200.0)
    sales["price"] *= 100
    run_on(cli, sales, PAPER + "lead_weeks = 2\ncurrency_decimals = 0")
    page = report(cli)
    assert "Price plan for 12 Jan 2026" in page.text("header")
    assert [page.table("series")[0][key] for key in ("Today", "New")] == ["1,000", "1,100"]
    assert "from 1,000 to 1,100 (+10.0%) on 12 Jan 2026" in cli("explain", 1, "A").out


def test_a_report_that_must_be_cut_keeps_the_largest_stakes_and_says_so(cli, monkeypatch):
    run = run_on(cli, simulate_shop(40, 30, seed=1, locations=3), '[[rule]]\nmax_change = "1%"')
    whole = report(cli)
    assert "left out" not in whole.text("series")
    monkeypatch.setattr(series_data, "TABLE_BYTES", 2000)
    monkeypatch.setattr(series_data, "DATA_BYTES", 12_000)
    monkeypatch.setattr(series_data, "DETAILS_IN_CHUNK", 10)
    monkeypatch.setattr(costs, "SERIES_FOR_ONE", 20)
    monkeypatch.setattr(survey, "MOST_CATEGORIES", 3)
    written = cli("report", "latest", "--out", "r.html", "--json").json
    page, in_table, charted = (
        Page(Path("r.html")),
        written["series_in_table"],
        written["series_with_charts"],
    )
    assert 0 < charted < in_table < run["series"] == 120
    assert f"charts are left out for {120 - charted} series" in page.text("series")
    assert f"The table leaves out the {120 - in_table}" in page.text("series")
    kept, stakes = page.data("table")["stake"], whole.data("table")["stake"]
    assert set(np.sort(stakes)[-10:]) <= set(kept)
    cost = page.table("rules")[0]
    assert "about" in cost["Cost"]
    assert cost["Measured by replanning"] == "a sample of 20 of its 120 series"
    *_, rest, total = page.table("categories")
    assert (rest["Category"], rest["Series"], total["Series"]) == (
        "6 other categories",
        "90",
        "120",
    )


@pytest.mark.parametrize(
    ("out", "cause"),
    [("r.csv", "ends in .html"), ("none/r.html", "does not exist"), ("r.html", "No run has")],
)
def test_bad_input_names_its_cause_and_writes_nothing(cli, out, cause):
    assert cause in cli("report", "latest", "--out", out, expect=2).err
    assert not Path(out).exists()
