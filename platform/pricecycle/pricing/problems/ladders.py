"""The ladders of shelf prices that rules state, and what several of them have in common."""

import math
from functools import lru_cache, reduce
from itertools import starmap

from pricecycle.common.money import LARGEST_AMOUNT, SCALE
from pricecycle.rules.limits import Rungs
from qcasm.shelf import Ladder

_LARGEST_PRICE = int(LARGEST_AMOUNT) * SCALE


@lru_cache(maxsize=1024)
def common_ladder(ladders: tuple[Rungs, ...], coin: int) -> Ladder:
    """The prices that are on all of the ladders, each of which is in whole coins."""
    return reduce(_intersect, starmap(Ladder, ladders)) if ladders else Ladder.every(coin)


def _intersect(first: Ladder, second: Ladder) -> Ladder:
    finer, coarser = sorted((first, second), key=lambda ladder: ladder.period or math.inf)
    if not coarser.period:
        return Ladder(tuple(price for price in coarser.rungs if price in finer))
    period = math.lcm(finer.period, coarser.period)
    turns = range(0, min(period, _LARGEST_PRICE), coarser.period)
    rungs = tuple(turn + rung for turn in turns for rung in coarser.rungs if turn + rung in finer)
    return Ladder(rungs, period if rungs and period <= _LARGEST_PRICE else 0)


@lru_cache(maxsize=4096)
def rung_from(ladder: Ladder, price: int, direction: int) -> int | None:
    """The first rung at or beyond `price`, going up (1) or down (-1). None if there is none."""
    rung = ladder.price(ladder.rank(price) if direction > 0 else ladder.rank(price + 1) - 1)
    return rung if rung and rung > 0 else None
