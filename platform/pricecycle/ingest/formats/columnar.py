"""Sources whose columns have names and types: Parquet files and DataFrames."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pricecycle.ingest import limits
from pricecycle.ingest.formats.grid import CHUNK_ROWS, HEAD_ROWS, Cells, Grid, RawChunk, refused_as

_DAMAGED = "the Parquet file is damaged or cut short. Copy or export it again."


class ParquetGrid(Grid):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path = path
        with refused_as(f"{name}: {_DAMAGED}"), pq.ParquetFile(path) as file:
            about, self._names = file.metadata, file.schema_arrow.names
            groups = (about.row_group(group) for group in range(about.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
            self._texts = [field.name for field in file.schema_arrow if _is_text(field.type)]
        limits.check_unpacked(name, unpacked, path.stat().st_size, limits.UNPACKED_BYTES)
        self.rows = about.num_rows
        self.head = _head(self, self._names)

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        names = [self._names[column] for column in columns]
        size = min(CHUNK_ROWS, 10 * CHUNK_ROWS // len(names))
        done = 0
        # Read as a dictionary, a long text that every row repeats is held once.
        with (
            refused_as(f"{self.name}: {_DAMAGED}"),
            pq.ParquetFile(self._path, read_dictionary=self._texts) as file,
        ):
            for batch in file.iter_batches(size, columns=sorted(set(names)), use_threads=False):
                batch.validate(full=True)
                cells = [_arrow_cells(batch.column(name)) for name in names]
                yield RawChunk(np.arange(len(batch)) + done + 1, cells)
                done += len(batch)


class FrameGrid(Grid):
    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        super().__init__(name)
        named = [level for level in frame.index.names if level and level not in frame.columns]
        self._frame = frame.reset_index(named) if named else frame
        self.head = _head(self, [str(header) for header in self._frame.columns])

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        for start in range(0, len(self._frame), CHUNK_ROWS):
            part = self._frame.iloc[start : start + CHUNK_ROWS]
            cells = [_series_cells(part.iloc[:, column]) for column in columns]
            yield RawChunk(np.arange(len(part)) + start + 1, cells)


def _head(grid: Grid, names: list[str]) -> list[list[str]]:
    if not 0 < len(names) <= limits.COLUMNS:
        return [names]
    first = next(grid.chunks(0, range(len(names))), None)
    if first is None:
        return [names]
    rows = range(min(HEAD_ROWS, len(first.rows)))
    return [names, *([cells.text(row) for cells in first.columns] for row in rows)]


def _series_cells(series: pd.Series) -> Cells:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    if series.dtype != object:
        try:
            return _arrow_cells(pa.table({"": series}).column(0).combine_chunks())
        except (pa.ArrowException, TypeError):
            pass
    return Cells.from_objects([v if pd.api.types.is_scalar(v) else str(v) for v in series])


def _arrow_cells(array: pa.Array) -> Cells:
    if isinstance(array, pa.ExtensionArray):
        if array.type.extension_name == "pandas.period":
            return _series_cells(array.to_pandas())
        return Cells.from_objects([None if v is None else str(v) for v in array.to_pylist()])
    if pa.types.is_nested(array.type) or pa.types.is_null(array.type):
        array = pc.if_else(array.is_valid(), "(not a single value)", "")
    encoded = array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
    values = encoded.dictionary
    texts = pa.concat_arrays([_spelled(values).fill_null(""), pa.array([""])])
    codes = encoded.indices.cast(pa.int32()).fill_null(len(values)).to_numpy()
    return Cells(codes, texts, None if _is_text(values.type) else np.ones(len(texts), dtype=bool))


def _spelled(values: pa.Array) -> pa.StringArray:
    if pa.types.is_floating(values.type):
        numbers = values.to_numpy(zero_copy_only=False).astype(np.float64)
        whole = (np.abs(numbers) < 1e18) & (np.floor(numbers) == numbers)
        integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
        return pc.if_else(np.isnan(numbers), "", pc.if_else(whole, integers, values.cast("string")))
    try:
        return values.cast(pa.string())
    except pa.ArrowException:
        return pa.array([str(value) for value in values.to_pylist()], pa.string())


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view(), pa.binary())
