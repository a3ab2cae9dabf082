"""How much memory a workbook will take. Its reader ends the process when there is too little."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.archives import BLOCK_BYTES, check_unpacked
from qcasm.arrays import Ints

_FILLED_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
# The reader holds every cell of a sheet's rectangle, and each filled one once more while loading.
_CELL_BYTES = 32
_FILLED_CELL_BYTES = 100


def check_size(path: Path, name: str) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        check_unpacked(name, unpacked, path.stat().st_size, limits.WORKBOOK_BYTES)
        shared = [m for m in members if m.filename.lower().endswith("sharedstrings.xml")]
        lengths = _text_lengths(archive.read(shared[0]) if shared else b"")
        for member in members:
            if member not in shared:
                _check_sheet(_blocks(archive, member), lengths, name)


def _check_sheet(blocks: Iterator[bytes], lengths: Ints, name: str) -> None:
    rows = columns = filled = text = 0
    for block in blocks:
        if found := _FILLED_CELL.findall(block):
            rows = max(rows, *map(int, {number for _, number in found}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
        filled += block.count(b"c>")
        # Each cell gets its own copy of a shared text.
        used = np.array(_SHARED_CELL.findall(block), dtype=np.int64)
        text += int(lengths[used[used < len(lengths)]].sum())
        # One far cell makes the reader allocate all between.
        if columns > limits.COLUMNS or max(rows * columns, filled) > limits.WORKBOOK_CELLS:
            raise InputError(
                f"{name}: a sheet reaches to row {rows:,} and column {columns:,}. The limits "
                f"are {limits.COLUMNS:,} columns and {limits.WORKBOOK_CELLS:,} cells. "
                "Delete stray cells, or save the sheet as CSV."
            )
        if text > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{name}: a sheet holds more text than the limit of "
                f"{limits.WORKBOOK_BYTES // 2**30} GB. Delete its longest columns."
            )
    try:
        # This only reserves addresses, which fails under a cap just as the reader would.
        np.empty(_CELL_BYTES * rows * columns + _FILLED_CELL_BYTES * filled + text, np.uint8)
    except MemoryError:
        raise InputError(
            f"{name}: a sheet is too large for the memory at hand. Save it as CSV, "
            "which is read in parts."
        ) from None


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """They overlap a little, so that no cell is missed."""
    tail = b""
    with archive.open(member) as part:
        while block := part.read(BLOCK_BYTES):
            yield tail + block
            tail = block[-300:]


def _text_lengths(shared: bytes) -> Ints:
    ends = np.fromiter((found.end() for found in _TEXT_END.finditer(shared)), np.int64)
    return np.diff(ends, prepend=max(shared.find(b"si>"), 0))


def _column_number(letters: bytes) -> int:
    digits = reversed(letters[:8].upper())
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(digits))
