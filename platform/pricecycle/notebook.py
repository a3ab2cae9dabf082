"""A whole cycle as one function of DataFrames."""

import os
import tempfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pricecycle import services
from pricecycle.errors import InputError, PricecycleError
from pricecycle.ingest.options import ImportOptions
from pricecycle.rules.files.forms import load_rules, parse_rules
from pricecycle.services.desk import Actor, Desk
from pricecycle.store.addresses import sqlite_url


@dataclass(frozen=True)
class Repricing:
    """The result of `reprice`.

    Parameters:
        prices: A row for each series and week, with the columns of a prices file. Prices, revenue
            and profit are in the sales' currency, and `units` are those expected in that week.
        fits: A row for each series: its curve as [price, units a week], its season as a factor
            for each planned week, and the evidence behind them.
        summary: What `pricecycle run` prints as JSON. Its gains are money over the whole plan.

    >>> import pandas as pd
    >>> result = Repricing(pd.DataFrame({"price": [9.5]}), pd.DataFrame(), {"status": "succeeded"})
    >>> result.summary["status"], result.prices["price"].tolist()
    ('succeeded', [9.5])
    """

    prices: pd.DataFrame
    fits: pd.DataFrame
    summary: dict[str, Any]


def reprice(
    sales: pd.DataFrame,
    rules: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    skus: pd.DataFrame | None = None,
    stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    promotions: pd.DataFrame | None = None,
    costs: pd.DataFrame | None = None,
    competitors: pd.DataFrame | None = None,
) -> Repricing:
    """Learn demand from `sales` and plan prices, as `pricecycle run` does. Nothing is kept.

    Each table has the columns of the file of its name. Money is in the currency's unit, and
    quantities are in the units that are sold. Bad input raises `InputError`.

    Parameters:
        sales: Units sold and the price of one, by week, day or till line.
        rules: The path of a rules file, or its content as a dict.
        columns: Our names for the headers of `sales`, as in `{"units": "weekly_sales"}`.
        skus: Names, categories, groups, brands, sizes, costs, tax, and today's and regular prices.
        stock: Units on hand.
        receipts: Units to be delivered, by week.
        promotions: Planned promotions, with their dates.
        costs: Costs, each with the date `from` which it holds.
        competitors: Competitors' prices, by week.

    >>> import pandas as pd
    >>> weeks, price = pd.date_range("2026-01-05", periods=20, freq="7D"), [8, 9, 10, 11, 12] * 4
    >>> sales = pd.DataFrame({"week": weeks, "sku": "A", "price": price, "cost": 2})
    >>> sales["units"] = 200 - 10 * sales["price"]
    >>> reprice(sales, {"demand": "paper", "horizon_weeks": 2}).prices["price"].tolist()
    [11.0, 11.0]
    """
    if isinstance(rules, str | os.PathLike):
        parsed = load_rules(Path(rules))
    else:
        parsed = parse_rules(dict(rules or {}))
    given = {"skus": skus, "stock": stock, "receipts": receipts, "promotions": promotions}
    given |= {"costs": costs, "competitors": competitors}
    lists = {kind: table for kind, table in given.items() if table is not None}
    for table in (sales, *lists.values()):
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"Each table must be a DataFrame, not a {type(table).__name__}.")
    with (
        tempfile.TemporaryDirectory(prefix="pricecycle-") as folder,
        closing(Desk(sqlite_url(Path(folder, "store.db")), Actor(None, "notebook"))) as desk,
    ):
        options = ImportOptions(columns=dict(columns or {}))
        report = services.imports.import_files(desk, "sales", [sales], options, parsed)
        for kind, table in lists.items():
            services.imports.import_files(desk, kind, [table], ImportOptions())
        # One process: others would import the caller's script, and run it again.
        run = services.cycles.run_here(desk, parsed, processes=1)
        if run["expected_gain"] is None:
            raise PricecycleError(run["error"])
        tables = services.exports.draft_tables(desk, run["run_id"])
        return Repricing(*tables, run | {"import": report.to_json()})
