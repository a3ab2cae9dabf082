"""The file of weeks, series and prices for which a forecast is wanted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricecycle.common.text import did_you_mean
from pricecycle.errors import InputError
from pricecycle.ingest.columns.layouts import Column, Layout, ValueType
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.sources import Source
from pricecycle.ingest.tables.table import Table
from pricecycle.records.inputs import Names
from qcasm.arrays import Ints

LAYOUT = Layout(
    (
        Column("week", ValueType.DATE, required=True),
        Column("year", ValueType.TEXT),
        Column("sku", ValueType.TEXT, required=True),
        Column("location", ValueType.TEXT),
        Column("price", ValueType.NUMBER, required=True),
        Column("regular_price", ValueType.NUMBER),
        Column("promo", ValueType.FLAG),
    )
)


@dataclass(frozen=True)
class Future:
    table: Table
    rows: pd.DataFrame
    """Indexed by row number. `week` is in days, and `promo` is 1, 0 or NaN."""

    @classmethod
    def read(cls, source: Source, options: ReadOptions) -> "Future":
        table, parts = Table(source, LAYOUT, options), []
        for chunk in table.chunks():
            for name in ("week", "sku", "price"):
                chunk = table.refuse(chunk, chunk.blank(name), name, "the cell is empty.")
            free = chunk.get("price") <= 0
            parts.append(table.refuse(chunk, free, "price", "it must be above zero.").to_frame())
        if not sum(map(len, parts)):
            raise InputError(f"{table.name}: there is a header but no rows to forecast.")
        rows = pd.concat(parts)
        return cls(table, rows[[column.name for column in LAYOUT.columns if column.name in rows]])

    def series_among(self, names: Names) -> Ints:
        """Each row's place in `names`. A SKU with one location needs none to be named."""
        places: dict[str, dict[str, int]] = {}
        for place, (sku, location) in enumerate(zip(names.sku, names.location, strict=True)):
            places.setdefault(sku, {})[location] = place
        found = np.empty(len(self.rows), dtype=np.int64)
        locations = self.rows["location"].tolist() if "location" in self.rows else [""] * len(found)
        for at, (sku, location) in enumerate(zip(self.rows["sku"], locations, strict=True)):
            known = places.get(sku, {})
            if location in known:
                found[at] = known[location]
            elif len(known) == 1 and not location:
                (found[at],) = known.values()
            else:
                raise self._unknown(at, sku, location, places)
        return found

    def as_written(self) -> pd.DataFrame:
        """The rows for the output: our columns typed, and the file's others as text."""
        rows = self.rows.assign(week=pd.to_datetime(self.rows["week"], unit="D").dt.date)
        rows = rows.astype({name: "str" for name in ("sku", "location") if name in rows})
        if "promo" in rows:
            rows["promo"] = rows["promo"].astype("Int8")
        header, used = self.table.header, {at for p in self.table.places.values() for at in p}
        others = {t: at for at, t in enumerate(header.cells) if t and at not in used}
        others = {title: at for title, at in others.items() if title not in rows}
        others.pop("__index_level_0__", None)  # pandas adds it to Parquet files
        if others:
            rows = rows.join(
                pd.concat(
                    pd.DataFrame(
                        {t: cells.objects() for t, cells in zip(others, raw.columns, strict=True)},
                        index=raw.rows,
                        dtype="str",
                    )
                    for raw in self.table.grid.chunks(header.row, list(others.values()))
                )
            )
        return rows.reset_index(drop=True)

    def _unknown(
        self, at: int, sku: str, location: str, places: dict[str, dict[str, int]]
    ) -> InputError:
        row = self.rows.index[at]
        if sku not in places:
            problem = f"the store has no active SKU {quoted(sku)}.{did_you_mean(sku, places)}"
            return self.table.error(row, "sku", problem)
        if not location:
            problem = f"{quoted(sku)} sells at several locations. Name one in a `location` column."
            return self.table.error(row, "sku", problem)
        problem = f"{quoted(sku)} is not sold at {quoted(location)}."
        return self.table.error(row, "location", problem + did_you_mean(location, places[sku]))
