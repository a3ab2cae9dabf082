"""CSV and its relatives.

The file is cut into blocks of whole rows. Arrow parses a block whose rows are all equally wide, and
Python's slower parser takes any other.
"""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.archives import check_packing, decode_cell, text_blocks
from pricecycle.ingest.formats.grid import CHUNK_ROWS, HEAD_ROWS, Cells, RawChunk
from pricecycle.ingest.lookahead import ahead

SEPARATORS = ",;\t|"
_WESTERN = "Text that is not UTF-8 was read as Windows-1252; {} names another."
_CODED = pa.dictionary(pa.int32(), pa.binary())
_LINE_END = re.compile(rb"[\r\n]")

csv.field_size_limit(max(csv.field_size_limit(), 2**27))


def delimited_grids(path: Path, name: str, encoding: str | None) -> list["DelimitedGrid"]:
    """One grid for each separator that the file might use."""
    start = next(text_blocks(path, name, encoding), b"")[: 2 * limits.ROW_BYTES]
    if not start.strip():
        raise InputError(f"{name}: the file is empty. Export it again, with a header and rows.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start[:2000])) > 20:
        raise InputError(f"{name}: this is not a table. Use CSV, TSV, xlsx or Parquet.")
    if len(start) > limits.ROW_BYTES and not _LINE_END.search(start, 0, limits.ROW_BYTES):
        raise _too_long(name, 1)
    check_packing(path, name)
    stated = re.match(rb'"?sep=([ -~\t])"?[\r\n]', start)
    separators = [stated[1].decode()] if stated else [s for s in SEPARATORS if s.encode() in start]
    return [DelimitedGrid(path, name, encoding, s, start) for s in separators or [","]]


class DelimitedGrid:
    def __init__(
        self, path: Path, name: str, encoding: str | None, separator: str, start: bytes
    ) -> None:
        self.name = name
        self.notes: list[str] = []
        self.point_is_usual = separator != ";"
        self._path, self._encoding, self._separator = path, encoding, separator
        rows = itertools.islice(self._python_rows(start), HEAD_ROWS)
        self.head = [[_lenient(cell) for cell in row[: limits.COLUMNS + 1]] for row in rows]
        # Matches up to the first quote that opens a cell and does not close it. As in a
        # spreadsheet, a quote inside a cell, like that of 12" pizza, is an ordinary character.
        ends = re.escape(separator.encode()) + rb"\r\n"
        self._closed = re.compile(
            rb'(?:[^"]++|(?<=[^%b])"|"(?:[^"\r\n]++|"")*+"|"(?:[^"]++|"")*+" *(?![^%b]))*+'
            % (ends, ends)
        )

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        return ahead(self._chunks(header_row, columns))

    def _chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        header = self.head[header_row]
        widths = Counter(len(row) for row in self.head[header_row + 1 :] if row)
        usual = widths.most_common(1)[0][0] if widths else len(header)
        rows = self.head[header_row + 1 :]
        types = {at: pa.binary() if _holds_times(rows, at) else _CODED for at in columns}
        done = 0
        for block in self._blocks():
            if not block:
                raise InputError(
                    f"{self.name}, row {done + 1}: a quote opens a cell and does not close it, or "
                    f"the row is longer than the limit of {limits.ROW_BYTES // 2**20} MB. "
                    "Correct the row."
                )
            if done <= header_row:
                block, skipped = self._skip(block, header_row + 1 - done)
                done += skipped
            if not block:
                continue
            if _has_long_line(block):
                lengths = map(len, block.splitlines())
                line = next(i for i, n in enumerate(lengths) if n >= limits.ROW_BYTES // 2)
                raise _too_long(self.name, done + line + 1)
            arrays = self._parse_even(block, len(header), usual, types)
            arrays = arrays or self._parse_ragged(block, len(header), columns, done)
            count = len(arrays[0])
            yield RawChunk(np.arange(count) + done + 1, [self._cells(a) for a in arrays])
            done += count

    def _blocks(self) -> Iterator[bytes]:
        """Blocks of whole rows, and then an empty one if the next row never ends."""
        rest = b""
        for fresh in _of_few_rows(text_blocks(self._path, self.name, self._encoding)):
            data = rest + fresh
            # A final carriage return may be the first half of a line end.
            cut = self._last_row_end(data, len(data) - data.endswith(b"\r"))
            rest = data[cut:]
            if cut:
                yield data[:cut]
            if len(rest) > 2 * limits.ROW_BYTES:
                yield b""
        # DOS programs end a file with Ctrl-Z.
        if rest := rest.rstrip(b"\x1a"):
            yield rest if self._closed.fullmatch(rest) else b""

    def _last_row_end(self, data: bytes, end: int) -> int:
        while True:
            cut = max(data.rfind(b"\n", 0, end), data.rfind(b"\r", 0, end)) + 1
            plain = b'"' not in data or self._is_well_quoted(data, cut)
            closed = None if plain else self._closed.match(data, 0, cut)
            if closed is None or closed.end() == cut:
                return cut
            end = closed.end()

    def _is_well_quoted(self, data: bytes, end: int) -> bool:
        """Whether the quotes pair up around cells, which is far quicker to see than `_closed`."""
        text = np.frombuffer(data, np.uint8, end)
        quotes = np.flatnonzero(text == ord('"'))
        is_edge = np.zeros(256, dtype=bool)
        is_edge[list(b'"\r\n' + self._separator.encode())] = True
        # The text ends with a line end, which also stands in for the byte before the first.
        outside = is_edge[text[quotes[::2] - 1]].all() and is_edge[text[quotes[1::2] + 1]].all()
        return bool(len(quotes) % 2 == 0 and outside)

    def _skip(self, block: bytes, rows: int) -> tuple[bytes, int]:
        text = io.StringIO(block.decode("latin-1"), newline="")
        skipped = sum(1 for _ in itertools.islice(self._reader(text), rows))
        return block[text.tell() :], skipped

    def _parse_even(
        self, block: bytes, header_width: int, width: int, columns: dict[int, pa.DataType]
    ) -> list[pa.Array] | None:
        padded_quote = b'"' in block and f'{self._separator} "'.encode() in block
        if padded_quote or not max(columns) < width <= limits.COLUMNS:
            return None
        surplus = list(range(header_width, width))
        wanted = [str(column) for column in {*columns, *surplus}]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    column_names=[str(column) for column in range(width)],
                    use_threads=False,
                    block_size=len(block) + 1,
                ),
                arrow_csv.ParseOptions(
                    delimiter=self._separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    include_columns=wanted,
                    column_types={name: columns.get(int(name), _CODED) for name in wanted},
                ),
            )
        except pa.ArrowInvalid:
            return None
        arrays = {int(name): table[name].combine_chunks() for name in wanted}
        if any(cell.strip() for extra in surplus for cell in arrays[extra].dictionary.to_pylist()):
            return None
        return [arrays[column] for column in columns]

    def _parse_ragged(
        self, block: bytes, width: int, columns: Sequence[int], done: int
    ) -> list[pa.Array]:
        cells: list[list[str]] = [[] for _ in columns]
        for number, row in enumerate(self._python_rows(block), done + 1):
            if len(row) > width and "".join(row[width:]).strip() and not row[0].startswith("#"):
                raise InputError(
                    f"{self.name}, row {number}: {len(row)} cells, but the header has {width}. "
                    f"Put quotes around any value that holds {self._separator!r}."
                )
            for kept, column in zip(cells, columns, strict=True):
                kept.append(row[column] if column < len(row) else "")
        encoded = ([cell.encode("latin-1") for cell in kept] for kept in cells)
        return [pa.array(column, pa.binary()).dictionary_encode() for column in encoded]

    def _python_rows(self, block: bytes) -> Iterator[list[str]]:
        # Latin-1 carries any byte through the parser unchanged.
        return self._reader(io.StringIO(block.decode("latin-1"), newline=""))

    def _reader(self, text: io.StringIO) -> Iterator[list[str]]:
        return csv.reader(text, delimiter=self._separator, skipinitialspace=True)

    def _cells(self, array: pa.Array) -> Cells:
        if array.type != _CODED:
            array = pa.DictionaryArray.from_arrays(np.arange(len(array), dtype=np.int32), array)
        try:
            texts = array.dictionary.cast(pa.string())
        except pa.ArrowInvalid:
            decoded = [decode_cell(cell, self.name) for cell in array.dictionary.to_pylist()]
            texts = pa.array(decoded, pa.string())
            self.notes[:] = [_WESTERN.format(option("encoding"))]
        return Cells(array.indices.to_numpy(), texts)


def _of_few_rows(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Memory goes by rows, and a block of empty ones has millions."""
    for block in blocks:
        controls = np.count_nonzero(np.frombuffer(block, np.uint8) <= ord("\r"))
        step = CHUNK_ROWS if controls > len(block) / 4 else max(len(block), 1)
        yield from (block[start : start + step] for start in range(0, len(block), step))


def _lenient(cell: str) -> str:
    raw = cell.encode("latin-1")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _holds_times(rows: list[list[str]], column: int) -> bool:
    """Times of day seldom repeat, so it does not pay to look for the distinct ones."""
    times = {row[column] for row in rows if column < len(row) and row[column].count(":") > 1}
    return len(times) > len(rows) / 2


def _has_long_line(block: bytes) -> bool:
    """A row past the limit covers a whole stretch of half that length, which has no line end."""
    step = limits.ROW_BYTES // 2
    starts = range(0, len(block) - step, step)
    return any(not _LINE_END.search(block, start, start + step) for start in starts)


def _too_long(name: str, row: int) -> InputError:
    return InputError(
        f"{name}, row {row}: the row is longer than the limit of {limits.ROW_BYTES // 2**20} MB. "
        "Shorten its cells, or remove columns."
    )
