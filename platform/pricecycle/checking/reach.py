"""How far the rules can push a price. No departure from a limit needs to go further."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pricecycle.checking.exact import scaled
from pricecycle.checking.levels import LADDERS, on_ladder
from pricecycle.checking.links import PER_UNIT, SHARED, SIZE_TOLERANCE, unit_factors
from pricecycle.checking.sheet import TOO_HIGH, Selected, Sheet
from pricecycle.common.money import LARGEST_AMOUNT, SCALE

# A ladder with no rung in so many coins sets no bound.
_COINS_SEARCHED = (200, 100_000)
# Rounding to each other's ladders can take tied series a few more passes than there are of them.
_SPARE_PASSES = 10


class Reach:
    """For one side: with `TOO_HIGH`, the highest price that each series could be made to take.

    Prices are multiplied by the side here, so that further is always larger.
    """

    def __init__(self, sheets: list[Sheet], ties: list[Selected], side: int) -> None:
        sheet = self.sheet = sheets[0]
        self.side, self.before = side, np.max([side * each.before for each in sheets], axis=0)
        self.start = self.before[:, sheet.rules.lead_weeks]
        self.ladders = defaultdict(list)
        for who in (who for key in LADDERS for who in sheet.having(key)):
            for row in who.rows.tolist():
                self.ladders[row].append(who)
        self.rungs: dict[tuple[float, ...], float] = {}
        self.furthest = side * sheet.called_for[-side]
        self._allow_for_smallest_changes()
        self._pass_along(ties)

    def at(self, row: int, week: int) -> float:
        """A price may also stay as far out as it was the week before."""
        return self.side * self._rung(row, max(self.furthest[row], self.before[row, week]))

    def _allow_for_smallest_changes(self) -> None:
        """A price that may not move a little has to overshoot, and come back."""
        for who in self.sheet.having("min_change"):
            size = float(who.value.value)
            for row in who.rows.tolist():
                end = self._rung(row, max(self.furthest[row], self.start[row]))
                share = size / (1 - size) if size < 1 else np.inf
                self.furthest[row] = end + (
                    abs(end) * share if who.value.relative else size * SCALE
                )

    def _pass_along(self, ties: list[Selected]) -> None:
        furthest, tied = self.furthest, sorted({row for tie in ties for row in tie.rows.tolist()})
        furthest[tied] = np.maximum(furthest[tied], self.start[tied])
        for _ in range(len(tied) + _SPARE_PASSES):
            earlier = furthest.copy()
            furthest[tied] = [self._rung(row, furthest[row]) for row in tied]
            for tie in ties:
                if tie.key in SHARED:
                    furthest[tie.rows] = furthest[tie.rows].max()
                elif tie.key in ("above", *PER_UNIT):
                    for row, price in self._pushes(tie):
                        furthest[row] = max(furthest[row], price)
            if np.array_equal(earlier, furthest):
                return

    def _pushes(self, link: Selected) -> Iterator[tuple[int, float]]:
        """The least gap pushes the upper price up and the lower down. The most gap, the reverse."""
        above, below = link.rows.tolist()
        for end, (ratio, by) in enumerate(self._gaps(link)):
            if (self.side == TOO_HIGH) == (end == 0):
                yield above, ratio * self.furthest[below] + by
            else:
                yield below, (self.furthest[above] - by) / ratio

    def _gaps(self, link: Selected) -> Iterator[tuple[float, int]]:
        if link.key in PER_UNIT:
            dear, cheap = self.sheet.series.size[link.rows]
            for factor, way in zip(unit_factors(link), (1, -1), strict=False):
                yield factor * dear / cheap * (1 + way * SIZE_TOLERANCE), 0
            return
        for gap in link.rule.by or [None]:
            ratio = 1 + float(gap.value) if gap and gap.relative else 1
            yield ratio, self.side * scaled(gap.value) if gap and not gap.relative else 0

    def _rung(self, row: int, price: float) -> float:
        """The first price from this one on that is on all of the series' ladders."""
        if abs(price) > LARGEST_AMOUNT * SCALE:
            return price
        coin, ladders = self.sheet.coin, self.ladders[row]
        first = int(-(-price // coin) * coin)
        asked = (first, *(who.index for who in ladders))
        if asked not in self.rungs:
            self.rungs[asked] = self._search(first, ladders)
        return self.rungs[asked]

    def _search(self, first: int, ladders: list[Selected]) -> float:
        listed = [scaled(p) for who in ladders for p in who.rule.allowed_prices or ()]
        for count in _COINS_SEARCHED:
            coins = first + self.sheet.coin * np.arange(count)
            found = np.sort(self.side * np.array(listed)) if listed else coins
            for who in ladders:
                found = found[(found >= first) & on_ladder(who, self.side * found)]
            if len(found):
                return float(found[0])
        return np.inf
