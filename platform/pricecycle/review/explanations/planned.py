"""A run's inputs, fits and plans side by side, one row for each series."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pricecycle.common.money import to_amount, to_coins
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.totals import DEVIATIONS_FOR_80_PERCENT
from pricecycle.demand.uncertainty.gain import GainSpread, Stakes
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import History, Objective, PriceType, RegularSource, Series
from pricecycle.records.plans import Mark, Override, PlanException, Plans
from pricecycle.rules.bundles import todays_regular
from pricecycle.store.decisions import MadeOverride, for_planning, overrides_of
from pricecycle.store.plans import load_spreads
from pricecycle.store.results import in_groups, load_plans
from qcasm.arrays import Bools, Floats, Ints

_SERIES_IN_PART = 10_000


@dataclass(frozen=True)
class Planned:
    """Whole neighbourhoods, by SKU and location. Usable while the transaction of `stored` lasts."""

    stored: Stored
    batch: Ints
    place: Ints
    """Each series' row in its batch."""
    together: Ints
    """The first row of each series' neighbourhood."""
    series: Series
    fits: Fits
    """NaN for a series that could not be fitted, as are its planned units."""
    plans: Plans
    spread: GainSpread
    exceptions: Mapping[int, Sequence[PlanException]]
    """By row."""

    def __len__(self) -> int:
        return len(self.series)

    @property
    def week(self) -> int:
        """The first week in which prices can change. Its price is "the new price"."""
        return self.stored.rules.lead_weeks

    @cached_property
    def made_overrides(self) -> dict[tuple[int, int], MadeOverride]:
        """Of the whole run, oldest first, by series id and week."""
        made = overrides_of(self.stored.connection, self.stored.run.id)
        return {(each.series_id, each.week): each for each in made}

    @cached_property
    def overrides(self) -> list[Override]:
        return for_planning(self.made_overrides.values())

    @cached_property
    def today(self) -> Floats:
        return to_amount(to_coins(self.series.price, self.stored.rules.currency_decimals))

    @cached_property
    def regular_today(self) -> Floats:
        return to_amount(to_coins(todays_regular(self.series), self.stored.rules.currency_decimals))

    @cached_property
    def has_regular(self) -> Bools:
        """A plan of release 0.1.0 has one price, and no split of its gain."""
        return self.plans.marks & Mark.ONE_PRICE == 0

    @cached_property
    def read_as_markdown(self) -> Bools:
        """Only its falling prices say so: no file and no approved plan."""
        inferred = self.series.regular_source == RegularSource.INFERRED
        return np.asarray(inferred & (self.series.price_type == PriceType.MARKDOWN))

    @cached_property
    def price(self) -> Floats:
        return to_amount(self.plans.price)

    @cached_property
    def furthest_week(self) -> Ints:
        """From `week` on, the first in which the price is furthest from today's."""
        return self.week + np.abs(self.price[:, self.week :] - self.today[:, None]).argmax(axis=1)

    @cached_property
    def has_forecast(self) -> Bools:
        return ~np.isnan(self.plans.units.sum(axis=1))

    @cached_property
    def has_value(self) -> Bools:
        """Its objective is known, which for profit takes a cost."""
        for_revenue = self.stored.run.objective == Objective.REVENUE
        return self.has_forecast & (for_revenue | ~np.isnan(self.series.cost))

    @cached_property
    def gain(self) -> Floats:
        return self.plans.value - self.plans.baseline

    @cached_property
    def revenue(self) -> Floats:
        return np.nansum(self.series.net * self.price * self.plans.units, axis=1)

    @cached_property
    def gain_margin(self) -> Floats:
        """Half the width of the 80% interval of each series' gain."""
        frame, stock_weeks = self.stored.run.frame, self.stored.rules.stock_weeks
        deviation = np.empty(len(self))
        for rows in rows_in_parts(self.together):
            own = self.series.take(rows), self.fits.take(rows), self.plans.take(rows)
            deviation[rows] = Stakes(*own, frame, stock_weeks).deviation()
        return DEVIATIONS_FOR_80_PERCENT * np.nan_to_num(deviation)

    @cached_property
    def stock_left(self) -> Floats:
        """(n, H): at each week's end. NaN with no stock figure, and once resupply is assumed."""
        flow = self.series.receipts + np.nan_to_num(self.plans.orders) - self.plans.units
        left = np.maximum(np.maximum(self.series.stock, 0)[:, None] + flow.cumsum(axis=1), 0)
        if (weeks := self.stored.rules.stock_weeks) is not None:
            left[:, weeks:] = np.nan
        return left

    @cached_property
    def demand_today(self) -> Floats:
        """(n, H): demand at today's regular price, whatever the stock."""
        return self.fits.demand(self.regular_today[:, None])

    def histories(self, rows: Ints) -> Iterator[tuple[Ints, History]]:
        """These rows, a batch at a time, with the sales that the run knew."""
        for batch in np.unique(self.batch[rows]).tolist():
            its = rows[self.batch[rows] == batch]
            yield its, self.stored.history(batch, self.place[its])


def load_planned(stored: Stored, batches: Mapping[int, Sequence[int]]) -> Planned:
    """`batches` holds the ids of the series that have a plan, as `planned_batches` gives them."""
    overrides = for_planning(overrides_of(stored.connection, stored.run.id))
    place, names = {}, list[tuple[str, str]]()
    for batch, ids in batches.items():
        listed = stored.listed(batch)
        rows = place[batch] = np.flatnonzero(np.isin(listed.id, ids))
        names += zip(listed.sku[rows].tolist(), listed.location[rows].tolist(), strict=True)
    order = np.array(sorted(range(len(names)), key=names.__getitem__))
    sizes = [len(rows) for rows in place.values()]
    # Each batch goes straight to its rows, since joining and sorting would take thrice the memory.
    whole: list[Any] = []
    labels, exceptions = np.empty(len(order), np.int64), list[PlanException]()
    for batch, at in zip(place, np.split(np.argsort(order), np.cumsum(sizes)), strict=False):
        records, labels[at], found = _load_batch(stored, batch, place[batch], overrides)
        whole = whole or [record.take(np.zeros(len(order), np.int64)) for record in records]
        for record, part in zip(whole, records, strict=True):
            record.put(at, part)
        exceptions += found
    series, fits, plans, spread = whole
    _, first, bundle = np.unique(labels, return_index=True, return_inverse=True)
    return Planned(
        stored,
        np.repeat(list(place), sizes)[order],
        np.concatenate(list(place.values()))[order],
        first[bundle],
        series,
        fits,
        plans,
        spread,
        _by_row(exceptions, series.id),
    )


def rows_in_parts(labels: Ints) -> list[Ints]:
    """About `_SERIES_IN_PART` rows at a time, for work that needs much memory for each. Rows with
    one label stay together."""
    part = (np.cumsum(np.bincount(labels)) // _SERIES_IN_PART)[labels]
    return [np.flatnonzero(part == each) for each in np.unique(part)]


def in_parts(stored: Stored, batches: Mapping[int, Sequence[int]]) -> Iterator[Planned]:
    """The same, in whole batches of about `_SERIES_IN_PART` series at a time."""
    return (load_planned(stored, some) for some in in_groups(batches, _SERIES_IN_PART))


def _load_batch(
    stored: Stored, batch: int, rows: Ints, overrides: list[Override]
) -> tuple[list[Columns], Ints, Sequence[PlanException]]:
    series = stored.rationed(batch, rows, overrides)
    solved = load_plans(stored.connection, stored.run, series.id)
    _, fits = stored.fits(batch, rows)
    spread = GainSpread(*load_spreads(stored.connection, stored.run.id, series.id))
    _, first, which = np.unique(stored.together(batch, rows, fits), True, True)
    return [series, fits, solved.plans, spread], series.id[first][which], solved.exceptions


def _by_row(exceptions: Iterable[PlanException], ids: Ints) -> dict[int, list[PlanException]]:
    row_of = {key: row for row, key in enumerate(ids.tolist())}
    found = defaultdict(list)
    for exception in exceptions:
        found[row_of[exception.series_id]].append(exception)
    return dict(found)
