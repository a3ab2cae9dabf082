"""The best path of one item whose stock may run out early, by trying every allowed path.

A markdown has a few prices and never rises, so its paths are few. Each carries its own stock, and
sells no more than that. The best misses its targets by least, and among those earns most. Where
the paths grow too many, only the best of those that hold nearly the same stock goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.terms import ItemTerms
from qcasm.shelf.paths.graph import Graph, build_graph, earnings_of
from qcasm.shelf.paths.states import states_of
from qcasm.shelf.settings import CLEARANCE_PATHS, STOCK_NOISE


class _Ends(NamedTuple):
    """The ends of the paths so far."""

    parent: Ints
    state: Ints
    rung: Ints
    value: Floats
    excess: Floats
    stock: Floats
    """(path, series with stock)"""


def best_clearance(terms: ItemTerms, grid: Ints) -> tuple[Path, bool] | None:
    """The prices, and whether every path was tried. None if no path is allowed."""
    graph, earnings = build_graph(terms, states_of(terms), grid), earnings_of(terms, grid)
    supplies = [seller.supply for seller in terms.responsive if seller.supply]
    arrivals, salvage = np.zeros((2, terms.weeks, len(supplies)))
    caps = np.full(arrivals.shape, math.inf)
    for at, supply in enumerate(supplies):
        arrivals[: supply.weeks, at], caps[: supply.weeks, at] = supply.arrivals, supply.caps
        salvage[supply.weeks - 1, at] = supply.salvage
    caps += STOCK_NOISE * arrivals.sum(axis=0)

    first, nothing = np.zeros(1, np.int64), np.zeros(1)
    ends = _Ends(first, first, first + graph.origin, nothing, nothing, 0 * arrivals[:1])
    trail, whole = [], True
    for week in range(terms.weeks):
        parent, state, rung = _moves(graph, week, ends)
        if not len(parent):
            return None
        left = ends.stock[parent] + arrivals[week] - earnings.demand[:, week, rung].T
        lost = (earnings.margin[:, week, rung].T * np.minimum(left, 0)).sum(axis=1)
        stock = np.maximum(left, 0)
        value = ends.value[parent] + earnings.gain[week, rung] + lost
        value += (stock * salvage[week]).sum(axis=1)
        excess = ends.excess[parent] + np.maximum(stock - caps[week], 0).sum(axis=1)
        ends = _Ends(parent, state, rung, value, excess, stock)
        if len(parent) > CLEARANCE_PATHS:
            ends, whole = _thinned(ends, len(grid)), False
        trail.append((ends.parent, ends.rung))
    at, path = np.lexsort((-ends.value, ends.excess.round(9)))[0], []
    for parent, rung in reversed(trail):
        path.append(int(grid[rung[at]]))
        at = parent[at]
    return terms.lead + path[::-1][terms.start :], whole


def _moves(graph: Graph, week: int, ends: _Ends) -> tuple[Ints, Ints, Ints]:
    """Each way to go on: the path that it continues, and its new state and rung."""
    target = graph.after[week, ends.state]
    first, stop = graph.reach[graph.step[week]][:, :, ends.rung].transpose(1, 2, 0)[..., None]
    rungs = np.arange(graph.rung_kind.shape[1])
    fits = graph.state_kind[week, target][..., None] & graph.rung_kind[week] > 0
    parent, move, rung = np.nonzero(
        fits & (target >= 0)[..., None] & (first <= rungs) & (rungs < stop)
    )
    return parent, target[parent, move], rung


def _thinned(ends: _Ends, rungs: int) -> _Ends:
    nodes, node = np.unique(ends.state * rungs + ends.rung, return_inverse=True)
    levels, stock = max(CLEARANCE_PATHS // len(nodes), 2), ends.stock.sum(axis=1)
    cell = node * (levels + 1) + np.ceil(levels * stock / max(stock.max(), 1e-300))
    order = np.lexsort((-ends.value, ends.excess, cell))
    kept = order[np.diff(cell[order], prepend=-1) > 0]
    return _Ends(*(column[kept] for column in ends))
