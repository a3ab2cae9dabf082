"""Chunks, and small tables of text, as DataFrames."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pricecycle.ingest.columns.headers import check_width
from pricecycle.ingest.columns.layouts import Column, Layout, ValueType
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.rows import Chunk
from pricecycle.ingest.tables.sources import Source, open_source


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


def to_frame(chunk: Chunk) -> pd.DataFrame:
    texts = {name: cells.objects() for name, cells in chunk.texts.items()}
    return pd.DataFrame(texts | chunk.values, index=pd.Index(np.asarray(chunk.rows), name="row"))
