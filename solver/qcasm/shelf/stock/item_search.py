"""The best prices of one item on one grid.

Without stock that is one shortest path. With it, a few more paths find the shadow prices that give
the lowest bound, and ever wider beams then close the gap. A plan's score is its objective less a
heavy weight on missing stock, so that one search serves whether or not stock can be met.
"""

from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf import settings
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.supply import Supply, sell
from qcasm.shelf.model.terms import ItemTerms
from qcasm.shelf.paths.graph import build_graph, earnings_of, inside
from qcasm.shelf.paths.passes import best_path
from qcasm.shelf.paths.states import States
from qcasm.shelf.stock.beam import Guides, new_beam, search_beam
from qcasm.shelf.stock.blend import Blender
from qcasm.shelf.stock.pools import credit, pools_of


class Bound(NamedTuple):
    """No plan's value exceeds `level + rate * miss`."""

    level: float
    rate: float


class Choice(NamedTuple):
    """A path on the grid."""

    rungs: Ints
    value: float
    miss: float
    score: float


class BestPath(NamedTuple):
    """The best choice that one search of an item found, and how good any other could be."""

    choice: Choice
    ceiling: float
    """No path scores more, bonus included."""
    bound: Bound
    """The lowest that shadow prices alone gave. It stays tight where stock is narrowly missed."""
    shadow: Floats
    """(series with stock, week): those shadow prices."""


class ItemSearch:
    """An item's graph, to be searched under one bonus after another."""

    def __init__(self, terms: ItemTerms, states: States, grid: Ints, weight: float) -> None:
        self.terms, self.grid, self.weight = terms, grid, weight
        self.graph = build_graph(terms, states, grid)
        self.earnings = earnings_of(terms, grid)
        self.supplies = [seller.supply for seller in terms.responsive if seller.supply]
        self.pools = pools_of(self.supplies, self.earnings.demand, weight)
        self.weeks = np.arange(terms.weeks)
        self.shape = (*states.kind.shape, len(grid))

    def solve(
        self,
        bonus: Floats | None = None,
        seed: Floats | None = None,
        widths: tuple[int, ...] = settings.BEAM_WIDTHS,
    ) -> BestPath | None:
        """The best path with `bonus` (week, rung) added to its gain, or None if there is no path.

        A bonus of -inf forbids a rung. `seed` is a guess at the shadow prices.
        """
        gain = self.earnings.gain if bonus is None else self.earnings.gain + bonus
        if self.supplies:
            found = _StockSearch(self, gain).run(seed, widths)
            if found and found.choice.miss and seed is not None:
                # A seed skips the extreme shadow prices, which show the beam what cannot last.
                again = _StockSearch(self, gain).run(None, widths) or found
                return max(found, again, key=lambda one: one.choice.score)
            return found
        rungs = np.empty_like(self.weeks)
        score = best_path(self.graph, gain, np.empty(self.shape), rungs)
        if score == -np.inf:
            return None
        return BestPath(
            Choice(rungs, score, 0.0, score), score, Bound(score, 0.0), self.pools.unsold
        )

    def bound_at(self, shadow: Floats) -> Bound:
        """The bound that one path at these shadow prices gives."""
        if not self.supplies:
            found = self.solve()
            return found.bound if found else Bound(-np.inf, 0.0)
        search = _StockSearch(self, self.earnings.gain)
        search.try_shadow(shadow)
        return search.bound()

    def judge(self, rungs: Ints, gain: Floats | None = None) -> Choice:
        earnings = self.earnings
        value = float((earnings.gain if gain is None else gain)[self.weeks, rungs].sum())
        miss = 0.0
        for at, supply in enumerate(self.supplies):
            demand = earnings.demand[at, self.weeks, rungs]
            flow = sell(supply, demand.tolist())
            value, miss = value + flow.value, miss + flow.miss
            if flow.lost:
                value -= earnings.margin[at, self.weeks, rungs] @ (demand - flow.sold)
        return Choice(rungs, value, miss, value - self.weight * miss)

    def within(self, low: Path, high: Path) -> Bools:
        """(week, rung): whether the rung lies between these floors and ceilings, or in the lead."""
        allowed = inside(self.grid, list(zip(low, high, strict=True)))
        allowed[: self.terms.start] = True
        return allowed

    def path(self, rungs: Ints) -> Path:
        return self.terms.lead + self.grid[rungs[self.terms.start :]].tolist()

    def rungs(self, path: Path) -> Ints:
        """The inverse of `path`, for prices that are on the grid."""
        rungs = self.grid.searchsorted(path)
        rungs[: self.terms.start] = self.graph.origin
        return rungs


class _Try(NamedTuple):
    level: float
    shadow: Floats
    reward: Floats
    rungs: Ints


class _StockSearch:
    """One search of an item whose stock may bind."""

    def __init__(self, item: ItemSearch, gain: Floats) -> None:
        self.item, self.gain = item, gain
        weeks, states, size = item.shape
        rounds = min(settings.SHADOW_ROUNDS, max(settings.LARGEST_PASS // gain.size // states, 2))
        self.future = np.empty((rounds, weeks, states, size))
        self.rates = np.empty((rounds, weeks + 1, 1 + 2 * len(item.supplies)))
        self.tries: list[_Try] = []
        self.worst_loss = max(-float(item.earnings.margin.min()), 0.0)
        # Above this, losing a unit would be cheaper than its charge, and the bound untrue.
        self.highest_shadow = item.weight - self.worst_loss

    def run(self, seed: Floats | None, widths: tuple[int, ...]) -> BestPath | None:
        first = self.try_shadow(self.item.pools.unsold)
        if first.level == -np.inf:
            return None
        choice, ceiling = self.item.judge(first.rungs, self.gain), first.level
        if not _closed(choice, ceiling):
            self._lower_bound(seed)
            choice, ceiling = self._close_gap(choice, widths)
        return BestPath(choice, ceiling, self.bound(), self._tightest().shadow)

    def try_shadow(self, shadow: Floats) -> _Try:
        item, slot = self.item, len(self.tries)
        shadow = np.minimum(shadow, self.highest_shadow)
        reward = self.gain - np.einsum("sw,swr->wr", shadow, item.earnings.demand)
        rungs = np.empty_like(item.weeks)
        level = best_path(item.graph, reward, self.future[slot], rungs)
        level += credit(item.pools, shadow, self.rates[slot])
        self.tries.append(_Try(level, shadow, reward, rungs))
        return self.tries[-1]

    def bound(self) -> Bound:
        level, shadow, _, _ = self._tightest()
        dearest = np.abs(shadow).max() + np.abs(self.item.pools.closing).max()
        return Bound(level, float(dearest) + self.worst_loss)

    def _tightest(self) -> _Try:
        return min(self.tries, key=lambda one: one.level)

    def _lower_bound(self, seed: Floats | None) -> None:
        item, latest = self.item, self.tries[0]
        demand = item.earnings.demand
        blender = Blender(self._pressing(), demand.shape[:2], self.highest_shadow)
        while len(self.tries) < len(self.future):
            gain = float(self.gain[item.weeks, latest.rungs].sum())
            blend = blender.add(gain, demand[:, item.weeks, latest.rungs])
            if self._tightest().level - blend <= settings.OPTIMAL_GAP * abs(gain):
                break
            latest = self.try_shadow(blender.shadows(item.pools.unsold) if seed is None else seed)
            seed = None

    def _pressing(self) -> dict[int, Supply]:
        """The supplies by position, those that the first path misses by most coming first."""
        item = self.item
        supplies = dict(enumerate(item.supplies))
        if len(supplies) == 1:
            return supplies
        demands = item.earnings.demand[:, item.weeks, self.tries[0].rungs].tolist()
        order = sorted(supplies, key=lambda at: -sell(supplies[at], demands[at]).miss)
        return {at: supplies[at] for at in order}

    def _close_gap(self, choice: Choice, widths: tuple[int, ...]) -> tuple[Choice, float]:
        item, tightest = self.item, self._tightest()
        order = np.argsort([one.level for one in self.tries], kind="stable")
        guides = Guides(self.future, self.rates, order, tightest.reward)
        earnings, ceiling = item.earnings._replace(gain=self.gain), tightest.level
        for width in widths:
            floor = choice.score + settings.OPTIMAL_GAP / 2 * abs(choice.value)
            beam = new_beam(width, guides)
            rungs, bound = search_beam(item.graph, earnings, item.pools, guides, beam, floor)
            if rungs[0] >= 0:
                choice = max(choice, item.judge(rungs, self.gain), key=lambda one: one.score)
            ceiling = min(ceiling, max(bound, choice.score))
            if _closed(choice, ceiling):
                break
        return choice, ceiling


def _closed(choice: Choice, ceiling: float) -> bool:
    return ceiling - choice.score <= settings.OPTIMAL_GAP * abs(choice.value)
