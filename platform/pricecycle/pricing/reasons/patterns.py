"""What a lone series' reason depends on, as a few bytes for each week.

Weeks with the same pattern have the same reason. So the first to show a pattern is explained in
full, and the others take its answer.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pricecycle.pricing.plain import WINDOWS, Kind
from pricecycle.pricing.reasons.blocks import ON_STEPS, is_refused, is_short_of
from pricecycle.pricing.reasons.pulls import Position, Pulls
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.limits import LimitKind
from qcasm.arrays import Bools

_COUNTING = (LimitKind.MAX_CHANGES, LimitKind.SPACING)
_MOST_PATTERNS = 20_000


def explain_by_pattern(
    kind: Kind,
    compiler: Compiler,
    at: Position,
    pulls: Pulls,
    grids: tuple[np.ndarray, ...],
    unusual: Bools,
    explain: Callable[[int], None],
) -> None:
    """`grids` are the reasons' code, rule and detail. `explain` fills them in for a member of the
    kind, and is called for all that are `unusual`."""
    names = tuple(compiler.rules.rule[x.rule].name for x in kind.limits if x.rule >= 0)
    values = tuple(x.value for x in kind.limits if x.kind not in WINDOWS)
    known = _known((kind.signature, names, values, compiler.frame))
    if len(known) > _MOST_PATTERNS:
        known.clear()
    marks = np.broadcast_arrays(grids[0][kind.rows], *_marks(kind, compiler.coin, at, pulls))
    packed = np.stack(marks, axis=2, dtype=np.uint8, casting="unsafe")
    for member in np.flatnonzero(unusual).tolist():
        explain(member)
    usual = np.flatnonzero(~unusual)
    patterns = packed[usual].view(f"V{len(marks)}")[..., 0].astype(object)
    codes, distinct = pd.factorize(patterns.ravel())
    answers, which = list(map(known.get, distinct)), codes.reshape(patterns.shape)
    is_new = np.array([answer is None for answer in answers], dtype=bool)
    for place in np.flatnonzero(is_new[which].any(axis=1)).tolist():
        if is_new[which[place]].any():
            explain(usual.item(place))
            own = zip(*(grid[kind.rows[usual[place]]].tolist() for grid in grids), strict=True)
            for number, answer in zip(which[place].tolist(), own, strict=True):
                known[distinct[number]] = answers[number] = answer
            is_new[which[place]] = False
    for grid, column in zip(grids, zip(*answers, strict=True), strict=False):
        grid[kind.rows[usual]] = np.array(column, grid.dtype)[which]


@lru_cache(maxsize=128)
def _known(_kind: Hashable) -> dict[bytes, tuple[int, int, str]]:
    return {}


def _marks(kind: Kind, coin: int, at: Position, pulls: Pulls) -> Iterator[Any]:
    rows = kind.rows
    price, today, weeks = at.price[rows], at.today[rows, None], np.arange(at.price.shape[1])
    before = np.column_stack([today, price[:, :-1]])
    ends_here = np.diff(price, append=-1) != 0
    last = np.minimum.accumulate(np.where(ends_here, weeks, weeks[-1])[:, ::-1], axis=1)[:, ::-1]
    after = np.take_along_axis(price, np.minimum(last + 1, weeks[-1]), axis=1)
    rung, by_coin = pulls.rung[rows], pulls.coin[rows]
    next_rung = np.where(rung > 0, at.rung_above[rows], at.rung_below[rows])
    wanted = np.where(rung != 0, next_rung, price + by_coin.astype(np.int64) * coin)
    yield from (weeks, last, rung, by_coin, pulls.far[rows], price == today, price == before)
    yield at.shadow[rows] > 0
    for limit, value in zip(kind.limits, kind.values.T[:, :, None], strict=True):
        if limit.kind in WINDOWS:
            yield wanted > value if WINDOWS.index(limit.kind) % 2 else wanted < value
        elif limit.kind in ON_STEPS:
            yield is_refused(limit, before, wanted)
            yield is_refused(limit, wanted, after)
            yield is_refused(limit, wanted, price)
            yield limit.kind is LimitKind.MAX_CHANGE and is_short_of(limit, before, price)
    if any(limit.kind in _COUNTING for limit in kind.limits):
        yield from np.packbits(price != before, axis=1).T[:, :, None]
