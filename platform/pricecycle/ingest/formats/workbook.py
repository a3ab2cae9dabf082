"""Excel workbooks. A sheet is loaded whole, so its size is checked first."""

import itertools
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pricecycle.errors import InputError
from pricecycle.ingest.formats.grid import HEAD_ROWS, Cells, RawChunk, quoted, spell
from pricecycle.ingest.formats.workbook_size import check_size

_CHUNK_CELLS = 500_000
_Place = tuple[int, int]


def is_workbook(path: Path, name: str) -> bool:
    with _translated(name), zipfile.ZipFile(path) as archive:
        return any(member.endswith("workbook.xml") for member in archive.namelist())


def workbook_grids(path: Path, name: str, sheet: str | None) -> Iterator["SheetGrid"]:
    """The sheet that is asked for, by name or number, or else every visible one."""
    with _translated(name), path.open("rb") as file:
        check_size(path, name)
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
