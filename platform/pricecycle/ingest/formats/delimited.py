"""CSV and its relatives.

Arrow parses the file block by block. It cannot read rows of unequal width or a quote after a space,
and lets a stray quote swallow rows, so Python's parser takes a block that has any of these.
"""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.archives import BLOCK_BYTES, detect_encoding, text_blocks
from pricecycle.ingest.formats.grid import CHUNK_ROWS, HEAD_ROWS, Cells, Grid, RawChunk, matching
from pricecycle.ingest.lookahead import ahead

SEPARATORS = ",;\t|"
_WESTERN = "Text that is not UTF-8 was read as Windows-1252; {} names another."
# Western words have an accent here and there. A run of them is another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_CODED = pa.dictionary(pa.int32(), pa.binary())
_SAMPLED_BYTES = 2**14
_LINE_END = re.compile(rb"[\r\n]")
_ROW_LIMIT = f"the row is longer than the limit of {limits.ROW_BYTES // 2**20} MB."

# In both, @ stands for what ends a cell.
_PLAIN_CELL = r'(?:"(?:[^"]|"")*"| *(?:[^" @][^@]*)?)'
# As in a spreadsheet, a quote inside a cell, like that of 12" pizza, is an ordinary character.
_WHOLE_ROWS = (
    r'(?:(?:[^"\r\n]++|(?<=[^@])"|"(?:[^"\r\n]++|"")*+"|"(?:[^"]++|"")*+" *(?![^@]))*+'
    r"(?:[\r\n]|\Z))*+"
)

csv.field_size_limit(max(csv.field_size_limit(), 2**27))


def delimited_grids(path: Path, name: str, stated: str | None) -> list["DelimitedGrid"]:
    """One grid for each separator that the file might use. `stated` is the user's encoding."""
    encoding = stated or detect_encoding(path, name)
    # Exports that were pasted together mix UTF-8 and Windows-1252, so `_decoded` has the last word.
    codec = encoding if stated or encoding.startswith(("utf-16", "utf-32")) else None
    blocks = text_blocks(path, name, codec)
    start = next(blocks, b"")[: 2 * limits.ROW_BYTES]
    if not start.strip():
        raise InputError(f"{name}: the file is empty. Export it again, with a header and rows.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start[:2000])) > 20:
        raise InputError(f"{name}: this is not a table. Use CSV, TSV, xlsx or Parquet.")
    _check_lengths(start, name, 0)
    # Unpacking far enough to meet the limit on the ratio is quicker than parsing as far.
    deque(islice(blocks, limits.PACKING_RATIO_FROM_BYTES // BLOCK_BYTES), maxlen=0)
    named = re.match(rb'"?sep=([ -~\t])"?[\r\n]', start)
    separators = [named[1].decode()] if named else [s for s in SEPARATORS if s.encode() in start]
    return [DelimitedGrid(path, name, encoding, codec, s, start) for s in separators or [","]]


class DelimitedGrid(Grid):
    def __init__(
        self, path: Path, name: str, encoding: str, codec: str | None, separator: str, start: bytes
    ) -> None:
        super().__init__(name)
        self.encoding, self.point_is_usual = encoding, separator != ";"
        self._path, self._codec, self._separator = path, codec, separator
        rows = islice(self._reader(_lines(start)), HEAD_ROWS)
        self.head = [
            [_decoded(cell.encode("latin-1")) for cell in row[: limits.COLUMNS + 1]] for row in rows
        ]
        ends = rf"\x{ord(separator):02x}\r\n"
        self._plain = f"^{_PLAIN_CELL}(?:[@]{_PLAIN_CELL})*$".replace("@", ends)
        self._whole_rows = re.compile(_WHOLE_ROWS.replace("@", ends).encode())

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        return ahead(self._chunks(header_row, columns))

    def _chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[RawChunk]:
        width, done, rest = len(self.head[header_row]), 0, b""
        for block in text_blocks(self._path, self.name, self._codec):
            block, rest = rest + block, b""
            _check_lengths(block, self.name, done)
            plain = b'"' not in block or matching(pa.array([block]), self._plain)[0]
            if not plain and (whole := self._whole_rows.match(block)):
                block, rest = block[: whole.end()], block[whole.end() :]
            if done <= header_row:
                lines = _lines(block)
                done += len(list(islice(self._reader(lines), header_row + 1 - done)))
                block = block[lines.tell() :]
            parsed = self._by_arrow(block, header_row, columns) if plain else None
            for arrays in [parsed] if parsed else self._by_python(block, width, columns, done):
                cells = list(map(self._cells, arrays, columns))
                yield RawChunk(np.arange(len(arrays[0])) + done + 1, cells)
                done += len(arrays[0])
            if len(rest) > 2 * limits.ROW_BYTES:
                break
        if rest:
            raise InputError(
                f"{self.name}, row {done + 1}: a quote opens a cell and does not close it, or "
                f"{_ROW_LIMIT} Correct the row."
            )

    def _by_arrow(
        self, block: bytes, header_row: int, columns: Sequence[int]
    ) -> list[pa.Array] | None:
        header, *rows = self.head[header_row:]
        widths = Counter(len(row) for row in rows if row)
        width = widths.most_common(1)[0][0] if widths else len(header)
        # Memory goes by rows, and a block of empty ones has millions.
        sample = np.frombuffer(block, np.uint8)[:: len(block) // _SAMPLED_BYTES | 1]
        sparse = np.count_nonzero(sample <= ord("\r")) > len(sample) / 2
        if sparse or not max(columns) < width <= limits.COLUMNS:
            return None
        names = [str(at) for at in range(width)]
        surplus = names[len(header) :]
        types = {names[at]: pa.binary() if _holds_times(rows, at) else _CODED for at in columns}
        types |= dict.fromkeys(surplus, _CODED)
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(block) + 1
                ),
                arrow_csv.ParseOptions(
                    delimiter=self._separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(include_columns=list(types), column_types=types),
            )
        except pa.ArrowInvalid:
            return None
        if any(cell.strip() for name in surplus for cell in table[name].unique().to_pylist()):
            return None
        return [table[names[at]].combine_chunks() for at in columns]

    def _by_python(
        self, block: bytes, width: int, columns: Sequence[int], done: int
    ) -> Iterator[list[pa.Array]]:
        numbered = enumerate(self._reader(_lines(block)), done + 1)
        while rows := [self._checked(row, n, width) for n, row in islice(numbered, CHUNK_ROWS)]:
            yield [_column(rows, at) for at in columns]

    def _checked(self, row: list[str], number: int, width: int) -> list[str]:
        if len(row) > width and "".join(row[width:]).strip() and not row[0].startswith("#"):
            raise InputError(
                f"{self.name}, row {number}: {len(row)} cells, but the header has {width}. "
                f"Put quotes around any value that holds {self._separator!r}."
            )
        return row

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _cells(self, array: pa.Array, column: int) -> Cells:
        if array.type != _CODED:
            array = pa.DictionaryArray.from_arrays(np.arange(len(array), dtype=np.int32), array)
        try:
            return Cells(array.indices.to_numpy(), array.dictionary.cast(pa.string()))
        except pa.ArrowInvalid:
            cells = array.dictionary.to_pylist()
        if column not in self.skimmed:
            self._take_for_western(cells)
        return Cells(array.indices.to_numpy(), pa.array(map(_decoded, cells), pa.string()))

    def _take_for_western(self, cells: list[bytes]) -> None:
        if any(_OTHER_SCRIPT.search(cell) and _decoded(cell).encode() != cell for cell in cells):
            raise InputError(
                f"{self.name}: the text is neither UTF-8 nor Western European. Name its encoding, "
                f"as in {option('encoding', 'cp1251')} or {option('encoding', 'shift_jis')}."
            )
        self.encoding = "windows-1252"
        self.notes[:] = dict.fromkeys([*self.notes, _WESTERN.format(option("encoding"))])


def _column(rows: list[list[str]], at: int) -> pa.Array:
    cells = [row[at].encode("latin-1") if at < len(row) else b"" for row in rows]
    return pa.array(cells, pa.binary()).dictionary_encode()


def _lines(block: bytes) -> io.StringIO:
    # Latin-1 carries any byte through Python's parser unchanged.
    return io.StringIO(block.decode("latin-1"), newline="")


def _decoded(cell: bytes) -> str:
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.decode("cp1252", errors="replace")


def _holds_times(rows: list[list[str]], column: int) -> bool:
    """Times of day seldom repeat, so it does not pay to look for the distinct ones."""
    times = {row[column] for row in rows if column < len(row) and row[column].count(":") > 1}
    return len(times) > len(rows) / 2


def _check_lengths(block: bytes, name: str, done: int) -> None:
    """A row past the limit covers a whole stretch of half that length, which has no line end."""
    step = limits.ROW_BYTES // 2
    for start in range(0, len(block) - step, step):
        if not _LINE_END.search(block, start, start + step):
            row = done + len(block[: start + 1].splitlines())
            raise InputError(f"{name}, row {row}: {_ROW_LIMIT} Shorten its cells.")
