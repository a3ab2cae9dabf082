"""Under which header each column of a layout stands."""

import difflib
import re
from collections import Counter

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest.columns.headers import Header, Sample, check_width, column_option, ranks
from pricecycle.ingest.columns.layouts import OF_A_PRICES_FILE, Column, Layout, ValueType
from pricecycle.ingest.columns.taxes import why_no_rate
from pricecycle.ingest.columns.vocabulary import (
    DAYS,
    HINTS,
    MONTHS,
    OTHER_PARTS,
    PARTS,
    PER_UNIT,
    WEEK_WORDS,
    YEARS,
    header_key,
)
from pricecycle.ingest.formats.grid import Grid, quoted
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.values.date_formats import looks_like_date
from pricecycle.ingest.values.dates import MONTHLY


class Matcher:
    """Matches a layout to one header. `places` gives each column's positions in the file."""

    def __init__(self, grid: Grid, header: Header, layout: Layout, options: ReadOptions) -> None:
        self._grid, self._cells, self._layout = grid, header.cells, layout
        self._stated = options.columns
        check_width(grid, header)
        self._check_file()
        self.sample = Sample(grid, header)
        # Beside columns of line items, as in Shopify's export, "Name" is the order's number.
        has_lines = self.sample.find("^lineitem(name|sku)$")
        self._orders = self.sample.find("^name$") if has_lines else []
        self.places = {name: self._find_stated(name, text) for name, text in self._stated.items()}
        self._recognise_all()
        for column in self._missing():
            self._guess(column)
        self._recognise_spares()
        self.places = {c.name: at for c in layout.columns if (at := self.places.get(c.name))}
        if missing := self._missing():
            raise self._error(" ".join([*map(self._advice, missing), self._listing()]))
        self._settle_dates()
        # In a file that pricecycle wrote, each column is what its header says.
        for column in () if OF_A_PRICES_FILE.issubset(self.sample.keys) else layout.columns:
            self._note_rivals(column)

    def _check_file(self) -> None:
        keys = {header_key(cell[:200]) for cell in self._cells}
        for headers, refusal in self._layout.foreign:
            if headers <= keys:
                raise self._error(refusal)
        names = [column.name for column in self._layout.columns]
        for name in self._stated.keys() - set(names):
            raise InputError(
                f"{option('columns', quoted(name))} is not a column of this kind of file. "
                f"Write {column_option('NAME')}, where NAME is one of: {', '.join(names)}."
            )

    def _find_stated(self, name: str, text: str) -> tuple[int, ...]:
        if not text:
            return ()
        parts = [text] if text in self._cells or "+" not in text else text.split("+")
        kind = next(column.kind for column in self._layout.columns if column.name == name)
        if len(parts) > 1 and kind in (ValueType.NUMBER, ValueType.RATE):
            raise InputError(f"{option('columns', name)} takes one header: numbers do not join.")
        return tuple(self._find_one(name, part.strip()) for part in parts)

    def _find_one(self, name: str, text: str) -> int:
        found = [at for at, cell in enumerate(self._cells) if cell == text]
        if not found and re.fullmatch(r"#[1-9]\d{0,4}", text) and int(text[1:]) <= len(self._cells):
            return int(text[1:]) - 1
        if key := header_key(text):
            found = found or [at for at, c in enumerate(self._cells) if header_key(c[:200]) == key]
            found = found or [at for at, bare in enumerate(self.sample.keys) if bare == key]
        if not found:
            near = difflib.get_close_matches(text, self._cells, 1)
            fix = f"Did you mean {column_option(name, near[0])}? " if near else ""
            raise self._error(
                f"{option('columns', name)} names {quoted(text)}, but no header is called that. "
                f"{fix}{self._listing()}"
            )
        return self._only(name, found)

    def _recognise_all(self) -> None:
        stand_ins = {column.stand_in: column.name for column in self._layout.columns}
        for column in self._layout.columns:
            served = self.places.get(stand_ins.get(column.name, ""))
            if served or column.name in self.places or self._stated.get(column.stand_in or ""):
                continue
            found = [] if column.spare else self._candidates(column)
            if found and column.any_header:
                self.places[column.name] = tuple(at for rank in found for at in rank)
            elif found:
                self.places[column.name] = (self._only(column.name, found[0]),)

    def _recognise_spares(self) -> None:
        for column in self._layout.columns:
            found = self._candidates(column) if column.spare else []
            if not found or column.name in self.places:
                continue
            if len(found[0]) > 1:
                cells = [self._cells[at] for at in found[0]]
                self._grid.notes.append(
                    f"{column.name} was not read, as {' and '.join(map(quoted, cells[:5]))} could "
                    f"each be it. Choose with {column_option(column.name, cells[0])}."
                )
            elif column.kind is ValueType.RATE:
                self._take_rate(column.name, found[0][0])
            elif column.kind is ValueType.TEXT or self.sample.holds(found[0][0], column.kind):
                self.places[column.name] = (found[0][0],)

    def _take_rate(self, name: str, at: int) -> None:
        if why := why_no_rate(self.sample, at, self.places):
            self._grid.notes.append(
                f"{quoted(self._cells[at])} was not read as {name}, since {why}. If it is a rate "
                f"that the prices include, add {column_option(name, self._cells[at])}."
            )
        else:
            self.places[name] = (at,)

    def _candidates(self, column: Column) -> list[list[int]]:
        """The free headers that name the column, in ranks. Those with fitting values come alone."""
        free = self._free()
        found = [[at for at in free if self.sample.keys[at] in rank] for rank in ranks(column)]
        for kind in (ValueType.TEXT, column.kind):
            passed = [[at for at in rank if self.sample.holds(at, kind)] for rank in found]
            found = passed if any(passed) else found
        return [rank for rank in found if rank]

    def _guess(self, column: Column) -> None:
        found = [] if column.name in self._stated else self._lookalikes(column)
        if found:
            at = self._only(column.name, found)
            self.places[column.name] = (at,)
            self._grid.notes.append(
                f"{column.name} was read from {quoted(self._cells[at])}, the only header that "
                f"looks like it. {column_option(column.name, self._cells[at])} confirms that."
            )

    def _lookalikes(self, column: Column) -> list[int]:
        if column.name not in PARTS:
            return []
        others = self.sample.find(OTHER_PARTS.get(column.name, "^$"))
        alike = set(self.sample.find(PARTS[column.name])).difference(others)
        return [at for at in self._free() if at in alike and self.sample.holds(at, column.kind)]

    def _settle_dates(self) -> None:
        """A date in parts is a year and a week, or a year, a month and a day."""
        dates = [c.name for c in self._layout.columns if c.kind is ValueType.DATE]
        if any(looks_like_date(self._cells[at]) for n in dates for at in self.places.get(n, ())):
            raise self._error("the first row holds a date, so there is no header. Add one.")
        year, week = self.places.pop("year", None), self.places.get("week", ())
        if len(week) != 1 or self.sample.holds(week[0], ValueType.DATE):
            return
        key, keys = self.sample.keys[week[0]], self.sample.keys
        if key in DAYS | {"date"} and not YEARS.isdisjoint(keys) and not MONTHS.isdisjoint(keys):
            parts = (min(map(keys.index, names & {*keys})) for names in (YEARS, MONTHS))
            self.places["week"] = (*parts, *week)
        elif key in MONTHS:
            raise self._error(f"the rows are dated by month, so the data is monthly. {MONTHLY}")
        elif year and self.sample.holds_small_numbers(week[0]):
            if key in DAYS | {"period", "time", "date"} and "week" not in self._stated:
                title = self._cells[week[0]]
                raise self._error(
                    f"{quoted(title)} may number days, weeks or months, and monthly data cannot "
                    f"be used. If it numbers weeks, add {column_option('week', title)}."
                )
            self._refuse_weeks_of_months(week[0])
            self.places["year"] = year

    def _refuse_weeks_of_months(self, week: int) -> None:
        """A week of the year lies in two months at most."""
        for month in (at for at, key in enumerate(self.sample.keys) if key in MONTHS):
            pairs = set(zip(self.sample.values(week), self.sample.values(month), strict=True))
            months = Counter(number for number, _ in pairs if re.fullmatch("[1-5]", number))
            if sum(count > 2 for count in months.values()) > 1:
                raise self._error(
                    f"{quoted(self._cells[week])} numbers the weeks of each month, which does not "
                    "tell their days. Export each week's date."
                )

    def _note_rivals(self, column: Column) -> None:
        name, chosen = column.name, self.places.get(column.name, ())
        if column.stand_in in self.places and not {name, column.stand_in} & self._stated.keys():
            total = self._cells[self.places[column.stand_in][0]]
            for other in (self._cells[at] for at in self._lookalikes(column)[:1]):
                self._grid.notes.append(
                    f"{name} was worked out from {quoted(total)}, not read from {quoted(other)}. "
                    f"{column_option(name, other)} takes the other."
                )
        if name in self._stated or len(chosen) != 1:
            return
        ranked = [] if column.kind in (ValueType.TEXT, ValueType.RATE) else self._candidates(column)
        rivals = [at for rank in ranked for at in rank]
        if name == "price" or (name == "sku" and "sku" not in self.sample.keys[chosen[0]]):
            rivals += self._lookalikes(column)
        if name == "week" and self._is_weekly(chosen[0]):
            rivals = [at for at in rivals if not self._is_weekly(at)]
        for at in rivals:
            differs = self.sample.values(at) != self.sample.values(chosen[0])
            if differs and self.sample.holds(at, column.kind):
                self._grid.notes.append(
                    f"{name} was read from {quoted(self._cells[chosen[0]])}, not "
                    f"{quoted(self._cells[at])}. {column_option(name, self._cells[at])} takes "
                    "the other."
                )
                return

    def _is_weekly(self, at: int) -> bool:
        """Two such headers, as a week's start and its end, name the same week."""
        return bool(re.search(WEEK_WORDS, self.sample.keys[at]))

    def _only(self, name: str, found: list[int]) -> int:
        # A product's description is only shown, and searched for fees, so any one will do.
        if len(found) == 1 or name == "name":
            return found[0]
        cells = [self._cells[at] for at in found]
        choices = cells if len(set(cells)) == len(cells) else [f"#{at + 1}" for at in found]
        raise self._error(
            f"{' and '.join(map(quoted, cells[:5]))} could each be the {name} column. Choose with "
            f"{' or '.join(column_option(name, choice) for choice in choices[:5])}."
        )

    def _free(self) -> list[int]:
        taken = {at for places in self.places.values() for at in places}
        return [at for at in range(len(self._cells)) if at not in taken and at not in self._orders]

    def _missing(self) -> list[Column]:
        return [
            column
            for column in self._layout.columns
            if column.required
            and not (self.places.get(column.name) or self.places.get(column.stand_in or ""))
        ]

    def _advice(self, column: Column) -> str:
        if column.kind is ValueType.DATE and sum(map(looks_like_date, self._cells[:50])) > 2:
            raise self._error(
                "the dates are headers, each above a column. Unpivot the table, so that it has "
                "one row for each SKU and date."
            )
        free = self._free()
        hints = HINTS.get(column.name, column.name).split()
        likely = (at for hint in hints for at in self.sample.find(hint) if at in free)
        at = next((at for at in likely if self._could_be(at, column)), None)
        fix = column_option(column.name, "HEADER" if at is None else self._cells[at])
        if column.stand_in and at is not None and not re.search(PER_UNIT, self.sample.keys[at]):
            total = column_option(column.stand_in, self._cells[at])
            return (
                f"There is no {column.name} column. If {quoted(self._cells[at])} is each row's "
                f"total, add {total}. If it is for one unit, add {fix}."
            )
        if column.stand_in:
            fix += f", or that of each row's total with {column_option(column.stand_in)}"
        elif column.name == "units" and self._layout.foreign:
            fix += f". If each row is one item, with no quantity, add {option('one_unit_per_row')}"
        how = " with" if at is None else ", as in"
        return f"There is no {column.name} column. Name its header{how} {fix}."

    def _could_be(self, at: int, column: Column) -> bool:
        """Sales with cents or a currency's sign are money, and must not be offered as units."""
        if column.name == "units" and re.search("sales|amount", self.sample.keys[at]):
            money = re.compile(r"[$€£¥]|[.,](?!00)\d\d$")
            if any(map(money.search, self.sample.filled(at))):
                return False
        return self.sample.holds(at, column.kind)

    def _listing(self) -> str:
        shown = [quoted(cell) for cell in self._cells if cell]
        listing = f"The headers are {', '.join(shown[:30])}{', ...' * (len(shown) > 30)}."
        if len(shown) == 1:
            listing += " Columns must be parted by commas, semicolons, tabs or |."
        garbled = re.search("[\x80-\xff\ufffd]{3}", listing)
        return listing + f" If they look wrong, try {option('encoding', 'cp1251')}." * bool(garbled)

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._grid.name}: {message}")
