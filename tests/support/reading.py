"""A file through the reader alone."""

import pandas as pd

from pricecycle.errors import InputError
from pricecycle.ingest.columns.layouts import Layout, ValueType
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.table import Table


def read_frame(source, columns, options=None):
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
        parts.append(chunk.to_frame())
    if not sum(map(len, parts)):
        raise InputError(f"{table.name}: there is a header but no rows. Export it again.")
    frame = pd.concat(parts)
    for column in columns:
        if column.name in frame and column.kind is ValueType.DATE:
            frame[column.name] = pd.to_datetime(frame[column.name], unit="D")
        elif column.name in frame and column.kind is ValueType.FLAG:
            frame[column.name] = frame[column.name] == 1
    return frame
