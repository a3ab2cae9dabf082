"""A run's lines in memory, to search, filter and sort. A finished run never changes.

A sheet is worked out once, from the whole run. A child's takes all from an earlier one of its
chain but the batches that were overridden since.
"""

import re
from collections import OrderedDict
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import Connection

from pricecycle.common.text import ShowProgress, label, natural_key, unheard
from pricecycle.cycle.stored import Stored
from pricecycle.errors import NotFoundError
from pricecycle.review.concerns import Concern, find_concerns
from pricecycle.review.explanations.planned import in_parts
from pricecycle.review.lines import (
    LINE_KEY,
    in_review_order,
    join_zones,
    series_table,
    with_line_key,
)
from pricecycle.store.children import base_of
from pricecycle.store.decisions import batches_overridden
from pricecycle.store.results import planned_batches
from pricecycle.store.runs import Run, find_run
from qcasm.arrays import Bools, Ints

_KEPT, _MOST_WORDS = 6, 12
_EVIDENCE = ["none", "weak", "fair", "strong"]
_INTERNAL = ("batch", "alone", "locations", "furthest", "kept", "moves")
_MOVES = ("changes", "up", "down", "stays")
_SORTS = (
    "sku",
    "cost",
    "today",
    "price",
    "change",
    "margin",
    "competitor_price",
    "reason",
    "evidence",
    "gain",
    "stake",
)

Show = StrEnum("Show", [*_MOVES, *(kind.name.lower() for kind in Concern)])  # type: ignore[misc]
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


class Sheet:
    def __init__(self, series: pd.DataFrame, lines: pd.DataFrame) -> None:
        self.series, self.lines = series, in_review_order(lines)
        self._columns = {str(name): values.to_numpy() for name, values in self.lines.items()}
        self._codes = {name: pd.factorize(self.lines[name]) for name in ("category", "reason")}
        self._orders: dict[tuple[str, bool], Ints] = {}
        self.categories = self._add_up()

    def find(self, query: Query, allowed: Collection[str] | None) -> Ints:
        """The positions of the lines that match, in order."""
        wanted = self._shown(query.show) & self._among("category", allowed)
        for name in ("category", "reason"):
            value = getattr(query, name)
            wanted &= self._among(name, None if value is None else [value])
        rows = np.flatnonzero(wanted)
        if words := search_words(query.search):
            rows = self._search(words, rows)
        if not query.sort:
            return rows
        wanted = np.zeros(len(wanted), dtype=bool)
        wanted[rows] = True
        order = self._order(query.sort, query.descending)
        return order[wanted[order]]

    def documents(self, rows: Ints) -> list[dict[str, Any]]:
        shown = {n: self._columns[n][rows].tolist() for n in self._columns if n not in _INTERNAL}
        shown["concerns"] = [Concern.labels(bits) for bits in shown["concerns"]]
        return [
            {name: None if cell != cell else cell for name, cell in zip(shown, row, strict=True)}
            for row in zip(*shown.values(), strict=True)
        ]

    def reasons(self, allowed: Collection[str] | None) -> list[str]:
        reasons = self._codes["reason"]
        if allowed is None:
            return sorted(reasons[1])
        return sorted(reasons[1][np.unique(reasons[0][self._among("category", allowed)])])

    def line_of(self, sku: str, location: str) -> int:
        """The position of the line that holds this series."""
        own = self.series.iloc[self._series_of.get(sku, [])]
        own = with_line_key(own[own["location"] == location])
        if not len(own):
            raise NotFoundError(f"The run has no {label(sku, location)}.")
        rows = self._lines_of[sku]
        same = [self._columns[name][rows] == own[name].iloc[0] for name in LINE_KEY]
        return int(rows[np.all(same, axis=0)][0])

    def members(self, rows: Ints) -> pd.DataFrame:
        """The series of these lines."""
        lines = self.lines.iloc[rows]
        of_skus = [self._series_of[sku] for sku in lines["sku"].unique()]
        series = with_line_key(self.series.iloc[np.concatenate(of_skus or [[]])])
        return series.merge(lines[LINE_KEY])

    @cached_property
    def _series_of(self) -> dict[Any, Any]:
        return self.series.groupby("sku").indices

    @cached_property
    def _lines_of(self) -> dict[Any, Any]:
        return self.lines.groupby("sku").indices

    def _add_up(self) -> list[dict[str, Any]]:
        counted = self.lines.assign(lines=1, flagged=self.lines["concerns"] > 0)
        figures = ["lines", "series", "moves", "up", "down", "flagged", "gain", "stake"]
        totals = counted.groupby("category")[figures].sum().round(2).reset_index()
        totals = totals.iloc[np.lexsort((-totals["stake"], totals["moves"] == 0))]
        named = totals.rename(columns={"moves": "changes"}).to_dict("records")
        return [{str(name): value for name, value in total.items()} for total in named]

    def _among(self, name: str, values: Collection[str] | None) -> Any:
        codes, words = self._codes[name]
        return True if values is None else words.isin(values)[codes]

    def _shown(self, show: str | None) -> Bools:
        moves = self._columns["moves"]
        if show in ("up", "down"):
            return np.asarray(self._columns[show] > 0)
        if show in ("changes", "stays"):
            return moves.copy() if show == "changes" else ~moves
        if show:
            return np.asarray(self._columns["concerns"] & Concern[show.upper()].bit > 0)
        return np.ones(len(moves), dtype=bool)

    def _order(self, sort: str, descending: bool) -> Ints:
        if (sort, descending) not in self._orders:
            keys = [self._key(name) for name in (("zone", "alone") * (sort == "sku") + (sort,))]
            self._orders[sort, descending] = np.lexsort([-k if descending else k for k in keys])
        return self._orders[sort, descending]

    def _key(self, name: str) -> Any:
        if self._columns[name].dtype != object:
            return self._columns[name]
        codes, words = pd.factorize(self._columns[name])
        order = sorted(words, key=_EVIDENCE.index if name == "evidence" else natural_key)
        return pd.Index(order).get_indexer(pd.Index(words))[codes]

    @cached_property
    def _texts(self) -> list[tuple[Ints, pa.Array]]:
        """Of each searched column: a code for each line, and the distinct texts between spaces."""
        found = []
        for name in ("sku", "name", "locations", "zone", "category"):
            codes, words = pd.factorize(self._columns[name])
            spaced = [f" {' '.join(search_words(word, None))} " for word in words]
            found.append((codes, pa.array(spaced, pa.string())))
        return found

    def _search(self, words: list[str], rows: Ints) -> Ints:
        """As table.js: every word must be found, and whole words and whole names rank first."""

        def having(text: str, columns: slice = slice(None)) -> Bools:
            found = np.zeros(len(rows), dtype=bool)
            for codes, texts in self._texts[columns]:
                hits = pc.match_substring(texts, text).to_numpy(zero_copy_only=False)
                if hits.any():
                    found |= hits[codes[rows]]
            return found

        for word in words:
            rows = rows[having(word)]
        score = np.sum([having(f" {word} ") for word in words], axis=0, dtype=np.int8)
        for cut in range(1, len(words)):
            product, place = (f" {' '.join(part)} " for part in (words[:cut], words[cut:]))
            score += having(product, slice(2)) & having(place, slice(2, 4))
        return rows[np.argsort(-score, kind="stable")]


def search_words(text: str, most: int | None = _MOST_WORDS) -> list[str]:
    """The "at" of "SKU at location" is no part of either."""
    words = re.findall(r"\S+", text.lower())[:most]
    return [word for word in words if word != "at"] or words


_Key = tuple[str, int, object]
_sheets: OrderedDict[tuple[_Key, int], Sheet] = OrderedDict()
_turns: dict[_Key, Lock] = {}
_guard = Lock()


def is_ready(connection: Connection, run: Run) -> bool:
    """Whether `sheet_of` would answer without reading the whole run."""
    return _nearest(_chain_of(connection, run), run.id) is not None


def sheet_of(connection: Connection, run: Run, show: ShowProgress = unheard) -> Sheet:
    chain = _chain_of(connection, run)
    if (near := _nearest(chain, run.id)) and near[0] == run.id:
        return near[1]
    with _turns.setdefault(chain, Lock()):
        near = _nearest(chain, run.id)
        if near and near[0] == run.id:
            return near[1]
        sheet = _work_out(Stored(connection, run), near, show)
        with _guard:
            _sheets[chain, run.id] = sheet
            while len(_sheets) > _KEPT:
                _sheets.popitem(last=False)
        return sheet


def _chain_of(connection: Connection, run: Run) -> _Key:
    # A store that was restored may give an id again.
    base = find_run(connection, base_of(connection, run.id))
    return str(connection.engine.url), base.id, base.created_at


def _nearest(chain: _Key, run_id: int) -> tuple[int, Sheet] | None:
    with _guard:
        known = [other for key, other in _sheets if key == chain]
        if not known:
            return None
        other = min(known, key=lambda other: abs(other - run_id))
        _sheets.move_to_end((chain, other))
        return other, _sheets[chain, other]


def _work_out(stored: Stored, near: tuple[int, Sheet] | None, show: ShowProgress) -> Sheet:
    connection, run = stored.connection, stored.run
    stale = batches_overridden(connection, *sorted((near[0], run.id))) if near else None
    batches = planned_batches(connection, run.id, stale)
    series, lines = [], []
    if near and stale is not None:
        series, lines = ([t[~t["batch"].isin(stale)]] for t in (near[1].series, near[1].lines))
    for planned in in_parts(stored, batches):
        show("Preparing the review", sum(map(len, series)), run.series)
        series.append(series_table(planned, find_concerns(planned)).assign(batch=planned.batch))
        lines.append(join_zones(series[-1]))
    # Lines with equal stakes keep one order, whichever sheet this one was made from.
    ordered = pd.concat(lines).sort_values(["sku", "location"], ignore_index=True)
    return Sheet(_plain(pd.concat(series, ignore_index=True)), _plain(ordered))


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Picking a few rows of Arrow's text costs as much as copying it all."""
    return table.astype(dict.fromkeys(table.select_dtypes("str").columns, object))
