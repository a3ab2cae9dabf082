"""Settle whether linked items have any allowed prices, by splitting on a limit that breaks.

Each item's range is cut, week by week, to the prices that some path of its own takes, and links
carry each cut to the other items. The ceilings then obey every link, so every item takes its
highest path. If a link still breaks, the lower item's range in that week is cut in two. If two
promotions meet, one or the other is banned. Nothing here loses a plan, so running out of nodes to
try is a proof.
"""

from typing import NamedTuple

import numpy as np

from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.model.terms import CheckedProblem
from qcasm.shelf.paths.graph import inside
from qcasm.shelf.paths.passes import best_path, mark_usable
from qcasm.shelf.settings import BRANCH_PATHS, BRANCH_PATHS_AN_ITEM
from qcasm.shelf.stock.item_search import ItemSearch
from qcasm.status import Status


class _Node(NamedTuple):
    box: Box
    bans: frozenset[tuple[int, int]]
    """Items and weeks that may not be promoted."""
    paths: list[Path]
    changed: list[int]
    """The items whose ranges or bans differ from those that `paths` were found under."""


def any_plan(narrower: Narrower, box: Box, items: list[ItemSearch]) -> list[Path] | Status:
    """A plan on the items' grids, or the reason for having none."""
    waiting = [_Node(box.copy(), frozenset(), [[] for _ in items], list(range(len(items))))]
    budget = BRANCH_PATHS + BRANCH_PATHS_AN_ITEM * len(items)
    while waiting:
        node = waiting.pop()
        unfit = set(node.changed)
        possible = narrower.narrow(node.box, node.changed, unfit)
        while possible and unfit:
            budget -= len(unfit)
            if budget < 0:
                return Status.ITERATION_LIMIT
            fitted, unfit = sorted(unfit), set()
            possible = all(_fit(node, at, items[at]) for at in fitted)
            possible = possible and narrower.narrow(node.box, fitted, unfit)
        if possible:
            children = _split(narrower.problem, node)
            if not children:
                return node.paths
            waiting += children
    return Status.INFEASIBLE


def tighten(narrower: Narrower, box: Box, items: list[ItemSearch]) -> bool:
    """Cut the box in place as the first node of `any_plan` does. False proves it empty."""
    node = _Node(box, frozenset(), [[] for _ in items], [])
    unfit = set(range(len(items)))
    for _ in range(BRANCH_PATHS_AN_ITEM):
        fitted, unfit = sorted(unfit), set()
        if not all(_fit(node, at, items[at]) for at in fitted):
            return False
        if not narrower.narrow(box, fitted, unfit):
            return False
    return True


def _fit(node: _Node, at: int, item: ItemSearch) -> bool:
    """Find the item's highest path, and cut its range to what its paths take. False if none."""
    allowed = item.within(*node.box.of(at))
    if banned := [week for owner, week in node.bans if owner == at]:
        allowed[banned] &= ~inside(item.grid, item.terms.promotion)[banned]
    reward = np.where(allowed, item.grid / item.terms.scale, -np.inf)
    future, rungs = np.empty(item.shape), np.empty_like(item.weeks)
    if best_path(item.graph, reward, future, rungs) == -np.inf:
        return False
    node.paths[at] = item.path(rungs)
    usable = np.zeros_like(allowed)
    mark_usable(item.graph, reward, future, usable)
    lowest, highest = usable.argmax(axis=1), -1 - usable[:, ::-1].argmax(axis=1)
    node.box.put(at, item.path(lowest), item.path(highest))
    return True


def _split(problem: CheckedProblem, node: _Node) -> list[_Node]:
    """The two halves of the node at the first limit that its paths break, if they break any."""
    paths = node.paths
    for pair in problem.apart:
        for week in range(problem.weeks):
            if all(problem.items[end].promotes(week, paths[end][week]) for end in pair):
                return [
                    _Node(node.box.copy(), node.bans | {(end, week)}, paths.copy(), [end])
                    for end in pair
                ]
    for link, weeks in problem.links:
        n, d = link.ratio.numerator, link.ratio.denominator
        for week in weeks:
            most, price = (paths[link.above][week] - link.by) * d // n, paths[link.below][week]
            if price > most:
                lower, upper, at = (
                    node.box.copy(),
                    node.box.copy(),
                    link.below * problem.weeks + week,
                )
                lower.high[at] = (most + price) // 2
                upper.low[at] = lower.high[at] + 1
                return [_Node(box, node.bans, paths.copy(), [link.below]) for box in (upper, lower)]
    return []
