"""A shop whose best prices are known: `units = 200 - 10 * price` at a cost of 2 peaks at 11."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from pricecycle.cycle.stages import plans as stages
from tests.support.shops import straight_sales

WEEKS = ["2025-12-29", "2026-01-05", "2026-01-12", "2026-01-19"]
PLAIN = 'demand = "paper"\nhorizon_weeks = 4\n'
CATEGORIES = {"A": "tea", "B": "tea", "C": "jam"}

on_both = pytest.mark.parametrize("engine", ["sqlite", "postgresql"], indirect=True)


class Shop:
    """Runs commands on one store. Every price is 10.00 today."""

    def __init__(self, cli, url, opened):
        self.cli, self.url, self._opened = cli, url.render_as_string(hide_password=False), opened
        self._file = url.database if url.get_backend_name() == "sqlite" else None

    def __call__(self, *arguments, expect=0):
        return self.cli(*arguments, "--db", self.url, expect=expect)

    def open(self, rules="", sales=None, expect=0):
        """Import sales, store the rules and make run 1."""
        if sales or expect or not self._file:
            return self._start(rules, sales, expect)
        with closing(sqlite3.connect(self._file)) as file:
            if rules in self._opened:
                self._opened[rules].backup(file)
            else:
                self._start(rules, sales, expect)
                file.backup(self._opened.setdefault(rules, sqlite3.connect(":memory:")))
        return self

    def _start(self, rules, sales, expect):
        usual = (straight_sales(sku, cost=2, category=kind) for sku, kind in CATEGORIES.items())
        pd.concat(sales or usual).to_parquet("sales.parquet")
        self("import", "sales", "sales.parquet")
        self("rules", "set", write("rules.toml", PLAIN + rules))
        self("run", expect=expect)
        return self

    def sell(self, day, **prices):
        """Import a further week, in which only these SKUs sold."""
        rows = "".join(f"{day},{sku},{price},{200 - 10 * price}\n" for sku, price in prices.items())
        self("import", "sales", write("week.csv", f"week,sku,price,units\n{rows}"))

    def table(self, run="latest", *options):
        self("export", run, "--draft", "--raw", "--out", "out.csv", *options)
        return pd.read_csv("out.csv", dtype={"sku": str, "location": str}, keep_default_na=False)

    def prices(self, run="latest"):
        return self.table(run).groupby("sku")["price"].agg(list).to_dict()

    def today(self, run="latest"):
        return self.table(run).groupby("sku")["current_price"].first().to_dict()

    def shown(self, run):
        return self("runs", "show", run, "--json").json


def fail_to_price(monkeypatch, sku):
    solve = stages.solve

    def failing(series, *arguments):
        assert sku not in series.sku
        return solve(series, *arguments)

    monkeypatch.setattr(stages, "solve", failing)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name
