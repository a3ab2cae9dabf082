"""How often the inferred regular price is within 3% of the retailer's own.

python -m benchmarks.regular
"""

import numpy as np
import pandas as pd

from benchmarks.reference import reference
from benchmarks.sales_files import read_sales
from pricecycle.ingest.options import ImportOptions


def frat(flags: bool) -> tuple[float, float]:
    """The share of weeks for the inference, and for the highest price of the last six."""
    sales = pd.read_csv(reference("data/frat/sales.csv.gz"), dtype={"sku": str, "location": str})
    hidden = ["regular_price"] if flags else ["regular_price", "promo"]
    series, history, frame = read_sales(sales.drop(columns=hidden), ImportOptions())
    names = pd.MultiIndex.from_arrays([series.sku, series.location])
    rows = names.get_indexer(pd.MultiIndex.from_frame(sales[["sku", "location"]]))
    first = pd.Timestamp(frame.week(-frame.history_weeks))
    weeks = (pd.to_datetime(sales["week"]) - first).dt.days // 7
    highest = pd.DataFrame(history.price.T).rolling(6, min_periods=1).max().to_numpy().T
    ours, peer = (
        float((np.abs(found[rows, weeks] / sales["regular_price"] - 1) <= 0.03).mean())
        for found in (history.regular, highest)
    )
    return ours, peer


def main() -> None:
    for flags in (True, False):
        ours, peer = frat(flags)
        print(f"frat, {'with' if flags else 'without'} promo: {ours:.1%}; six-week high {peer:.1%}")


if __name__ == "__main__":
    main()
