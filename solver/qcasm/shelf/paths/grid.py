"""The prices that a search looks at: a whole ladder, a sample of it, or the part near a path."""

from collections.abc import Iterable, Iterator

import numpy as np

from qcasm.arrays import Ints
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.terms import ItemTerms, distinct
from qcasm.shelf.problem import Ladder
from qcasm.shelf.settings import SAMPLE_RUNGS

ZOOM = 4
"""Each look near a path is this many times finer than the last."""


class Rungs:
    """The rungs of an item's ladders between its floors and ceilings."""

    def __init__(self, terms: ItemTerms, low: Path, high: Path) -> None:
        self.start = terms.start
        self.origin = terms.origin
        self.ends = low[terms.start :] + high[terms.start :]
        self.parts = list(_parts(terms, low, high))
        self.count = sum(stop - first for _, first, stop in self.parts)

    def whole(self) -> Ints:
        return self._grid(
            ladder.prices(np.arange(first, stop)) for ladder, first, stop in self.parts
        )

    def sample(self, path: Path) -> Ints:
        """Rungs spread by ratio, as limits on steps are, with the ends and the prices of `path`."""
        found = [np.array(self.ends + path[self.start :], dtype=np.int64)]
        for ladder, first, stop in self.parts:
            count = min(stop - first, max(SAMPLE_RUNGS // len(self.parts), 16))
            shift = max(first, (stop - first) // 20, 1) - first
            growth = ((stop + shift) / (first + shift)) ** (np.arange(count) / count)
            ranks = np.rint((first + shift) * growth).astype(np.int64) - shift
            found.append(ladder.prices(np.minimum(ranks, stop - 1)))
        return self._grid(found)

    def strides(self) -> Iterator[int]:
        """The distances between rungs in ever closer looks, from below the sample's down to 1."""
        stride = max(self.count // SAMPLE_RUNGS, 2)
        while stride > 1:
            stride = -(-stride // ZOOM)
            yield stride

    def near(self, path: Path, stride: int) -> Ints:
        prices = np.array(sorted(set(path[self.start :])), dtype=np.int64)
        offsets = stride * np.arange(-ZOOM - 2, ZOOM + 3)
        found = [prices]
        for ladder, first, stop in self.parts:
            ranks = (ladder.ranks(prices)[:, None] + offsets).ravel()
            found.append(ladder.prices(ranks[(first <= ranks) & (ranks < stop)]))
        return self._grid(found)

    def _grid(self, found: Iterable[Ints]) -> Ints:
        prices = np.concatenate([[self.origin], *found])
        prices.sort()
        return prices[np.append(True, prices[1:] > prices[:-1])]


def _parts(terms: ItemTerms, low: Path, high: Path) -> Iterator[tuple[Ladder, int, int]]:
    """Each ladder with the range of its ranks that some week can use."""
    ladders, position = distinct(terms.ladders)
    for at, ladder in enumerate(ladders):
        weeks = [week for week in range(terms.start, terms.weeks) if position[week] == at]
        if weeks:
            first = ladder.rank(min(low[week] for week in weeks))
            stop = ladder.rank(max(high[week] for week in weeks) + 1)
            if first < stop:
                yield ladder, first, stop
