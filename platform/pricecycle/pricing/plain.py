"""Bundles that the compiled search can plan, as long as their stock lasts.

Most are lone series with no deal, whose limits differ only in their floors and ceilings. Those are
handled as arrays, a *kind* at a time, and never become problems of their own.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.problems.items import fold_item
from pricecycle.pricing.problems.problem import Built, without_demand
from pricecycle.rules.bundles import Bundle
from pricecycle.rules.limits import Limit, LimitKind, Scope, money_of
from qcasm import shelf
from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.paths.many import PlainItems, Shape

WINDOWS = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.TRIED_LOW, LimitKind.TRIED_HIGH)
"""In the order of `PlainItems.windows`."""
# Up to here, a share of a price can be taken in 64 bits.
_DEAREST = 10**10

Lone = tuple[Bundle, Scope, list[Limit]]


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
            PlainItems.of(shape, *zip(*some, strict=True), SCALE)
            for shape, some in by_shape.items()
        ]
        return replace(self, sets=self.sets + more, season=season, supply=supply)

    def best(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Ints:
        """(n, H): the prices of the free weeks. Zero for a series that needs the full search."""
        earners, prices = markets.earners(self.season, nearest), np.zeros_like(self.held)
        for items in self.sets:
            paths = items.best(earners, wanted[items.rows[items.first[:-1]]])
            prices[items.rows] = np.repeat(paths, np.diff(items.first), axis=0)
        if not nearest and np.isfinite(self.supply).any():
            short = markets.runs_short(
                np.where(prices, prices, self.held), self.season, self.supply
            )
            for items in self.sets:
                any_short = np.logical_or.reduceat(short[items.rows], items.first[:-1])
                prices[items.rows[np.repeat(any_short, np.diff(items.first))]] = 0
        return prices


def _add_supply(supply: Floats, stock: shelf.Stock | None) -> None:
    if stock and stock.receipts is not None:
        supply[: stock.weeks] = (stock.units + np.cumsum(stock.receipts))[: stock.weeks]
