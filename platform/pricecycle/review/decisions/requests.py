"""The series, weeks and prices that a person names, on the command line or in a file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import product

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_date
from pricecycle.common.money import LARGEST_AMOUNT, SCALE
from pricecycle.common.options import option
from pricecycle.common.text import counted, did_you_mean, label
from pricecycle.errors import InputError, NotFoundError
from pricecycle.ingest.columns.layouts import Column, Layout, ValueType
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.sources import Source
from pricecycle.ingest.tables.table import Table
from pricecycle.records.plans import Reason
from pricecycle.rules.schema import Rules
from pricecycle.store.plans import RunSeries, series_of_skus, skus_of_run
from pricecycle.store.results import load_plans
from pricecycle.store.runs import Run

_LAYOUT = Layout(
    (
        Column("sku", ValueType.TEXT, required=True),
        Column("location", ValueType.TEXT),
        Column("week", ValueType.DATE),
        Column(
            "price", ValueType.NUMBER, required=True, synonyms=("newprice overrideprice override",)
        ),
        Column("reason", ValueType.TEXT, synonyms=()),
    )
)
_OF_A_PRICES_FILE = {"current_price", "price", "reason"}
# A spreadsheet's float may carry noise, as 0.1 + 0.2 does.
_NOISE = Decimal("1e-7")
_MOST_LISTED = 10


@dataclass(frozen=True)
class Request:
    sku: str
    price: Decimal | None
    """None takes the override back."""
    location: str | None = None
    week: date | None = None
    """Any day of it. None is the plan's first week, or every week when taking back."""
    place: str = ""
    """The file and row, for messages."""
    was_override: bool = False
    """In a prices file, the row was exported as an override."""


@dataclass(frozen=True)
class Requests:
    items: list[Request]
    all_locations: bool = False
    """A request with no location is for all of the SKU's."""
    edited_export: bool = False
    """They are the rows of a prices file, so only those that differ from the plan count."""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Wish:
    """A request in the terms of a run."""

    series: RunSeries
    week: int
    price: int | None
    request: Request


class Lookup:
    """Knows the run's series of these SKUs. Usable while its connection's transaction lasts."""

    def __init__(self, connection: Connection, run_id: int, skus: Iterable[str]) -> None:
        self._connection, self._run_id = connection, run_id
        self._by_sku: dict[str, dict[str, RunSeries]] = defaultdict(dict)
        for series in series_of_skus(connection, run_id, skus):
            self._by_sku[series.sku][series.location] = series

    def locations(self, sku: str) -> dict[str, RunSeries]:
        return self._by_sku.get(sku, {})

    def everywhere(self, sku: str) -> list[RunSeries]:
        if not self.locations(sku):
            hint = did_you_mean(sku, skus_of_run(self._connection, self._run_id))
            raise NotFoundError(f'Run {self._run_id} has no SKU "{sku}".{hint}')
        return [found for _, found in sorted(self.locations(sku).items())]

    def one(self, sku: str, location: str | None, fix: str = "") -> RunSeries:
        """The location may be left out where there is only one."""
        places = self.locations(sku)
        if (location or "") in places:
            return places[location or ""]
        series = self.everywhere(sku)
        if not location and len(series) == 1:
            return series[0]
        if list(places) == [""]:
            raise InputError(f'"{sku}" has no locations in run {self._run_id}. Leave it out.')
        names = ", ".join(f'"{found.location}"' for found in series[:_MOST_LISTED])
        more = f" and {len(series) - _MOST_LISTED:,} more" if len(series) > _MOST_LISTED else ""
        absent = f', but not at "{location}"' if location else ""
        fix = fix or f"Choose with {option('location')}."
        raise InputError(f'Run {self._run_id} prices "{sku}" at {names}{more}{absent}. {fix}')


def parse_price(text: str | None) -> Decimal | None:
    try:
        return None if text is None else Decimal(text)
    except InvalidOperation:
        raise InputError(f'"{text}" is not a price. Write a plain number, such as 9.99.') from None


def parse_week(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        wrong = f'{option("week")} "{text}" is not a date.'
        raise InputError(f"{wrong} Write one such as 2027-03-01.") from None


def read_requests(path: Source, options: ReadOptions, *, all_locations: bool = False) -> Requests:
    table, items = Table(path, _LAYOUT, options), []
    for chunk in table.chunks():
        for name in ("sku", "price"):
            chunk = table.refuse(chunk, chunk.blank(name), name, "the cell is empty. Fill it in.")
        rows = chunk.to_frame().reindex(columns=["sku", "price", "location", "week", "reason"])
        items += [
            Request(
                sku,
                Decimal(str(price)),
                None if pd.isna(location) else location,
                None if pd.isna(day) else to_date(day),
                f"{table.name}, row {row}: ",
                reason == Reason.OVERRIDE.text(),
            )
            for row, sku, price, location, day, reason in rows.itertuples()
        ]
    if not items:
        raise InputError(f"{table.name}: there is a header but no rows.")
    warnings = [
        f"{table.name}: left out {counted(len(rows), 'row')}, the first being row {rows[0]}: {why}."
        for why, rows in table.ledger.by_reason().items()
        if why != "empty row"
    ]
    is_export = _OF_A_PRICES_FILE.issubset(table.header.cells)
    return Requests(items, all_locations, is_export, [*table.grid.notes, *warnings])


def resolve(connection: Connection, run: Run, rules: Rules, requests: Requests) -> list[Wish]:
    skus = {sku for item in requests.items for sku in (item.sku, item.sku.removeprefix("'"))}
    lookup = Lookup(connection, run.id, skus)
    wishes: dict[tuple[int, int], Wish] = {}
    for item in requests.items:
        try:
            price, places = (
                _scaled(item.price, rules),
                _series(item, lookup, requests.all_locations),
            )
            for series, week in product(places, _weeks(item, run)):
                earlier = wishes.setdefault((series.id, week), Wish(series, week, price, item))
                if earlier.price != price:
                    who = label(series.sku, series.location)
                    raise InputError(f"An earlier row gives {who} another price for that week.")
        except InputError as error:
            raise type(error)(f"{item.place}{error}") from None
    # The order decides which rule gives way to force, so a file's own order must not matter.
    ordered = sorted(wishes.values(), key=lambda w: (w.week, w.series.sku, w.series.location))
    if not requests.edited_export:
        return ordered
    if edited := list(_edited(connection, run, ordered)):
        return edited
    raise InputError(f"Every price in the file is that of run {run.id}, so nothing is overridden.")


def _series(item: Request, lookup: Lookup, all_locations: bool) -> list[RunSeries]:
    # A name that looks like a formula was exported with a leading apostrophe.
    plain = item.sku.removeprefix("'")
    sku = plain if lookup.locations(plain) and not lookup.locations(item.sku) else item.sku
    location = item.location
    if location and location not in lookup.locations(sku):
        location = location.removeprefix("'")
    if all_locations and not location:
        return lookup.everywhere(sku)
    how = "in a `location` column" if item.place else f"with {option('location')}"
    return [lookup.one(sku, location, f"Name one {how}, or add {option('all_locations')}.")]


def _weeks(item: Request, run: Run) -> list[int]:
    if item.week is None:
        return list(range(run.horizon_weeks)) if item.price is None else [0]
    week = (item.week - run.first_week).days // 7
    if not 0 <= week < run.horizon_weeks:
        raise InputError(
            f"{item.week} is outside the plan. Choose a week from {run.first_week} "
            f"to {run.frame.weeks[-1]}."
        )
    return [week]


def _scaled(price: Decimal | None, rules: Rules) -> int | None:
    if price is None:
        return None
    coin = Decimal(1).scaleb(-rules.currency_decimals)
    if not (price.is_finite() and coin - _NOISE <= price < LARGEST_AMOUNT):
        raise InputError(f"The price {price} must be at least {coin}, and below a billion.")
    if abs(price.quantize(coin) - price) > _NOISE:
        raise InputError(
            f"The price {price} has more decimals than the currency's {rules.currency_decimals}."
        )
    return int(price.quantize(coin) * SCALE)


def _edited(connection: Connection, run: Run, wishes: list[Wish]) -> Iterator[Wish]:
    ids, rows = np.unique([wish.series.id for wish in wishes], return_inverse=True)
    plans = load_plans(connection, run, ids).plans
    for row, wish in zip(rows, wishes, strict=True):
        if wish.price == plans.price[row, wish.week]:
            continue
        if plans.reason[row, wish.week] == Reason.OVERRIDE and not wish.request.was_override:
            raise InputError(
                f"{wish.request.place}Run {run.id} has an override here that the file lacks. "
                "Name the run that the file was exported from, and both sets of changes are kept."
            )
        yield wish
