"""A simulated shop's sales, as the tidy table that `import sales` reads."""

import numpy as np
import pandas as pd

from pricecycle.simulation.categories import BRANDS, OUNCES, ChainSettings
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.market import Market, MarketSettings, simulate_market
from qcasm.arrays import Ints

LAST_WEEK = "2025-12-22"
CATEGORIES = ("Audio", "Coffee", "Garden", "Kitchen", "Lighting", "Pets", "Stationery", "Toys")
GROCERIES = ("Cereal", "Coffee", "Crackers", "Detergent", "Juice", "Pasta", "Shampoo", "Soup")
DEMO = ChainSettings(categories=4, skus=(6, 8), stores=3, margin=0.45, volume=80.0)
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
    categories = [_name(CATEGORIES, index) for index in range(market.category.max() + 1)]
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


def chain_names(chain: Chain) -> pd.DataFrame:
    """One row for each series."""
    skus = chain_skus(chain).iloc[chain.sku].reset_index(drop=True)
    digits = len(str(chain.settings.stores))
    return skus.assign(location=[f"Store {store + 1:0{digits}}" for store in chain.store])


def chain_skus(chain: Chain) -> pd.DataFrame:
    """The table that `import skus` reads."""
    rows = [
        (_name(GROCERIES, index), _name(BRANDS, brand), f"{OUNCES[size]} oz")
        for index, category in enumerate(chain.categories)
        for brand, size in zip(category.brand, category.size, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["category", "brand", "size"])
    table.insert(0, "sku", [" ".join(row) for row in rows])
    return table


def chain_sales(chain: Chain, start: int = 0) -> pd.DataFrame:
    """From the week `start` on. Like most shops' files, it does not state regular prices."""
    past = chain.past(start)
    count, weeks = past.units.shape
    last = pd.Timestamp(LAST_WEEK) + pd.Timedelta(weeks=len(chain.weeks) - chain.settings.weeks)
    series = np.repeat(np.arange(count), weeks)
    table = chain_names(chain).loc[series, ["sku", "location", "category"]].reset_index(drop=True)
    table.insert(0, "week", np.tile(pd.date_range(end=last, periods=weeks, freq="7D"), count))
    return table.assign(
        price=past.price.ravel(),
        units=past.units.ravel().astype(np.int64),
        cost=chain.cost[series],
        promo=past.promo.ravel(),
        out_of_stock=past.sold_out.ravel(),
    )


def _name(names: tuple[str, ...], index: int) -> str:
    lap, position = divmod(index, len(names))
    return f"{names[position]} {lap + 1}" if lap else names[position]


def _spell(names: list[str], codes: Ints) -> pd.api.extensions.ExtensionArray:
    return pd.array(names, dtype="str").take(codes)
