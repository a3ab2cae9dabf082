"""Stock in past weeks. A snapshot keeps only the latest, so this reads the stored sales."""

import numpy as np
import pandas as pd

from pricecycle.common.days import to_day
from pricecycle.review.explanations.planned import Planned
from pricecycle.store.inputs.sales import load_sales
from qcasm.arrays import Floats, Ints


def past_stock(planned: Planned, rows: Ints) -> Floats:
    """By the weeks of history: the last count in each, or NaN."""
    frame = planned.stored.run.frame
    stock = np.full((len(rows), frame.history_weeks), np.nan)
    ids, start = planned.series.id[rows], to_day(frame.week(-frame.history_weeks))
    stocked = ids[~np.isnan(planned.series.stock[rows])]
    if len(stocked):
        days = (start, to_day(frame.first_week) - 1)
        sales = load_sales(planned.stored.connection, stocked, days)
        counts = pd.DataFrame(
            {
                "row": pd.Index(ids).get_indexer(pd.Index(sales.series_id)),
                "week": (sales.day - start) // 7,
                "stock": sales.stock,
            }
        )
        last = counts.dropna().drop_duplicates(["row", "week"], keep="last")
        stock[last["row"], last["week"]] = last["stock"]
    return stock
