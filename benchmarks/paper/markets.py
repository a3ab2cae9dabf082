"""The paper's three data sets, as weekly prices and units for each product."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.reference import reference
from qcasm.arrays import Floats


@dataclass(frozen=True)
class Market:
    name: str
    family: str
    """The family with which the paper prices this market."""
    products: list[str]
    """Best sellers by revenue come first."""
    price: Floats
    """Shaped (products, weeks), like `units`, with NaN where a product was not on sale."""
    units: Floats

    def head(self, count: int) -> "Market":
        products, price, units = self.products[:count], self.price[:count], self.units[:count]
        return Market(self.name, self.family, products, price, units)


def tech_gadget() -> Market:
    sales = pd.read_csv(reference("data/tech-gadget/data_processed.csv"))
    weekly = sales.pivot(index="sku", columns="week", values=["price", "weekly_sales"])
    return _market("tech-gadget", "convex", weekly["price"], weekly["weekly_sales"])


def online_retail() -> Market:
    """Invoice lines as weeks. A week without a sale sold nothing at the price of the last one."""
    lines = pd.read_csv(reference("data/online-retail/online_retail.csv.gz"))
    lines["sku"] = lines.StockCode.str.upper()
    lines["week"] = pd.to_datetime(lines.InvoiceDate).dt.to_period("W")
    is_goods = lines.sku.str.match(r"\d{5}") & (lines.UnitPrice > 0)
    lines = lines[is_goods & (lines.week > lines.week.min()) & (lines.week < lines.week.max())]
    sold = lines.Quantity.clip(lower=0)
    lines = lines.assign(sold=sold, taken=sold * lines.UnitPrice)
    weekly = lines.groupby(["sku", "week"])[["Quantity", "sold", "taken"]].sum().unstack()
    paid = (weekly["taken"] / weekly["sold"]).sort_index(axis=1).round(2)
    paid = paid[(paid.count(axis=1) >= 10) & (paid.nunique(axis=1) >= 2)]
    price = paid.ffill(axis=1, limit_area="inside")
    units = weekly["Quantity"].reindex_like(price).fillna(0).clip(lower=0).where(price.notna())
    return _market("online-retail", "hinge", price, units)


def logit(products: int = 50, weeks: int = 50) -> Market:
    """units = size / (1 + exp(sensitivity * price - appeal)), without noise."""
    rng = np.random.default_rng(2023)
    typical = np.reshape([1000, 5, 0.1], (3, 1, 1))
    size, appeal, sensitivity = typical * rng.uniform(0.9, 1.1, (3, products, 1))
    price = rng.uniform(10, 60, (products, weeks)).round(2)
    units = size / (1 + np.exp(sensitivity * price - appeal))
    names = range(1, products + 1)
    return _market("logit", "concave", pd.DataFrame(price, names), pd.DataFrame(units, names))


def _market(name: str, family: str, price: pd.DataFrame, units: pd.DataFrame) -> Market:
    order = (price * units).sum(axis=1).sort_values(ascending=False, kind="stable").index
    arrays = (frame.loc[order].to_numpy(float) for frame in (price, units))
    return Market(name, family, [str(product) for product in order], *arrays)
