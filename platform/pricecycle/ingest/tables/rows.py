"""A table's rows: those that hold data, those that do not, and the account of both."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pricecycle.ingest.columns.layouts import Column, ValueType
from pricecycle.ingest.columns.vocabulary import MENTIONS_TOTAL, TOTAL
from pricecycle.ingest.formats.grid import Cells
from qcasm.arrays import Bools, Floats, Ints

NOTE = "heading or note"

_PHRASE = r"\S +\S+ +\S"


@dataclass(frozen=True)
class Chunk:
    """Rows that hold data. Only the columns that the file has are present."""

    rows: Ints
    texts: dict[str, Cells]
    values: dict[str, Floats]
    """Numbers, flags as 1 or 0, and dates as days from 1970. NaN is a blank cell."""

    def take(self, keep: Bools) -> Self:
        if keep.all():
            return self
        texts = {name: cells.take(keep) for name, cells in self.texts.items()}
        return type(self)(self.rows[keep], texts, {n: v[keep] for n, v in self.values.items()})

    def blank(self, name: str) -> Bools:
        if cells := self.texts.get(name):
            return cells.of_rows(pc.binary_length(cells.texts).to_numpy() == 0)
        return np.isnan(self.values[name])

    def get(self, name: str) -> Floats:
        """A column's values, all blank if the file lacks it."""
        return self.values[name] if name in self.values else np.full(len(self.rows), np.nan)

    def renamed(self, aliases: Mapping[str, Mapping[str, str]]) -> Self:
        """`aliases` has, for some columns, the text that stands in for each of some others."""
        texts = dict(self.texts)
        for name in (name for name in texts.keys() & aliases.keys() if aliases[name]):
            after = [aliases[name].get(text, text) for text in texts[name].texts.to_pylist()]
            texts[name] = Cells(texts[name].codes, pa.array(after, pa.string()))
        return type(self)(self.rows, texts, self.values)

    def to_frame(self) -> pd.DataFrame:
        texts = {name: cells.objects() for name, cells in self.texts.items()}
        return pd.DataFrame(texts | self.values, index=pd.Index(self.rows, name="row"))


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


class Ledger:
    def __init__(self) -> None:
        self.rows = 0
        self.counts: Counter[str] = Counter()
        """How many rows were set aside, by reason."""
        # Runs of rows, each as its first and one past its last, since a file can be all blanks.
        self._edges: dict[str, list[Ints]] = defaultdict(list)

    def set_aside(self, rows: Ints, reason: str) -> None:
        """The rows are in order."""
        if len(rows):
            self.counts[reason] += len(rows)
            breaks = np.flatnonzero(np.diff(rows) > 1)
            self._edges[reason] += [rows[:1], rows[breaks] + 1, rows[breaks + 1], rows[-1:] + 1]

    def by_reason(self) -> dict[str, Ints]:
        """Every row that was set aside. This suits a small file."""
        runs = {why: self._sorted(why).reshape(-1, 2) for why in self._edges}
        return {why: np.concatenate([np.arange(*run) for run in runs[why]]) for why in runs}

    def reasons(self, rows: Ints) -> NDArray[np.object_]:
        """Why each of these rows was set aside, or an empty text."""
        found = np.full(len(rows), "", dtype=object)
        for reason in self._edges:
            found[np.searchsorted(self._sorted(reason), rows, side="right") % 2 == 1] = reason
        return found

    def _sorted(self, reason: str) -> Ints:
        parts = self._edges[reason]
        parts[:] = [np.sort(np.concatenate(parts), kind="stable")]
        return parts[0]
