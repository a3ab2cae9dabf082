"""The pieces of a table as CSV, xlsx or Parquet. In each, text stays text."""

import codecs
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from pricecycle.review.files.dialects import Dialect

SHEET_ROWS = 1_048_576
_MONEY: tuple[str, ...] = ("current_price", "price", "other_price", "revenue", "profit")
_MONEY += ("current_regular_price", "regular_price", "cost", "return_price")
_COLUMN_WIDTHS = {"sku": 20, "category": 20, "reason": 36}


@dataclass
class Written:
    rows: int = 0
    escaped_cells: int = 0
    """Cells that got a leading apostrophe, because a spreadsheet would run them as formulas."""
    sheets: int = 0


def write_csv(
    tables: Iterable[pd.DataFrame], path: Path, raw: bool, separator: str, decimal: str, bom: bool
) -> Written:
    written, dialect = Written(), Dialect(separator, decimal, raw)
    # One piece is spelled out while the next is read, since Arrow works without the GIL.
    with path.open("wb") as file, ThreadPoolExecutor(1) as pool:

        def write(table: pd.DataFrame) -> None:
            lines, escaped = dialect.lines(table, _MONEY)
            file.write(lines)
            written.rows += len(table)
            written.escaped_cells += escaped

        pieces = iter(tables)
        first = next(pieces)
        file.write(codecs.BOM_UTF8 * bom + dialect.header(first))
        writing = pool.submit(write, first)
        for table in pieces:
            writing.result()
            writing = pool.submit(write, table)
        writing.result()
    return written


def write_parquet(tables: Iterable[pd.DataFrame], path: Path) -> Written:
    import pyarrow as pa
    import pyarrow.parquet as pq

    written, pieces = Written(), iter(tables)
    first = next(pieces)
    fields = pa.Schema.from_pandas(first, preserve_index=False)
    schema = pa.schema(
        field.with_type(pa.date32())
        if field.name in ("week", "promotion_until") and pa.types.is_timestamp(field.type)
        else field
        for field in fields
    )
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for table in chain([first], pieces):
            writer.write_table(pa.Table.from_pandas(table, preserve_index=False).cast(schema))
            written.rows += len(table)
    return written


def write_xlsx(tables: Iterable[pd.DataFrame], path: Path) -> Written:
    """Rows beyond the size of a sheet go on in the next."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # The library keeps each sheet in a file, and leaves those behind after an error.
    with TemporaryDirectory() as scratch:
        book = Workbook(str(path), {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheets = _Sheets(book)
        for table in tables:
            sheets.add(table)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return sheets.written


class _Sheets:
    def __init__(self, book: Any) -> None:
        self.written = Written()
        self._book, self._row = book, SHEET_ROWS
        self._sheet: Any = None
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        self._money = book.add_format({"num_format": "0.00####"})
        self._text = book.add_format({"num_format": "@"})
        self._header = book.add_format({"num_format": "@", "bold": True})

    def add(self, table: pd.DataFrame) -> None:
        headers = list(map(str, table.columns))
        if self._sheet is None:
            self._open_sheet(headers)
        styles = [self._style(name, column) for name, column in table.items()]
        for cells in zip(*(_cells(column) for _, column in table.items()), strict=True):
            if self._row == SHEET_ROWS:
                self._open_sheet(headers)
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    self._write_text(column, cell, self._text)
                elif cell is not None:
                    self._sheet.write_number(self._row, column, cell, styles[column])
            self._row += 1
        self.written.rows += len(table)
        self._sheet.autofilter(0, 0, self._row - 1, len(headers) - 1)

    def _open_sheet(self, headers: list[str]) -> None:
        if self._sheet is not None:
            self._sheet.autofilter(0, 0, SHEET_ROWS - 1, len(headers) - 1)
        self._sheet, self._row = self._book.add_worksheet(), 0
        self._sheet.freeze_panes(1, 0)
        for column, name in enumerate(headers):
            self._sheet.set_column(column, column, _COLUMN_WIDTHS.get(name, 15))
            self._write_text(column, name, self._header)
        self._row = 1
        self.written.sheets += 1

    def _style(self, name: object, column: pd.Series) -> Any:
        return self._date if column.dtype.kind == "M" else self._money if name in _MONEY else None

    def _write_text(self, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter 3.2 takes such a string for its own markup, and writes it unescaped.
            self._sheet.write_rich_string(self._row, column, "<", "r", text[2:], style)
        elif text:
            self._sheet.write_string(self._row, column, text, style)


def _cells(column: pd.Series) -> list[Any]:
    """Text, numbers and None. A date is the number of days that a spreadsheet counts."""
    if column.dtype.kind == "M":
        column = (column - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    elif column.dtype.kind not in "iufb":
        column = column.astype("str")
    return column.astype(object).where(column.notna(), None).tolist()
