"""The prices that may go on a shelf."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from qcasm.arrays import Bools, Ints


@dataclass(frozen=True, slots=True)
class Ladder:
    """The prices whose remainder by `period` is among `rungs`. With no period, `rungs` alone."""

    rungs: tuple[int, ...]
    period: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "rungs", tuple(sorted(set(map(int, self.rungs)))))
        if self.period < 0 or any(rung < 0 for rung in self.rungs):
            raise ValueError("a ladder's rungs and period must not be negative")
        if self.period and any(rung >= self.period for rung in self.rungs):
            raise ValueError("a ladder's endings must be below its period")

    @classmethod
    def every(cls, tick: int) -> "Ladder":
        """All multiples of `tick`."""
        if tick < 1:
            raise ValueError("a tick must be positive")
        return cls((0,), tick)

    @property
    def tick(self) -> int:
        """The tick of a ladder made by `every`, and 0 for any other."""
        return self.period if self.rungs == (0,) else 0

    def __contains__(self, price: int) -> bool:
        return (price % self.period if self.period else price) in self.rungs

    def rank(self, price: int) -> int:
        """How many of the ladder's prices lie below `price`."""
        turns, rest = divmod(price, self.period) if self.period else (0, price)
        return turns * len(self.rungs) + bisect_left(self.rungs, rest)

    def price(self, rank: int) -> int | None:
        """The price of this rank, if the ladder has one."""
        if self.period and self.rungs:
            turns, rung = divmod(rank, len(self.rungs))
            return turns * self.period + self.rungs[rung]
        return self.rungs[rank] if 0 <= rank < len(self.rungs) else None

    def ranks(self, prices: Ints) -> Ints:
        """`rank` for many prices."""
        if not self.period:
            return np.searchsorted(self.rungs, prices)
        turns, rest = np.divmod(prices, self.period)
        return turns * len(self.rungs) + np.searchsorted(self.rungs, rest)

    def prices(self, ranks: Ints) -> Ints:
        """`price` for many ranks, all of which the ladder has."""
        turns, rung = np.divmod(ranks, max(len(self.rungs), 1))
        return turns * self.period + np.array(self.rungs, dtype=np.int64)[rung]

    def holds(self, prices: Ints) -> Bools:
        """Which of these prices are on the ladder."""
        return self.ranks(prices + 1) > self.ranks(prices)
