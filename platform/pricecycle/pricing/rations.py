"""Sharing out `max_changes_per_week`, which reaches across categories and so across solves.

Every bundle first bids with the changes that it would make without the limit. Week by week, those
that a rule forces come first, and then those that earn most for each price changed. A change that
finds no room waits for the next week, or comes earlier if it has a date to meet. The real solve
then bars every week that was not granted.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.stage import solve
from pricecycle.pricing.supplies import Stocks, sold_within
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import Override
from pricecycle.rules.bundles import split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.rules.schema import Rules
from pricecycle.rules.selection import Catalogue
from qcasm.arrays import Bools, Floats, Ints

KEY = "max_changes_per_week"
_PASSES = 4


@dataclass(frozen=True)
class Bids(Columns):
    id: Ints
    bundle: Ints
    sku: Texts
    location: Texts
    rules: Texts
    """The numbers of the rules that count its changes, with spaces between."""
    worth: Floats
    """(n, H): what the change in that week earns from then on, neighbours included, or NaN."""
    forced: Bools
    """(n, H): the least change that obeys the rules changes the price in that week."""


@dataclass(frozen=True)
class Bars(Columns):
    id: Ints
    barred: Bools
    no_room: Bools
    """(n, H): it asked in vain, or all of that week's changes are spent."""


@dataclass(frozen=True)
class Spare:
    """What no bundle asked for. A *pot* is one rule's changes at one location."""

    room: Floats
    """(pot, week). Infinite where the rule cannot bind."""
    id: Ints
    bundle: Ints
    pot: Ints
    barred: Bools
    """These four have an entry for each series in each of its pots."""

    def granted(self, overrides: Sequence[Override]) -> list[tuple[int, int]]:
        """Series and weeks. Each override in turn gets its week and the next, if there is room."""
        room, barred, grants = self.room.copy(), self.barred.copy(), []
        for one in overrides:
            own = np.flatnonzero(np.isin(self.bundle, self.bundle[self.id == one.series_id]))
            for week in range(one.week, min(one.week + 2, room.shape[1])):
                asking = own[barred[own, week]]
                needed = np.bincount(self.pot[asking], minlength=len(room))
                if (needed <= room[:, week]).all():
                    room[:, week] -= needed
                    barred[asking, week] = False
                    grants += [(key, week) for key in self.id[asking].tolist()]
        return grants


def bid(series: Series, fits: Fits, bundle: Ints, frame: Frame, rules: Rules) -> Bids:
    solved = solve(series, fits, frame, rules)
    markets = Markets.of(series, fits, frame.objective, rules.currency_decimals)
    today, price = markets.today[:, None], to_amount(solved.plans.regular)
    assert solved.least is not None
    stocks = Stocks(markets, split_into_bundles(series, rules).selected_by, Compiler(rules, frame))
    worth = _worth(markets, np.where(stocks.is_plain[:, None], stocks.supply, np.inf), price)
    least = to_amount(solved.least)
    forced = np.diff(least, prepend=today) != 0
    worth[:, : rules.lead_weeks], forced[:, : rules.lead_weeks] = np.nan, False
    counting, catalogue = np.full(len(series), "", dtype=object), Catalogue(series)
    for index, rule in enumerate(rules.rule):
        if KEY in rule.stated():
            counting[catalogue.select(rule)] += f"{index} "
    return Bids(series.id, bundle, series.sku, series.location, counting, worth, forced)


def _worth(markets: Markets, supply: Floats, price: Floats) -> Floats:
    """What each change earns in a mean week from then on, against keeping the price before it."""
    fits, today, weeks = markets.fits, markets.today[:, None], np.arange(price.shape[1])
    won, toll = markets.switching().won(fits.own(price)), fits.recaptured(markets.margins(price))

    def earned(week: int, kept: Floats) -> Floats:
        path = np.where(weeks < week, price, kept[:, [week]])
        own = fits.own(path)
        sold = sold_within(supply, own + won)
        value = markets.margins(path) * sold - toll * own - fits.caution * np.abs(path - today)
        return np.asarray(value[:, week:].mean(axis=1))

    before, worth = np.hstack([today, price[:, :-1]]), np.full(price.shape, np.nan)
    for week in np.flatnonzero((price != before).any(axis=0)).tolist():
        more = np.nan_to_num(earned(week, price) - earned(week, before))
        worth[:, week] = np.where(price[:, week] != before[:, week], more, np.nan)
    return worth


def ration(parts: Iterable[Bids], frame: Frame, rules: Rules) -> tuple[Bars, Spare]:
    bids = Bids.concatenate(list(parts))
    bids = bids.take(np.argsort(ranks(bids.sku, bids.location)))
    _, first, bundle = np.unique(bids.bundle, return_index=True, return_inverse=True)
    bundle = ranks(first[bundle])  # in the order of names, which settles ties
    pairs = [(row, int(index)) for row, text in enumerate(bids.rules) for index in text.split()]
    rows, rule = np.array(pairs, np.int64).reshape(-1, 2).T
    pot = ranks(rule, bids.location[rows])
    room = np.full((pot.max(initial=-1) + 1, frame.horizon_weeks), np.inf)
    for index in np.unique(rule).tolist():
        stated = rules.rule[index]
        room[np.ix_(np.unique(pot[rule == index]), list(map(stated.covers, frame.weeks)))] = (
            getattr(stated, KEY)
        )
    room[room >= np.bincount(pot)[:, None]] = np.inf
    barred, no_room = np.zeros((2, *bids.worth.shape), dtype=bool)
    forced = _brought_forward(bids.forced, bundle, rows, pot, room, rules.lead_weeks)
    queue = _Queue(bids.replace(forced=forced), bundle)
    for week in range(rules.lead_weeks, frame.horizon_weeks):
        changing, order = queue.waiting(week)
        asking = changing[rows]
        granted = _fill(order, bundle[rows[asking]], pot[asking], room[:, week])
        queue.advance(granted)
        limited = np.bincount(rows, np.isfinite(room[pot, week]), len(bids)) > 0
        barred[:, week] = limited & ~(changing & granted[bundle])
        no_room[:, week] = changing | (np.bincount(rows, room[pot, week] < 1, len(bids)) > 0)
    spare = Spare(room, bids.id[rows], bundle[rows], pot, barred[rows])
    return Bars(bids.id, barred, no_room), spare


def _brought_forward(
    forced: Bools, bundle: Ints, rows: Ints, pot: Ints, room: Floats, first: int
) -> Bools:
    """Where rules force more changes than a later week has room for, some come a week earlier."""
    forced = forced.copy()
    for week in range(forced.shape[1] - 1, first, -1):
        asking, may_move = forced[rows, week], np.bincount(bundle, forced[:, first]) == 0
        order = np.argsort(may_move, kind="stable")
        granted = _fill(order, bundle[rows[asking]], pot[asking], room[:, week].copy())
        moves = (may_move & ~granted)[bundle]
        forced[moves, : week + 1] = np.roll(forced[moves, : week + 1], -1, axis=1)
    return forced


class _Queue:
    """Each bundle's changes that are still to be granted, in their order."""

    def __init__(self, bids: Bids, bundle: Ints) -> None:
        self.bids, self.bundle, self.rows = bids, bundle, np.arange(len(bids))
        self.wanted, self.forced = ~np.isnan(bids.worth), bids.forced.copy()
        self.next, self.week = np.zeros(len(bids), np.int64), 0

    def waiting(self, week: int) -> tuple[Bools, Ints]:
        """The series that would change now, and all bundles, the most deserving first."""
        own = np.where(self.wanted.any(axis=1), self.wanted.argmax(axis=1), self.wanted.shape[1])
        earliest = np.full(self.bundle.max() + 1, week)
        np.minimum.at(earliest, self.bundle, own)
        self.next, self.week = earliest[self.bundle], week
        wants, must = self.wanted[self.rows, self.next], self.forced[:, : week + 1].any(axis=1)
        worth = np.bincount(self.bundle, np.where(wants, self.bids.worth[self.rows, self.next], 0))
        each = worth / np.maximum(np.bincount(self.bundle, wants | must), 1)
        return wants | must, np.lexsort((-each, np.bincount(self.bundle, must) == 0))

    def advance(self, granted: Bools) -> None:
        rows = np.flatnonzero(granted[self.bundle])
        self.wanted[rows, self.next[rows]] = False
        due = self.forced[rows, : self.week + 1]
        self.forced[rows, due.argmax(axis=1)] &= ~due.any(axis=1)


def _fill(order: Ints, bundle: Ints, pot: Ints, room: Floats) -> Bools:
    """Which bundles get their changes, of which each takes from a pot. `room` is used up."""
    granted, entries = (
        np.zeros(len(order), dtype=bool),
        np.lexsort((np.argsort(order)[bundle], pot)),
    )
    for _ in range(_PASSES):
        # One that cannot fit by itself must not keep those behind it out.
        _, pair, needed = np.unique(
            bundle * len(room) + pot, return_inverse=True, return_counts=True
        )
        hopeless = np.bincount(bundle, needed[pair] > room[pot], len(order)) > 0
        live = entries[~(granted | hopeless)[bundle[entries]]]
        place = np.arange(len(live)) - np.searchsorted(pot[live], pot[live])
        fits = ~(granted | hopeless) & (
            np.bincount(bundle[live], place >= room[pot[live]], len(order)) == 0
        )
        room -= np.bincount(pot, fits[bundle], len(room))
        granted |= fits
    return granted
