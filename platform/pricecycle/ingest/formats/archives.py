"""The bytes of a text file: unpacked, within the limits, and in an encoding that extends ASCII."""

import codecs
import gzip
import itertools
import re
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits

BLOCK_BYTES = 8 * 2**20
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Western words have an accent here and there. A run of them is another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def text_blocks(path: Path, name: str, encoding: str | None) -> Iterator[bytes]:
    """The file in blocks. A stated or wide encoding becomes UTF-8; any other is left as it is."""
    blocks = _unpacked_blocks(path, name)
    block = next(blocks, b"")
    encoding = encoding or _wide_encoding(block[:400])
    decoder = _decoder(encoding) if encoding else None
    mark = codecs.BOM_UTF8
    try:
        while block:
            yield (decoder.decode(block).encode() if decoder else block).removeprefix(mark)
            block, mark = next(blocks, b""), b""
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(
            f"{name}: the text is not valid {encoding}. Name another with {option('encoding')}."
        ) from None


def decode_cell(cell: bytes, name: str) -> str:
    """A cell's text, from UTF-8 or else Windows-1252."""
    try:
        return cell.decode()
    except UnicodeDecodeError:
        if _OTHER_SCRIPT.search(cell):
            raise InputError(
                f"{name}: the text is neither UTF-8 nor Western European. Name its encoding, "
                f"as in {option('encoding', 'cp1251')} or {option('encoding', 'shift_jis')}."
            ) from None
        return cell.decode("cp1252")


def check_unpacked(name: str, unpacked: int, packed: int, limit: int) -> None:
    if unpacked > limit:
        raise InputError(
            f"{name}: unpacks to more than the limit of {limit // 2**30} GB. Split the file."
        )
    if unpacked > max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * packed):
        raise InputError(
            f"{name}: unpacks to more than {limits.PACKING_RATIO} times its size, which is the "
            "limit. If it is a real export, unpack it or save it as CSV first."
        )


def check_packing(path: Path, name: str) -> None:
    """Unpack far enough to meet the limit on the ratio, which is quicker than parsing as far."""
    blocks = 1 + limits.PACKING_RATIO_FROM_BYTES // BLOCK_BYTES
    deque(itertools.islice(_unpacked_blocks(path, name), blocks), maxlen=0)


def _sole_member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    files = [m for m in archive.infolist() if not re.search(r"/$|^__MACOSX/", m.filename)]
    if len(files) != 1:
        raise InputError(f"{name}: this archive is neither xlsx nor a single CSV file. Unpack it.")
    return files[0]


def _unpacked_blocks(path: Path, name: str) -> Iterator[bytes]:
    size, unpacked = path.stat().st_size, 0
    with path.open("rb") as file:
        start = file.peek(4)
        try:
            stream: IO[bytes] | gzip.GzipFile = file
            if start.startswith(ZIP):
                archive = zipfile.ZipFile(file)
                stream = archive.open(_sole_member(archive, name))
            elif start.startswith(GZIP):
                stream = gzip.GzipFile(fileobj=file)
            check_unpacked(name, size, size, limits.UNPACKED_BYTES)
            while block := stream.read(BLOCK_BYTES):
                unpacked += len(block)
                check_unpacked(name, unpacked, file.tell(), limits.UNPACKED_BYTES)
                yield block
        except InputError:
            raise
        except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile):
            raise InputError(
                f"{name}: the packed file is damaged, cut short or has a password. "
                "Copy or export it again."
            ) from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{option('encoding', repr(encoding))} is not known. Try utf-8, cp1252, shift_jis."
        ) from None
    return codecs.getincrementaldecoder(encoding)()
