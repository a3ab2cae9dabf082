"""A table as lines of CSV, spelled as pandas would, but a column at a time.

Arrow's own writer quotes all text or none, drops the point of a whole number, and knows no
decimal comma. pandas' writer took half of an export's time.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.common.arrow import as_one
from pricecycle.common.outputs import defused
from qcasm.arrays import Floats, Ints

_END = "\r\n"
# Between these, Arrow and Python both write a number's shortest digits, with no exponent.
_SMALLEST, _LARGEST = 1e-4, 1e9


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str
    raw: bool
    """Text that looks like a formula is left alone."""

    def header(self, table: pd.DataFrame) -> bytes:
        names, _ = self._texts(list(map(str, table.columns)))
        return (self.separator.join(self._quoted(names).to_pylist()) + _END).encode()

    def lines(self, table: pd.DataFrame, money: Collection[str]) -> tuple[memoryview, int]:
        """With the count of cells that were defused. The columns of `money` show their cents."""
        if table.empty:
            return memoryview(b""), 0
        parts: list[tuple[pa.Array, Ints]] = []
        escaped = 0
        for place, (name, column) in enumerate(table.items(), 1):
            codes, distinct = pd.factorize(column)
            texts, changed = self._cells(distinct, is_money=name in money)
            escaped += int(np.isin(codes, changed).sum()) if changed else 0
            # A missing value has the code -1.
            texts, codes = pa.concat_arrays([pa.array([""]), texts]), codes + 1
            texts = _followed(texts, _END if place == table.shape[1] else self.separator)
            if parts and (joined := _joined(*parts[-1], texts, codes)):
                parts[-1] = joined
            else:
                parts.append((texts, codes))
        columns = (texts.take(codes) for texts, codes in parts)
        return as_one(pc.binary_join_element_wise(*columns, "")), escaped

    def _cells(self, distinct: pd.Index, *, is_money: bool) -> tuple[pa.Array, list[int]]:
        if distinct.dtype.kind == "O":
            texts, changed = self._texts(distinct.tolist())
            return self._quoted(texts), changed
        if distinct.dtype.kind != "f":
            return pa.array(distinct.astype(str).tolist(), pa.string()), []
        texts = _numbers(distinct.to_numpy(np.float64), is_money=is_money)
        if self.decimal != ".":
            texts = pc.replace_substring(texts, ".", self.decimal)
        return self._quoted(texts) if self.decimal == self.separator else texts, []

    def _texts(self, cells: list[object]) -> tuple[pa.Array, list[int]]:
        """With the places of those that were defused."""
        safe = cells if self.raw else [defused(c) if isinstance(c, str) else c for c in cells]
        changed = [at for at, cell in enumerate(cells) if cell != safe[at]]
        return pa.array(list(map(str, safe)), pa.string()), changed

    def _quoted(self, texts: pa.Array) -> pa.Array:
        needs = pc.match_substring_regex(texts, f'[{self.separator}"\r\n]')
        if not pc.any(needs).as_py():
            return texts
        inside = pc.replace_substring(texts, '"', '""')
        return pc.if_else(needs, pc.binary_join_element_wise('"', inside, '"', ""), texts)


def _joined(
    texts: pa.Array, codes: Ints, others: pa.Array, other_codes: Ints
) -> tuple[pa.Array, Ints] | None:
    """Two neighbouring columns as one, if they have few pairs of texts. Time goes by cells."""
    if (count := len(texts) * len(others)) > 4 * len(codes):
        return None
    pairs, occurs = codes * len(others) + other_codes, np.zeros(count, bool)
    occurs[pairs] = True
    if len(found := np.flatnonzero(occurs)) > len(codes) // 4:
        return None
    number = np.empty(count, np.int64)
    number[found] = np.arange(len(found))
    first, second = np.divmod(found, len(others))
    return _followed(texts.take(first), others.take(second)), number[pairs]


def _followed(texts: pa.Array, endings: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(texts, endings, "")


def _numbers(values: Floats, *, is_money: bool) -> pa.Array:
    """Money has from two to six decimals, and any other number at least one."""
    usual = (np.abs(values) >= _SMALLEST) & (np.abs(values) < _LARGEST)
    shown = np.where(usual, values, 1.0)
    if is_money:
        usual &= shown == shown.round(6)
        missing = np.select([shown == shown.round(), shown == shown.round(1)], [2, 1], 0)
    else:
        missing = 3 * (shown == shown.round())
    endings = pa.array(["", "0", ".00", ".0"]).take(missing)
    texts = _followed(pa.array(shown).cast(pa.string()), endings)
    others = list(map(_with_cents if is_money else repr, values[~usual].tolist()))
    return pc.replace_with_mask(texts, pa.array(~usual), pa.array(others, pa.string()))


def _with_cents(amount: float) -> str:
    text = f"{amount:.6f}"
    return text[:-4] + text[-4:].rstrip("0")
