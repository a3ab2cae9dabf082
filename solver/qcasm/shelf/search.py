"""Search a problem on its whole ladders, or from coarse to fine where they have too many rungs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from qcasm.arrays import Floats, Ints
from qcasm.shelf import settings
from qcasm.shelf.links.branches import any_plan, tighten
from qcasm.shelf.links.link_search import Guide, LinkSearch, Searched
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.model.terms import ItemTerms
from qcasm.shelf.paths.grid import Rungs
from qcasm.shelf.paths.states import states_of
from qcasm.shelf.stock.item_search import Bound, ItemSearch
from qcasm.status import Status


class LadderSearch:
    def __init__(self, narrower: Narrower, box: Box) -> None:
        self.narrower, self.box = narrower, box
        self.terms = narrower.problem.items
        self.states = [states_of(terms) for terms in self.terms]
        self.rungs = [Rungs(terms, *box.of(at)) for at, terms in enumerate(self.terms)]
        self.nodes = [s.kind.size * r.count for s, r in zip(self.states, self.rungs, strict=True)]
        self.fine = [self._is_fine(at) for at in range(len(self.terms))]
        top = max(*box.high, 1) / self.terms[0].scale
        sellers = (seller for terms in self.terms for seller in terms.sellers)
        stakes = max((top * one.weight + abs(one.cost)).max() for one in sellers)
        self.weight = settings.MISS_WEIGHT * float(stakes or top)

    def best(
        self, known: list[Path] | None, hints: list[Path], bound: float = math.inf
    ) -> Searched | Status:
        """The best plan found, no worse than a known one. Samples take in the rungs of `hints`."""
        guide = Guide(hints if all(hints) else (), bound)
        if any(self.fine) and all(hints):
            known = self._around(guide, known)
        searched = self._on(self._first_grids(known or hints), known, settings.LINK_ROUNDS, guide)
        if searched is None and not any(self.fine):
            return Status.INFEASIBLE
        if searched is None or not searched.paths:
            found = self.any()
            return found if isinstance(found, Status) else self.best(found, hints, bound)
        return self._refine(searched) if any(self.fine) else searched

    def any(self) -> list[Path] | Status:
        """Some allowed plan, whatever the demand, or the reason for having none."""
        blind = [without_demand(terms) for terms in self.terms]
        if any(self.fine):
            grids = self._first_grids([[] for _ in blind])
            found = any_plan(self.narrower, self.box, self._items(blind, grids))
            if not isinstance(found, Status):
                return found
        if max(self.nodes) > settings.LARGEST_PASS:
            return Status.ITERATION_LIMIT
        grids = [rungs.whole() for rungs in self.rungs]
        return any_plan(self.narrower, self.box, self._items(blind, grids))

    def tighten(self) -> bool:
        """Cut the box to what paths take, where whole ladders are cheap. False proves it empty."""
        if any(self.fine):
            return True
        grids = [rungs.whole() for rungs in self.rungs]
        return tighten(self.narrower, self.box, self._items(self.terms, grids))

    def whole_bound(self, shadows: list[Floats]) -> Bound | None:
        """A bound from one path for each item on its whole ladder, without the links."""
        if max(self.nodes) > settings.LARGEST_PASS // 4:
            return None
        items = self._items(self.terms, [rungs.whole() for rungs in self.rungs])
        bounds = [item.bound_at(shadow) for item, shadow in zip(items, shadows, strict=True)]
        return Bound(sum(bound.level for bound in bounds), max(bound.rate for bound in bounds))

    def _is_fine(self, at: int) -> bool:
        terms = self.terms[at]
        one_pass = len(self.terms) == 1 and not any(one.supply for one in terms.responsive)
        if one_pass and self.nodes[at] <= settings.CHEAP_PASS:
            return False
        return self.rungs[at].count > settings.WHOLE_LADDER or (
            self.nodes[at] > settings.LARGEST_PASS and self.rungs[at].count > settings.SAMPLE_RUNGS
        )

    def _first_grids(self, hints: list[Path]) -> list[Ints]:
        return [
            rungs.sample(hint) if fine else rungs.whole()
            for rungs, fine, hint in zip(self.rungs, self.fine, hints, strict=True)
        ]

    def _around(self, guide: Guide, known: list[Path] | None) -> list[Path] | None:
        """The best plan on the rungs next to the guide's. A coarse sample may hide its worth."""
        both = zip(guide.paths, known or guide.paths, strict=True)
        grids = [rungs.near(a + b, 1) for rungs, (a, b) in zip(self.rungs, both, strict=True)]
        searched = self._on(grids, known, settings.LINK_ROUNDS // 4, guide)
        return (searched and searched.paths) or known

    def _refine(self, result: Searched) -> Searched:
        paths, shadows = result.paths, result.shadows
        looks = [r.strides() if fine else () for r, fine in zip(self.rungs, self.fine, strict=True)]
        for strides in zip_longest(*looks, fillvalue=1):
            grids = [r.near(p, s) for r, p, s in zip(self.rungs, paths, strides, strict=True)]
            closer = self._on(grids, paths, settings.LINK_ROUNDS // 4, Guide())
            if closer and closer.paths:
                paths = closer.paths
        return Searched(paths, [], shadows)

    def _on(
        self, grids: list[Ints], known: list[Path] | None, rounds: int, guide: Guide
    ) -> Searched | None:
        items = self._items(self.terms, grids)
        return LinkSearch(self.narrower, self.box, items).run(known, rounds, guide)

    def _items(self, items: Sequence[ItemTerms], grids: list[Ints]) -> list[ItemSearch]:
        return [
            ItemSearch(terms, states, grid, self.weight)
            for terms, states, grid in zip(items, self.states, grids, strict=True)
        ]


def without_demand(terms: ItemTerms, pull: float = 1.0) -> ItemTerms:
    """The item as if its curves were flat, and drawn to today's price by `pull`."""
    sellers = tuple(replace(seller, responds=False) for seller in terms.sellers)
    return replace(terms, sellers=sellers, pull=pull)
