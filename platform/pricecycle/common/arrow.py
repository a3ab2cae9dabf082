"""Arrow's columns of text, from the outside."""

import pyarrow as pa
import pyarrow.compute as pc


def as_one(cells: pa.Array) -> memoryview:
    """The bytes of all cells, one after another. The array must be new, and not a slice."""
    size = pc.sum(pc.binary_length(cells)).as_py()
    return memoryview(cells.buffers()[2][:size] if size else b"")
