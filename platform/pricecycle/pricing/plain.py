"""Bundles that the compiled search can plan, as long as their stock lasts.

Most are lone series with no deal, whose limits differ only in their floors and ceilings. Those are
handled as arrays, a *kind* at a time, and never become problems of their own.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricecycle.common.money import SCALE, to_amount
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.problems.items import fold_item
from pricecycle.pricing.problems.problem import Built, without_demand
from pricecycle.pricing.supplies import Stocks, only_limits_sales, running_supply
from pricecycle.rules.bundles import Bundle
from pricecycle.rules.limits import Limit, LimitKind, Scope, money_of
from qcasm import shelf
from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.paths import many
from qcasm.shelf.paths.many import PlainItems, Shape
from qcasm.shelf.settings import OPTIMAL_GAP, WIDE_GAP

WINDOWS = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.TRIED_LOW, LimitKind.TRIED_HIGH)
"""In the order of `PlainItems.windows`."""
# Up to here, a share of a price can be taken in 64 bits.
_DEAREST = 10**10

# Where a rung is more than this share of the price, the full search is quick and proves its plan.
_FINE = 0.01

Lone = tuple[Bundle, Scope, list[Limit]]
Cohort = tuple[Ints, Scope, list[Limit]]
"""Rows, and what they compile to. For several rows, the prices in it are arrays."""


class Found(NamedTuple):
    prices: Ints
    """(n, H): those of the free weeks. Zero for a series that needs the full search."""
    shadow: Floats
    gap: Floats


@dataclass(frozen=True)
class Kind:
    signature: Hashable
    member: Callable[[int], Lone]
    """Compiles one row by itself."""
    rows: Ints
    values: Ints
    """(series, limit): those of floors and ceilings."""
    items: PlainItems
    limits: list[Limit]
    """Those of any one member."""

    def without(self, rows: Bools) -> "Kind":
        """For its reasons, once some series have plans of their own. `items` stays as it is."""
        kept = np.flatnonzero(~rows[self.rows])
        return replace(self, rows=self.rows[kept], values=self.values[kept])


def sort_into_kinds(
    cohorts: Iterable[Cohort], member: Callable[[int], Lone], longest_wait: int
) -> list[Kind]:
    """Those are left out whose starting price breaks a limit, or that the search cannot take."""
    alike: dict[Hashable, list[Ints]] = defaultdict(list)
    for rows, scope, limits in cohorts:
        last = scope.members[0].last_change
        # Any other value follows from the rule and the key.
        asks = ((x[0], *x[2:], x[0] is LimitKind.MAX_CHANGES and x[1]) for x in limits)
        waits = last is not None and scope.first_free - last < longest_wait
        alike[last if waits else None, *asks].append(_facts(rows, scope, limits))
    kinds = (_kind(signature, np.hstack(facts), member) for signature, facts in alike.items())
    return [kind for kind in kinds if kind]


def _facts(rows: Ints, scope: Scope, limits: list[Limit]) -> Ints:
    """(fact, series): rows, highest prices, three starting prices, and the limits' values."""
    member = scope.members[0]
    values = (limit.value if limit.kind in WINDOWS else 0 for limit in limits)
    facts = (scope.highest, member.start, member.today, member.exact_today, *values)
    if isinstance(member.today, int):
        return np.array([rows.item(), *facts], np.int64)[:, None]
    return np.array(np.broadcast_arrays(rows, *facts), np.int64)


def _kind(signature: Hashable, facts: Ints, member: Callable[[int], Lone]) -> Kind | None:
    facts = facts[:, facts[1] < _DEAREST]
    if not facts.size:
        return None
    (rows, highest, start, today, exact), values = facts[:5], facts[5:].T
    _, scope, limits = member(rows.item(0))
    item = fold_item(scope, (0,), limits, (without_demand(scope.members[0], scope.weeks),))
    if (shape := Shape.of(item, scope.weeks)) is None:
        return None
    windows = np.empty((len(rows), 4, scope.weeks), np.int64)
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
    return (
        Kind(signature, member, rows[holds], values[holds], items, limits) if len(holds) else None
    )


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
    def of(cls, kinds: list[Kind], markets: Markets, stocks: Stocks, held: Ints) -> "PlainBundles":
        return cls([kind.items for kind in kinds], markets.fits.season, stocks.supply, held)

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
                    season[row], supply[row] = own.season, _supply_of(own.stock)
        more = [
            PlainItems.of(shape, [item for item, _ in some], [rows for _, rows in some], SCALE)
            for shape, some in by_shape.items()
        ]
        return replace(self, sets=self.sets + more, season=season, supply=supply)

    def best(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Found:
        """No price can help in the opening weeks with nothing to sell, so none is asked to."""
        found, sells = many.Found.nothing(*self.held.shape), self.supply > 0
        if not self.sets:
            return Found(found.prices, found.shadow, found.shortfall)
        earners = markets.earners(self.season, nearest)._replace(season=self.season * sells)
        room = None if nearest else self._room(markets, sells)
        for items in self.sets:
            if (asked := wanted[items.rows[items.first[:-1]]]).any():
                items.plan(earners, asked, found, room)
        return Found(found.prices, found.shadow, self._proven(markets, found))

    def _room(self, markets: Markets, sells: Bools) -> Floats | None:
        """The supply for the free weeks' own demand, after lead weeks and what neighbours bring."""
        limited = np.isfinite(self.supply[:, :1]) & (markets.hold == 0)[:, None]
        if not limited.any():
            return None
        taken = markets.won.copy()
        if lead := self.sets[0].shape.start:
            fits = markets.fits.replace(season=self.season[:, :lead])
            taken[:, :lead] += fits.own(to_amount(self.held[:, :lead]))
        return np.where(limited, self.supply - (taken * sells).cumsum(axis=1), np.inf)

    def _proven(self, markets: Markets, found: many.Found) -> Floats:
        """The gaps. A series whose gap is too wide loses its prices, and gets the full search."""
        if not found.shortfall.any():
            return found.shortfall
        price, lead = to_amount(found.prices), self.sets[0].shape.start
        sold = np.diff(np.minimum(found.demand.cumsum(axis=1), self.supply), prepend=0)
        caution = markets.fits.caution * np.abs(price - markets.today[:, None])
        value = (markets.margins(price) * sold - caution)[:, lead:].sum(axis=1)
        gap = np.where(found.shortfall > 0, found.shortfall / np.maximum(np.abs(value), 1e-9), 0.0)
        for items in self.sets:
            is_fine = (items.shape.ladder.tick or np.inf) <= _FINE * items.kept
            widest = np.repeat(np.where(is_fine, WIDE_GAP, OPTIMAL_GAP), np.diff(items.first))
            unproven = items.rows[~(gap[items.rows] <= widest)]
            found.prices[unproven], found.shadow[unproven], gap[unproven] = 0, 0.0, 0.0
        return gap


def _supply_of(stock: shelf.Stock | None) -> Floats | float:
    if not stock or stock.receipts is None:
        return np.inf
    receipts = np.array([stock.receipts], np.float64)
    weeks = receipts.size if stock.weeks is None else stock.weeks
    return running_supply(np.array([stock.units]), receipts, np.array([weeks]))[0]
