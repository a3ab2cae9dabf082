"""Rows of a table that hold no data: empty ones, totals, headings and notes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pricecycle.ingest.columns.layouts import Column, ValueType
from pricecycle.ingest.columns.vocabulary import MENTIONS_TOTAL, TOTAL
from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.tables.chunk import Chunk
from qcasm.arrays import Bools

NOTE = "heading or note"

_PHRASE = r"\S +\S+ +\S"


@dataclass(frozen=True)
class Strays:
    columns: dict[str, Column]
    sku_header: str
    first_row: int
    """The number of the row below the header, where some exports name each column's measure."""

    def find(
        self, chunk: Chunk, cells: dict[str, Cells], unreadable: dict[str, Bools]
    ) -> Iterator[tuple[str, Bools]]:
        """By reason. A row counts under the first that applies."""
        none = np.zeros(len(chunk.rows), dtype=np.int8)
        readable = sum((~np.isnan(values) for values in chunk.values.values()), none)
        failed = sum(unreadable.values(), none)
        filled = sum((~chunk.blank(name) for name in chunk.texts), readable + failed)
        yield "empty row", filled == 0
        yield "totals row", self._totals(chunk, cells)
        if "sku" in chunk.texts:
            header = chunk.texts["sku"].among([self.sku_header])
            yield NOTE, header & ((failed > 0) | (readable == 0))
            yield NOTE, chunk.blank("sku") & (failed > 0)
        if failed.any():
            # With a single column of values, a row that fails there is more likely a mistake.
            lone = (filled == 1) | (unreadable.get("week", False) & (len(unreadable) > 2))
            words = (readable == 0) & ((failed > 1) | ((failed == 1) & lone))
            yield NOTE, words & ~self._shaped_as_data(chunk, cells, unreadable)

    def _totals(self, chunk: Chunk, cells: dict[str, Cells]) -> Bools:
        """A product can be called Total, but then it has a date and a price."""
        totals = np.zeros(len(chunk.rows), dtype=bool)
        dates = [name for name in chunk.values if self.columns[name].kind is ValueType.DATE]
        undated = np.isnan(chunk.values[dates[0]]) if dates else totals.copy()
        if undated.any():
            for each in cells.values():
                totals |= undated & each.matches(MENTIONS_TOTAL)
        for name in {"sku", "location"} & chunk.texts.keys():
            labelled = chunk.texts[name].matches(TOTAL)
            if labelled.any():
                is_product = name == "sku" and bool(dates)
                totals |= labelled & (np.isnan(chunk.get("price")) | (not is_product))
        return totals

    def _shaped_as_data(
        self, chunk: Chunk, cells: dict[str, Cells], unreadable: dict[str, Bools]
    ) -> Bools:
        """Every required cell is filled, and none with a phrase."""
        shaped = chunk.rows != self.first_row
        for name, failed in unreadable.items():
            shaped |= failed & cells[name].matches(r"^\s*\d")
        for name, each in cells.items():
            if self.columns[name].required:
                shaped &= each.matches(r"\S") & ~each.matches(_PHRASE)
        return np.asarray(shaped)
