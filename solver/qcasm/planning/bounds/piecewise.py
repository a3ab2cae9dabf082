"""Continuous piecewise quadratic functions of one price, for dynamic programming.

A function is an array of arcs in rising order. Each writer fills `out` and returns its length.
"""

import math

from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import Record, Records, peak, record_type, value_at

ARC = record_type("left right square linear constant")

Quadratic = tuple[float, float, float]
Line = tuple[float, float]


@inner
def append(out: Records, count: int, left: float, right: float, shape: Quadratic) -> int:
    """Add an arc, or lengthen the last if it is the same. Only a first arc may have no width."""
    if count:
        last = out[count - 1]
        if right <= left:
            return count
        if (last.square, last.linear, last.constant) == shape:
            last.right = right
            return count
        if last.right <= last.left:
            count -= 1
    _set(out[count], left, right, shape)
    return count + 1


@inner
def add(first: Records, second: Records, out: Records) -> int:
    """The sum of two functions over the same range."""
    count = i = j = 0
    left = first[0].left
    while i < len(first) and j < len(second):
        a, b = first[i], second[j]
        right, arc = min(a.right, b.right), out[count]
        arc.left, arc.right, arc.square = left, right, a.square + b.square
        arc.linear, arc.constant = a.linear + b.linear, a.constant + b.constant
        left, count = right, count + 1
        i += a.right <= right
        j += b.right <= right
    return count


@inner
def make_monotone(arcs: Records, out: Records) -> int:
    """The same function cut at its peaks, with a flat arc out to infinity at each end."""
    first, last = arcs[0], arcs[len(arcs) - 1]
    _set(out[0], -math.inf, first.left, (0.0, 0.0, value_at(first, first.left)))
    count = 1
    for arc in arcs:
        shape = (arc.square, arc.linear, arc.constant)
        top = peak(arc.square, arc.linear, arc.left, arc.right, arc.left)
        for left, right in ((arc.left, top), (top, arc.right)):
            if left < right:
                _set(out[count], left, right, shape)
                count += 1
    _set(out[count], last.right, math.inf, (0.0, 0.0, value_at(last, last.right)))
    return count + 1


@inner
def _set(arc: Record, left: float, right: float, shape: Quadratic) -> None:
    arc.left, arc.right = left, right
    arc.square, arc.linear, arc.constant = shape


@inner
def slide(arcs: Records, floor: Line, ceiling: Line, parent: Record, out: Records) -> int:
    """The most that monotone `arcs` reach between floor(y) and ceiling(y), over a parent's range.

    While each end of the window stays on one arc, the most is at the floor if that arc falls, at
    the ceiling if that one rises, or at a joint between them; and as y grows, in the order floor,
    joint, ceiling.
    """
    count = low = high = 0
    y, joint, stale = parent.low, -math.inf, False
    while y < parent.high or count == 0:
        while high + 1 < len(arcs) and _reaches(ceiling, arcs[high].right) <= y:
            joint = max(joint, value_at(arcs[high], arcs[high].right))
            high += 1
        while low < high and _reaches(floor, arcs[low].right) <= y:
            stale = stale or value_at(arcs[low], arcs[low].right) >= joint
            low += 1
        if stale:
            joint, stale = -math.inf, False
            for index in range(low, high):
                joint = max(joint, value_at(arcs[index], arcs[index].right))
        end = parent.high
        if high + 1 < len(arcs):
            end = min(end, _reaches(ceiling, arcs[high].right))
        if low < high:
            end = min(end, _reaches(floor, arcs[low].right))
        level = (0.0, 0.0, joint)
        falling = level if _rises(arcs[low]) else _compose(arcs[low], floor)
        rising = _compose(arcs[high], ceiling) if _rises(arcs[high]) else level
        if low == high:
            count = append(out, count, y, end, rising if _rises(arcs[low]) else falling)
        else:
            leave, enter = _overtaken(falling, level, y, end), _overtaken(level, rising, y, end)
            if _rises(arcs[high]) and leave > enter:
                leave = enter = _overtaken(falling, rising, enter, leave)
            enter = enter if _rises(arcs[high]) else end
            count = append(out, count, y, leave, falling)
            count = append(out, count, leave, enter, level)
            count = append(out, count, enter, end, rising)
        y = end
    return count


@inner
def _reaches(line: Line, x: float) -> float:
    return (x - line[1]) / line[0]


@inner
def _rises(arc: Record) -> bool:
    if arc.square == 0.0:
        return arc.linear > 0.0
    return arc.square * (arc.left + arc.right) + arc.linear > 0.0


@inner
def _compose(arc: Record, line: Line) -> Quadratic:
    if arc.square == 0.0 and arc.linear == 0.0:
        return 0.0, 0.0, arc.constant
    ratio, by = line
    linear = (2.0 * arc.square * by + arc.linear) * ratio
    return arc.square * ratio * ratio, linear, value_at(arc, by)


@inner
def _overtaken(first: Quadratic, second: Quadratic, left: float, right: float) -> float:
    """Where `second`, which gains on `first` all the way from left to right, draws level."""
    square, linear = second[0] - first[0], second[1] - first[1]
    lead = (square * left + linear) * left + second[2] - first[2]
    if lead >= 0.0:
        return left
    if (square * right + linear) * right + second[2] - first[2] <= 0.0:
        return right
    slope = 2.0 * square * left + linear
    root = math.sqrt(max(slope * slope - 4.0 * square * lead, 0.0))
    return min(left - 2.0 * lead / max(slope + root, 0.0), right)


@inner
def highest(arcs: Records, low: float, high: float, anchor: float) -> tuple[float, float]:
    """Where the function is highest between low and high, and its value there."""
    best_x, best = low, -math.inf
    for arc in arcs:
        left, right = max(arc.left, low), min(arc.right, high)
        if left <= right:
            x = peak(arc.square, arc.linear, left, right, anchor)
            value = value_at(arc, x)
            margin = tolerances.TIE * abs(value)
            nearer = abs(x - anchor) < abs(best_x - anchor)
            if value > best + margin or (nearer and value >= best - margin):
                best_x, best = x, value
    return best_x, best
