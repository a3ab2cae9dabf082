"""Rules from a table: each row is one rule, and the headers are its keys."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pricecycle.errors import InputError
from pricecycle.rules.faults import known_keys, unknown_key
from pricecycle.rules.schema import Rule

_NAME_LISTS = {"sku", "category", "location", "never_promoted_together"}
_NAMES = {"name", "above", "below", "family", "zone"}
_CHOOSERS = {"sku", "category", "location", "above", "never_promoted_together"}
_MONEY_OR_SHARE = {
    *("min_margin", "extrapolate", "max_change", "min_change"),
    *("promotion", "markdown", "by", "max_left", "salvage"),
}
# Three digits after a comma could be thousands, so they are left for the schema to refuse.
_DECIMAL_COMMA = re.compile(r"-?\d+,\d\d? ?%?")
_FRACTION = re.compile(r"-?0\.\d+")


def table_rows(path: Path, block: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row's number, and its cells laid over the keys of the block that names the table."""
    # pandas is slow to import, and most rules files have no table.
    from pricecycle.reading.frames import read_texts

    frame = read_texts(path, known_keys(Rule))
    keys = _keys(path, list(frame.columns))
    if frame.empty:
        raise InputError(f"{path}: there is a header but no rows. Add them, or remove the rule.")
    name, choosers = block.get("name", path.stem), _CHOOSERS.intersection(keys)
    for number, *cells in frame.itertuples(name=None):
        place = f"{path}, row {number}"
        row = {k: _value(k, cell, path, place) for k, cell in zip(keys, cells, strict=True) if cell}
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
            raise InputError(f"{path}: in the header, {unknown_key(key, in_rule=True)}")
        if keys.count(key) > 1:
            raise InputError(f"{path}: two columns are headed `{key}`. Remove one.")
    return keys


def _value(key: str, cell: str, path: Path, place: str) -> str | list[str]:
    if key in _NAMES:
        return cell
    if key in _MONEY_OR_SHARE and path.suffix.lower() == ".xlsx" and _FRACTION.fullmatch(cell):
        raise InputError(
            f"{place}: `{key}` is {cell}, which in a workbook could be money or a percentage. "
            "Save the table as CSV, which keeps the % sign."
        )
    parts = [part.strip() for part in cell.split("|")]
    if key not in _NAME_LISTS:
        parts = [p.replace(",", ".") if _DECIMAL_COMMA.fullmatch(p) else p for p in parts]
    return parts if len(parts) > 1 else parts[0]
