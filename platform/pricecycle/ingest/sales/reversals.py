"""Some exports show a refund twice: in the order's status, and as a row below zero.

The order is set aside, so the row that reverses it must not come off other sales as well.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricecycle.ingest.sales.statuses import Meaning
from pricecycle.ingest.tables.rows import Chunk
from pricecycle.ingest.tables.table import Table
from qcasm.arrays import Bools

UNDONE = "cancelled or refunded"

_ALIKE = ["sku", "location", "price", "cancelled"]


class Reversals:
    """Holds rows below zero until every file is read, as their orders may come later."""

    def __init__(self) -> None:
        self._orders: list[pd.DataFrame] = []
        self._held: list[tuple[Table, Chunk]] = []

    def without_undone(self, table: Table, chunk: Chunk) -> Chunk:
        undone = np.isin(chunk.values["meaning"], (Meaning.CANCELLED, Meaning.REFUNDED))
        undone &= chunk.values["units"] > 0
        if undone.any():
            self._orders.append(_frame(chunk.take(undone)))
        return table.set_aside(chunk, undone, UNDONE)

    def without_returns(self, table: Table, chunk: Chunk) -> Chunk:
        back = chunk.values["units"] < 0
        if back.any():
            self._held.append((table, chunk.take(back)))
        return chunk.take(~back)

    def returns(self) -> Iterator[tuple[Table, Chunk]]:
        """Those that reverse no order that was set aside."""
        sizes = [len(chunk.rows) for _, chunk in self._held]
        paired = self._paired()[: sum(sizes)] if self._orders else np.zeros(sum(sizes), bool)
        for (table, chunk), own in zip(
            self._held, np.split(paired, np.cumsum(sizes)), strict=False
        ):
            yield table, table.set_aside(chunk, own, UNDONE)

    def _paired(self) -> Bools:
        frames = [*(_frame(chunk) for _, chunk in self._held), *self._orders]
        rows = pd.concat(frames, ignore_index=True)
        rows["group"] = rows.groupby(_ALIKE, dropna=False).ngroup()
        rows = rows.sort_values(
            ["group", "day", "units", "marked"], ascending=[True, True, False, False]
        )
        paired, left = np.zeros(len(rows), dtype=bool), np.zeros(len(rows))
        sizes: set[tuple[int, float]] = set()
        for at, group, units, marked in rows[["group", "units", "marked"]].itertuples():
            sizes.add((group, units))
            # A row whose status does not speak of a refund must mirror its order to be one.
            if left[group] + units > -1e-9 and (marked or (group, -units) in sizes):
                left[group] += units
                paired[at] = True
        return paired


def _frame(chunk: Chunk) -> pd.DataFrame:
    names = {name: chunk.texts[name].objects() for name in _ALIKE[:2] if name in chunk.texts}
    values = chunk.values
    facts = {"day": values["week"], "units": values["units"], "price": values["price"].round(6)}
    meaning = values["meaning"]
    marks = {"cancelled": meaning == Meaning.CANCELLED, "marked": meaning > Meaning.UNKNOWN}
    return pd.DataFrame({"location": "", **names, **facts, **marks})
