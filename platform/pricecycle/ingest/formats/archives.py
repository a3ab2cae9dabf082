"""A text file as blocks of whole lines: unpacked, decoded, and within the limits."""

import codecs
import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.formats.grid import refused_as

BLOCK_BYTES = 8 * 2**20
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"

# Offered more code pages, chardet takes a few prices in £ or € for Cyrillic.
_ENCODINGS = ("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_SAMPLE_BYTES = 2**16


def detect_encoding(path: Path, name: str) -> str:
    with _unpacked(path, name) as (stream, _):
        sample = stream.read(_SAMPLE_BYTES)
    # Loading chardet's models takes longer than reading most files.
    if sample.isascii() and b"\0" not in sample:
        return "utf-8"
    import chardet

    found = chardet.detect(sample, include_encodings=_ENCODINGS)
    return (found["encoding"] or "utf-8").lower()


def text_blocks(path: Path, name: str, encoding: str | None) -> Iterator[bytes]:
    """In UTF-8. Without an encoding, bytes that are not UTF-8 pass through unchanged."""
    with _unpacked(path, name) as (stream, file):
        try:
            text = io.TextIOWrapper(stream, encoding, newline="") if encoding else None
            mark, rest = codecs.BOM_UTF8, b""
            while True:
                read = text.read(BLOCK_BYTES).encode() if text else stream.read(BLOCK_BYTES)
                limits.check_unpacked(name, stream.tell(), file.tell(), limits.UNPACKED_BYTES)
                if len(read) < BLOCK_BYTES:
                    break
                # A carriage return at the very end may be half of a line's end.
                end = read.rfind(b"\n") + 1 or read.rfind(b"\r", 0, -1) + 1 or len(read)
                yield (rest + memoryview(read)[:end]).removeprefix(mark)
                mark, rest = b"", read[end:]
            # DOS programs end a file with Ctrl-Z.
            if last := (rest + read).removeprefix(mark).rstrip(b"\x1a"):
                yield last
        except UnicodeError:
            raise InputError(
                f"{name}: the text is not valid {encoding}. Name another with {option('encoding')}."
            ) from None
        except LookupError:
            raise InputError(
                f"{option('encoding', repr(encoding))} is not known. Try utf-8, cp1252, shift_jis."
            ) from None


@contextmanager
def _unpacked(path: Path, name: str) -> Iterator[tuple[Any, io.BufferedReader]]:
    """The file's content, and the file itself."""
    size = path.stat().st_size
    limits.check_unpacked(name, size, size, limits.UNPACKED_BYTES)
    damage = "the packed file is damaged, cut short or has a password. Copy or export it again."
    with path.open("rb") as file, refused_as(f"{name}: {damage}"):
        if file.peek(4).startswith(ZIP):
            archive = zipfile.ZipFile(file)
            yield archive.open(_sole_member(archive, name)), file
        else:
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP) else file, file


def _sole_member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    files = [m for m in archive.infolist() if not re.search(r"/$|^__MACOSX/", m.filename)]
    if len(files) != 1:
        raise InputError(f"{name}: this archive is neither xlsx nor a single CSV file. Unpack it.")
    return files[0]
