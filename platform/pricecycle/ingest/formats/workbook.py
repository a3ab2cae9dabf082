"""Excel workbooks. A sheet is loaded whole, so its size is checked first."""

import itertools
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.archives import BLOCK_BYTES
from pricecycle.ingest.formats.grid import (
    HEAD_ROWS,
    Cells,
    Grid,
    RawChunk,
    quoted,
    refused_as,
    spell,
)
from qcasm.arrays import Ints

_DAMAGED = "the workbook is damaged or has a password. Save it again, as xlsx or CSV."
_CHUNK_CELLS = 500_000
_Place = tuple[int, int]

_FILLED_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*)<)?"
)
# The reader holds every cell of a sheet's rectangle, and each filled one once more while loading.
_CELL_BYTES = 32
_FILLED_CELL_BYTES = 100


def is_workbook(path: Path, name: str) -> bool:
    with refused_as(f"{name}: {_DAMAGED}"), zipfile.ZipFile(path) as archive:
        return any(member.endswith("workbook.xml") for member in archive.namelist())


def workbook_grids(path: Path, name: str, sheet: str | None) -> Iterator["SheetGrid"]:
    """The sheet that is asked for, by name or number, or else every visible one."""
    with refused_as(f"{name}: {_DAMAGED}"), path.open("rb") as file:
        check_size(path, name)
        notes = list(_uncalculated(path))
        book = CalamineWorkbook.from_filelike(file)
    sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        chosen = [about.name for about in sheets if about.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [_find_sheet([about.name for about in sheets], sheet, name)]
    for title in chosen:
        grid = SheetGrid(book, title, f"{name}, sheet {quoted(title)}")
        grid.notes += notes
        yield grid


class SheetGrid(Grid):
    def __init__(self, book: CalamineWorkbook, title: str, name: str) -> None:
        super().__init__(name)
        self._book, self.title = book, title
        rows = itertools.islice(self._rows(), HEAD_ROWS)
        self.head = [[spell(cell) for cell in row] for row in rows]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        done = header_row + 1
        rows = itertools.islice(self._rows(), done, None)
        size = _CHUNK_CELLS // len(self.head[header_row])
        while part := list(itertools.islice(rows, size)):
            cells = [Cells.from_objects([row[column] for row in part]) for column in columns]
            yield RawChunk(np.arange(len(part)) + done + 1, cells)
            done += len(part)

    def _rows(self) -> Iterator[Sequence[object]]:
        with refused_as(f"{self.name}: {_DAMAGED}"):
            sheet = self._book.get_sheet_by_name(self.title)
            if sheet.start is not None:
                yield from _unmerged(sheet.iter_rows(), sheet.merged_cell_ranges, sheet.start[1])


def _unmerged(
    rows: Iterator[list[Any]], merged: list[tuple[_Place, _Place]] | None, first_column: int
) -> Iterator[list[Any]]:
    """A cell that is merged down several rows, such as a week's date, holds for each of them."""
    starting: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (top, column), (bottom, _) in merged or ():
        if bottom > top:
            starting[top].append((column - first_column, bottom))
    carried: dict[int, tuple[int, object]] = {}
    for number, row in enumerate(rows):
        if carried:
            carried = {at: held for at, held in carried.items() if held[0] >= number}
            for at, (_, value) in carried.items():
                row[at] = value
        for at, bottom in starting.get(number, ()):
            if 0 <= at < len(row):
                carried[at] = bottom, row[at]
        yield row


def _find_sheet(titles: list[str], wanted: str, name: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    known = by_number | {title.strip().casefold(): title for title in titles}
    if title := known.get(wanted.strip().casefold()):
        return title
    raise InputError(
        f"{name}: there is no sheet {quoted(wanted)}. "
        f"Give {option('sheet')} one of {', '.join(map(quoted, titles))}."
    )


def _uncalculated(path: Path) -> Iterator[str]:
    """A program that writes formulas leaves their results out, or writes 0 and asks for them."""
    with zipfile.ZipFile(path) as archive:
        book = next(name for name in archive.namelist() if name.endswith("workbook.xml"))
        asks = re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(book))
        sheets = (member for member in archive.infolist() if "worksheets/" in member.filename)
        blocks = (block for sheet in sheets for block in _blocks(archive, sheet))
        for block in (block for block in blocks if b"f>" in block):
            # The end of a block may cut a cell short, and the next block has it whole.
            for found in _FORMULA.finditer(block[: block.rfind(b"c>")]):
                cell, value = found.groups()
                is_text = re.search(rb"""t=["']str""", cell)
                if (asks and value == b"0") or not (value or is_text):
                    place = re.search(rb"[A-Z]+\d+", cell)
                    yield (
                        f"formulas such as that in {place[0].decode() if place else 'a cell'} were "
                        "never calculated, so they read as blank or 0. Open the workbook in a "
                        "spreadsheet, save it, and import it again."
                    )
                    return


def check_size(path: Path, name: str) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        limits.check_unpacked(name, unpacked, path.stat().st_size, limits.WORKBOOK_BYTES)
        shared = [m for m in members if m.filename.lower().endswith("sharedstrings.xml")]
        lengths = _text_lengths(archive.read(shared[0]) if shared else b"")
        for member in members:
            if member not in shared:
                _check_sheet(_blocks(archive, member), lengths, name)


def _check_sheet(blocks: Iterator[bytes], lengths: Ints, name: str) -> None:
    rows = columns = filled = text = 0
    for block in blocks:
        if found := _FILLED_CELL.findall(block):
            rows = max(rows, *map(int, {number for _, number in found}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
        filled += block.count(b"c>")
        # Each cell gets its own copy of a shared text.
        used = np.array(_SHARED_CELL.findall(block), dtype=np.int64)
        text += int(lengths[used[used < len(lengths)]].sum())
        # One far cell makes the reader allocate all between.
        if columns > limits.COLUMNS or max(rows * columns, filled) > limits.WORKBOOK_CELLS:
            raise InputError(
                f"{name}: a sheet reaches to row {rows:,} and column {columns:,}. The limits "
                f"are {limits.COLUMNS:,} columns and {limits.WORKBOOK_CELLS:,} cells. "
                "Delete stray cells, or save the sheet as CSV."
            )
        if text > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{name}: a sheet holds more text than the limit of "
                f"{limits.WORKBOOK_BYTES // 2**30} GB. Delete its longest columns."
            )
    try:
        # This only reserves addresses, which fails under a cap just as the reader would.
        np.empty(_CELL_BYTES * rows * columns + _FILLED_CELL_BYTES * filled + text, np.uint8)
    except MemoryError:
        raise InputError(
            f"{name}: a sheet is too large for the memory at hand. Save it as CSV, "
            "which is read in parts."
        ) from None


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """They overlap a little, so that no cell is missed."""
    tail = b""
    with archive.open(member) as part:
        while block := part.read(BLOCK_BYTES):
            yield tail + block
            tail = block[-300:]


def _text_lengths(shared: bytes) -> Ints:
    ends = np.fromiter((found.end() for found in _TEXT_END.finditer(shared)), np.int64)
    return np.diff(ends, prepend=max(shared.find(b"si>"), 0))


def _column_number(letters: bytes) -> int:
    digits = reversed(letters[:8].upper())
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(digits))
