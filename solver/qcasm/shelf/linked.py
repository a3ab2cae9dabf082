"""The best prices of linked items on their grids.

Each round searches every item alone under the charges, which gives a bound, and then raises the
charges of the links that broke (a subgradient step). Plans come from settling the items one by one,
each within what the earlier ones left and charged for what it takes from the later ones, and then
letting each item answer its neighbours until none gains.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.shelf import settings
from qcasm.shelf.charges import ApartCharge, Charge, LinkCharge
from qcasm.shelf.graph import inside
from qcasm.shelf.narrowing import Box, Narrower
from qcasm.shelf.outcome import Path
from qcasm.shelf.single import Bound, Choice, Found, ItemSearch

_NARROW = settings.BEAM_WIDTHS[:1]
_WIDE = settings.BEAM_WIDTHS[:2]


class Searched(NamedTuple):
    paths: list[Path] | None
    """None if no plan was found."""
    bounds: list[Bound]
    """These hold for plans on the grids."""
    shadows: list[Floats]


class GroupSearch:
    def __init__(self, narrower: Narrower, box: Box, items: list[ItemSearch]) -> None:
        self.narrower, self.box, self.items = narrower, box, items
        group = narrower.group
        self.charges: list[Charge] = [LinkCharge(*entry, items) for entry in group.links]
        self.charges += [ApartCharge(pair, items) for pair in group.apart]
        self.touching: list[list[Charge]] = [[] for _ in items]
        for charge in self.charges:
            for end in charge.ends:
                self.touching[end].append(charge)
        self.best: list[Choice] = []
        self.alone: list[Found] = []
        self.ceiling = np.inf

    def run(self, known: list[Path] | None, rounds: int) -> Searched | None:
        """Improve on a known plan, if any. None says that some item has no path on its grid."""
        for at, item in enumerate(self.items):
            found = item.solve(self._mask(at, self.box) if self.charges else None)
            if found is None:
                return None
            self.alone.append(found)
        levels, rates = zip(*(found.bound for found in self.alone), strict=True)
        self.ceiling = sum(found.ceiling for found in self.alone)
        if not any(strain.max() > 0 for strain in self._strains()):
            self.best = [found.choice for found in self.alone]
            rounds = 0
        if known:
            pairs = zip(self.items, known, strict=True)
            plan = [item.judge(item.rungs(path)) for item, path in pairs]
            self._offer(self._answer(plan) if rounds else plan)
        self._charge(rounds)
        paths = [self.items[at].path(choice.rungs) for at, choice in enumerate(self.best)]
        bounds = [Bound(sum(levels), max(rates)), Bound(self.ceiling, self.items[0].weight)]
        return Searched(paths or None, bounds, [found.shadow for found in self.alone])

    def _charge(self, rounds: int) -> None:
        pace, order = 1.0, self._order()
        level = self.ceiling
        for turn in range(rounds):
            if turn % 2 == 0:
                plan = self._settle(order if turn % 4 else order[::-1])
                if plan:
                    self._offer(self._answer(plan))
            if self._closed():
                return
            moved = self._step(pace * self._distance(level))
            if not moved:
                return
            level = self._search_alone(moved)
            pace *= 1.0 if level < self.ceiling else 0.8
            self.ceiling = min(self.ceiling, level)

    def _distance(self, level: float) -> float:
        """A guess at how far the bound can still fall, which sets the length of a step."""
        size = sum(abs(found.choice.value) for found in self.alone)
        return min(level - _score(self.best), 0.05 * size) or 1e-9

    def _step(self, length: float) -> set[int]:
        """Move the charges along their strains. Returns the items whose bonus changed."""
        strains = [
            strain * ((strain > 0) | (charge.rates > 0))
            for charge, strain in zip(self.charges, self._strains(), strict=True)
        ]
        norm = sum(np.count_nonzero(strain) for strain in strains)
        moved: set[int] = set()
        for charge, strain in zip(self.charges, strains, strict=True):
            if strain.any():
                charge.rates = np.maximum(charge.rates + length / norm * strain, 0.0)
                moved.update(charge.ends)
        return moved

    def _search_alone(self, moved: Iterable[int]) -> float:
        for at in moved:
            bonus = self._mask(at, self.box) + sum(one.bonus(at) for one in self.touching[at])
            self.alone[at] = self._solve(at, bonus, _NARROW) or self.alone[at]
        credit = sum(charge.credit() for charge in self.charges)
        return credit + sum(found.ceiling for found in self.alone)

    def _settle(self, order: list[int]) -> list[Choice] | None:
        box = self.box.copy()
        settled: dict[int, Ints] = {}
        for at in order:
            bonus = self._mask(at, box)
            for charge in self.touching[at]:
                other = settled.get(sum(charge.ends) - at)
                if other is None:
                    bonus += charge.bonus(at)
                else:
                    bonus[charge.forbidden(at, other)] = -np.inf
            found = self._solve(at, bonus, _NARROW)
            if found is None:
                return None
            settled[at] = found.choice.rungs
            box.pin(at, self.items[at].path(settled[at]))
            if not self.narrower.narrow(box, [at]):
                return None
        return [item.judge(settled[at]) for at, item in enumerate(self.items)]

    def _answer(self, plan: list[Choice]) -> list[Choice]:
        """Let each item take its best path among its neighbours', while that gains."""
        waiting = set(range(len(plan)))
        for _ in range(settings.ANSWER_ROUNDS):
            for at in sorted(waiting):
                waiting.discard(at)
                bonus = np.zeros_like(self.items[at].earnings.gain)
                for charge in self.touching[at]:
                    bonus[charge.forbidden(at, plan[sum(charge.ends) - at].rungs)] = -np.inf
                found = self._solve(at, bonus, _WIDE)
                if found and found.choice.score > plan[at].score:
                    plan[at] = found.choice
                    waiting.update(sum(charge.ends) - at for charge in self.touching[at])
        return plan

    def _solve(self, at: int, bonus: Floats, widths: tuple[int, ...]) -> Found | None:
        return self.items[at].solve(bonus, self.alone[at].shadow, widths)

    def _mask(self, at: int, box: Box) -> Floats:
        """A bonus that forbids an item's rungs outside the box."""
        item = self.items[at]
        mask = np.where(inside(item.grid, list(zip(*box.of(at), strict=True))), 0.0, -np.inf)
        mask[: item.terms.start] = 0.0
        return mask

    def _strains(self) -> list[Floats]:
        return [
            charge.strain(*(self.alone[end].choice.rungs for end in charge.ends))
            for charge in self.charges
        ]

    def _order(self) -> list[int]:
        """The items, each after one of its neighbours where it can be."""
        order: dict[int, None] = {}
        waiting = list(range(len(self.items)))[::-1]
        while waiting:
            at = waiting.pop()
            if at not in order:
                order[at] = None
                waiting += [sum(charge.ends) - at for charge in self.touching[at]]
        return list(order)

    def _offer(self, plan: list[Choice]) -> None:
        if _score(plan) > _score(self.best):
            self.best = plan

    def _closed(self) -> bool:
        size = abs(sum(choice.value for choice in self.best))
        return self.ceiling - _score(self.best) <= settings.GROUP_GAP * size


def _score(plan: list[Choice]) -> float:
    return sum(choice.score for choice in plan) if plan else -np.inf
