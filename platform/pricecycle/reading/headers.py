"""Finds the header row, and under which header each column of a layout stands."""

import difflib
import re
import shlex
from dataclasses import dataclass

from pricecycle.errors import InputError
from pricecycle.reading import limits
from pricecycle.reading.date_spellings import looks_like_date
from pricecycle.reading.grid import Grid, quoted
from pricecycle.reading.layout import Column, Kind, Layout
from pricecycle.reading.options import ReadOptions
from pricecycle.reading.vocabulary import HINTS, SYNONYMS, bare_key, header_key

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
        {key for rank in _ranks(column) for key in rank}
        | {header_key(part) for part in options.columns.get(column.name, "").split("+")} - {""}
        for column in layout.columns
    ]
    best, best_score = Header(0, [], 0, 0), (0, 0)
    for index, row in enumerate(grid.head[:_TITLE_ROWS]):
        cells = [cell.strip() for cell in row]
        keys = {bare_key(cell) for cell in cells} | {header_key(cell[:200]) for cell in cells}
        named = [c for c, known in zip(layout.columns, names, strict=True) if known & keys]
        score = (len(named), 0 if named else sum(map(bool, cells)))
        if score > best_score:
            best = Header(index, cells, len(named), sum(column.required for column in named))
            best_score = score
    return best


def check_width(grid: Grid, header: Header) -> None:
    if len(header.cells) > limits.COLUMNS:
        raise InputError(
            f"{grid.name}: more columns than the limit of {limits.COLUMNS:,}. Remove some."
        )


class Matcher:
    """Matches a layout to one header. `places` gives each column's positions in the file."""

    def __init__(self, grid: Grid, header: Header, layout: Layout, options: ReadOptions) -> None:
        self._grid, self._cells, self._layout = grid, header.cells, layout
        self._sample = grid.head[header.row + 1 :]
        self._stated = options.columns
        check_width(grid, header)
        self._check_file()
        self._keys = [bare_key(cell) for cell in header.cells]
        self.places = {name: self._find_stated(name, text) for name, text in self._stated.items()}
        self._recognise_all()
        self.places = {c.name: at for c in layout.columns if (at := self.places.get(c.name))}
        self._check_complete()

    def _check_file(self) -> None:
        keys = {header_key(cell[:200]) for cell in self._cells}
        for headers, refusal in self._layout.foreign:
            if headers <= keys:
                raise self._error(refusal)
        names = [column.name for column in self._layout.columns]
        for name in self._stated.keys() - set(names):
            raise InputError(
                f"--column {quoted(name)} is not a column of this kind of file. "
                f"Write --column NAME=HEADER, where NAME is one of: {', '.join(names)}."
            )

    def _find_stated(self, name: str, text: str) -> tuple[int, ...]:
        if not text:
            return ()
        parts = [text] if text in self._cells or "+" not in text else text.split("+")
        kind = next(column.kind for column in self._layout.columns if column.name == name)
        if len(parts) > 1 and kind is not Kind.TEXT:
            raise InputError(f"--column {name} takes one header. Only text can be joined.")
        return tuple(self._find_one(name, part.strip()) for part in parts)

    def _find_one(self, name: str, text: str) -> int:
        found = [at for at, cell in enumerate(self._cells) if cell == text]
        if not found and re.fullmatch(r"#[1-9]\d{0,4}", text) and int(text[1:]) <= len(self._cells):
            return int(text[1:]) - 1
        if key := header_key(text):
            found = found or [at for at, c in enumerate(self._cells) if header_key(c) == key]
            found = found or [at for at, bare in enumerate(self._keys) if bare == key]
        if not found:
            near = difflib.get_close_matches(text, self._cells, 1)
            fix = f"Did you mean {self._option(name, near[0])}? " if near else ""
            raise self._error(
                f"--column {name} names {quoted(text)}, but no header is called that. "
                f"{fix}{self._listing()}"
            )
        return self._only(name, found)

    def _recognise_all(self) -> None:
        stand_ins = {column.stand_in: column.name for column in self._layout.columns}
        for column in self._layout.columns:
            served = self.places.get(stand_ins.get(column.name, ""))
            if served or column.name in self.places or self._stated.get(column.stand_in or ""):
                continue
            self._recognise(column)

    def _recognise(self, column: Column) -> None:
        taken = {at for places in self.places.values() for at in places}
        ranks = [
            [at for at, key in enumerate(self._keys) if key in rank and at not in taken]
            for rank in _ranks(column)
        ]
        for test in (self._is_filled, self._holds_dates)[: 1 + (column.kind is Kind.DATE)]:
            passed = [[at for at in rank if test(at)] for rank in ranks]
            ranks = passed if any(passed) else ranks
        best = next((rank for rank in ranks if rank), None)
        if best is None:
            return
        # A product's description only helps to spot fees, so any one will do.
        chosen = best[0] if column.name == "name" else self._only(column.name, best)
        self.places[column.name] = (chosen,)
        rivals = [at for rank in ranks for at in rank if self._values(at) != self._values(chosen)]
        if rivals and column.kind is not Kind.TEXT:
            rival = self._cells[rivals[0]]
            self._grid.notes.append(
                f"{column.name} was read from {quoted(self._cells[chosen])}, not {quoted(rival)}. "
                f"{self._option(column.name, rival)} takes the other."
            )

    def _only(self, name: str, found: list[int]) -> int:
        if len(found) == 1:
            return found[0]
        cells = [self._cells[at] for at in found]
        choices = cells if len(set(cells)) == len(cells) else [f"#{at + 1}" for at in found]
        raise self._error(
            f"{' and '.join(map(quoted, cells[:5]))} could each be the {name} column. Choose with "
            f"{' or '.join(self._option(name, choice) for choice in choices[:5])}."
        )

    def _check_complete(self) -> None:
        missing = [
            column
            for column in self._layout.columns
            if column.required and not {column.name, column.stand_in} & self.places.keys()
        ]
        if missing:
            raise self._error(" ".join([*map(self._missing, missing), self._listing()]))

    def _missing(self, column: Column) -> str:
        taken = {at for places in self.places.values() for at in places}
        hints = HINTS.get(column.name, column.name).split()
        likely = [
            self._cells[at]
            for hint in hints
            for at, key in enumerate(self._keys)
            if hint in key and at not in taken
        ]
        option = self._option(column.name, likely[0] if likely else "HEADER")
        return (
            f"There is no {column.name} column. Name its header"
            f"{', as in' if likely else ' with'} {option}{column.advice}."
        )

    def _values(self, at: int) -> list[str]:
        return [row[at].strip() if at < len(row) else "" for row in self._sample]

    def _is_filled(self, at: int) -> bool:
        return any(self._values(at))

    def _holds_dates(self, at: int) -> bool:
        return any(looks_like_date(value) for value in self._values(at))

    def _listing(self) -> str:
        shown = [quoted(cell) for cell in self._cells if cell]
        return f"The headers are {', '.join(shown[:30])}{', ...' * (len(shown) > 30)}."

    def _option(self, name: str, header: str) -> str:
        safe = header if header.isprintable() else header_key(header)
        return f"--column {name}={shlex.quote(safe[:100])}"

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._grid.name}: {message}")


def _ranks(column: Column) -> list[set[str]]:
    synonyms = SYNONYMS.get(column.name, ()) if column.synonyms is None else column.synonyms
    return [{header_key(column.name)}, *({*map(header_key, rank.split())} for rank in synonyms)]
