"""Some rows of a table, with each column read as its kind."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pricecycle.ingest.formats.grid import Cells
from qcasm.arrays import Bools, Floats, Ints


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
        return self.texts[name].matches("^$") if name in self.texts else np.isnan(self.values[name])

    def get(self, name: str) -> Floats:
        """A column's values, all blank if the file lacks it."""
        return self.values[name] if name in self.values else np.full(len(self.rows), np.nan)
