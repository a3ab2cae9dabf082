"""The problem as the kernels see it.

Every price and every order is a *variable* x. On each of its *pieces* it adds a concave quadratic
to the objective, and *uses* stock linearly: a price uses its demand, and an order uses minus
itself. An item's variables stand in order of time, so a limit on stock is a limit on the running
sum of their use. Steps and links are both *edges*: x[above] >= ratio * x[below] + by.

The fields are grouped by the module that writes them.
"""

from typing import Any, NamedTuple

import numpy as np

from qcasm.arrays import Ints
from qcasm.kernels import inner

Record = Any
Records = Any


def record_type(floats: str, ints: str = "") -> np.dtype:
    """A record of the named float and integer fields, which are read as attributes."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype((np.record, fields), align=True)


# value = (square * x + linear) * x + constant, and use = level + slope * x, from left to right.
PIECE = record_type("level slope left right square linear constant")

VARIABLE = record_type(
    floats="""
        lowest highest anchor worth
        least most
        price_scale use_scale sensitivity
        low high
    """,
    # lowest, highest  the range in the whole problem
    # worth            what a unit of stock earns if it is kept from here to the end
    # least, most      limits on the item's running use, up to and including this variable
    # *_scale          the item's typical price and total use, which tolerances are relative to
    # sensitivity      roughly how fast use falls as stock gets dearer
    # low, high        the range at the present node of the search
    ints="opens closes is_order first_piece end_piece first_edge end_edge twin",
    # opens, closes    whether it is its item's first, or last, variable
    # *_edge           its stretch of `Model.incident`
    # twin             an earlier variable that it could swap prices with, or -1
)

EDGE = record_type("ratio by", "above below")


class Model(NamedTuple):
    variables: Records
    pieces: Records
    edges: Records
    incident: Ints
    """The edges at each variable."""


@inner
def value_at(piece: Record, x: float) -> float:
    return (piece.square * x + piece.linear) * x + piece.constant


@inner
def use_at(piece: Record, x: float) -> float:
    return piece.level + piece.slope * x


@inner
def ends(variable: Record, piece: Record) -> tuple[float, float]:
    """The part of a piece that lies in the variable's present range."""
    return max(piece.left, variable.low), min(piece.right, variable.high)


@inner
def slack_at(edge: Record, points: Records) -> float:
    """By how much the points' `x` clear an edge."""
    return points[edge.above].x - edge.ratio * points[edge.below].x - edge.by


@inner
def piece_at(variable: Record, pieces: Records, x: float) -> int:
    """The piece that holds x; on a kink, the one to its right."""
    index = variable.first_piece
    while index + 1 < variable.end_piece and pieces[index].right <= x:
        index += 1
    return index


@inner
def peak(square: float, linear: float, left: float, right: float, anchor: float) -> float:
    """Where a concave quadratic is highest between left and right; if flat, nearest the anchor."""
    if square < 0.0:
        x = -0.5 * linear / square
    elif linear == 0.0:
        x = anchor
    else:
        x = right if linear > 0.0 else left
    return left if x < left else right if x > right else x
