"""`pricecycle forecast`, from imported files to the file that it writes."""

import numpy as np
import pandas as pd
import pytest

from pricecycle.simulation.shop import simulate_shop
from tests.support.shops import straight_sales

NEXT_WEEK = "2025-12-29"
FIGURES = ["units", "units_mean", "units_low", "units_high"]


def load(cli, table, kind="sales"):
    table.to_csv(f"{kind}.csv", index=False)
    cli("import", kind, f"{kind}.csv")


def forecast(cli, *options, **columns):
    pd.DataFrame({"week": NEXT_WEEK, "sku": "A"} | columns).to_csv("future.csv", index=False)
    cli("forecast", "future.csv", "--out", "out.csv", *options)
    return pd.read_csv("out.csv")


def normal_sales(weeks):
    return simulate_shop(10, weeks, seed=1)[["week", "sku", "price", "units"]]


@pytest.fixture(params=["alone", "among others"])
def others(request):
    return lambda weeks: [] if request.param == "alone" else [normal_sales(weeks)]


def test_a_dear_and_busy_december_gives_no_rising_curve(cli, others):
    sales = straight_sales(weeks=104)
    december = sales.week.dt.month == 12
    sales = sales.assign(price=np.where(december, 12, 10), units=np.where(december, 40, 10))
    load(cli, pd.concat([sales, *others(104)]))
    june = forecast(cli, week="2026-06-01", price=[10, 11, 12], regular_price=[10, 11, 12])
    assert june.units_mean.is_monotonic_decreasing
    assert june.units_mean[0] == pytest.approx(10, rel=0.25)
    assert forecast(cli, week="2026-12-14", price=[12]).units[0] == pytest.approx(40, rel=0.3)
    cli("run", "--out", "prices.csv")
    assert pd.read_csv("prices.csv").query("sku == 'A'").units[4:].max() < 15


@pytest.mark.parametrize("column", ["stock", "out_of_stock"])
def test_sold_out_weeks_leave_the_forecast_near_120(cli, others, column):
    sales, out = straight_sales(weeks=46), np.arange(46) >= 40
    sales.loc[out, ["price", "units"]] = 8.0, 5.0
    sales[column] = np.where(out, 0, 500) if column == "stock" else out
    load(cli, pd.concat([sales, *others(46)]))
    found = forecast(cli, price=[8.0])
    assert found[["units", "units_mean"]].to_numpy() == pytest.approx(120, rel=0.04)


@pytest.mark.parametrize("first_week", [0, 55])
def test_a_wild_series_hardly_changes_the_prices_of_normal_ones(cli, first_week):
    normal = normal_sales(60)
    weeks = normal.week[first_week : first_week + 5]
    wild = pd.DataFrame(
        {"week": weeks, "sku": "A", "price": [5, 9, 10, 10, 12], "units": [128050, 4200, 0, 0, 0]}
    )
    prices = {}
    for name, sales in {"normal": normal, "both": pd.concat([normal, wild]), "wild": wild}.items():
        sales.to_csv("sales.csv", index=False)
        cli("run", "sales.csv", "--out", "prices.csv", "--db", f"sqlite:///{name}.db")
        prices[name] = pd.read_csv("prices.csv").set_index(["sku", "week"])
    among = prices["both"].price.drop("A")
    assert among.to_numpy() == pytest.approx(prices["normal"].price.to_numpy(), rel=0.005)
    for own in (prices["both"].loc["A"], prices["wild"]):
        assert own.price.between(5, 12).all()
        assert own.units.max() < 4200


def test_rows_come_back_in_order_with_their_other_columns(cli):
    load(cli, pd.concat([straight_sales("A"), straight_sales("007").eval("units = 3 * units")]))
    asked = {"sku": ["007", "A", "007", "A"], "price": [12, 8, 12, 10.0]}
    found = forecast(cli, week="2025-12-31", note=["=1+1", "b", "c", "d"], units=0, **asked)
    assert list(found) == ["week", "sku", "price", "note", *FIGURES]
    assert (found.week == "2025-12-31").all()
    assert found.note.tolist() == ["'=1+1", "b", "c", "d"]
    assert found.units.tolist() == pytest.approx([240, 120, 240, 100], rel=0.02)
    assert (found.units_low <= found.units).all()
    assert (found.units <= found.units_high).all()


def test_the_mean_is_the_plans_figure_before_and_after_a_run(cli, store_url):
    simulate_shop(6, 60, seed=2, locations=2).to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv", "--db", store_url)
    one = {"sku": "AUDIO-1", "location": "Store 2", "price": [9.0]}
    before = forecast(cli, "--db", store_url, **one)
    cli("run", "--out", "prices.csv", "--db", store_url)
    assert forecast(cli, "--db", store_url, **one).equals(before)
    plan = pd.read_csv("prices.csv").sample(frac=1, random_state=0)
    found = forecast(cli, "--db", store_url, **plan[["week", "sku", "location", "price"]])
    assert found.units_mean.to_numpy() == pytest.approx(plan.units.to_numpy(), rel=1e-3, abs=0.01)


def test_a_planned_promotion_enters_forecast_and_plan(cli):
    promo = np.arange(40) % 7 == 3
    sales = straight_sales(promo=promo)
    load(cli, sales.assign(units=sales.units * np.where(promo, 2, 1)))
    planned = {"sku": ["A"], "from": "2026-01-12", "until": "2026-01-18", "price": 9.0}
    load(cli, pd.DataFrame(planned), "promotions")
    weeks = ["2026-01-05", "2026-01-12", "2026-01-12", "2026-01-05"]
    found = forecast(cli, week=weeks, price=9.0, promo=["", "", "0", "1"])
    assert found.units.tolist() == pytest.approx([110, 220, 110, 220], rel=0.03)
    cli("run", "--out", "prices.csv")
    week = pd.read_csv("prices.csv").set_index("week").loc["2026-01-12"]
    assert (week.price, week.units) == (9.0, pytest.approx(220, rel=0.03))


def test_the_rules_choose_the_model(cli, tmp_path):
    load(cli, straight_sales())
    (tmp_path / "paper.toml").write_text('demand = "paper"')
    assert forecast(cli, "--rules", "paper.toml", price=[8.5, 25]).units.tolist() == [115, 0]
    report = cli("forecast", "future.csv", "--out", "out.parquet", "--json").json
    assert (report["rows"], report["series"], report["demand"]) == (2, 1, "adjusted")
    assert "1 of 2 rows name a price outside" in report["warnings"][0]
    assert list(pd.read_parquet("out.parquet")) == ["week", "sku", "price", *FIGURES]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,sku,price\n2026-01-05,TEE,9", "row 2, column 'sku': the store has no active SKU"),
        ("week,sku,price\n2026-01-05,TEA,9", "sells at several locations"),
        ("week,sku,location,price\n2026-01-05,TEA,Nort,9", 'Did you mean "North"?'),
        ("week,sku,location,price\n2026-01-05,TEA,North,0", "above zero"),
        ("week,sku,location,price\n2026-01-05,TEA,North,", "the cell is empty"),
        ("week,sku\n2026-01-05,TEA", "no price column"),
        ("week,sku,price\n", "no rows"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(cli, tmp_path, text, message):
    load(cli, pd.concat(straight_sales("TEA", 6, location=at) for at in ("North", "South")))
    (tmp_path / "future.csv").write_text(text)
    assert message in cli("forecast", "future.csv", "--out", "out.csv", expect=2).err
    assert not (tmp_path / "out.csv").exists()


def test_an_empty_store_is_refused(cli, tmp_path):
    (tmp_path / "future.csv").write_text("week,sku,price\n2026-01-05,A,9")
    assert "import sales" in cli("forecast", "future.csv", "--out", "out.csv", expect=2).err
