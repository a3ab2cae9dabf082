"""Finds the header row, and shows what the first rows hold under each header."""

import copy
import re
import shlex
from dataclasses import dataclass
from functools import cache

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.columns.layouts import Column, Layout, ValueType
from pricecycle.ingest.columns.vocabulary import BLANKS, SYNONYMS, bare_key, header_key
from pricecycle.ingest.formats.grid import Grid
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.values.date_formats import looks_like_date

_TITLE_ROWS = 60

WEEK_NUMBER = r"^\s*(?i:w|wk|week|kw)?\s*(\d\d?)(?:\.0+)?\s*$"
_NUMBER = re.compile(r"\D{0,5}\d[\d.,'’\s]*\D{0,6}")


@dataclass(frozen=True)
class Header:
    row: int
    """Its index in the grid's head."""
    cells: list[str]
    known: int
    """How many columns of the layout it names."""
    required: int
    """How many of the required ones."""


def find_header(grid: Grid, layout: Layout, options: ReadOptions) -> Header:
    """The first row that names most columns, or else the first of the widest."""
    names = [
        {key for rank in ranks(column) for key in rank}
        | {header_key(part) for part in _parts(options.columns.get(column.name, ""))} - {""}
        for column in layout.columns
    ]
    best, best_score = Header(0, [], 0, 0), (0, 0)
    for index, row in enumerate(grid.head[:_TITLE_ROWS]):
        cells = [cell.strip() for cell in row]
        titles = {cell[:200] for cell in cells}
        keys = {*map(bare_key, titles), *map(header_key, titles)}
        named = [c for c, known in zip(layout.columns, names, strict=True) if known & keys]
        score = (len(named), 0 if named else sum(map(bool, cells)))
        if score > best_score:
            best = Header(index, cells, len(named), sum(column.required for column in named))
            best_score = score
    return best


def _parts(stated: str) -> list[str]:
    return [stated, *stated.split("+")]


def check_width(grid: Grid, header: Header) -> None:
    if len(header.cells) > limits.COLUMNS:
        raise InputError(
            f"{grid.name}: more columns than the limit of {limits.COLUMNS:,}. Remove some."
        )


@cache
def ranks(column: Column) -> list[set[str]]:
    """The keys of the headers that name the column, from best to worst. Its own name is the best,
    unless the synonyms give it another rank."""
    synonyms = SYNONYMS.get(column.name, ()) if column.synonyms is None else column.synonyms
    ranked = [{*map(header_key, rank.split())} for rank in synonyms]
    own = header_key(column.name)
    return ranked if any(own in rank for rank in ranked) else [{own}, *ranked]


class Sample:
    def __init__(self, grid: Grid, header: Header) -> None:
        self.headers = header.cells
        self.keys = [bare_key(cell) for cell in header.cells]
        self._rows = grid.head[header.row + 1 :]

    def values(self, at: int) -> list[str]:
        return [row[at].strip()[:200] if at < len(row) else "" for row in self._rows]

    def without(self, at: int, pattern: str) -> "Sample":
        """Only the rows whose value in that column has no match."""
        fewer, rows = copy.copy(self), zip(self._rows, self.values(at), strict=True)
        fewer._rows = [row for row, value in rows if not re.search(pattern, value)]
        return fewer

    def filled(self, at: int) -> list[str]:
        return [value for value in self.values(at) if value.lower() not in BLANKS]

    def holds(self, at: int, kind: ValueType) -> bool:
        """Whether the column could be of that kind."""
        values = self.filled(at)
        if kind is ValueType.DATE:
            return any(map(looks_like_date, values))
        if kind is ValueType.NUMBER:
            return 2 * sum(bool(_NUMBER.fullmatch(value)) for value in values) > len(values)
        return bool(values)

    def holds_small_numbers(self, at: int) -> bool:
        """As the number of a week, a month or a day would be."""
        return any(re.match(WEEK_NUMBER, value) for value in self.values(at))

    def find(self, pattern: str) -> list[int]:
        """The columns whose header's key has a match."""
        return [at for at, key in enumerate(self.keys) if re.search(pattern, key)]


def column_option(name: str, header: str = "HEADER") -> str:
    """The option that names a header, fit to paste into a shell."""
    safe = header if header.isprintable() else header_key(header)
    return option("columns", f"{name}={safe and shlex.quote(safe[:100])}")
