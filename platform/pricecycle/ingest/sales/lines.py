"""Rows of sales as numbers only."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pricecycle.common.money import SCALE
from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.tables.chunk import Chunk
from pricecycle.records.columns import Columns, Texts
from qcasm.arrays import Bools, Floats, Ints

Codes = NDArray[Any]
"""Whole numbers of 32 bits, which keeps the spool small."""

# Units are held as whole millionths, whose sums are exact and so the same in any order.
UNIT = 1e6
NO_CATEGORY = 0


@dataclass(frozen=True)
class Lines(Columns):
    series: Codes
    day: Codes
    file: Codes
    count: Codes
    """How many identical rows the line stands for."""
    price: Floats
    """Scaled, as is the cost. NaN is blank."""
    units: Floats
    cost: Floats
    stock: Floats
    category: Codes
    promo: Bools
    out_of_stock: Bools

    def collapsed(self) -> "Lines":
        """With identical lines made one."""
        frame = pd.DataFrame(self.columns())
        key = [name for name in frame if name != "count"]
        groups = frame.groupby(key, dropna=False, sort=False)["count"].sum().reset_index()
        return Lines(**{name: groups[name].to_numpy() for name in self.columns()})


class Numbering:
    """Gives each distinct text a number, in order of arrival. The empty text is 0."""

    def __init__(self) -> None:
        self._known = pa.array([""], pa.string())

    def of(self, cells: Cells | None, size: int) -> Ints:
        if cells is None:
            return np.zeros(size, dtype=np.int64)
        both = pa.concat_arrays([self._known, cells.texts]).dictionary_encode()
        numbers = both.indices.to_numpy()[len(self._known) :].astype(np.int64)
        self._known = both.dictionary
        return np.asarray(numbers[cells.codes])

    def texts(self) -> Texts:
        return np.asarray(self._known.to_numpy(zero_copy_only=False))


class LineMaker:
    """Turns screened chunks into lines, and remembers the names behind their numbers."""

    def __init__(self) -> None:
        self._skus, self._locations, self.categories = Numbering(), Numbering(), Numbering()
        self._series = np.array([], dtype=np.int64)

    def lines(self, chunk: Chunk, file: int) -> Lines:
        size = len(chunk.rows)
        pairs = self._skus.of(chunk.texts["sku"], size) << 32
        pairs |= self._locations.of(chunk.texts.get("location"), size)
        series, self._series = pd.factorize(np.concatenate([self._series, pairs]))
        price = np.rint(chunk.values["price"] * SCALE)
        return Lines(
            series=series[len(series) - size :].astype(np.int32),
            day=chunk.values["week"].astype(np.int32),
            file=np.full(size, file, dtype=np.int32),
            count=np.ones(size, dtype=np.int32),
            price=np.where(price > 0, price, np.nan),
            units=np.rint(chunk.values["units"] * UNIT),
            cost=np.rint(chunk.get("cost") * SCALE),
            stock=chunk.get("stock"),
            category=self.categories.of(chunk.texts.get("category"), size).astype(np.int32),
            promo=chunk.get("promo") == 1,
            out_of_stock=chunk.get("out_of_stock") == 1,
        )

    def locations_of(self, series: Codes) -> Texts:
        return np.asarray(self._locations.texts()[np.unique(self._series[series] & 0xFFFFFFFF)])

    def names(self) -> pd.DataFrame:
        """The SKU and location of each series, by its number."""
        sku = self._skus.texts()[self._series >> 32]
        location = self._locations.texts()[self._series & 0xFFFFFFFF]
        return pd.DataFrame({"sku": sku, "location": location}, dtype=object)


def starts_of(*sorted_keys: NDArray[Any]) -> Ints:
    """Where each run of equal keys starts."""
    changes = np.zeros(len(sorted_keys[0]), dtype=bool)
    changes[:1] = True
    for key in sorted_keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def runs_of(starts: Ints, size: int) -> Ints:
    """For each item, the number of its run."""
    return np.repeat(np.arange(len(starts)), np.diff(starts, append=size))
