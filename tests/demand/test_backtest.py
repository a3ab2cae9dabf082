"""Held-out weeks: nothing of them is seen, and the figures are right."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.sales_files import FILES
from pricecycle.demand import stages
from pricecycle.demand.forecast.holdout import Fold
from pricecycle.forecasting import catalogue
from pricecycle.simulation.shop import simulate_shop
from tests.demand.shops import DEFAULT, simulated
from tests.support.reference import reference
from tests.support.shops import straight_sales


def backtest_of(cli, sales, *options):
    sales.to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv")
    return cli("backtest", "--json", *options).json


def test_later_sales_and_todays_facts_do_not_reach_a_forecast():
    series, history, frame = simulated(skus=6, categories=2, weeks=40)
    fold = Fold(32, 36)

    def forecasts(series):
        summary = stages.summarise(*fold.earlier(series, history, frame), DEFAULT)
        pool = stages.pool([summary], frame, DEFAULT)
        return fold.trials(series, history, pool, frame, DEFAULT)[1].answers().units_mean.tolist()

    before = forecasts(series)
    history.units[:, 32:] *= 9
    history.price[:, 36:] *= 2
    today = ("price", "regular_price", "tried_low", "tried_high")
    assert forecasts(series.replace(**dict.fromkeys(today, 3 * series.price))) == before


def test_the_figures_of_a_shop_whose_last_weeks_double(cli):
    sales = straight_sales(category="Tea", out_of_stock=np.arange(40) == 39)
    sales.loc[36:, ["price", "units"]] = [[10, 200], [10, 200], [8, 240], [8, 1]]
    found = backtest_of(cli, sales, "--weeks", 4)
    assert (found["first_week"], found["weeks"], found["units"]) == ("2025-12-01", 3, 640)
    assert (found["wape"], found["bias"]) == pytest.approx((0.5, -0.5), abs=0.01)
    assert found["coverage"] == 0
    naive = sales.units[28:36].median()
    assert found["naive_wape"] == -found["naive_bias"] == round(1 - 3 * naive / 640, 4)
    assert found["price_changed"]["units"] == 440
    assert [(row["category"], row["weeks"]) for row in found["categories"]] == [("Tea", 3)]


def test_a_simulated_shop_is_forecast_well_in_batches_of_any_size(cli, monkeypatch):
    found = backtest_of(cli, simulate_shop(30, 80, seed=0))
    assert found["wape"] < 0.8 * found["naive_wape"]
    assert 0.72 <= found["coverage"] <= 0.88
    assert sum(row["weeks"] for row in found["categories"]) == found["weeks"]
    monkeypatch.setattr(catalogue, "BATCH_SIZE", 16)
    assert cli("backtest", "--json").json == found


def test_one_price_cannot_test_the_response(cli):
    assert backtest_of(cli, straight_sales(weeks=9, price=5.0))["price_changed"]["wape"] is None
    shown = cli("backtest")
    assert "Weeks when the price changed" in shown.out
    assert "cannot test the response to price" in shown.err
    assert "needs 12 weeks" in cli("backtest", "--weeks", 8, expect=2).err


def test_tech_gadget_beats_the_log_log_model(cli):
    path, columns = FILES["tech-gadget"]
    sales = pd.read_csv(reference(f"data/{path}"))
    found = backtest_of(cli, sales.rename(columns={old: new for new, old in columns.items()}))
    assert found["naive_wape"] == pytest.approx(0.675, abs=1e-3)
    assert found["wape"] < 0.498
    assert 0.72 <= found["coverage"] <= 0.88
