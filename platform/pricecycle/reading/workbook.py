"""Excel workbooks. A sheet is loaded whole, so its size is checked first."""

import itertools
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pricecycle.errors import InputError
from pricecycle.reading import limits
from pricecycle.reading.grid import HEAD_ROWS, Cells, RawChunk, quoted, spell
from pricecycle.reading.unpacking import BLOCK_BYTES, check_unpacked

_CHUNK_CELLS = 500_000
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")


def workbook_grids(path: Path, name: str, sheet: str | None) -> Iterator["SheetGrid"]:
    """The sheet that is asked for, by name or number, or else every visible one."""
    with _translated(name), path.open("rb") as file:
        _check_size(path, name)
        book = CalamineWorkbook.from_filelike(file)
    sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        chosen = [about.name for about in sheets if about.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [_find_sheet([about.name for about in sheets], sheet, name)]
    for title in chosen:
        yield SheetGrid(book, title, f"{name}, sheet {quoted(title)}")


class SheetGrid:
    point_is_usual = True

    def __init__(self, book: CalamineWorkbook, title: str, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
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
        with _translated(self.name):
            sheet = self._book.get_sheet_by_name(self.title)
            if sheet.start is not None:
                yield from sheet.iter_rows()


def _find_sheet(titles: list[str], wanted: str, name: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    known = by_number | {title.strip().casefold(): title for title in titles}
    if title := known.get(wanted.strip().casefold()):
        return title
    raise InputError(
        f"{name}: there is no sheet {quoted(wanted)}. "
        f"Give --sheet one of {', '.join(map(quoted, titles))}."
    )


@contextmanager
def _translated(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:
        # A panic in the Rust reader arrives as a BaseException that cannot be imported.
        raise InputError(
            f"{name}: the workbook is damaged or has a password. Save it again, as xlsx or CSV."
        ) from error


def _check_size(path: Path, name: str) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if not any(member.filename.endswith("workbook.xml") for member in members):
            raise InputError(f"{name}: this archive is not xlsx. Unpack it, or save it as xlsx.")
        unpacked = sum(member.file_size for member in members)
        check_unpacked(name, unpacked, path.stat().st_size, limits.WORKBOOK_BYTES)
        for member in members:
            with archive.open(member) as part:
                rows, columns = _extent(part)
            if columns > limits.COLUMNS or rows * columns > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet reaches to row {rows:,} and column {columns:,}. The limits "
                    f"are {limits.COLUMNS:,} columns and {limits.WORKBOOK_CELLS:,} cells. "
                    "Delete stray cells, or save the sheet as CSV."
                )


def _extent(part: IO[bytes]) -> tuple[int, int]:
    """The last filled row and column. One far cell makes the reader allocate all between."""
    rows, columns, tail = 0, 0, b""
    while block := part.read(BLOCK_BYTES):
        if found := _FILLED_CELL.findall(tail + block):
            letters, numbers = (set(each) for each in zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        tail = block[-1000:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    digits = reversed(letters[:8].upper())
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(digits))
