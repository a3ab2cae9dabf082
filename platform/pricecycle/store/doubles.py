"""Many numbers in one cell, as big-endian doubles: a driver charges by the cell, not by the byte.

NaN is a blank, and a cell of blanks alone is NULL. The views of the migrations decode the same.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from qcasm.arrays import Floats, Ints

DOUBLE = np.dtype(">f8")


def as_cells(values: NDArray[Any], starts: Ints) -> pa.Array | None:
    """A cell for the values from each of `starts` on, or None if all are blank."""
    doubles, filled = values.astype(DOUBLE), None
    if values.dtype.kind == "f" and (blank := np.isnan(values)).any():
        if blank.all():
            return None
        doubles[blank] = np.nan  # it has many spellings, and equal values are to give equal cells
        filled = pa.array(~np.logical_and.reduceat(blank, starts)).buffers()[1]
    offsets = pa.array(DOUBLE.itemsize * np.append(starts, len(values)), pa.int32()).buffers()[1]
    return pa.Array.from_buffers(pa.binary(), len(starts), [filled, offsets, pa.py_buffer(doubles)])


def sizes_of(cells: Sequence[bytes]) -> Ints:
    return np.fromiter(map(len, cells), np.int64, len(cells)) // DOUBLE.itemsize


def from_cells(cells: Sequence[bytes | None], sizes: Ints) -> Floats:
    """Their values, one after another. `sizes` says how many each stands for."""
    known = np.frombuffer(b"".join(filter(None, cells)), DOUBLE).astype(np.float64)
    if len(known) == (total := sizes.sum()):
        return known
    values = np.full(total, np.nan)
    if len(known):
        values[np.repeat(list(map(bool, cells)), sizes)] = known
    return values
