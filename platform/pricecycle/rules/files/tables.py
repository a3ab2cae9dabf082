"""Rules from a table: each row is one rule, and the headers are its keys."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, get_args, get_origin

from pricecycle.errors import InputError
from pricecycle.rules.amounts import Amount
from pricecycle.rules.files.faults import known_keys, unknown_key
from pricecycle.rules.schema import Rule
from pricecycle.rules.selection import SELECTORS

MAX_TABLE_BYTES = 16 * 2**20

_CHOOSERS = {*SELECTORS, "above", "above_brand", "never_promoted_together"}
_FRACTION = re.compile(r"-?0\.\d+")


def _types(hint: Any) -> set[Any]:
    """All that a field's type is made of."""
    return {get_origin(hint) or hint}.union(*map(_types, get_args(hint)))


_TYPES = {f.alias or name: _types(f.annotation) for name, f in Rule.model_fields.items()}


def table_rows(path: Path, block: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row's number, and its cells laid over the keys of the block that names the table."""
    # pandas is slow to import, and most rules files have no table.
    from pricecycle.ingest.tables.sources import read_texts

    if path.is_file() and path.stat().st_size > MAX_TABLE_BYTES:
        raise InputError(
            f"{path}: a table of rules may be at most {MAX_TABLE_BYTES >> 20} MB. "
            "Select by category, or list several SKUs in one row."
        )
    frame = read_texts(path, known_keys(Rule))
    keys = _keys(path, list(frame.columns))
    if frame.empty:
        raise InputError(f"{path}: there is a header but no rows. Add them, or remove the rule.")
    name, choosers = block.get("name", path.stem), _CHOOSERS.intersection(keys)
    plain = _plain_spellings(path, {key: set(frame.iloc[:, at]) for at, key in enumerate(keys)})
    for number, *cells in frame.itertuples(name=None):
        place = f"{path}, row {number}"
        given = ((key, cell) for key, cell in zip(keys, cells, strict=True) if cell)
        row = {key: _value(key, cell, plain[key], path, place) for key, cell in given}
        if choosers and choosers.isdisjoint(row) and choosers.isdisjoint(block):
            raise InputError(
                f"{place}: `{min(choosers)}` is empty, so the row would select everything. "
                "Fill it in, or remove the row."
            )
        yield number, {**block, "name": f"{name}, row {number}", **row}


def _keys(path: Path, headers: list[str]) -> list[str]:
    keys = ["_".join(header.lower().replace("-", " ").split()) for header in headers]
    for key in keys:
        if key not in known_keys(Rule):
            fault = unknown_key(key, in_rule=True)
            raise InputError(f"{path}: in the header, {fault} Rename the column, or remove it.")
        if keys.count(key) > 1:
            raise InputError(f"{path}: two columns are headed `{key}`. Remove one.")
    return keys


def _plain_spellings(path: Path, columns: dict[str, set[str]]) -> dict[str, dict[str, str]]:
    """For each key, how a rules file would spell the texts of its column."""
    from pricecycle.rules.files.cells import UnclearError, plain_dates, plain_numbers

    def texts(keys: set[str]) -> list[str]:
        return sorted(part for key in keys for cell in columns[key] for part in _parts(cell))

    dated = {key for key in columns if date in _TYPES[key]}
    numeric = {key for key in columns if _TYPES[key].isdisjoint((str, date, bool))}
    try:
        dates, numbers = plain_dates(texts(dated)), plain_numbers(texts(numeric))
    except UnclearError as error:
        raise InputError(f"{path}: {error}") from None
    return {key: dates if key in dated else numbers if key in numeric else {} for key in columns}


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|")]


def _value(key: str, cell: str, plain: dict[str, str], path: Path, place: str) -> str | list[str]:
    if str in _TYPES[key] and tuple not in _TYPES[key]:
        return cell
    if Amount in _TYPES[key] and path.suffix.lower() == ".xlsx" and _FRACTION.fullmatch(cell):
        raise InputError(
            f"{place}: `{key}` is {cell}, which in a workbook could be money or a percentage. "
            "Save the table as CSV, which keeps the % sign."
        )
    parts = [plain.get(part, part) for part in _parts(cell)]
    return parts if len(parts) > 1 else parts[0]
