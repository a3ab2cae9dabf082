"""The peer: a plain script with three `linprog` fits and one SCIP plan for each series."""

import time

import numpy as np
import pandas as pd

import qcasm
from benchmarks.fit_peers import least_loss
from benchmarks.plan_peers import scip
from benchmarks.scale.shop import WEEKS, Shop
from qcasm.curve import FAMILIES

HORIZON = 13
STEPS = qcasm.Steps(up_ratio=0.15, down_ratio=0.15)


def plain_seconds(shop: Shop, sample: int) -> float:
    """Mean CPU seconds a series, over the first `sample`. Reading and storing are not charged."""
    sales = pd.read_csv(shop.sales, nrows=sample * WEEKS)
    stock = pd.read_csv(shop.stock, index_col="sku")["stock"]
    spent = [_price(rows, stock.get(sku)) for sku, rows in sales.groupby("sku")]
    return float(np.mean(spent))


def _price(sales: pd.DataFrame, stock: float | None) -> float:
    price, units = (sales[name].to_numpy(float) for name in ("price", "units"))
    start = time.process_time()
    best = min(FAMILIES, key=lambda family: least_loss(price, units, family))
    fitting = time.process_time() - start
    item = qcasm.Item(
        "sku",
        qcasm.fit_curve(price, units, best).curve,  # the curve whose loss `linprog` just found
        season=np.ones(HORIZON),
        low=price.min(),
        high=price.max(),
        cost=sales["cost"].iloc[-1],
        stock=stock,
        price_before=price[-1],
        steps=STEPS,
    )
    return fitting + scip(qcasm.PricingProblem([item])).seconds
