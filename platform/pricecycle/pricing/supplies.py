"""The stock of a solve's series, with what their rules say about targets, salvage and orders."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from pricecycle.pricing.markets import Markets
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.keys import stock as stock_keys
from qcasm import shelf
from qcasm.arrays import Floats
from qcasm.shelf.settings import STOCK_NOISE


class Stocks:
    """By row. Most stock only limits sales, and needs no more than these arrays."""

    def __init__(
        self, markets: Markets, selected_by: Sequence[tuple[int, ...]], compiler: Compiler
    ) -> None:
        self._markets, self._selected_by, self._compiler = markets, selected_by, compiler
        known, horizon = ~np.isnan(markets.series.stock), compiler.frame.horizon_weeks
        stated = compiler.rules.stock_weeks
        self.units = np.where(known, np.maximum(markets.series.stock, 0.0), 0.0)
        self.weeks = known * (horizon if stated is None else min(stated, horizon))
        """For how many weeks it limits sales."""
        self._known = known
        has_terms = cache(lambda own: any(stock_keys.sets_terms(compiler.dated(i)) for i in own))
        ruled = (row for row in np.flatnonzero(known).tolist() if has_terms(selected_by[row]))
        found = ((row, self[row]) for row in ruled)
        self.with_terms = {row: own for row, own in found if own and not only_limits_sales(own)}
        """Those that have targets, salvage or orders."""
        self.weeks[list(self.with_terms)] = [own.weeks for own in self.with_terms.values()]
        self.is_plain = ~np.isin(np.arange(len(known)), list(self.with_terms))

    def __getitem__(self, row: int) -> shelf.Stock | None:
        if not self._known[row]:
            return None
        markets, compiler, units = self._markets, self._compiler, self.units.item(row)
        rules = [dated for dated in map(compiler.dated, self._selected_by[row]) if dated.weeks]
        targets = stock_keys.targets(rules, units)
        weeks = max([self.weeks.item(row), *(week + 1 for week, _ in targets)])
        if not weeks:
            return None
        costs = [markets.series.cost[row], markets.objective.cost[row, 0]]
        cost, charged = np.nan_to_num(costs).tolist()
        fetches = stock_keys.salvage(rules, cost)
        terms = stock_keys.ordering(rules, compiler.frame.horizon_weeks)
        # The cost of a unit is lost if it is never sold.
        salvage = 0.0 if fetches is None else fetches - charged
        ordering = shelf.Ordering(*terms) if terms else None
        return shelf.Stock(units, markets.series.receipts[row], weeks, targets, salvage, ordering)

    @cached_property
    def supply(self) -> Floats:
        """(n, H): the running sum of stock and receipts, and inf where they limit no sales."""
        return running_supply(self.units, self._markets.series.receipts, self.weeks)


def only_limits_sales(stock: shelf.Stock | None) -> bool:
    return not (stock and (stock.targets or stock.salvage or stock.ordering))


def running_supply(units: Floats, receipts: Floats, weeks: np.ndarray) -> Floats:
    running = (units[:, None] + receipts.cumsum(axis=1)) * (1 + STOCK_NOISE / 2)
    return np.where(np.arange(receipts.shape[1]) < weeks[:, None], running, np.inf)


def sold_within(supply: Floats, demand: Floats) -> Floats:
    """What a running `supply` lets be sold. A sale that it cannot meet in its week is lost."""
    lost = np.maximum.accumulate(np.maximum(demand.cumsum(axis=1) - supply, 0.0), axis=1)
    return np.asarray(demand - np.diff(lost, prepend=0.0))
