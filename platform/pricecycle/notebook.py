"""A whole cycle as one function of DataFrames."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.errors import InputError, PricecycleError
from pricecycle.ingest.lists import (
    import_promotions,
    import_receipts,
    import_skus,
    import_stock,
)
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.review.summary import run_document
from pricecycle.review.tables import fit_table, price_tables
from pricecycle.rules.files.forms import load_rules, parse_rules
from pricecycle.settings import Settings, from_environment
from pricecycle.store.engine import reading, sqlite_url
from pricecycle.store.schema import open_store


@dataclass(frozen=True)
class Repricing:
    """The result of `reprice`."""

    prices: pd.DataFrame
    """One row for each series and week, with the columns of a prices file."""
    fits: pd.DataFrame
    """One row for each series: its curve, its season, and the evidence behind them."""
    summary: dict[str, Any]
    """What `pricecycle run --json` prints: the status, the expected gain, warnings and so on."""


def reprice(
    sales: pd.DataFrame,
    rules: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    skus: pd.DataFrame | None = None,
    stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    promotions: pd.DataFrame | None = None,
) -> Repricing:
    """Learn demand from `sales` and plan prices, as `pricecycle run` does. Nothing is kept.

    Each table has the columns of the file of its name. `columns` maps our names to the headers of
    `sales`, as in `{"units": "weekly_sales"}`. `rules` is the path of a rules file, or its content
    as a dict. Bad input raises `InputError`.
    """
    if isinstance(rules, str | os.PathLike):
        parsed = load_rules(Path(rules))
    else:
        parsed = parse_rules(dict(rules or {}))
    request = RunRequest(from_environment(Settings).batch_size, parsed)
    others = (
        (import_skus, skus),
        (import_stock, stock),
        (import_receipts, receipts),
        (import_promotions, promotions),
    )
    for table in (sales, *(table for _, table in others if table is not None)):
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"Each table must be a DataFrame, not a {type(table).__name__}.")
    with tempfile.TemporaryDirectory(prefix="pricecycle-") as folder:
        engine = open_store(sqlite_url(Path(folder, "store.db")))
        try:
            report = import_sales(engine, [sales], ImportOptions(columns=dict(columns or {})))
            for import_table, given in others:
                if given is not None:
                    import_table(engine, [given], ImportOptions())
            # One process: others would import the caller's script, and run it again.
            run = run_cycle(engine, request, processes=1)
            if not run.totals:
                raise PricecycleError(run.error)
            with reading(engine) as connection:
                prices = pd.concat(price_tables(connection, run), ignore_index=True)
                summary = run_document(run) | {"import": report.to_json()}
                return Repricing(prices, fit_table(connection, run), summary)
        finally:
            engine.dispose()
