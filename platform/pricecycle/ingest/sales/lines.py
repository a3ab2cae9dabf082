"""Which rows of a chunk are sales, and those rows as numbers only."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pricecycle.common.days import to_date
from pricecycle.common.money import LARGEST_AMOUNT, SCALE
from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.options import ImportOptions, Signs
from pricecycle.ingest.sales.reversals import Reversals
from pricecycle.ingest.sales.statuses import Meaning, Statuses
from pricecycle.ingest.tables.rows import NOTE, Chunk
from pricecycle.ingest.tables.table import Table
from pricecycle.records.columns import Columns, Texts
from qcasm.arrays import Bools, Floats, Ints

_FEES = (
    r"postage|shipping|carriage|freight|delivery|porto|versand(?:kosten)?|frais de port|discount"
    r"|rabatt|coupon|rounding|tips?|gratuity|deposit|pfand|manual|samples|adjust(?:ment| bad debt)"
    r"|fees?|surcharge|(?:\w+[ _-])?(?:postage|commission)"
    r"|(?:bank|card|service|delivery|shipping|handling|bag|amazon|paypal|ebay)"
    r"[ _-]?(?:fees?|charges?)"
    r"|(?:\w+ )?gift[ _-]?(?:card|voucher|certificate)s?(?: \S*\d\S*)?"
)
_FEE_CODE = rf"(?i)^(?:post|{_FEES})$"
_FEE_NAME = rf"(?i)^(?:{_FEES})$"
# With fewer rows below zero than this, a file may well hold returns alone.
_LEDGER_ROWS = 5

Codes = NDArray[Any]
"""Whole numbers of 32 bits, which keeps the spool small."""

# Units are held as whole millionths, whose sums are exact and so the same in any order.
UNIT = 1e6
NO_CATEGORY = 0


class Screen:
    def __init__(self, options: ImportOptions, today: int) -> None:
        self._options, self._today = options, today
        self.fee_codes: set[str] = set()
        self.statuses, self.reversals = Statuses(options.statuses), Reversals()
        self._above = self._below = 0

    def dated(self, table: Table, chunk: Chunk) -> Chunk:
        """The rows that have a date. These tell which days the file covers."""
        chunk = table.set_aside(chunk, chunk.blank("week"), "no date")
        # A date alone is more likely the day on which the report was printed.
        if (nameless := chunk.blank("sku")).any():
            amounts = [chunk.get(name) for name in ("price", "revenue", "units")]
            chunk = table.set_aside(chunk, nameless & np.isnan(amounts).all(axis=0), NOTE)
        # A shop to the east may be a day ahead, and the running week may be named by its end.
        latest = self._today + (6 if table.ends_weeks() else 1)
        future = chunk.values["week"] > latest
        if not future.any():
            return chunk
        return table.refuse(
            chunk,
            future,
            "week",
            f"{to_date(chunk.values['week'][future.argmax()])} is in the future. Correct the date, "
            f"check {option('date_order')}, or set such rows aside with {option('skip_bad_rows')}.",
        )

    def sold(self, table: Table, chunk: Chunk) -> Chunk:
        """The sales, returns and days without sales, each with its units and its price."""
        chunk = table.set_aside(chunk, chunk.blank("sku"), "no sku")
        if skipped := self._options.skip_skus:
            chunk = table.set_aside(chunk, chunk.texts["sku"].among(skipped), "skipped sku")
        if "status" in chunk.texts:
            self.statuses.count(chunk.texts["status"])
            meaning = self.statuses.meanings(chunk.texts["status"])
            chunk = Chunk(chunk.rows, chunk.texts, chunk.values | {"meaning": meaning})
            chunk = table.set_aside(chunk, meaning == Meaning.SKIP, "skipped status")
        chunk = _with_units_and_price(chunk, self._options.signs is Signs.REVERSED)
        units = chunk.values["units"][~(chunk.get("meaning") > Meaning.UNKNOWN)]
        self._above += int((units > 0).sum())
        self._below += int((units < 0).sum())
        if "status" in chunk.texts:
            chunk = self.reversals.without_undone(table, chunk)
        chunk = table.set_aside(chunk, chunk.blank("units"), "no units")
        chunk = table.set_aside(
            chunk, chunk.blank("price") & (chunk.values["units"] > 0), "no price"
        )
        free = (np.rint(chunk.values["price"] * SCALE) == 0) & (chunk.values["units"] != 0)
        chunk = table.set_aside(chunk, free, "zero price")
        if not self._options.keep_fees:
            chunk = table.set_aside(chunk, self._fees(chunk), "fee code")
        credit = (chunk.values["price"] < 0) & (chunk.values["units"] > 0)
        chunk = table.set_aside(chunk, credit, "negative price")
        absurd = chunk.values["price"] >= LARGEST_AMOUNT
        chunk = table.refuse(chunk, absurd, "revenue", "it is too large for its units. Correct it.")
        return table.refuse(chunk, chunk.get("cost") < 0, "cost", "it is below zero. Correct it.")

    def check_signs(self, name: str) -> Iterator[str]:
        """A stock ledger writes a sale as units that leave. Yields a warning, or refuses."""
        if self._below > self._above and self._options.signs is None:
            message = (
                f"{name}: most rows have units below zero, so the signs seem to be reversed. If "
                f"those rows are sales, add {option('signs', Signs.REVERSED)}. If they are "
                f"returns, add {option('signs', Signs.USUAL)}."
            )
            if self._below >= _LEDGER_ROWS:
                raise InputError(message)
            yield message

    def _fees(self, chunk: Chunk) -> Bools:
        fees = chunk.texts["sku"].matches(_FEE_CODE)
        if "name" in chunk.texts:
            fees |= chunk.texts["name"].matches(_FEE_NAME)
        if fees.any():
            self.fee_codes |= set(chunk.texts["sku"].take(fees).objects())
        return fees


def _with_units_and_price(chunk: Chunk, reversed_signs: bool) -> Chunk:
    money = chunk.values["price" if "price" in chunk.values else "revenue"]
    units = chunk.values["units"] if "units" in chunk.values else np.where(money < 0, -1.0, 1.0)
    if reversed_signs:
        units, money = -units, np.abs(money)
    if "meaning" in chunk.values:
        units = np.where(chunk.values["meaning"] == Meaning.RETURN, -np.abs(units), units)
    if "price" not in chunk.values:
        with np.errstate(over="ignore"):
            money = money / np.where(units == 0, np.nan, np.abs(units))
    # Tills differ on whether a return's money is negative too. Its units always are.
    price = np.where(units < 0, np.abs(money), money)
    values = chunk.values | {"units": units, "price": price}
    if "cost" in values:
        values["cost"] = np.where(units < 0, np.nan, values["cost"])
    return Chunk(chunk.rows, chunk.texts, values)


@dataclass(frozen=True)
class Lines(Columns):
    series: Codes
    day: Codes
    file: Codes
    count: Codes
    """How many identical rows the line stands for."""
    price: Floats
    """Scaled, as is the cost. NaN is blank."""
    units: Floats
    cost: Floats
    regular_price: Floats
    tax: Floats
    stock: Floats
    category: Codes
    promo: Bools
    out_of_stock: Bools

    def collapsed(self) -> "Lines":
        """With identical lines made one."""
        frame = pd.DataFrame(self.columns())
        key = [name for name in frame if name != "count"]
        groups = frame.groupby(key, dropna=False, sort=False)["count"].sum().reset_index()
        return Lines(**{name: groups[name].to_numpy() for name in self.columns()})


class Numbering:
    """Gives each distinct text a number, in order of arrival. The empty text is 0."""

    def __init__(self) -> None:
        self._known = pa.array([""], pa.string())

    def of(self, cells: Cells | None, size: int) -> Ints:
        if cells is None:
            return np.zeros(size, dtype=np.int64)
        both = pa.concat_arrays([self._known, cells.texts]).dictionary_encode()
        numbers = both.indices.to_numpy()[len(self._known) :].astype(np.int64)
        self._known = both.dictionary
        return cells.of_rows(numbers)

    def texts(self) -> Texts:
        return np.asarray(self._known.to_numpy(zero_copy_only=False))


class LineMaker:
    """Turns screened chunks into lines, and remembers the names behind their numbers."""

    def __init__(self) -> None:
        self._skus, self._locations, self.categories = Numbering(), Numbering(), Numbering()
        self._series = pd.Index([], dtype=np.int64)

    def lines(self, chunk: Chunk, file: int) -> Lines:
        size = len(chunk.rows)
        pairs = self._skus.of(chunk.texts["sku"], size) << 32
        pairs |= self._locations.of(chunk.texts.get("location"), size)
        series = self._series.get_indexer(pd.Index(pairs))
        if (new := series < 0).any():
            codes, distinct = pd.factorize(pairs[new])
            series[new] = len(self._series) + codes
            self._series = self._series.append(pd.Index(distinct))
        blank = np.full(size, np.nan)

        def column(name: str, read: Callable[[Floats], Floats] = np.asarray) -> Floats:
            return read(chunk.values[name]) if name in chunk.values else blank

        return Lines(
            series=series.astype(np.int32),
            day=chunk.values["week"].astype(np.int32),
            file=np.full(size, file, dtype=np.int32),
            count=np.ones(size, dtype=np.int32),
            price=_scaled_price(chunk.values["price"]),
            units=np.rint(chunk.values["units"] * UNIT),
            cost=column("cost", lambda cost: np.rint(cost * SCALE)),
            regular_price=column("regular_price", lambda price: _scaled_price(np.abs(price))),
            tax=column("tax"),
            stock=column("stock"),
            category=self.categories.of(chunk.texts.get("category"), size).astype(np.int32),
            promo=column("promo") == 1,
            out_of_stock=column("out_of_stock") == 1,
        )

    def locations_of(self, series: Codes) -> Texts:
        return np.asarray(
            self._locations.texts()[np.unique(self._series.to_numpy()[series] & 0xFFFFFFFF)]
        )

    def names(self) -> pd.DataFrame:
        """The SKU and location of each series, by its number."""
        sku = self._skus.texts()[self._series.to_numpy() >> 32]
        location = self._locations.texts()[self._series.to_numpy() & 0xFFFFFFFF]
        return pd.DataFrame({"sku": sku, "location": location}, dtype=object)


def _scaled_price(amounts: Floats) -> Floats:
    scaled = np.rint(amounts * SCALE)
    scaled[scaled <= 0] = np.nan
    return scaled


def is_uniform(column: NDArray[Any]) -> bool:
    """Most files lack most columns, and work on those can be spared."""
    first = column[0]
    if np.isnan(first):
        return bool(np.isnan(column[-1]) and np.isnan(column).all())
    return bool(column[-1] == first and (column == first).all())


def starts_of(*sorted_keys: NDArray[Any]) -> Ints:
    """Where each run of equal keys starts."""
    changes = np.zeros(len(sorted_keys[0]), dtype=bool)
    changes[:1] = True
    for key in sorted_keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def runs_of(starts: Ints, size: int) -> Ints:
    """For each item, the number of its run."""
    return np.repeat(np.arange(len(starts)), np.diff(starts, append=size))
