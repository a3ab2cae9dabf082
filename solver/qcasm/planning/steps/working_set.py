"""QCASM's state: the point, its signature and the working set.

The signature says which piece each variable is on, or that it is *held* on a kink or at an end of
its range. The working set holds edges and stock limits as equalities. Its edges tie variables into
*clumps* that move as one: each member by its `scale` times the move of the clump's root. A clump
cannot move if its root is held, or if its edges close a cycle whose ratios do not cancel.
"""

from typing import NamedTuple

import numpy as np

from qcasm.arrays import Ints
from qcasm.kernels import allocating, inner
from qcasm.planning import tolerances
from qcasm.planning.model.variables import (
    Model,
    Record,
    Records,
    ends,
    piece_at,
    record_type,
    slack_at,
)

POINT = record_type(
    floats="""
        x low high move scale shadow pull excess shift gradient curvature
        to_kink to_limit share kept_x node_low node_high
    """,
    # low, high            scratch for making a start meet the edges
    # shadow               the price of stock: the sum of the multipliers of later stock limits
    # pull                 the Lagrangian's slope, with that of all that hangs from the variable
    # excess               by how much the running use lies over a limit in the working set
    # shift                how far that limit is drawn in, to make up for its softness
    # gradient, curvature  of the objective along the clump; kept at its root
    # to_kink, to_limit    the share of the move after which a kink, or a stock limit, is met
    # share                of the move that the clump makes in a bold step; kept at its root
    ints="piece held limit root via cycle segment earliest nearing kept_piece kept_limit end_edge",
    # limit    in the working set: 1 for `most`, -1 for `least`, 0 for neither
    # via      the edge towards the root
    # cycle    at a root, the edge that closes a cycle, or -1
    # segment  the number of the item's next limit in the working set, or -1
    # earliest at a root, the first segment that the clump reaches
    # nearing  the stock limit that the move heads for, as in `limit`
    # kept_*, node_*, end_edge  what `polish` must put back
)

TIE = record_type("multiplier to_tight", "active")


class State(NamedTuple):
    points: Records
    """One for each variable."""
    ties: Records
    """One for each edge."""
    order: Ints
    """The variables clump by clump, each after the one that it hangs from."""


@allocating
def new_state(model: Model) -> State:
    count = len(model.variables)
    return State(np.zeros(count, POINT), np.zeros(len(model.edges), TIE), np.zeros(count, np.int64))


@inner
def rise_at(piece: Record, point: Record) -> float:
    """The objective's slope at the point, on this piece."""
    return 2.0 * piece.square * point.x + piece.linear


@inner
def read_signature(model: Model, state: State) -> None:
    """Hold each variable that is on a kink, and put each tight edge in the working set."""
    variables, pieces, edges, points = model.variables, model.pieces, model.edges, state.points
    for index in range(len(variables)):
        variable, point = variables[index], points[index]
        point.piece = piece_at(variable, pieces, point.x)
        left, right = ends(variable, pieces[point.piece])
        near = tolerances.ROUNDING * right
        point.held, point.shift = 1, 0.0
        if point.x >= right - near:
            point.x = right
        elif point.x <= left + near:
            point.x = left
        else:
            point.held = 0
    for index in range(len(edges)):
        noise = tolerances.ROUNDING * variables[edges[index].above].price_scale
        state.ties[index].active = slack_at(edges[index], points) <= noise


@inner
def form_clumps(model: Model, state: State) -> None:
    """Find the clumps, and drop from the working set each edge that the rest already imply."""
    variables, edges, incident = model.variables, model.edges, model.incident
    points, ties, order = state
    for point in points:
        point.root = -1
    done = end = 0
    for turn in range(2 * len(points)):
        root = turn if turn < len(points) else turn - len(points)
        head = points[root]
        if head.root >= 0 or (turn < len(points) and not head.held):
            continue
        head.root, head.via, head.cycle, head.scale = root, -1, -1, 1.0
        order[end] = root
        end += 1
        while done < end:
            index = order[done]
            done += 1
            point = points[index]
            for slot in range(variables[index].first_edge, variables[index].end_edge):
                number = incident[slot]
                if not ties[number].active or number == point.via or number == head.cycle:
                    continue
                edge = edges[number]
                other = edge.above + edge.below - index
                scale = point.scale * (edge.ratio if other == edge.above else 1.0 / edge.ratio)
                joined = points[other]
                if joined.root < 0 and not joined.held:
                    joined.root, joined.via, joined.scale = root, number, scale
                    order[end] = other
                    end += 1
                elif head.held or head.cycle >= 0 or abs(joined.scale / scale - 1.0) < 1e-12:
                    ties[number].active = 0
                else:
                    head.cycle = number
