"""The tutorial, followed as it is written."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import DEMO, chain_sales
from tests.support.reference import ROOT, reference

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
TYPED = ("Crackers Damson 12 oz", "Store 1", "2.99")


def simulated():
    return chain_sales(Chain(DEMO, seed=1)), TYPED


def real():
    sales = pd.read_csv(reference("data/orange-juice/sales.csv.gz"))
    return sales[sales["location"] <= 14], ("Tropicana 64", "2", "2.79")


@pytest.mark.parametrize("shop", [simulated, pytest.param(real, marks=pytest.mark.slow)])
def test_three_weekly_cycles(cli, monkeypatch, shop):
    sales, own = shop()
    instead, (sku, location, price) = dict(zip(TYPED, own, strict=True)), own
    sales.to_csv("simulated-sales.csv", index=False)
    for name, rules in re.findall(r"Save this as `(.*?)`.*?```toml\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(rules)

    # Only the simulated chain can trade on at our prices.
    page = PAGE if shop is simulated else PAGE.partition("## Ten weeks later")[0]
    for program, line in re.findall(r"^(pricecycle|python) (.*)", page, re.MULTILINE):
        words = [instead.get(word, word) for word in shlex.split(line)]
        if program == "python":
            monkeypatch.setattr(sys, "argv", words)
            runpy.run_path(ROOT / words[0].removeprefix("../"))
        else:
            cli(*words)

    first, second = (
        pd.read_csv(f"week{number}-changes.csv", dtype={"location": str}) for number in (1, 2)
    )
    third = pd.read_excel("week3.xlsx", engine="openpyxl")
    assert first.set_index(["sku", "location"])["price"][sku, location] == float(price)
    weeks = pd.to_datetime([first["week"][0], second["week"][0], str(third["week"][0].date())])
    assert list(weeks.diff().days[1:]) == [7, 7]
    assert len(third) == 13 * sales.groupby(["sku", "location"]).ngroups
    for changes in (first, second):
        new = changes["price"][changes["price"] != changes["current_regular_price"]]
        assert ((new * 100).round() % 10 == 9).all()
    assert "shelf prices" in cli("rules", "show").out
    assert set(third["arm"]) == {"control", "plan"}
    result = cli("experiment", "result", "first", "--json").json
    if shop is simulated:
        profit = result["arms"]["plan"]["profit"]
        assert (result["status"], result["weeks_used"]) == ("ended", 10)
        assert profit["low"] < profit["change"] < profit["high"]
        assert profit["promised"] > 0
        assert result["arms"]["plan"]["charged"] > 0.8
        assert "Measured gain in profit" in Path("later.html").read_text(encoding="utf-8")
    else:
        assert re.search("too early|not enough", result["summary"][0])
