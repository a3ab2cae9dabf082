"""One of a few plans for each bundle, so that the totals hold and the most is earned.

It is a knapsack problem, solved greedily. Each bundle starts on its best plan at the totals'
multipliers. Ever higher fines then move those that give up least until the totals hold, and ever
lower multipliers hand out what room is left.
"""

from collections.abc import Sequence

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import inner, kernel
from qcasm.shelf.groups.totals import Total

_FIRST_FINE, _FINES = 1e-3, 32
"""In scales. Each is twice the one before."""
_SHARES = 5


def choose(
    bundle: Ints,
    value: Floats,
    used: Floats,
    totals: Sequence[Total],
    multipliers: Sequence[Floats],
) -> Ints:
    """Each series' plan, given `value` (plan, series) and `used` (plan, series, total, week).

    Bundles are numbered from 0 without gaps. Of equally good plans, the first is taken.
    """
    place, rows = np.empty(used.shape[1:], np.int64), [np.empty((5, 0))]
    for at, (total, multiplier) in enumerate(zip(totals, multipliers, strict=True)):
        first = sum(each.shape[1] for each in rows)
        numbers = first + np.arange(total.limit.size).reshape(total.limit.shape)
        place[:, at] = np.where(total.member[:, None] >= 0, numbers[total.member], -1)
        figures = (
            total.margin - total.limit,
            multiplier,
            total.scale,
            total.scale * total.firmness,
            total.cliff,
        )
        rows.append(np.array(np.broadcast_arrays(*figures)).reshape(5, -1))
    limits = np.ascontiguousarray(np.hstack(rows))
    order = np.argsort(bundle, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(bundle)))
    chosen, cells = np.zeros(len(starts) - 1, np.int64), used.shape[2] * used.shape[3]
    _choose(
        starts,
        np.ascontiguousarray(value[:, order]),
        np.ascontiguousarray(used[:, order]).reshape(*value.shape, cells),
        place[order].reshape(len(order), cells),
        limits,
        np.zeros(limits.shape[1]),
        chosen,
    )
    return chosen[bundle]


# The rows of `limits`.
_EXCESS, _MULTIPLIER, _SCALE, _HIGHEST, _CLIFF = range(5)


@kernel
def _choose(
    starts: Ints,
    value: Floats,
    used: Floats,
    place: Ints,
    limits: Floats,
    change: Floats,
    chosen: Ints,
) -> None:
    for row in range(len(place)):
        for cell in range(place.shape[1]):
            if place[row, cell] >= 0:
                limits[_EXCESS, place[row, cell]] += used[0, row, cell]
    for sweep in range(1 + _FINES + _SHARES):
        mending = 0 < sweep <= _FINES
        fine = _FIRST_FINE * 2.0 ** (min(sweep, _FINES) - 1) if sweep else 0.0
        share = 1.0 - max(sweep - _FINES, 0) / _SHARES
        broken = False
        for excess in limits[_EXCESS]:
            broken |= excess > 0.0
        for bundle in range(len(chosen) if broken or not mending else 0):
            first, stop, now = starts[bundle], starts[bundle + 1], chosen[bundle]
            best = 0.0
            for plan in range(len(value)):
                gain = 0.0
                for row in range(first, stop):
                    gain += value[plan, row] - value[now, row]
                _add(used, place, first, stop, plan, now, change)
                charged, fined = _cost(place, first, stop, limits, change, fine)
                gain -= share * charged + fined
                if gain > best and (fined < 0.0 or not mending):
                    best, chosen[bundle] = gain, plan
            _add(used, place, first, stop, chosen[bundle], now, limits[_EXCESS])


@inner
def _add(
    used: Floats, place: Ints, first: int, stop: int, plan: int, now: int, sums: Floats
) -> None:
    for row in range(first, stop if plan != now else first):
        for cell in range(place.shape[1]):
            if place[row, cell] >= 0:
                sums[place[row, cell]] += used[plan, row, cell] - used[now, row, cell]


@inner
def _cost(
    place: Ints, first: int, stop: int, limits: Floats, change: Floats, fine: float
) -> tuple[float, float]:
    """What the `change` in use costs at the multipliers, and in fines. It is cleared."""
    charged = fined = 0.0
    for row in range(first, stop):
        for at in place[row]:
            if at >= 0 and change[at]:
                excess = limits[_EXCESS, at]
                rate = min(fine * limits[_SCALE, at], limits[_HIGHEST, at])
                fined += rate * (max(excess + change[at], 0.0) - max(excess, 0.0))
                if rate == limits[_HIGHEST, at] and (excess > 0.0) != (excess + change[at] > 0.0):
                    fined += rate * limits[_CLIFF, at] * np.sign(change[at])
                charged += limits[_MULTIPLIER, at] * change[at]
                change[at] = 0.0
    return charged, fined
