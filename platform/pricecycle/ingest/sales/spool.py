"""Keeps lines on disk, and gives them back some whole series at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import BufferedRandom
from typing import Any

import numpy as np

from pricecycle.ingest.sales.lines import Lines, is_uniform
from qcasm.arrays import Ints

PART_LINES = 300_000
PART_SERIES = 5_000


@dataclass(frozen=True)
class _Piece:
    """Lines that were written together, one column after another."""

    offset: int
    size: int
    constants: dict[str, Any]
    """Columns with one value throughout, which are not written. Most files lack most columns."""


class Spool:
    def __init__(self, file: BufferedRandom) -> None:
        self._file = file
        self._pieces: list[_Piece] = []
        self._types: dict[str, np.dtype[Any]] = {}
        self._bounds: list[Ints] = []
        self._counts = np.array([], dtype=np.int64)
        self.size = 0

    def add(self, lines: Lines) -> None:
        self._types = {name: column.dtype for name, column in lines.columns().items()}
        if not len(lines):
            return
        constants = {n: c[0] for n, c in lines.columns().items() if n != "series" and is_uniform(c)}
        self._pieces.append(_Piece(self._file.tell(), len(lines), constants))
        self._write(self._pieces[-1], lines, slice(None))
        counts = np.bincount(lines.series, minlength=len(self._counts))
        counts[: len(self._counts)] += self._counts
        self._counts = counts
        self.size += len(lines)

    def arrange(self, ids: Ints) -> None:
        """Give each series its id in the store, and sort each piece by part.

        Parts are ranges of ids, so that the store receives its rows in the order of its key.
        """
        order = np.argsort(ids)
        before = np.cumsum(self._counts[order]) - self._counts[order]
        part = np.empty(len(ids), dtype=np.uint16)
        part[order] = before // PART_LINES + np.arange(len(ids)) // PART_SERIES
        for piece in self._pieces:
            lines = self._read([(piece, 0, piece.size)])
            parts = part.take(lines.series)
            lines = lines.replace(series=ids.astype(np.int32)[lines.series])
            self._write(piece, lines, np.argsort(parts, kind="stable"))
            sizes = np.bincount(parts, minlength=int(part.max()) + 1)
            self._bounds.append(np.concatenate([[0], np.cumsum(sizes)]))

    def parts(self) -> Iterator[Lines]:
        """Call `arrange` first."""
        bounds = np.array(self._bounds)
        for starts, stops in zip(bounds.T[:-1], bounds.T[1:], strict=True):
            found = zip(self._pieces, starts.tolist(), stops.tolist(), strict=True)
            spans = [(piece, start, stop) for piece, start, stop in found if start < stop]
            # One series can have millions of lines, but few that differ.
            if (stops - starts).sum() > 2 * PART_LINES:
                yield Lines.concatenate([self._read([span]).collapsed() for span in spans])
            elif spans:
                yield self._read(spans)

    def _read(self, spans: list[tuple[_Piece, int, int]]) -> Lines:
        """Read straight into place, since a part has a few lines from each of many pieces."""
        size = sum(stop - start for _, start, stop in spans)
        columns, done = {name: np.empty(size, kind) for name, kind in self._types.items()}, 0
        for piece, start, stop in spans:
            offset = piece.offset
            for name, column in columns.items():
                own = column[done : done + stop - start]
                if name in piece.constants:
                    own.fill(piece.constants[name])
                    continue
                self._file.seek(offset + start * column.itemsize)
                self._file.readinto(own.data)
                offset += piece.size * column.itemsize
            done += stop - start
        return Lines(**columns)

    def _write(self, piece: _Piece, lines: Lines, order: Ints | slice) -> None:
        self._file.seek(piece.offset)
        for name, column in lines.columns().items():
            if name not in piece.constants:
                self._file.write(column[order].data)
