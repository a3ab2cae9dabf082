"""Opens a source by what it holds, whatever its name ends in."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest.columns.headers import Header, check_width, find_header
from pricecycle.ingest.columns.layouts import Column, Layout, ValueType
from pricecycle.ingest.formats.archives import ZIP
from pricecycle.ingest.formats.columnar import FrameGrid, ParquetGrid
from pricecycle.ingest.formats.delimited import delimited_grids
from pricecycle.ingest.formats.grid import Grid, quoted
from pricecycle.ingest.formats.workbook import SheetGrid, is_workbook, workbook_grids
from pricecycle.ingest.options import ReadOptions

Source = str | os.PathLike[str] | pd.DataFrame

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old Excel file, or one with a password",
    b"%PDF": "a PDF",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
}


def open_source(source: Source, layout: Layout, options: ReadOptions) -> tuple[Grid, Header]:
    """The sheet or separator under which the source shows most of the layout, and its header."""
    name = "the DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    try:
        grids = _grids(source, name, options)
        found = [(grid, find_header(grid, layout, options)) for grid in grids]
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}. Check the path.") from None
    found = [(grid, header) for grid, header in found if any(header.cells)]
    if not found:
        raise InputError(f"{name}: the file is empty. Export it again, with a header and rows.")
    if not isinstance(found[0][0], SheetGrid):
        return max(found, key=lambda pair: (pair[1].known, len(pair[1].cells)))
    grid, header = max(found, key=lambda pair: pair[1].required)
    if others := [other for other, _ in found if other is not grid]:
        names = ", ".join(quoted(other.title) for other in others if isinstance(other, SheetGrid))
        grid.notes.append(f"Other sheets were not read: {names}. {option('sheet')} chooses one.")
    return grid, header


def read_texts(source: Source, likely_headers: Sequence[str]) -> pd.DataFrame:
    """Every column that has a header, as text, for a table whose headers are not fixed.

    `likely_headers` help to tell the header from a title above it. Empty rows are left out.
    """
    layout = Layout(tuple(Column(header, ValueType.TEXT, synonyms=()) for header in likely_headers))
    grid, header = open_source(source, layout, ReadOptions())
    check_width(grid, header)
    places = [at for at, title in enumerate(header.cells) if title]
    parts = [
        pd.DataFrame({at: cells.objects() for at, cells in enumerate(raw.columns)}, raw.rows)
        for raw in grid.chunks(header.row, places)
    ]
    frame = pd.concat(parts).map(str.strip) if parts else pd.DataFrame(columns=places)
    frame.columns = pd.Index([header.cells[at] for at in places])
    return frame[(frame != "").any(axis=1)].rename_axis("row")


def _grids(source: Source, name: str, options: ReadOptions) -> Iterable[Grid]:
    if isinstance(source, pd.DataFrame):
        return [FrameGrid(source, name)]
    path = Path(source)
    if path.exists() and not path.is_file():
        raise InputError(f"{name}: this is a folder or a pipe. Name one or more files.")
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(ZIP) and is_workbook(path, name):
        return workbook_grids(path, name, options.sheet)
    if start.startswith(b"PAR1"):
        return [ParquetGrid(path, name)]
    for signature, what in _UNSUPPORTED.items():
        if start.startswith(signature):
            raise InputError(f"{name}: this is {what}. Save it as CSV, xlsx or Parquet.")
    return delimited_grids(path, name, options.encoding)
