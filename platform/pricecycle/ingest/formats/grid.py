"""A source as a grid of text, before anything is known about its columns."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pricecycle.errors import InputError
from qcasm.arrays import Bools, Ints

HEAD_ROWS = 200
CHUNK_ROWS = 200_000


@dataclass(frozen=True)
class Cells:
    """Part of a column. Rows with the same text can share it, so that it is parsed once."""

    codes: NDArray[np.integer[Any]]
    """For each row, the index of its text."""
    texts: pa.StringArray
    typed: Bools | None = None
    """Which texts spell a value that the source held as a number, and so have one reading."""

    @classmethod
    def from_objects(cls, values: Sequence[object]) -> Self:
        # True and 1 are equal as keys, but are spelled differently.
        keys = [str(value) if isinstance(value, bool) else value for value in values]
        codes, distinct = pd.factorize(np.fromiter(keys, object, len(keys)), use_na_sentinel=False)
        typed = np.array([not isinstance(value, str) for value in distinct], dtype=bool)
        return cls(codes, pa.array([spell(value) for value in distinct], pa.string()), typed)

    def text(self, row: int) -> str:
        return str(self.texts[int(self.codes[row])].as_py())

    def take(self, rows: Bools | Ints) -> Self:
        return type(self)(self.codes[rows], self.texts, self.typed)

    def matches(self, pattern: str) -> Bools:
        """Which rows hold a text that matches."""
        return self.of_rows(matching(self.texts, pattern))

    def of_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        """From a value for each text, one for each row."""
        if values.dtype == bool and not values.any():
            return np.zeros(len(self.codes), bool)
        return values.take(self.codes)

    def among(self, texts: Sequence[str]) -> Bools:
        return self.of_rows(np.array(pc.is_in(self.texts, pa.array(texts, pa.string()))))

    def tally(self, most: int) -> Counter[str]:
        """How many rows hold each text, for no more than that many texts."""
        rows = np.bincount(self.codes, minlength=len(self.texts))
        used, tally = np.flatnonzero(rows)[:most], Counter[str]()
        for text, count in zip(self.texts.take(used).to_pylist(), rows[used].tolist(), strict=True):
            tally[text] += count
        return tally

    def objects(self) -> NDArray[np.object_]:
        return np.asarray(self.texts.to_numpy(zero_copy_only=False)[self.codes])


@dataclass(frozen=True)
class RawChunk:
    rows: Ints
    """Row numbers, as a spreadsheet would show them."""
    columns: list[Cells]


class Grid(ABC):
    head: list[list[str]]
    """The first rows."""
    encoding: str | None = None
    rows = 0
    """How many there are, if the source says so before they are read."""
    point_is_usual = True
    """The format itself suggests that `1.234` has a decimal point."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
        """What was assumed in order to read it."""
        self.skimmed: set[int] = set()
        """Columns that are only looked at, so that odd bytes in them do no harm."""

    @abstractmethod
    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        """Some columns of the rows below `head[header_row]`. It can be called again."""


@contextmanager
def refused_as(message: str) -> Iterator[None]:
    """Around a library's reader, which has many ways to fail on a damaged file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:
        # A panic in a Rust reader arrives as a BaseException that cannot be imported.
        raise InputError(message) from error


def spell(value: object) -> str:
    """A typed cell as text. A whole number has no point, as it may be an identifier."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    return value.isoformat() if isinstance(value, date) else str(value)


def matching(texts: pa.StringArray, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))


def captured(texts: pa.StringArray, pattern: str) -> dict[str, pa.StringArray]:
    """What each named group matches in each text. It is empty where the pattern does not match."""
    found = pc.extract_regex(texts, pattern)
    groups = zip(found.type, found.flatten(), strict=True)
    return {group.name: array.fill_null("") for group, array in groups}


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
