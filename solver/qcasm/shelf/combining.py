"""The best plan that can be put together from the paths that linked items have tried.

Paths from different rounds often fit each other better than those of any one round. Where the
links form a tree, dynamic programming from the leaves finds the best combination exactly. A link
that closes a circle is only checked afterwards.
"""

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.shelf.charges import Charge
from qcasm.shelf.single import Choice, ItemSearch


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
