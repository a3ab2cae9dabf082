"""What the parsers of numbers, dates and flags have in common."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.ingest.columns.vocabulary import BLANKS
from pricecycle.ingest.formats.grid import Cells
from qcasm.arrays import Bools, Floats

Survey = Callable[[], Iterator[Cells]]
"""Reads a column again from the top, to settle a reading that one chunk leaves open."""


class AmbiguousError(Exception):
    """A text has two readings. The table adds the file, row and column to the message."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


class Parser(Protocol):
    expected: str
    """What a cell should look like, for the message about one that does not."""

    def parse(self, cells: Cells) -> Floats:
        """The value of each distinct text, or NaN if it has none."""

    def describe(self) -> str:
        """How the column was read."""


def tidy(texts: pa.StringArray) -> pa.StringArray:
    """Without outer spaces, and with wide digits and special spaces made plain."""
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pc.utf8_normalize(texts, "NFKC")
    return pc.utf8_trim_whitespace(texts)


def is_blank(texts: pa.StringArray) -> Bools:
    return among(pc.utf8_lower(tidy(texts)), BLANKS)


def among(texts: pa.StringArray, words: frozenset[str]) -> Bools:
    found = pc.is_in(texts, pa.array(sorted(words), pa.string()))
    return np.asarray(found.to_numpy(zero_copy_only=False))


def to_floats(texts: pa.StringArray, valid: Bools) -> Floats:
    return np.array(pc.if_else(valid, texts, "nan").cast(pa.float64()))
