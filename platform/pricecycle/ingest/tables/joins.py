"""Cells that are made of others: of several columns, or of their order's first line."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pricecycle.ingest.columns.headers import WEEK_NUMBER, Sample
from pricecycle.ingest.formats.grid import Cells, RawChunk
from qcasm.arrays import Bools

JOINT = " / "

ORDER_FACTS = ("week", "location", "status")

# Shopify's header for the order is "Name".
_ORDER = r"^(name|(order|invoice|receipt|transaction|ticket|document)(id|no|nr|number)?)$"


def joined(parts: list[Cells], separator: str = JOINT) -> Cells:
    """A row is blank if all its parts are."""
    whole = parts[0]
    for part in parts[1:]:
        size = len(part.texts)
        pairs, codes = np.unique(
            whole.codes.astype(np.int64) * size + part.codes, return_inverse=True
        )
        left = pc.utf8_trim_whitespace(whole.texts.take(pairs // size))
        right = pc.utf8_trim_whitespace(part.texts.take(pairs % size))
        texts = pc.binary_join_element_wise(left, right, separator)
        whole = Cells(codes, pc.if_else(pc.equal(texts, separator), "", texts))
    return whole


def joined_date(parts: list[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    whole = (pc.replace_substring_regex(part.texts, r"^(\d+)\.0$", r"\1") for part in parts)
    return joined([Cells(p.codes, texts) for p, texts in zip(parts, whole, strict=True)], " ")


def joined_weeks(years: Cells, weeks: Cells) -> Cells:
    year = pc.replace_substring_regex(years.texts, r"^\s*(?:FY)?(\d{4})(?:\.0+)?\s*$", r"\1")
    year = pc.replace_substring_regex(year, r"^\s*(?:FY ?)?([0-6]\d)\s*$", r"20\1")
    week = pc.replace_substring_regex(weeks.texts, WEEK_NUMBER, r"W\1")
    return joined([Cells(years.codes, year), Cells(weeks.codes, week)], " ")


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
