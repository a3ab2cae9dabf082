"""A run's lines as columns, to search, filter and sort. No question about them reads the run.

Text is held as a code for each row and its distinct words, which are in the order that people
count. So codes compare and sort as their text does, and a search reads each word once.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.common.text import label, natural_key
from pricecycle.errors import NotFoundError
from pricecycle.review.concerns import Concern
from qcasm.arrays import Bools, Ints

_MOST_WORDS = 12
_EVIDENCE = ["none", "weak", "fair", "strong"]
_MOVES = ("changes", "up", "down", "stays")
_SORTS = (
    *("sku", "cost", "today", "price", "change", "margin", "competitor_price", "reason"),
    *("evidence", "gain", "stake"),
)
_PRODUCT, _PLACE = ("sku", "name"), ("locations", "zone")
_SEARCHED = (*_PRODUCT, *_PLACE, "category")
_UNUSED = ["id", "locations", "furthest", "kept"]
_INTERNAL = ["alone", "moves", *(f"{name} words" for name in _SEARCHED)]
_ADDED_UP = ("series", "moves", "up", "down", "concerns", "gain", "stake")
_ORDER = ("stake", "moves")
_OF_A_SKU = {
    **dict.fromkeys(("sku", "name", "category"), "first"),
    **dict.fromkeys(("today", "price"), "min"),
    **dict.fromkeys(("today_high", "price_high", "concerns"), "max"),
    **dict.fromkeys(("cost", "margin", "change"), "mean"),
    **dict.fromkeys(("series", "up", "down", "gain", "stake"), "sum"),
}
OF_SERIES = ["id", "sku", "location", "today", "price", "kept", "reason", "gain"]

_CONCERNS = {"flagged": -1} | {kind.name.lower(): kind.bit for kind in Concern}

Show = StrEnum("Show", [*_MOVES, *_CONCERNS])  # type: ignore[misc]
Sort = StrEnum("Sort", _SORTS)  # type: ignore[misc]


@dataclass(frozen=True)
class Query:
    search: str = ""
    category: str | None = None
    show: str | None = None
    reason: str | None = None
    sort: str | None = None
    """By default, the best matches of a search come first, and otherwise review order holds."""
    descending: bool = False
    sku: str | None = None


class Sheet:
    """A line keeps its position in the sheets of all runs of one chain of overrides."""

    def __init__(self, series: pa.Table, lines: pa.Table) -> None:
        self.series, self.lines = series, lines
        self._orders: dict[tuple[str | None, bool], Ints] = {}

    @classmethod
    def of(cls, series: pd.DataFrame, lines: pd.DataFrame) -> "Sheet":
        """A line has the `id` of one of its series, and each series has that as its `line`."""
        names = [_column(lines[name]).indices for name in ("location", "sku")]
        lines = lines.iloc[np.lexsort([*names, -lines["stake"], ~lines["moves"]])]
        series = series.sort_values("id")
        series["line"] = pd.Index(lines["id"]).get_indexer(series["line"])
        columns = {str(name): _column(values) for name, values in lines.items()}
        columns |= {f"{name} words": _between_spaces(columns[name]) for name in _SEARCHED}
        own = pa.table({name: _column(values) for name, values in series.items()})
        return cls(own, pa.table(columns).drop_columns(_UNUSED))

    def with_replanned(self, series: pd.DataFrame, lines: pd.DataFrame) -> "Sheet":
        """It shares the columns that stay the same."""
        ids = _numbers(self.series, "id")
        rows = _numbers(self.series, "line")[np.searchsorted(ids, lines["id"])]
        return Sheet(
            _replaced(self.series, np.searchsorted(ids, series["id"]), series[OF_SERIES]),
            _replaced(self.lines, rows, lines.drop(columns=_UNUSED)),
        )

    def find(self, query: Query, allowed: Collection[str] | None) -> Ints:
        """The positions of the lines that match, in order."""
        wanted = self._shown(query.show) & self._among("category", allowed)
        for name in ("category", "reason", "sku"):
            value = getattr(query, name)
            wanted &= self._among(name, None if value is None else [value])
        order = self._order(query.sort, query.descending)
        rows = order if wanted.all() else order[wanted[order]]
        if words := search_words(query.search):
            for word in words:
                rows = rows[self._having(word, rows)]
            return rows if query.sort else self._best_first(words, rows)
        return rows

    def documents(self, rows: Ints) -> list[dict[str, Any]]:
        shown = self.lines.drop_columns(_INTERNAL).take(rows)
        cells = {name: _values(shown, name).tolist() for name in shown.column_names}
        cells["concerns"] = [Concern.labels(bits) for bits in cells["concerns"]]
        return [
            {name: None if cell != cell else cell for name, cell in zip(cells, row, strict=True)}
            for row in zip(*cells.values(), strict=True)
        ]

    def skus(self, rows: Ints, query: Query, part: slice) -> tuple[int, list[dict[str, Any]]]:
        """How many SKUs these lines have, and a part of them in order, each added up."""
        codes = _numbers(self.lines, "sku")[rows]
        stake, moves = (np.bincount(codes, _numbers(self.lines, n)[rows]) for n in _ORDER)
        present = np.flatnonzero(np.bincount(codes))
        keys = [-stake[present], moves[present] == 0]
        if query.sort in _OF_A_SKU:
            values = pd.Series(_numbers(self.lines, query.sort)[rows])
            key = values.groupby(codes).agg(_OF_A_SKU[query.sort]).to_numpy()
            keys = [-key if query.descending else key]
        shown = present[np.lexsort(keys)][part]
        own = self.lines.select(list(_OF_A_SKU)).take(rows[np.isin(codes, shown)])
        lines = pd.DataFrame({name: _values(own, name) for name in _OF_A_SKU})
        lines = lines.assign(lines=1, flagged=lines["concerns"] > 0)
        of_sku = lines.groupby(_numbers(own, "sku"))
        totals = of_sku.agg(_OF_A_SKU | {"lines": "sum", "flagged": "sum"}).loc[shown].round(6)
        totals = totals.drop(columns="concerns").replace({np.nan: None})
        return len(present), cast(list[dict[str, Any]], totals.to_dict("records"))

    def categories_of(self, rows: Ints) -> list[str]:
        return self._distinct("category", rows)

    def reasons(self, allowed: Collection[str] | None) -> list[str]:
        if allowed is None:
            return list(_words(self.lines, "reason").to_pylist())
        return self._distinct("reason", self._among("category", allowed))

    def lines_of(self, names: Sequence[tuple[str, str]]) -> Ints:
        """The positions of the lines that hold these series, each a SKU and a location."""
        skus = _is_among(self.series, "sku", [sku for sku, _ in names])
        own = self.series.take(np.flatnonzero(skus))
        keys = zip(_values(own, "sku"), _values(own, "location"), strict=True)
        line_of = dict(zip(keys, _numbers(own, "line").tolist(), strict=True))
        if missing := [name for name in names if name not in line_of]:
            raise NotFoundError(f"The run has no {label(*missing[0])}.")
        return np.unique([line_of[name] for name in names]).astype(np.int64)

    def members(self, rows: Ints) -> pd.DataFrame:
        """The series of these lines."""
        own = self.series.take(np.flatnonzero(np.isin(_numbers(self.series, "line"), rows)))
        return pd.DataFrame({name: _values(own, name) for name in OF_SERIES})

    @cached_property
    def categories(self) -> list[dict[str, Any]]:
        """Those with changes first, and the most at stake on top."""
        codes, names = _numbers(self.lines, "category"), _words(self.lines, "category")
        own = {name: _numbers(self.lines, name) for name in _ADDED_UP}
        counted = {"lines": None, "series": own["series"], "changes": own["moves"]}
        counted |= {"up": own["up"], "down": own["down"]}
        counted |= {name: own["concerns"] & bits > 0 for name, bits in _CONCERNS.items()}
        totals = {name: np.bincount(codes, each).astype(int) for name, each in counted.items()}
        totals |= {name: np.bincount(codes, own[name]).round(2) for name in ("gain", "stake")}
        pairs = pd.unique(_numbers(self.lines, "sku").astype(np.int64) * len(names) + codes)
        totals["skus"] = np.bincount(pairs % len(names))
        order = np.lexsort((-totals["stake"], totals["changes"] == 0))
        return list(pa.table({"category": names} | totals).take(order).to_pylist())

    def _distinct(self, name: str, rows: Ints | Bools) -> list[str]:
        used = np.flatnonzero(np.bincount(_numbers(self.lines, name)[rows]))
        return list(_words(self.lines, name).take(used).to_pylist())

    def _among(self, name: str, values: Collection[str] | None) -> Any:
        return True if values is None else _is_among(self.lines, name, values)

    def _shown(self, show: str | None) -> Bools:
        if show in ("up", "down"):
            return np.asarray(_numbers(self.lines, show) > 0)
        if show in ("changes", "stays"):
            return np.asarray(_numbers(self.lines, "moves") == (show == "changes"))
        if show:
            return np.asarray(_numbers(self.lines, "concerns") & _CONCERNS[show] > 0)
        return np.ones(len(self.lines), dtype=bool)

    def _order(self, sort: str | None, descending: bool) -> Ints:
        if (sort, descending) in self._orders:
            return self._orders[sort, descending]
        if sort is None:
            keys = [-_numbers(self.lines, "stake"), ~_numbers(self.lines, "moves")]
        else:
            names = ("zone", "alone") * (sort == "sku") + (sort,)
            keys = [-self._key(name) if descending else self._key(name) for name in names]
        return self._orders.setdefault((sort, descending), np.lexsort(keys))

    def _key(self, name: str) -> Any:
        if name != "evidence":
            return _numbers(self.lines, name)
        ranks = [_EVIDENCE.index(word) for word in _words(self.lines, name).to_pylist()]
        return np.array(ranks, np.int8)[_numbers(self.lines, name)]

    def _best_first(self, words: list[str], rows: Ints) -> Ints:
        """As table.js: whole words rank first, and before them a whole name with its place."""
        score = np.sum([self._having(f" {word} ", rows) for word in words], axis=0, dtype=np.int8)
        for cut in range(1, len(words)):
            product, place = (f" {' '.join(part)} " for part in (words[:cut], words[cut:]))
            score += self._having(product, rows, _PRODUCT) & self._having(place, rows, _PLACE)
        return rows[np.argsort(-score, kind="stable")]

    def _having(self, text: str, rows: Ints, names: Sequence[str] = _SEARCHED) -> Bools:
        found = np.zeros(len(rows), dtype=bool)
        for name in (f"{name} words" for name in names):
            codes, words = _numbers(self.lines, name), _words(self.lines, name)
            if len(rows) < len(words):
                found |= _contain(words.take(codes[rows]), text)
            elif (hits := _contain(words, text)).any():
                found |= hits.take(codes.take(rows))
        return found


def search_words(text: str, most: int | None = _MOST_WORDS) -> list[str]:
    """The "at" of "SKU at location" is no part of either."""
    words = text.lower().split()[:most]
    return [word for word in words if word != "at"] or words


def _contain(words: pa.Array, text: str) -> Bools:
    return np.asarray(pc.match_substring(words, text))


def _column(values: Any) -> pa.Array:
    if pd.api.types.is_numeric_dtype(values):
        return pa.array(np.asarray(values))
    codes, words = pd.factorize(values, sort=True)
    order = np.array(sorted(range(len(words)), key=list(map(natural_key, words)).__getitem__))
    ordered = pa.array(np.asarray(words, dtype=object)[order], pa.string())
    return pa.DictionaryArray.from_arrays(order.argsort().astype(np.int32)[codes], ordered)


def _between_spaces(column: pa.DictionaryArray) -> pa.Array:
    words = [f" {' '.join(search_words(word, None))} " for word in column.dictionary.to_pylist()]
    return pa.DictionaryArray.from_arrays(column.indices, pa.array(words, pa.string()))


def _numbers(table: pa.Table, name: str) -> np.ndarray:
    """For text, its codes."""
    column = table[name].chunk(0)
    return np.asarray(column.indices if pa.types.is_dictionary(column.type) else column)


def _words(table: pa.Table, name: str) -> pa.Array:
    return table[name].chunk(0).dictionary


def _values(table: pa.Table, name: str) -> np.ndarray:
    column = table[name]
    return np.asarray(column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column)


def _is_among(table: pa.Table, name: str, values: Collection[str]) -> Bools:
    # Half of a surrogate pair can arrive in JSON, and Arrow takes none.
    wanted = pa.array([value.encode(errors="replace") for value in values], pa.string())
    return np.asarray(pc.is_in(_words(table, name), wanted)).take(_numbers(table, name))


def _replaced(table: pa.Table, rows: Ints, fresh: pd.DataFrame) -> pa.Table:
    before = table.take(rows)
    for name in fresh.columns:
        old, new = _values(before, name), fresh[name].to_numpy()
        if not np.array_equal(old, new, equal_nan=old.dtype.kind == "f"):
            values = _values(table, name).copy()
            values[rows] = new
            table = table.set_column(table.schema.get_field_index(name), name, _column(values))
    return table
