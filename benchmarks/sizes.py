"""Every command on PostgreSQL, on a chain with every kind of input and on a tenth of it.

Commands run in this process, after a small chain has warmed it, so that no start-up time flatters
the ratio. One SKU in 200 is in a zone, with endings, spacing and links that its prices break.
"""

import argparse
import contextlib
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.scale.cycles import servers
from benchmarks.timing import verdict
from pricecycle.simulation.shop import LAST_WEEK, simulate_shop
from tests.support.cli import call

TARGET = 12
LADDER = 5
"""SKUs that links chain together."""
LADDERS_IN_CATEGORY = 3
ZONED_SHARE = 0.005
TOO_QUICK_SECONDS = 1
"""Below this, at the larger size, a ratio is mostly noise."""
WEEK = pd.Timedelta(weeks=1)


def write_chain(series: int, stores: int, weeks: int) -> tuple[str, str, str]:
    """Write the files into the current folder. Returns a zoned SKU, a store and another SKU."""
    everything = simulate_shop(series // stores, weeks + 2, seed=1, locations=stores)
    first = everything["week"].max() - WEEK
    sales = everything[everything["week"] < first]
    today = sales[sales["week"] == first - WEEK]
    skus = today.groupby("sku", sort=False)[["price", "cost"]].median().round(2).reset_index()
    usual = sales.groupby(["sku", "location"])["units"].mean().reset_index()
    zoned = ladders(skus.merge(today[["sku", "category"]].drop_duplicates()))
    some, places = skus[~skus["sku"].isin(zoned)][5::10], today["location"].unique()
    tables = {
        "sales": sales,
        "later": everything[everything["week"] == first],
        "last": everything[everything["week"] > first],
        "arms": pd.DataFrame({"location": places, "arm": np.resize(["control", "test"], stores)}),
        "skus": skus[["sku", "price"]].assign(brand=np.resize(["A", "B", "C"], len(skus))),
        "stock": usual[::4].assign(stock=(11 * usual["units"]).round()).drop(columns="units"),
        "receipts": usual[::8].assign(week=first + 4 * WEEK, units=usual["units"].round()),
        "promotions": some[["sku"]].assign(
            **{"from": first + 2 * WEEK, "until": first + 3 * WEEK},
            price=(0.8 * some["price"]).round(2),
        ),
        "costs": skus[["sku"]].assign(
            cost=(1.02 * skus["cost"]).round(2), **{"from": first + 6 * WEEK}
        ),
        "competitors": skus[["sku", "price"]].assign(competitor="Rival", week=first - WEEK),
        "corrected": skus[["sku"]].assign(cost=(0.99 * skus["cost"]).round(2)),
        "future": today[["sku", "location", "price"]].assign(week=first + 2 * WEEK),
    }
    for name, table in tables.items():
        table.to_parquet(f"{name}.parquet", index=False)
    Path("rules.toml").write_text(zone_rules(zoned))
    return zoned[0], places[0], some["sku"].iloc[-1]


def ladders(skus: pd.DataFrame) -> list[str]:
    """Each has neighbours in price from one category, so that its links can be met in the plan."""
    count = max(round(ZONED_SHARE * len(skus) / LADDER), 1)
    largest = skus["category"].value_counts().index[: -(-count // LADDERS_IN_CATEGORY)]
    found = []
    for category in largest:
        own = skus[skus["category"] == category].sort_values("price")["sku"].tolist()
        found += own[len(own) // 2 :][: LADDER * LADDERS_IN_CATEGORY]
    return found[: LADDER * count]


def zone_rules(skus: list[str]) -> str:
    """The cheaper of two neighbours must become the dearer."""
    zone = "zone = 'all'\nendings = [0.49, 0.99]\nmin_weeks_between_changes = 2"
    links = (
        f"above = '{skus[at]}'\nbelow = '{skus[at + 1]}'\nby = '5%'"
        for at in range(len(skus))
        if (at + 1) % LADDER
    )
    return "".join(f"[[rule]]\n{rule}\n" for rule in (f"sku = {skus}\n{zone}", *links))


def commands(sku: str, store: str, other: str) -> Iterator[tuple[str, list[object]]]:
    for kind in ("sales", "skus", "stock", "receipts", "promotions", "costs", "competitors"):
        yield f"import {kind}", [f"{kind}.parquet"]
    yield "rules set", ["rules.toml"]
    yield "rules check", []
    yield "run", []
    yield "runs show", [1]
    yield "verify", [1]
    yield "explain", [1, sku, "--location", store]
    yield "report", [1, "--out", "report.html"]
    yield "override", [1, sku, "9.99", "--location", store, "--force"]
    yield "runs diff", [1, 2]
    yield "import skus, a correction", ["corrected.parquet"]
    yield "approve", [2, "--force"]
    yield "export", [2, "--out", "prices.parquet"]
    yield "export, changes", [2, "--changes", "--out", "changes.csv"]
    yield "import undo", []
    yield "import sales, a week", ["later.parquet"]
    yield "experiment start", ["trial", "--control", "20%", "--seed", 1]
    yield "run, the next", []
    yield "approve, the next", [3, "--force"]
    yield "import sales, another", ["last.parquet"]
    yield "experiment result", ["trial"]
    yield "experiment stop", ["trial"]
    past = pd.Timestamp(LAST_WEEK) - 8 * WEEK, pd.Timestamp(LAST_WEEK) - 4 * WEEK
    dates = "--from", past[0].date(), "--until", past[1].date()
    yield "experiment import", ["past", "arms.parquet", *dates]
    yield "health", ["--check", "runs", "--check", "experiments"]
    yield "submit", []
    yield "runs cancel", [4]
    yield "runs list", []
    yield "runs prune", ["--keep", 1, "--compact"]
    yield "export, compacted", [2, "--out", "prices.parquet"]
    yield "forecast", ["future.parquet", "--out", "forecast.parquet"]
    yield "backtest", ["--weeks", 4]
    yield "import merge", [other, "Renamed"]
    yield "db backup", ["backup"]
    yield "db restore", ["backup", "--force"]


def measure(url: str, broker: str, series: int, asked: argparse.Namespace) -> dict[str, float]:
    seconds = {}
    settings = {
        "PRICECYCLE_DB": url,
        "PRICECYCLE_BROKER": broker,
        "PRICECYCLE_PROCESSES": str(asked.processes),
    }
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        patch.dict(os.environ, settings),
    ):
        for name, arguments in commands(*write_chain(series, asked.stores, asked.weeks)):
            if name not in asked.skip:
                began = time.perf_counter()
                call(*name.partition(",")[0].split(), *arguments)
                seconds[name] = time.perf_counter() - began
                print(f"{series:,} series, {name}: {seconds[name]:.2f} s", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=300_000)
    parser.add_argument("--stores", type=int, default=10)
    parser.add_argument("--weeks", type=int, default=30, help="of sales")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--skip", nargs="*", default=[], metavar="COMMAND", help="such as backtest")
    asked = parser.parse_args()
    sizes = (16 * LADDER * asked.stores, asked.series // 10, asked.series)
    with tempfile.TemporaryDirectory(prefix="pricecycle-sizes-") as name:
        Path(name).chmod(0o711)  # under root, PostgreSQL runs as another user
        with servers(Path(name)) as (postgres, redis):
            _, small, large = (
                measure(postgres.ensure_database(f"chain{at}"), redis.url, series, asked)
                for at, series in enumerate(sizes)
            )
    print(f"\n| command | {sizes[1]:,} | {sizes[2]:,} | ratio | at most {TARGET} |")
    print("|---|---:|---:|---:|---|")
    for name, seconds in large.items():
        ratio = seconds / small[name]
        met = verdict(ratio <= TARGET) if seconds >= TOO_QUICK_SECONDS else "under a second"
        print(f"| `{name}` | {small[name]:,.2f} s | {seconds:,.2f} s | {ratio:.1f} | {met} |")


if __name__ == "__main__":
    main()
