"""The reference folder's sales files, read as a run reads them."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.reference import reference
from pricecycle.cycle.inputs import open_inputs
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.records.inputs import Frame, History, Series
from pricecycle.rules.files.forms import parse_rules
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import reading
from pricecycle.store.schema import open_store

FILES = {
    "tech-gadget": (
        "tech-gadget/data_raw.csv",
        {"units": "weekly_sales", "promo": "feat_main_page", "category": "functionality"},
    ),
    "orange-juice": ("orange-juice/sales.csv.gz", {}),
    "frat": ("frat/sales.csv.gz", {}),
    "bakery": ("bakery/bakery_sales.csv.gz", {}),
    "online-retail": ("online-retail/online_retail.csv.gz", {"location": ""}),
    "pizza": (
        "pizza/grocery-store-data.csv",
        {"sku": "UPC", "location": "STORE_NUM", "price": "PRICE", "promo": "FEATURE"},
    ),
    "uk-markdown": (
        "uk-markdown/SampleSales.csv.gz",
        {
            "sku": "ItemID",
            "week": "WeekIdentifier",
            "location": "SalesChannel+Territory",
            "price": "NewBasePrice",
            "units": "SalesQuantity",
        },
    ),
}


def read_file(name: str) -> tuple[Series, History, Frame]:
    path, columns = FILES[name]
    return read_sales(reference(f"data/{path}"), ImportOptions(columns=columns))


def read_sales(
    source: Path | pd.DataFrame, options: ImportOptions
) -> tuple[Series, History, Frame]:
    """Every series, in one batch."""
    with tempfile.TemporaryDirectory() as folder:
        engine = open_store(sqlite_url(Path(folder, "store.db")))
        import_sales(engine, [source], options)
        with reading(engine) as connection:
            inputs = open_inputs(connection, parse_rules({}))
            (batch,) = inputs.batches(len(inputs.catalogue))
        engine.dispose()
    return batch.series, batch.history, inputs.frame
