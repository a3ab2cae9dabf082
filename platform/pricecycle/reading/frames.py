"""A small file of any supported format as one typed DataFrame."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pricecycle.errors import InputError
from pricecycle.reading.chunk import Chunk
from pricecycle.reading.headers import check_width
from pricecycle.reading.layout import Column, Kind, Layout
from pricecycle.reading.opening import Source, open_source
from pricecycle.reading.options import ReadOptions
from pricecycle.reading.table import Table


def read_frame(
    source: Source, columns: Sequence[Column], options: ReadOptions | None = None
) -> pd.DataFrame:
    """The rows in the file's order, indexed by their row numbers.

    Titles, empty rows and totals are left out, and so is an optional column that the file lacks.
    A blank cell is "" in text, NaN in numbers, NaT in dates and False in flags. It is an error in a
    required column.
    """
    table = Table(source, Layout(tuple(columns)), options or ReadOptions())
    parts = []
    for chunk in table.chunks():
        for column in columns:
            if column.required and column.name in table.places:
                blank = chunk.blank(column.name)
                chunk = table.refuse(chunk, blank, column.name, "the cell is empty. Fill it in.")
        parts.append(to_frame(chunk))
    if not sum(map(len, parts)):
        raise InputError(f"{table.name}: there is a header but no rows. Export it again.")
    frame = pd.concat(parts)
    for column in columns:
        if column.name in frame and column.kind is Kind.DATE:
            frame[column.name] = pd.to_datetime(frame[column.name], unit="D")
        elif column.name in frame and column.kind is Kind.FLAG:
            frame[column.name] = frame[column.name] == 1
    return frame


def read_texts(source: Source, likely_headers: Sequence[str]) -> pd.DataFrame:
    """Every column that has a header, as text, for a table whose headers are not fixed.

    `likely_headers` help to tell the header from a title above it. Empty rows are left out.
    """
    layout = Layout(tuple(Column(header, Kind.TEXT, synonyms=()) for header in likely_headers))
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


def to_frame(chunk: Chunk) -> pd.DataFrame:
    texts = {name: cells.objects() for name, cells in chunk.texts.items()}
    return pd.DataFrame(texts | chunk.values, index=pd.Index(np.asarray(chunk.rows), name="row"))
