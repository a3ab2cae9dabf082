"""Writing tables to files. A file appears whole or not at all."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pricecycle.errors import InputError
from pricecycle.spreadsheets import FORMULA

_MONEY = ("current_price", "price", "revenue", "profit")


@dataclass(frozen=True)
class Written:
    rows: int
    escaped_cells: int
    """Cells that got a leading apostrophe, because a spreadsheet would run them as formulas."""


def check_destination(path: Path) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: give the file a name that ends in .csv.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: you may not write in that folder. Choose another.")


def write_tables(tables: Iterable[pd.DataFrame], path: Path, *, raw: bool = False) -> Written:
    """Write the pieces of one table. With `raw`, text that looks like a formula is left alone."""
    check_destination(path)
    rows = escaped = 0
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        for number, table in enumerate(tables):
            table = table.copy()
            if not raw:
                escaped += _escape_formulas(table)
            for name in table.columns.intersection(list(_MONEY)):
                table[name] = table[name].map(_with_cents, na_action="ignore")
            table.to_csv(file, index=False, header=number == 0, lineterminator="\r\n")
            rows += len(table)
    return Written(rows, escaped)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _escape_formulas(table: pd.DataFrame) -> int:
    escaped = 0
    for name in map(str, table.select_dtypes("str").columns):
        formula = table[name].str.match(FORMULA)
        table[name] = table[name].mask(formula, "'" + table[name])
        escaped += int(formula.sum())
    return escaped


def _with_cents(amount: float) -> str:
    text = f"{amount:.6f}"
    return text[:-4] + text[-4:].rstrip("0")
