"""A source read as typed chunks of the columns that a layout asks for."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow.compute as pc

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest import limits
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.columns.layouts import Layout, ValueType
from pricecycle.ingest.columns.matcher import Matcher
from pricecycle.ingest.columns.vocabulary import (
    WEEK_END_WORDS,
    WEEK_WORDS,
    header_key,
)
from pricecycle.ingest.formats.grid import Cells, matching, quoted
from pricecycle.ingest.options import Period, ReadOptions
from pricecycle.ingest.tables.joins import (
    ORDER_FACTS,
    fill_orders,
    find_order,
    joined,
    joined_date,
    joined_weeks,
)
from pricecycle.ingest.tables.rows import Chunk, Ledger, Strays
from pricecycle.ingest.tables.sources import Source, open_source
from pricecycle.ingest.values.date_formats import WEEK
from pricecycle.ingest.values.dates import DateParser
from pricecycle.ingest.values.flags import FlagParser
from pricecycle.ingest.values.numbers import NumberParser
from pricecycle.ingest.values.parser import AmbiguousError, Parser, is_blank
from pricecycle.ingest.values.rates import RateParser
from qcasm.arrays import Bools, Ints


class Table:
    def __init__(self, source: Source, layout: Layout, options: ReadOptions) -> None:
        self.grid, self.header = open_source(source, layout, options)
        self.name = self.grid.name
        self._streamed = layout.streamed
        limits.check_rows(self.name, self.grid.rows, streamed=layout.streamed)
        matcher = Matcher(self.grid, self.header, layout, options)
        self.places, self.sample = matcher.places, matcher.sample
        self.ledger = Ledger()
        self.options = options
        self._columns = {column.name: column for column in layout.columns}
        typed = [name for name in self.places if self._columns[name].kind is not ValueType.TEXT]
        self.parsers = {name: self._parser(name) for name in typed}
        sku_header = self.title("sku") if "sku" in self.places else ""
        self._strays = Strays(self._columns, sku_header, self.header.row + 2)
        self._trimmed: set[str] = set()
        self._facts = {at for name in ORDER_FACTS for at in self.places.get(name, ())}
        self._order = find_order(self.sample, sorted(self._facts))
        if self._order in self.places.get("sku", ()):
            self._order = None

    def chunks(self, skimmed: Sequence[int] = ()) -> Iterator[Chunk]:
        """The rows that hold data. The ledger accounts for the others.

        Unused columns at the places `skimmed` come along untouched, as the texts `#0` and so on.
        """
        self.grid.skimmed = set(skimmed)
        for rows, cells in self._read(list(self.places), skimmed):
            self.ledger.rows += len(rows)
            limits.check_rows(self.name, self.ledger.rows, streamed=self._streamed)
            extra = {f"#{at}": cells.pop(f"#{at}") for at in skimmed}
            self._check_lengths(rows, cells)
            yield self._typed(rows, cells, extra)

    def set_aside(self, chunk: Chunk, rows: Bools, reason: str) -> Chunk:
        """The chunk without those rows."""
        if not rows.any():
            return chunk
        self.ledger.set_aside(chunk.rows[rows], reason)
        return chunk.take(~rows)

    def refuse(self, chunk: Chunk, rows: Bools, name: str, problem: str) -> Chunk:
        """Stop at the first of those rows, unless the user has bad rows set aside."""
        if rows.any() and not self.options.skip_bad_rows:
            raise self.error(chunk.rows[rows.argmax()], name, problem)
        return self.set_aside(chunk, rows, f"bad {name}")

    def error(self, row: int, name: str, problem: str) -> InputError:
        return InputError(f"{self.name}, row {row}, column {quoted(self.title(name))}: {problem}")

    def title(self, name: str) -> str:
        """A column's header, as the file writes it."""
        return "+".join(self.header.cells[at] or f"#{at + 1}" for at in self.places[name])

    def unused(self) -> list[int]:
        """The positions of the headers that no column took."""
        used = {at for places in self.places.values() for at in places}
        return [at for at, cell in enumerate(self.header.cells) if cell and at not in used]

    def describe(self, name: str) -> str:
        how = "text, without the spaces around it" if name in self._trimmed else "text"
        how = self.parsers[name].describe() if name in self.parsers else how
        if self._order is not None and name in ORDER_FACTS:
            return f"{how}, from the order's first line where blank"
        return how

    def names_weeks(self, name: str) -> bool:
        """Whether the dates read so far were all numbers of weeks."""
        parser = self.parsers[name]
        return isinstance(parser, DateParser) and parser.spellings == {WEEK}

    def is_called_week(self) -> bool:
        return bool(re.search(WEEK_WORDS, header_key(self.title("week"))))

    def ends_weeks(self) -> bool:
        """Whether each date is the last day of a week."""
        if self.names_weeks("week"):
            return False
        if self.options.period:
            return self.options.period is Period.WEEK_END
        parser = self.parsers["week"]
        said = isinstance(parser, DateParser) and parser.ends_weeks
        return said or bool(re.search(WEEK_END_WORDS, header_key(self.title("week"))))

    def settled_options(self) -> dict[str, Any]:
        """The options that would read a file like this one in the same way, without guessing."""
        columns = {name: self.title(name) for name in self.places}
        parsers = self.parsers.values()
        orders = {parser.order for parser in parsers if isinstance(parser, DateParser)}
        marks = {mark for p in parsers if isinstance(p, NumberParser) for mark in p.marks}
        return {
            "columns": {**columns, **self.options.columns},
            "date_order": next(filter(None, orders), None),
            "decimal": marks.pop() if len(marks) == 1 else self.options.decimal,
        }

    def _parser(self, name: str) -> Parser:
        kind = self._columns[name].kind
        alike = [
            other for other in self.places if other != name and self._columns[other].kind is kind
        ]
        surveys = [partial(self._survey, each) for each in (name, *alike)]
        if kind is ValueType.NUMBER:
            return NumberParser(self.options.decimal, surveys, self.grid.point_is_usual)
        if kind is ValueType.DATE:
            return DateParser(self.options, surveys)
        if kind is ValueType.RATE:
            return RateParser()
        return FlagParser(surveys[0] if name == "promo" else None)

    def _survey(self, name: str) -> Iterator[Cells]:
        with_year = name == "week" and "year" in self.places
        return (cells[name] for _, cells in self._read([name, *["year"] * with_year]))

    def _read(
        self, names: list[str], skimmed: Sequence[int] = ()
    ) -> Iterator[tuple[Ints, dict[str, Cells]]]:
        positions = sorted({at for name in names for at in self.places[name]} | {*skimmed})
        if self._order is None:
            raws = self.grid.chunks(self.header.row, positions)
        else:
            positions = sorted({*positions, self._order})
            facts = [index for index, at in enumerate(positions) if at in self._facts]
            unfilled = self.grid.chunks(self.header.row, positions)
            raws = fill_orders(unfilled, positions.index(self._order), facts)
        for raw in raws:
            by_position = dict(zip(positions, raw.columns, strict=True))
            cells = {f"#{at}": by_position[at] for at in skimmed}
            for name in names:
                join = joined_date if self._columns[name].kind is ValueType.DATE else joined
                cells[name] = join([by_position[at] for at in self.places[name]])
            if "year" in cells:
                cells["week"] = joined_weeks(cells.pop("year"), cells["week"])
            yield raw.rows, cells

    def _check_lengths(self, rows: Ints, columns: dict[str, Cells]) -> None:
        for name, cells in columns.items():
            is_key = name in ("sku", "location", "category", "competitor")
            limit = limits.NAME_CHARACTERS if is_key else limits.CELL_CHARACTERS
            if (pc.max(pc.binary_length(cells.texts)).as_py() or 0) <= limit:
                continue
            long = (pc.utf8_length(cells.texts).to_numpy() > limit)[cells.codes]
            if long.any():
                problem = f"the cell is longer than the limit of {limit:,} characters. Shorten it."
                raise self.error(rows[long.argmax()], name, problem)

    def _typed(self, rows: Ints, columns: dict[str, Cells], extra: dict[str, Cells]) -> Chunk:
        texts = {n: self._text(n, cells) for n, cells in columns.items() if n not in self.parsers}
        values, unreadable = {}, {}
        for name, parser in self.parsers.items():
            cells = columns[name]
            try:
                distinct = parser.parse(cells)
            except AmbiguousError as error:
                row = int((cells.codes == error.index).argmax())
                raise self.error(rows[row], name, f"{quoted(cells.text(row))} {error}") from None
            values[name] = cells.of_rows(distinct)
            failed = np.isnan(distinct)
            failed[failed] = ~is_blank(cells.texts.filter(failed))
            if pattern := self._columns[name].blank:
                failed &= ~matching(cells.texts, pattern)
            unreadable[name] = cells.of_rows(failed)
        chunk = Chunk(rows, texts, values)
        keep = np.ones(len(rows), dtype=bool)
        for reason, found in self._strays.find(chunk, columns, unreadable):
            self.ledger.set_aside(rows[found & keep], reason)
            keep &= ~found
        bad = {name: found & keep for name, found in unreadable.items()}
        firsts = [(int(found.argmax()), name) for name, found in bad.items() if found.any()]
        if firsts and not self.options.skip_bad_rows:
            row, name = min(firsts)
            raise self._unreadable(rows[row], name, columns[name].text(row))
        for name, found in bad.items():
            self.ledger.set_aside(rows[found & keep], f"unreadable {name}")
            keep &= ~found
        return Chunk(rows, texts | extra, values).take(keep)

    def _unreadable(self, row: int, name: str, text: str) -> InputError:
        optional = not self._columns[name].required
        fix = f", leave the column out with {column_option(name, '')}" * optional
        if name == "week" and text.strip().isdigit() and len(text.strip()) <= 2:
            fix = f", name the column of years with {column_option('year')}"
        return self.error(
            row,
            name,
            f"{quoted(text)} is not {self.parsers[name].expected}{fix}, "
            f"or set such rows aside with {option('skip_bad_rows')}.",
        )

    def _text(self, name: str, cells: Cells) -> Cells:
        # PostgreSQL cannot store a NUL.
        texts = pc.utf8_trim_whitespace(pc.replace_substring(cells.texts, "\0", ""))
        if not texts.equals(cells.texts):
            self._trimmed.add(name)
        # This is how an export keeps a spreadsheet from dropping the zeros of 007.
        if pc.any(pc.starts_with(texts, '="')).as_py():
            texts = pc.replace_substring_regex(texts, r'^="([^"]*)"$', r"\1")
        return Cells(cells.codes, texts)
