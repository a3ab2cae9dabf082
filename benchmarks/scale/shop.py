"""The files of a simulated catalogue, in which every fourth series is short of stock."""

from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from pricecycle.simulation.shop import simulate_shop

WEEKS = 104
WEEKS_OF_STOCK = 11


@dataclass(frozen=True)
class Shop:
    series: int
    sales: Path
    stock: Path


def write_shop(folder: Path, series: int, one_category: bool = False) -> Shop:
    name = f"{series}-{'one' if one_category else 'many'}"
    shop = Shop(series, folder / f"sales-{name}.csv", folder / f"stock-{name}.csv")
    sales = simulate_shop(series, WEEKS, seed=1)
    sales = sales.assign(category="All") if one_category else sales
    table = pa.Table.from_pandas(sales, preserve_index=False)
    table = table.set_column(0, "week", table["week"].cast(pa.date32()))
    csv.write_csv(table, shop.sales, csv.WriteOptions(quoting_style="none"))
    weekly = sales.groupby("sku").tail(13).groupby("sku")["units"].mean()
    (weekly[::4] * WEEKS_OF_STOCK).round().rename("stock").to_csv(shop.stock)
    return shop
