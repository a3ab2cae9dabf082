"""Bundles that the compiled search can plan, as long as their stock lasts.

Most are lone series with no deal, whose limits differ only in their floors and ceilings. Those are
handled as arrays, a *kind* at a time, and never become problems of their own.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricecycle.common.money import SCALE, to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.problems.items import fold_item
from pricecycle.pricing.problems.problem import Built, without_demand
from pricecycle.rules.bundles import Bundle
from pricecycle.rules.limits import Limit, LimitKind, Scope, money_of
from qcasm import shelf
from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.paths.many import Earners, PlainItems, Shape
from qcasm.shelf.settings import STOCK_NOISE, WIDE_GAP

WINDOWS = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.TRIED_LOW, LimitKind.TRIED_HIGH)
"""In the order of `PlainItems.windows`."""
# Up to here, a share of a price can be taken in 64 bits.
_DEAREST = 10**10

# Stock is rationed here only where a rung is at most this share of the price.
_FINE = 0.01
_HALVINGS, _CLOSE = 16, 1e-5
# In today's prices: the highest shadow price that is halved, and a factor that outweighs all else.
_HIGHEST_SHADOW, _ENDLESS = 2.0, 1e4

Lone = tuple[Bundle, Scope, list[Limit]]


class Found(NamedTuple):
    prices: Ints
    """(n, H): those of the free weeks. Zero for a series that needs the full search."""
    shadow: Floats
    gap: Floats


@dataclass(frozen=True)
class Kind:
    signature: Hashable
    members: list[Lone]
    rows: Ints
    values: Ints
    """(series, limit): those of floors and ceilings."""
    items: PlainItems
    limits: list[Limit]
    """Those of any one member."""

    def without(self, rows: Bools) -> "Kind":
        """For its reasons, once some series have plans of their own. `items` stays as it is."""
        kept = np.flatnonzero(~rows[self.rows])
        members = [self.members[at] for at in kept.tolist()]
        return replace(self, members=members, rows=self.rows[kept], values=self.values[kept])


def only_limits_sales(stock: shelf.Stock | None) -> bool:
    return not (stock and (stock.targets or stock.salvage or stock.ordering))


def sort_into_kinds(lone: Iterable[Lone], longest_wait: int) -> list[Kind]:
    """Those are left out whose starting price breaks a limit, or that the search cannot take."""
    alike: dict[Hashable, list[Lone]] = defaultdict(list)
    for each in lone:
        _, scope, limits = each
        last = scope.members[0].last_change
        if scope.highest < _DEAREST:
            # Any other value follows from the rule and the key.
            asks = ((x[0], *x[2:], x[0] is LimitKind.MAX_CHANGES and x[1]) for x in limits)
            waits = last is not None and scope.first_free - last < longest_wait
            alike[last if waits else None, *asks].append(each)
    return [kind for pair in alike.items() if (kind := _kind(*pair))]


def _kind(signature: Hashable, members: list[Lone]) -> Kind | None:
    _, scope, limits = members[0]
    item = fold_item(scope, (0,), limits, (without_demand(scope.members[0], scope.weeks),))
    if (shape := Shape.of(item, scope.weeks)) is None:
        return None
    own = [at for at, limit in enumerate(limits) if limit.kind in WINDOWS]
    values = np.zeros((len(members), len(limits)), np.int64)
    values[:, own] = [[its[at].value for at in own] for _, _, its in members]
    facts = ((b.rows[0], s.highest, *_starts(s)) for b, s, _ in members)
    rows, highest, start, today, exact = np.array(list(facts), np.int64).T
    windows = np.empty((len(members), 4, scope.weeks), np.int64)
    windows[:, ::2], windows[:, 1::2] = scope.coin, highest[:, None, None]
    for limit, value in zip(limits, values.T[:, :, None], strict=True):
        if limit.kind in WINDOWS:
            _narrow(windows, WINDOWS.index(limit.kind), list(limit.weeks), value)
        elif limit.kind is LimitKind.MAX_CHANGE and limit.weeks[0] == 0:
            # Rounding today's price must not stretch the largest change.
            most = np.where(exact == today, _DEAREST, money_of(limit.value, exact))
            _narrow(windows, 2, [0], (exact - most)[:, None])
            _narrow(windows, 3, [0], (exact + most)[:, None])
    low, high = windows[:, :2, scope.first_free :].transpose(1, 2, 0)
    holds = np.flatnonzero(((low <= start) & (start <= high)).all(axis=0))
    first = np.arange(len(holds) + 1)
    items = PlainItems(shape, start[holds], windows[holds], first, rows[holds], SCALE)
    kept = [members[at] for at in holds.tolist()]
    return Kind(signature, kept, rows[holds], values[holds], items, limits) if kept else None


def _starts(scope: Scope) -> tuple[int, int, int]:
    member = scope.members[0]
    return member.start, member.today, member.exact_today


def _narrow(windows: Ints, side: int, weeks: list[int], value: Ints) -> None:
    nearer = np.minimum if side % 2 else np.maximum
    windows[:, side, weeks] = nearer(windows[:, side, weeks], value)


@dataclass(frozen=True)
class PlainBundles:
    sets: list[PlainItems]
    season: Floats
    """(n, H): the factor on what sells at the regular price."""
    supply: Floats
    """(n, H): the running sum of stock and receipts, where they limit sales."""
    held: Ints
    """(n, H): the regular prices of lead weeks."""

    @classmethod
    def of(
        cls, kinds: list[Kind], markets: Markets, stocks: Sequence[shelf.Stock | None], held: Ints
    ) -> "PlainBundles":
        supply = np.full(held.shape, np.inf)
        for row, stock in enumerate(stocks):
            _add_supply(supply[row], stock)
        return cls([kind.items for kind in kinds], markets.fits.season, supply, held)

    def with_problems(self, problems: Iterable[tuple[Bundle, Built]]) -> "PlainBundles":
        """Adds those of some other bundles that come to one plain price path."""
        season, supply = self.season.copy(), self.supply.copy()
        by_shape: dict[Shape, list[tuple[shelf.Item, list[int]]]] = defaultdict(list)
        for bundle, built in problems:
            item, (members, *others) = built.problem.items[0], built.items
            is_plain = all(only_limits_sales(own.stock) for own in item.series)
            shape = Shape.of(item, built.problem.weeks) if is_plain and built.exact else None
            if shape and not others:
                by_shape[shape].append((item, rows := [bundle.rows[member] for member in members]))
                for row, own in zip(rows, item.series, strict=True):
                    season[row], supply[row] = own.season, np.inf
                    _add_supply(supply[row], own.stock)
        more = [
            PlainItems.of(shape, [item for item, _ in some], [rows for _, rows in some], SCALE)
            for shape, some in by_shape.items()
        ]
        return replace(self, sets=self.sets + more, season=season, supply=supply)

    def best(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Found:
        earners = markets.earners(self.season, nearest)
        prices = self._paths(earners, wanted)
        found = Found(prices, np.zeros(prices.shape), np.zeros(len(prices)))
        if nearest or not np.isfinite(self.supply).any():
            return found
        over = self._demand(markets, prices) - self.supply
        short = (over > 0).any(axis=1) & (prices[:, -1] > 0) & (markets.hold == 0)
        for items in self.sets:
            sizes = np.diff(items.first)
            any_short = np.repeat(
                np.logical_or.reduceat(short[items.rows], items.first[:-1]), sizes
            )
            prices[items.rows[any_short]] = 0
            is_fine = (items.shape.ladder.tick or np.inf) <= _FINE * items.kept
            short[items.rows] &= np.repeat(is_fine & (sizes == 1), sizes)
        if short.any():
            self._ration(markets, earners, short, over, found)
        return found

    def _paths(self, earners: Earners, wanted: Bools) -> Ints:
        prices = np.zeros_like(self.held)
        for items in self.sets:
            if (asked := wanted[items.rows[items.first[:-1]]]).any():
                prices[items.rows] = np.repeat(items.best(earners, asked), np.diff(items.first), 0)
        return prices

    def _demand(self, markets: Markets, prices: Ints) -> Floats:
        """The running sum, with what is won from neighbours."""
        own = markets.weeks(self.season).own(to_amount(np.where(prices, prices, self.held)))
        return np.cumsum(own + markets.won, axis=1)

    def _ration(
        self, markets: Markets, earners: Earners, short: Bools, over: Floats, found: Found
    ) -> None:
        """One shadow price, up to the week that is shortest of stock, is found by halving.

        The stock that its path leaves over, at that price, is the most that any other could gain.
        Where that is much, or the path runs short later, the series is left to the full search.
        """
        rows, weeks = np.arange(len(short)), np.arange(over.shape[1])
        worst = (np.maximum(over, 0) / np.maximum(self.supply, 1e-9)).argmax(axis=1)
        charged, top = (
            weeks <= worst[:, None],
            _HIGHEST_SHADOW * markets.today * earners.weight[:, 0],
        )
        low, high, gap = np.zeros(len(short)), np.ones(len(short)), np.full(len(short), np.inf)
        trying = short.copy()
        for turn in range(_HALVINGS):
            middle = (low + high) / 2 if turn else high
            # The first try asks whether any price makes stock last.
            shadow = (top * (middle**2 if turn else _ENDLESS))[:, None] * charged
            prices = self._paths(earners._replace(cost=earners.cost + shadow), trying)
            sold = self._demand(markets, prices)
            left = self.supply - sold
            lasts = trying & (np.where(charged, left, 0) >= 0).all(axis=1) & (prices[:, -1] > 0)
            if turn:
                margins = (
                    markets.margins(to_amount(prices)) * np.diff(sold, prepend=0) * (prices > 0)
                )
                unused = shadow[:, 0] * np.where(lasts, left[rows, worst], 0)
                own_gap = unused / np.maximum(np.abs(margins.sum(axis=1)), 1e-9)
                taken = lasts & (left >= 0).all(axis=1)
                gap[taken] = own_gap[taken]
            else:
                taken = trying & ~lasts & self._sells_out(worst, left)
                gap[taken], shadow, trying = 0.0, top[:, None] * charged, lasts
            found.prices[taken], found.shadow[taken] = prices[taken], shadow[taken]
            low, high = np.where(lasts, low, middle), np.where(lasts, middle, high)
            trying = trying & (gap > _CLOSE)
            if not trying.any():
                break
        found.prices[short & (gap > WIDE_GAP)] = 0
        found.gap[short] = np.minimum(gap[short], WIDE_GAP)

    def _sells_out(self, worst: Ints, left: Floats) -> Bools:
        """Stock that is all there at the start, and runs out even at the highest prices."""
        is_one_lot = (np.isinf(self.supply) | (self.supply == self.supply[:, :1])).all(axis=1)
        return np.asarray(
            is_one_lot & (self.supply[:, 0] > 0) & (left[np.arange(len(left)), worst] < 0)
        )


def _add_supply(supply: Floats, stock: shelf.Stock | None) -> None:
    if stock and stock.receipts is not None:
        running = (stock.units + np.cumsum(stock.receipts)) * (1 + STOCK_NOISE / 2)
        supply[: stock.weeks] = running[: stock.weeks]
