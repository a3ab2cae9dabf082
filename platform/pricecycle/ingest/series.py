"""The store's ids for series."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from pricecycle.store.inputs.queries import insert_frame, read_table
from pricecycle.store.models.inputs import SeriesRow
from qcasm.arrays import Ints

KEY = ["sku", "location"]


def series_ids(connection: Connection, names: pd.DataFrame) -> Ints:
    """An id for each distinct SKU and location. New series are added in order of name."""
    stored = read_table(connection, select(SeriesRow.id, SeriesRow.sku, SeriesRow.location))
    found = names[KEY].astype(object).merge(stored, how="left", on=KEY)
    new = found[found["id"].isna()].sort_values(KEY)
    new["id"] = np.arange(len(new)) + int(np.max(stored["id"].to_numpy(), initial=0)) + 1
    insert_frame(connection, SeriesRow, new)
    return found["id"].fillna(new["id"]).to_numpy(np.int64)
