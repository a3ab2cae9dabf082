"""Settle whether linked items have any allowed prices, by splitting on a limit that breaks.

Every item takes its own path inside a box. If a link breaks, the lower item's range in that week
is cut in two, and narrowing carries each half to the other items. If two promotions meet, one or
the other is banned. Neither split loses a plan, so running out of nodes to try is a proof.

Mostly none is needed: the items take paths in turn, and one that gets stuck goes first next time.
"""

from typing import NamedTuple

import numpy as np

from qcasm.shelf.graph import inside
from qcasm.shelf.narrowing import Box, Narrower
from qcasm.shelf.outcome import Path
from qcasm.shelf.settings import BRANCH_NODES, TURN_ORDERS
from qcasm.shelf.single import ItemSearch
from qcasm.shelf.terms import Group
from qcasm.status import Status


class _Node(NamedTuple):
    box: Box
    bans: frozenset[tuple[int, int]]
    """Items and weeks that may not be promoted."""
    paths: list[Path]
    """The parent's paths. Those that still fit need no new search."""
    changed: list[int]


def any_plan(narrower: Narrower, box: Box, items: list[ItemSearch]) -> list[Path] | Status:
    """A plan on the items' grids, or the reason for having none."""
    order = list(range(len(items)))
    for _ in range(min(len(items), TURN_ORDERS) if narrower.group.links else 0):
        paths = _in_turn(narrower, box.copy(), items, order)
        stuck = next((at for at in order if not paths[at]), None)
        if stuck is None and not _split(narrower.group, _Node(box, frozenset(), paths, [])):
            return paths
        if stuck in (None, order[0]):
            break
        order.sort(key=lambda at: at != stuck)
    waiting = [_Node(box, frozenset(), [[] for _ in items], [])]
    for _ in range(BRANCH_NODES):
        if not waiting:
            return Status.INFEASIBLE
        node = waiting.pop()
        found = _paths(items, node) if narrower.narrow(node.box, node.changed) else None
        if found is not None:
            children = _split(narrower.group, node._replace(paths=found))
            if not children:
                return found
            waiting += children
    return Status.ITERATION_LIMIT


def _in_turn(narrower: Narrower, box: Box, items: list[ItemSearch], order: list[int]) -> list[Path]:
    """Each item takes a path in what the earlier ones leave, up to the first that cannot."""
    paths: list[Path] = [[] for _ in items]
    for at in order:
        if not (path := _path(items[at], list(zip(*box.of(at), strict=True)), [])):
            break
        box.pin(at, path)
        if not narrower.narrow(box, [at]):
            break
        paths[at] = path
    return paths


def _paths(items: list[ItemSearch], node: _Node) -> list[Path] | None:
    paths = node.paths.copy()
    for at, item in enumerate(items):
        spans = list(zip(*node.box.of(at), strict=True))
        banned = [week for owner, week in node.bans if owner == at]
        if paths[at] and _fits(item, paths[at], spans, banned):
            continue
        if not (path := _path(item, spans, banned)):
            return None
        paths[at] = path
    return paths


def _path(item: ItemSearch, spans: list[tuple[int, int]], banned: list[int]) -> Path | None:
    allowed = inside(item.grid, spans)
    allowed[: item.terms.start] = True
    if banned:
        allowed[banned] &= ~inside(item.grid, item.terms.promotion)[banned]
    found = item.solve(np.where(allowed, 0.0, -np.inf))
    return found and item.path(found.choice.rungs)


def _fits(item: ItemSearch, path: Path, spans: list[tuple[int, int]], banned: list[int]) -> bool:
    within = all(low <= price <= high for price, (low, high) in zip(path, spans, strict=True))
    return within and not any(item.terms.promotes(week, path[week]) for week in banned)


def _split(group: Group, node: _Node) -> list[_Node]:
    """The two halves of the node at the first limit that its paths break, if they break any."""
    paths = node.paths
    for pair in group.apart:
        for week in range(group.weeks):
            if all(group.items[end].promotes(week, paths[end][week]) for end in pair):
                return [
                    _Node(node.box.copy(), node.bans | {(end, week)}, paths, []) for end in pair
                ]
    for link, weeks in group.links:
        n, d = link.ratio.numerator, link.ratio.denominator
        for week in weeks:
            most, price = (paths[link.above][week] - link.by) * d // n, paths[link.below][week]
            if price > most:
                lower, upper, at = node.box.copy(), node.box.copy(), link.below * group.weeks + week
                lower.high[at] = (most + price) // 2
                upper.low[at] = lower.high[at] + 1
                return [_Node(half, node.bans, paths, [link.below]) for half in (upper, lower)]
    return []
