"""Writing tables to files. A file appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from pricecycle.errors import InputError, PricecycleError
from pricecycle.review.files.formats import Written, write_csv, write_parquet, write_xlsx

TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet")
REPORT_SUFFIXES = (".html", ".htm")


def check_destination(path: Path, suffixes: Sequence[str] = TABLE_SUFFIXES) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: give the file a name that ends in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: you may not write in that folder. Choose another.")


def write_tables(
    tables: Iterable[pd.DataFrame],
    path: Path,
    *,
    raw: bool = False,
    separator: str = ",",
    decimal: str = ".",
    bom: bool = False,
) -> Written:
    """Write one or more pieces of a table, in the format that the file's name asks for.

    The options are for CSV. With `raw`, text that looks like a formula is left alone.
    """
    check_destination(path)
    with replacing(path) as draft:
        match path.suffix.lower():
            case ".xlsx":
                return write_xlsx(tables, draft)
            case ".parquet":
                return write_parquet(tables, draft)
            case _:
                return write_csv(tables, draft, raw, separator, decimal, bom)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is complete and on disk."""
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise PricecycleError(f"{path} was not written: {error.strerror or error}.") from error
    finally:
        draft.unlink(missing_ok=True)
