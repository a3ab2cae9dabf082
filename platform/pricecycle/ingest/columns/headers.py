"""Finds the header row."""

from dataclasses import dataclass
from functools import cache

from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.columns.layouts import Column, Layout
from pricecycle.ingest.columns.vocabulary import SYNONYMS, bare_key, header_key
from pricecycle.ingest.formats.grid import Grid
from pricecycle.ingest.options import ReadOptions

_TITLE_ROWS = 60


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
    """The keys of the headers that name the column, from best to worst."""
    synonyms = SYNONYMS.get(column.name, ()) if column.synonyms is None else column.synonyms
    return [{header_key(column.name)}, *({*map(header_key, rank.split())} for rank in synonyms)]
