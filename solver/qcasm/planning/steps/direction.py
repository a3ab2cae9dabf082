"""The step to the best point of the present signature and working set: the paper's system (17).

The stock limits in the working set cut each item's weeks into *segments*, each with one shadow
price s. A free clump g, with gradient G, curvature H and use a[j] in segment j, then moves by

    y = (G - a . s) / H

so the only system to solve has one row for each segment:

    (sum over g of a a' / H + softness) s = excess + sum over g of a G / H

It is sparse, since segments meet only through clumps. The softness, a tiny give in each limit,
keeps it regular where limits depend on each other. Where a limit cannot be met with the present
signature, it makes the multiplier so large that the kinks in the way are released.
"""

from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import allocating, inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import Model, Records, use_at
from qcasm.planning.steps.working_set import State, rise_at


class System(NamedTuple):
    """A symmetric system. Row j is kept from column first[j] on, with (j, k) at offset[j] + k."""

    first: Ints
    offset: Ints
    entries: Floats
    side: Floats


@allocating
def find_direction(model: Model, state: State) -> None:
    """Set each point's `move`, and its `shadow` at the end of that move."""
    pieces, points = model.pieces, state.points
    _sum_clumps(model, points)
    system = _shape_system(model, state)
    _add_limits(model.variables, points, system)
    _add_clumps(pieces, state, system)
    _solve(system)
    for point in points:
        point.shadow = system.side[point.segment] if point.segment >= 0 else 0.0
        points[point.root].gradient -= point.scale * pieces[point.piece].slope * point.shadow
    for point in points:
        head = points[point.root]
        point.move = point.scale * head.gradient / head.curvature if head.curvature else 0.0


@inner
def _sum_clumps(model: Model, points: Records) -> None:
    """Sum each free clump's gradient and curvature. A clump that cannot move keeps zeros."""
    variables, pieces = model.variables, model.pieces
    for point in points:
        point.gradient = point.curvature = 0.0
    used = 0.0
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        piece, head = pieces[point.piece], points[point.root]
        used = use_at(piece, point.x) + (0.0 if variable.opens else used)
        point.excess = used - (variable.most if point.limit > 0 else variable.least)
        if head.held or head.cycle >= 0:
            continue
        if variable.is_order:
            least = tolerances.FLATNESS / variable.sensitivity
        else:
            least = tolerances.FLATNESS**2 * variable.sensitivity
        head.gradient += point.scale * rise_at(piece, point)
        head.curvature += point.scale * point.scale * max(-2.0 * piece.square, least)


@allocating
def _shape_system(model: Model, state: State) -> System:
    """Number the segments, and make room for each pair that a clump or an item joins."""
    variables, points = model.variables, state.points
    count = 0
    for point in points:
        count += point.limit != 0
    first, offset = np.empty(count, np.int64), np.empty(count, np.int64)
    segment, number = -1, count
    for index in range(len(points) - 1, -1, -1):
        segment = -1 if variables[index].closes else segment
        if points[index].limit:
            number -= 1
            first[number] = number
            if segment >= 0:
                first[segment] = number
            segment = number
        points[index].segment, points[index].earliest = segment, count
    for point in points:
        if point.segment >= 0 and points[point.root].curvature:
            points[point.root].earliest = min(points[point.root].earliest, point.segment)
    for point in points:
        if point.segment >= 0:
            first[point.segment] = min(first[point.segment], points[point.root].earliest)
    size = 0
    for row in range(count):
        offset[row] = size - first[row]
        size += row - first[row] + 1
    return System(first, offset, np.zeros(size), np.zeros(count))


@inner
def _add_limits(variables: Records, points: Records, system: System) -> None:
    _, offset, entries, side = system
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        if not point.limit:
            continue
        row = point.segment
        softness = tolerances.SOFTNESS * variable.use_scale / variable.price_scale
        entries[offset[row] + row] += softness
        side[row] += point.excess + point.shift
        if not variable.closes and points[index + 1].segment >= 0:
            entries[offset[row + 1] + row + 1] += softness
            entries[offset[row + 1] + row] -= softness
            side[row + 1] -= point.excess + point.shift


@allocating
def _add_clumps(pieces: Records, state: State, system: System) -> None:
    points, _, order = state
    _, offset, entries, side = system
    use, rows = np.zeros(len(side)), np.empty(len(points), np.int64)
    count = 0
    for position in range(len(order)):
        point = points[order[position]]
        head, slope = points[point.root], pieces[point.piece].slope
        if head.curvature and point.segment >= 0 and slope < 0.0:
            if use[point.segment] == 0.0:
                rows[count] = point.segment
                count += 1
            use[point.segment] += point.scale * slope
        if position + 1 < len(order) and points[order[position + 1]].root == point.root:
            continue
        while count:
            row = rows[count - 1]
            weight = use[row] / head.curvature
            side[row] += weight * head.gradient
            for slot in range(count):
                other = rows[slot]
                entries[offset[max(row, other)] + min(row, other)] += weight * use[other]
            use[row] = 0.0
            count -= 1


@inner
def _solve(system: System) -> None:
    """Cholesky's method, in place, which leaves the solution in `side`."""
    first, offset, entries, side = system
    for row in range(len(side)):
        here = offset[row]
        for column in range(first[row], row + 1):
            there, rest = offset[column], entries[here + column]
            for shared in range(max(first[row], first[column]), column):
                rest -= entries[here + shared] * entries[there + shared]
            if column < row:
                entries[here + column] = rest / entries[there + column]
                side[row] -= entries[here + column] * side[column]
            else:
                entries[here + row] = np.sqrt(max(rest, 1e-15 * entries[here + row]))
        side[row] /= entries[here + row]
    for row in range(len(side) - 1, -1, -1):
        side[row] /= entries[offset[row] + row]
        for column in range(first[row], row):
            side[column] -= entries[offset[row] + column] * side[row]
