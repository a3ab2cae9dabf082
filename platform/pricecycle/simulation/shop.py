"""A simulated shop's sales, as the tidy table that `import sales` reads."""

import numpy as np
import pandas as pd

from pricecycle.simulation.market import Market, MarketSettings, simulate_market
from qcasm.arrays import Ints

LAST_WEEK = "2025-12-22"
CATEGORIES = ("Audio", "Coffee", "Garden", "Kitchen", "Lighting", "Pets", "Stationery", "Toys")
SKUS_IN_CATEGORY = 500
"""A large shop gets more categories, of about this size."""


def simulate_shop(skus: int, weeks: int, seed: int, locations: int = 1) -> pd.DataFrame:
    """One row for each series and week. A shop with one location has no `location` column."""
    categories = max(min(len(CATEGORIES), -(-skus // 5)), skus // SKUS_IN_CATEGORY)
    settings = MarketSettings(skus, weeks, locations, categories)
    return sales_table(simulate_market(settings, seed), locations)


def sales_table(market: Market, locations: int = 1) -> pd.DataFrame:
    count, weeks = market.units.shape
    series = np.repeat(np.arange(count), weeks)
    categories = [_category_name(index) for index in range(market.category.max() + 1)]
    skus = [
        f"{categories[category].split()[0].upper()}-{number:0{len(str(count // locations))}}"
        for number, category in enumerate(market.category[::locations], start=1)
    ]
    stores = [f"Store {number:0{len(str(locations))}}" for number in range(1, locations + 1)]
    table = pd.DataFrame(
        {
            "week": np.tile(pd.date_range(end=LAST_WEEK, periods=weeks, freq="7D"), count),
            "sku": _spell(skus, series // locations),
            "location": _spell(stores, series % locations),
            "category": _spell(categories, market.category[series]),
            "price": market.price.ravel(),
            "units": market.units.ravel().astype(np.int64),
            "cost": market.cost[series],
            "promo": market.promo.ravel(),
            "out_of_stock": market.sold_out.ravel(),
        },
        copy=False,
    )
    return table if locations > 1 else table.drop(columns="location")


def _category_name(index: int) -> str:
    lap, position = divmod(index, len(CATEGORIES))
    return f"{CATEGORIES[position]} {lap + 1}" if lap else CATEGORIES[position]


def _spell(names: list[str], codes: Ints) -> pd.api.extensions.ExtensionArray:
    return pd.array(names, dtype="str").take(codes)
