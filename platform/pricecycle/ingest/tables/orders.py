"""Exports that write an order's date, place or status on its first line only, as web shops do."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pricecycle.ingest.columns.sample import Sample
from pricecycle.ingest.formats.grid import Cells, RawChunk
from qcasm.arrays import Bools

ORDER_FACTS = ("week", "location", "status")

# Shopify's header for the order is "Name".
_ORDER = r"^(name|(order|invoice|receipt|transaction|ticket|document)(id|no|nr|number)?)$"


def find_order(sample: Sample, facts: Sequence[int]) -> int | None:
    """The position of the order's number, if its later lines always leave one of `facts` blank."""
    for at in sample.find(_ORDER):
        orders = np.array(sample.values(at), dtype=object)
        later = _continues(orders, "")
        firsts = np.flatnonzero(~later[:-1] & later[1:])
        for fact in facts:
            filled = np.array(sample.values(fact), dtype=object) != ""
            if len(firsts) and filled[firsts].all() and not filled[later].any():
                return at
    return None


def fill_orders(chunks: Iterator[RawChunk], order: int, facts: Sequence[int]) -> Iterator[RawChunk]:
    """A blank fact takes the text on its order's first line. Both index the chunk's columns."""
    last_order, carried = "", dict.fromkeys(facts, "")
    for chunk in chunks:
        if not len(chunk.rows):
            continue
        orders, columns = chunk.columns[order].objects(), list(chunk.columns)
        # It is -1 in an order that began in the chunk before.
        first = np.maximum.accumulate(
            np.where(_continues(orders, last_order), -1, np.arange(len(orders)))
        )
        for fact in facts:
            cells = columns[fact]
            texts = pa.concat_arrays([cells.texts, pa.array([carried[fact]], pa.string())])
            stated = np.append(cells.codes, len(cells.texts))[first]
            codes = np.where(cells.matches(r"^\s*$"), stated, cells.codes)
            columns[fact], carried[fact] = Cells(codes, texts), texts[int(stated[-1])].as_py()
        last_order = orders[-1]
        yield RawChunk(chunk.rows, columns)


def _continues(orders: NDArray[np.object_], before: str) -> Bools:
    previous = np.append(np.array([before], dtype=object), orders)[:-1]
    return np.asarray((orders == previous) & (orders != ""))
