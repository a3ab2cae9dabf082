"""The exact best prices on a forest of edges, by dynamic programming.

From the leaves up, each variable's function gives the most that it and all below it can earn at
each of its prices. From the roots down, each then takes its best price that its parent allows. One
item's steps are a forest, and so is a week of links without a cycle. Edges that do not fit the
forest are left to multipliers.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Ints
from qcasm.kernels import allocating, inner
from qcasm.planning.bounds.piecewise import ARC, Line, add, append, highest, make_monotone, slide
from qcasm.planning.model.variables import Model, Record, Records, ends, record_type
from qcasm.planning.steps.working_set import State, form_clumps

BRANCH = record_type(
    # x lies between floor_ratio * y + floor_by and the like ceiling, where y is the parent's.
    floats="floor_ratio floor_by ceiling_ratio ceiling_by",
    ints="parent root first_child sibling first_arc end_arc",
)

# An edge's multiplier now and at the lowest bound so far. Those in the forest keep 0.
TOLL = record_type("multiplier best_multiplier", "in_forest")


class Forest(NamedTuple):
    branches: Records
    """One for each variable."""
    tolls: Records
    """One for each edge."""
    order: Ints
    """The variables tree by tree, each after its parent."""


@allocating
def plant(model: Model, state: State) -> Forest:
    """A spanning forest that prefers earlier edges. It overwrites the state."""
    edges, count = model.edges, len(model.variables)
    forest = Forest(np.zeros(count, BRANCH), np.zeros(len(edges), TOLL), np.empty(count, np.int64))
    leader = np.empty(count, np.int64)
    for index in range(count):
        leader[index], forest.branches[index].first_child = index, -1
    for index in range(len(edges)):
        above, below = _leader(leader, edges[index].above), _leader(leader, edges[index].below)
        state.ties[index].active = above != below
        leader[above] = below
    form_clumps(model, state)
    for index in range(count):
        forest.order[index] = state.order[index]
        branch, point = forest.branches[index], state.points[index]
        branch.root, branch.parent = point.root, -1
        branch.floor_ratio, branch.floor_by = 1.0, -math.inf
        branch.ceiling_ratio, branch.ceiling_by = 1.0, math.inf
        if point.via >= 0:
            branch.parent = edges[point.via].above + edges[point.via].below - index
            branch.sibling = forest.branches[branch.parent].first_child
            forest.branches[branch.parent].first_child = index
    _set_windows(edges, forest)
    return forest


@inner
def _leader(leader: Ints, index: int) -> int:
    while leader[index] != index:
        leader[index] = leader[leader[index]]
        index = leader[index]
    return index


@inner
def _set_windows(edges: Records, forest: Forest) -> None:
    """Give each variable the first floor and the first ceiling that its parent sets."""
    for index in range(len(edges)):
        edge, toll = edges[index], forest.tolls[index]
        above, below = forest.branches[edge.above], forest.branches[edge.below]
        if above.parent == edge.below and above.floor_by == -math.inf:
            above.floor_ratio, above.floor_by, toll.in_forest = edge.ratio, edge.by, 1
        elif below.parent == edge.above and below.ceiling_by == math.inf:
            below.ceiling_ratio, below.ceiling_by = 1.0 / edge.ratio, -edge.by / edge.ratio
            toll.in_forest = 1


@allocating
def maximise(model: Model, forest: Forest, duals: Records) -> float:
    """Set each dual's `x` to maximise the sum of value - shadow * use + tilt * x, and return it."""
    variables, branches, order = model.variables, forest.branches, forest.order
    arcs = np.empty(64 + 16 * len(order), ARC)
    top = 0
    for position in range(len(order) - 1, -1, -1):
        index = order[position]
        variable, branch = variables[index], branches[index]
        arcs = with_room(arcs, top + variable.end_piece - variable.first_piece)
        size = _own_arcs(variable, model.pieces, duals[index], arcs[top:])
        child = branch.first_child
        while child >= 0:
            below = branches[child]
            arcs = with_room(arcs, top + 2 * size + 28 * (below.end_arc - below.first_arc + 1))
            size = _add_child(
                arcs[below.first_arc : below.end_arc], below, variable, arcs[top:], size
            )
            child = below.sibling
        branch.first_arc, branch.end_arc = top, top + size
        top += size
    total = 0.0
    for index in order:
        variable, branch = variables[index], branches[index]
        low, high = variable.low, variable.high
        if branch.parent >= 0:
            y = duals[branch.parent].x
            low = min(max(branch.floor_ratio * y + branch.floor_by, low), high)
            high = max(min(branch.ceiling_ratio * y + branch.ceiling_by, high), low)
        own = arcs[branch.first_arc : branch.end_arc]
        duals[index].x, value = highest(own, low, high, variable.anchor)
        total += value if branch.parent < 0 else 0.0
    return total


@allocating
def with_room(array: Records, size: int) -> Records:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger


@inner
def _own_arcs(variable: Record, pieces: Records, dual: Record, out: Records) -> int:
    count = 0
    for index in range(variable.first_piece, variable.end_piece):
        piece = pieces[index]
        left, right = ends(variable, piece)
        if left <= right:
            linear = piece.linear - dual.shadow * piece.slope + dual.tilt
            shape = (piece.square, linear, piece.constant - dual.shadow * piece.level)
            count = append(out, count, left, right, shape)
    return count


@inner
def _add_child(child: Records, branch: Record, parent: Record, arcs: Records, size: int) -> int:
    """Add the child's best to the first `size` arcs, using those after them as scratch."""
    floor: Line = (branch.floor_ratio, branch.floor_by)
    ceiling: Line = (branch.ceiling_ratio, branch.ceiling_by)
    cut = size + make_monotone(child, arcs[size:])
    slid = cut + slide(arcs[size:cut], floor, ceiling, parent, arcs[cut:])
    size = add(arcs[:size], arcs[cut:slid], arcs[slid:])
    for index in range(size):
        arcs[index] = arcs[slid + index]
    return size
