"""The tutorial, followed as it is written."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

from pricecycle.cli.commands import cycle as demo
from pricecycle.simulation.shop import simulate_shop
from tests.support.reference import ROOT, reference

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
SKU, PRICE = "GARDEN-11", "23.99"


def simulated():
    return simulate_shop(demo.SKUS, demo.WEEKS, demo.SEED), SKU, PRICE


def real():
    sales = pd.read_csv(reference("data/orange-juice/sales.csv.gz"))
    return sales[sales["location"] == 2].drop(columns="location"), "Tropicana 64", "2.79"


@pytest.mark.parametrize("shop", [simulated, real])
def test_three_weekly_cycles(cli, monkeypatch, shop):
    sales, sku, price = shop()
    sales.to_csv("sales.csv", index=False)
    monkeypatch.setattr(sys, "argv", ["cut_weeks.py", "sales.csv"])
    runpy.run_path(ROOT / "examples" / "tutorial" / "cut_weeks.py")
    for name, rules in re.findall(r"Save this as `(.*?)`.*?```toml\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(rules)

    for line in re.findall(r"^pricecycle (.*)", PAGE, re.MULTILINE):
        cli(*({SKU: sku, PRICE: price}.get(word, word) for word in shlex.split(line)))

    first, second = (pd.read_csv(f"week{number}-changes.csv") for number in (1, 2))
    third = pd.read_excel("week3.xlsx", engine="openpyxl")
    assert first.set_index("sku").loc[sku, "price"] == float(price)
    weeks = pd.to_datetime([first["week"][0], second["week"][0], str(third["week"][0].date())])
    assert list(weeks.diff().days[1:]) == [7, 7]
    assert len(third) == 13 * sales["sku"].nunique()
    for changes in (first, second):
        new = changes["price"][changes["price"] != changes["current_regular_price"]]
        assert ((new * 100).round() % 10 == 9).all()
    assert "shelf prices" in cli("rules", "show").out
    assert set(third["arm"]) == {"control", "plan"}
    assert "too early" in cli("experiment", "result", "first").out
