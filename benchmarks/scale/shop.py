"""The files of a simulated catalogue, in which every fourth series is short of stock."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from pricecycle.simulation.shop import simulate_shop

WEEKS = 104
WEEKS_OF_STOCK = 11
_SERIES_AT_ONCE = 100_000


@dataclass(frozen=True)
class Shop:
    series: int
    sales: Path
    stock: Path
    later: list[Path]
    """The sales of each week that follows."""


def write_shop(
    folder: Path, series: int, one_category: bool = False, later: int = 0, locations: int = 1
) -> Shop:
    name = f"{series}-{'one' if one_category else 'many'}"
    weeks = [folder / f"week-{week}-{name}.csv" for week in range(later)]
    shop = Shop(series, folder / f"sales-{name}.csv", folder / f"stock-{name}.csv", weeks)
    for part, done in enumerate(range(0, series, _SERIES_AT_ONCE)):
        skus = min(series - done, _SERIES_AT_ONCE) // locations
        sales = simulate_shop(skus, WEEKS + later, 1 + part, locations)
        if part:
            sales = sales.assign(**{key: f"{part} " + sales[key] for key in ("sku", "category")})
        sales = sales.assign(category="All") if one_category else sales
        week = (sales["week"] - sales["week"].min()).dt.days // 7 - WEEKS
        _append(sales[week < 0], shop.sales, part)
        for number, file in enumerate(weeks):
            _append(sales[week == number], file, part)
        recent = sales[week.between(-13, -1)]
        weekly = recent.groupby([key for key in ("sku", "location") if key in sales])[
            "units"
        ].mean()
        _append(
            (weekly[::4] * WEEKS_OF_STOCK).round().rename("stock").reset_index(), shop.stock, part
        )
    return shop


def _append(rows: pd.DataFrame, path: Path, part: int) -> None:
    table = pa.Table.from_pandas(rows, preserve_index=False)
    if "week" in rows:
        table = table.set_column(0, "week", table["week"].cast(pa.date32()))
    with path.open("ab" if part else "wb") as file:
        csv.write_csv(table, file, csv.WriteOptions(include_header=not part, quoting_style="none"))
