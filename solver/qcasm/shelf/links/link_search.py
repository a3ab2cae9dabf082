"""The best prices of linked items on their grids.

Each round searches every item alone under the charges, which gives a bound, and then raises the
charges of the links that broke (a subgradient step). Plans come from settling the items one by one,
each within what the earlier ones left and charged for what it takes from the later ones, and then
letting each item answer its neighbours until none gains. The first plans follow the continuous one,
and later ones also combine the paths of all rounds so far.

Paths from different rounds often fit each other better than those of any one round. Where the links
form a tree, dynamic programming from the leaves finds the best combination exactly. A link that
closes a circle is only checked afterwards.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.shelf import settings
from qcasm.shelf.links.charges import ApartCharge, Charge, LinkCharge
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.stock.item_search import BestPath, Bound, Choice, ItemSearch

_NARROW = settings.BEAM_WIDTHS[:1]
_WIDE = settings.BEAM_WIDTHS[:2]

# A step keeps half of the last one's direction, and its pace follows whether the bound fell.
_MOMENTUM, _FASTER, _SLOWER = 0.5, 1.1, 0.75
# As a share of the objective.
_LONGEST_STEP = 0.02


class Guide(NamedTuple):
    """What the continuous plan says."""

    paths: Sequence[Path] = ()
    """Rungs near its prices, which need not make an allowed plan."""
    bound: float = np.inf


class Searched(NamedTuple):
    paths: list[Path]
    """Empty if no plan was found."""
    bounds: list[Bound]
    """These hold for plans on the grids."""
    shadows: list[Floats]
    """For each item, (series with stock, week)."""


class LinkSearch:
    def __init__(self, narrower: Narrower, box: Box, items: list[ItemSearch]) -> None:
        self.narrower, self.box, self.items = narrower, box, items
        problem = narrower.problem
        self.charges: list[Charge] = [LinkCharge(*entry, items) for entry in problem.links]
        self.charges += [ApartCharge(pair, items) for pair in problem.apart]
        self.touching: list[list[Charge]] = [[] for _ in items]
        for charge in self.charges:
            for end in charge.ends:
                self.touching[end].append(charge)
        self.masks = [self._mask(at, box) for at in range(len(items) if self.charges else 0)]
        self.candidates = Candidates(items, self.touching)
        self.best: list[Choice] = []
        self.alone: list[BestPath] = []
        self.answers: dict[object, BestPath | None] = {}
        self.heading: list[Floats] = []
        self.ceiling = self.proven = np.inf

    def run(self, known: list[Path] | None, rounds: int, guide: Guide) -> Searched | None:
        """Improve on a known plan, if any. None says that some item has no path on its grid."""
        for at, item in enumerate(self.items):
            lone = len(self.items) == 1 and len(item.supplies) == 1
            widths = settings.LONE_BEAM_WIDTHS if lone else settings.BEAM_WIDTHS
            found = item.solve(self.masks[at] if self.charges else None, widths=widths)
            if found is None:
                return None
            self.alone.append(found)
        levels, rates = zip(*(found.bound for found in self.alone), strict=True)
        self.ceiling = sum(found.ceiling for found in self.alone)
        if not any(strain.max() > 0 for strain in self._strains()):
            self.best = [found.choice for found in self.alone]
            rounds = 0
        if known:
            rungs = map(ItemSearch.rungs, self.items, known)
            plan = [self.candidates.add(at, own) for at, own in enumerate(rungs)]
            self._offer(self._answer(plan) if rounds else plan)
        self.proven = guide.bound
        if rounds and guide.paths:
            self._follow(guide.paths)
        self._charge(rounds)
        paths = [self.items[at].path(choice.rungs) for at, choice in enumerate(self.best)]
        bounds = [Bound(sum(levels), max(rates)), Bound(self.ceiling, self.items[0].weight)]
        return Searched(paths, bounds, [found.shadow for found in self.alone])

    def _follow(self, paths: Sequence[Path]) -> None:
        """Settle the items from each end, leaving the later ones room for these prices."""
        pairs = zip(self.items, paths, strict=True)
        near = [np.minimum(item.rungs(path), len(item.grid) - 1) for item, path in pairs]
        for turn in range(2):
            if self._closed(settings.LINK_GAP):
                return
            if plan := self._settle(self._order(self._leader(turn)), near):
                self._offer(self._answer(plan))

    def _charge(self, rounds: int) -> None:
        pace, order = 1.0, self._order(0)
        level = self.ceiling
        long = rounds == settings.LINK_ROUNDS and len(self.items) <= settings.LONG_ITEMS
        for turn in range(settings.LONG_ROUNDS if long else rounds):
            gap = settings.LINK_GAP if turn < settings.EAGER_ROUNDS else settings.WIDE_GAP
            if turn % 2 == 0 and not self._closed(gap):
                if plan := self._settle(self._order(self._leader(turn // 2))):
                    self._offer(self._answer(plan))
                plan = self.candidates.combine(order) if self.best else None
                if plan and _score(plan) > _score(self.best):
                    self._offer(self._answer(plan))
            if self._closed(gap):
                return
            moved = self._step(pace * self._distance(level))
            if not moved:
                return
            level, last = self._search_alone(moved), level
            pace *= _FASTER if level < last else _SLOWER
            self.ceiling = min(self.ceiling, level)

    def _leader(self, turn: int) -> int:
        """Who settles first: the last item, the first, and then each of the others."""
        return (turn - 1) % len(self.items)

    def _distance(self, level: float) -> float:
        """A guess at how far the bound can still fall, which sets the length of a step."""
        return min(level - _score(self.best), _LONGEST_STEP * self._size()) or 1e-9

    def _size(self) -> float:
        return sum(abs(found.choice.value) for found in self.alone)

    def _step(self, length: float) -> set[int]:
        """Move the charges along their strains. Returns the items whose bonus changed."""
        strains = self._strains()
        if self.heading:
            strains = [
                new + _MOMENTUM * old for new, old in zip(strains, self.heading, strict=True)
            ]
        self.heading = strains = [
            strain * ((strain > 0) | (charge.rates > 0))
            for charge, strain in zip(self.charges, strains, strict=True)
        ]
        norm = sum(np.square(strain).sum() for strain in strains)
        moved: set[int] = set()
        for charge, strain in zip(self.charges, strains, strict=True):
            if strain.any():
                charge.rates = np.maximum(charge.rates + length / norm * strain, 0.0)
                moved.update(charge.ends)
        return moved

    def _search_alone(self, moved: Iterable[int]) -> float:
        for at in moved:
            bonus = self.masks[at] + sum(one.bonus(at) for one in self.touching[at])
            self.alone[at] = self._solve(at, bonus, _NARROW) or self.alone[at]
        credit = sum(charge.credit() for charge in self.charges)
        return credit + sum(found.ceiling for found in self.alone)

    def _settle(self, order: list[int], near: Sequence[Ints] = ()) -> list[Choice] | None:
        box = self.box.copy()
        settled: dict[int, Ints] = {}
        for at in order:
            bonus = self._mask(at, box)
            for charge in self.touching[at]:
                other = sum(charge.ends) - at
                if other in settled:
                    bonus[charge.forbidden(at, settled[other])] = -np.inf
                elif near:
                    bonus[charge.forbidden(at, near[other])] -= self._size()
                else:
                    bonus += charge.bonus(at)
            found = self._solve(at, bonus, _NARROW)
            if found is None:
                return None
            settled[at] = found.choice.rungs
            path = self.items[at].path(settled[at])
            box.put(at, path, path)
            if not self.narrower.narrow(box, [at]):
                return None
        return [self.candidates.add(at, settled[at]) for at in range(len(self.items))]

    def _answer(self, plan: list[Choice]) -> list[Choice]:
        """Let each item take its best path among its neighbours', while that gains."""
        waiting = set(range(len(plan)))
        for _ in range(settings.ANSWER_ROUNDS):
            for at in sorted(waiting):
                waiting.discard(at)
                found = self._best_beside(at, plan)
                if found and found.choice.score > plan[at].score:
                    plan[at] = found.choice
                    waiting.update(sum(charge.ends) - at for charge in self.touching[at])
        return plan

    def _best_beside(self, at: int, plan: list[Choice]) -> BestPath | None:
        """The item's best path among its neighbours' paths. Rounds often ask this again."""
        others = [(charge, plan[sum(charge.ends) - at].rungs) for charge in self.touching[at]]
        question = (at, *(rungs.tobytes() for _, rungs in others))
        if question not in self.answers:
            bonus = np.zeros_like(self.items[at].earnings.gain)
            for charge, rungs in others:
                bonus[charge.forbidden(at, rungs)] = -np.inf
            self.answers[question] = self._solve(at, bonus, _WIDE)
        return self.answers[question]

    def _solve(self, at: int, bonus: Floats, widths: tuple[int, ...]) -> BestPath | None:
        found = self.items[at].solve(bonus, self.alone[at].shadow, widths)
        if found:
            self.candidates.add(at, found.choice.rungs)
        return found

    def _mask(self, at: int, box: Box) -> Floats:
        """A bonus that forbids an item's rungs outside the box."""
        return np.where(self.items[at].within(*box.of(at)), 0.0, -np.inf)

    def _strains(self) -> list[Floats]:
        return [
            charge.strain(*(self.alone[end].choice.rungs for end in charge.ends))
            for charge in self.charges
        ]

    def _order(self, first: int) -> list[int]:
        """The items, each after one of its neighbours where it can be."""
        order: dict[int, None] = {}
        waiting = [*reversed(range(len(self.items))), first]
        while waiting:
            at = waiting.pop()
            if at not in order:
                order[at] = None
                waiting += [sum(charge.ends) - at for charge in self.touching[at]]
        return list(order)

    def _offer(self, plan: list[Choice]) -> None:
        if _score(plan) > _score(self.best):
            self.best = plan

    def _closed(self, gap: float) -> bool:
        size = abs(sum(choice.value for choice in self.best))
        return min(self.ceiling, self.proven) - _score(self.best) <= gap * size


def _score(plan: list[Choice]) -> float:
    return sum(choice.score for choice in plan) if plan else -np.inf


class Candidates:
    def __init__(self, items: list[ItemSearch], touching: list[list[Charge]]) -> None:
        self._items, self._touching = items, touching
        self._seen: list[dict[bytes, Choice]] = [{} for _ in items]

    def add(self, item: int, rungs: Ints) -> Choice:
        """Keep a path. Returns it as judged without any bonus."""
        key = rungs.tobytes()
        if key not in self._seen[item]:
            self._seen[item][key] = self._items[item].judge(rungs)
        return self._seen[item][key]

    def combine(self, order: list[int]) -> list[Choice] | None:
        """In `order`, each item's parent is its latest neighbour before it."""
        choices = [list(seen.values()) for seen in self._seen]
        rungs = [np.array([choice.rungs for choice in own]) for own in choices]
        scores = [np.array([choice.score for choice in own]) for own in choices]
        place = {item: at for at, item in enumerate(order)}
        answers: dict[int, tuple[int, Ints]] = {}
        for item in reversed(order):
            neighbours = (sum(charge.ends) - item for charge in self._touching[item])
            if earlier := [other for other in neighbours if place[other] < place[item]]:
                parent = max(earlier, key=place.__getitem__)
                table = self._beside(item, parent, rungs, scores[item])
                answers[item] = parent, table.argmax(axis=1)
                scores[parent] += table.max(axis=1)
        picked: dict[int, int] = {}
        for item in order:
            if item in answers:
                parent, answer = answers[item]
                picked[item] = answer[picked[parent]]
            else:
                picked[item] = int(scores[item].argmax())
        plan = [own[picked[item]] for item, own in enumerate(choices)]
        charges = {charge for own in self._touching for charge in own}
        fits = not any(one.clash(*(plan[end].rungs for end in one.ends)) for one in charges)
        return plan if fits else None

    def _beside(self, item: int, parent: int, rungs: list[Ints], scores: Floats) -> Floats:
        """(parent's path, item's path): the item's score, or -inf where the two clash."""
        grids = {parent: rungs[parent][:, None], item: rungs[item][None]}
        table = np.tile(scores, (len(rungs[parent]), 1))
        for charge in self._touching[item]:
            if parent in charge.ends:
                table[charge.clash(*(grids[end] for end in charge.ends))] = -np.inf
        return table
