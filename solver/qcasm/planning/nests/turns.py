"""QCASM for items in nests, a component at a time.

With its neighbours held, a component's problem is an ordinary one: each unit that it sells costs
what they would have earned on it, and the units that it wins pay its price and come off its stock.
Their shadow prices stand in for their own stock. A point from which no turn moves therefore passes
QCASM's tests of optimality for the whole problem.

While each week keeps to its piece of the curve, a turn is a nearly linear map of what the
neighbours contribute, and Anderson's extrapolation (1965) finds where it rests in a few turns.
"""

import math

import numpy as np

from qcasm.arrays import Floats
from qcasm.planning import tolerances
from qcasm.planning.model import table as column
from qcasm.planning.nests.group import Group, Point
from qcasm.planning.nests.squeeze import Squeeze

# Weeks may jump between peaks of revenue only in a few turns. In the others the signature is
# fixed, or two neighbours could pass one jump back and forth for ever.
_FREE_TURNS, _TURNS, _JUMPS = 2, 80, 4
_MEMORY = 8
"""The turns that an extrapolation draws on."""
_RIDGE = 1e-3
"""Of the last move, squared. Turns that all move alike say nothing of where they end."""
_WORSE = 4.0
"""It starts afresh after a turn whose move, squared, is so many times the one before."""


def climb(group: Group, point: Point) -> None:
    """From any prices in the ranges. The group keeps the best plan on the way."""
    squeeze = Squeeze(group)
    for _ in range(_FREE_TURNS):
        point = _turn(squeeze, point, _felt(group, point), on_pieces=False)[0]
    for _ in range(_JUMPS):
        plans = len(group.trace)
        point = _settle(squeeze, point)
        if len(group.trace) == plans or group.is_spent or (jumped := _jump(squeeze, point)) is None:
            return
        point = jumped
    _settle(squeeze, point)


def _felt(group: Group, point: Point) -> Floats:
    """(3, item, week): the units that it wins, what neighbours earn on one that it loses, and its
    shadow price."""
    toll = group.switching.nests.recaptured(point.price - group.column[column.COST] - point.shadow)
    return np.array([group.switching.won(point.own), toll, point.shadow])


def _tables(group: Group, felt: Floats) -> Floats:
    tables, (won, toll, _) = group.tables.copy(), felt
    tables[..., column.LOW], tables[..., column.HIGH] = group.ranges
    tables[..., column.COST] += toll
    tables[..., column.TILT] += won
    tables[..., column.RECEIPTS] -= won
    return tables


def _turn(squeeze: Squeeze, last: Point, felt: Floats, *, on_pieces: bool) -> tuple[Point, bool]:
    """The next point, and whether any component had to leave its pieces."""
    group, plain = squeeze.group, _tables(squeeze.group, felt)
    tables, extra = squeeze.eased(plain, felt[2])
    group.turns += 1
    if on_pieces:
        answer = group.items.search(_on_pieces(group, tables, last.price), group.everyone)
    else:
        answer = group.items.best(tables)
    if not (stuck := np.isneginf(answer.objective)).any():
        return _with_extra(group, answer.plan, extra), False
    if on_pieces:
        stuck = np.isneginf(group.items.search(tables, stuck, answer).objective)
    if stuck.any():
        furthest = squeeze.add(stuck, plain, last)
        tables, more = squeeze.eased(plain, felt[2])
        extra[stuck] = more[stuck]
        stuck = np.isneginf(group.items.search(tables, stuck, answer).objective)
        answer.plan[:, stuck] = np.array([furthest, *last[1:3]])[:, stuck]
    return _with_extra(group, answer.plan, extra), True


def _with_extra(group: Group, plan: Floats, extra: Floats) -> Point:
    plan[2] += extra
    return group.point(plan)


def _settle(squeeze: Squeeze, point: Point) -> Point:
    """Turns on the point's pieces, until none moves and all stock holds.

    A week that comes to the end of its piece goes on to the next. If the turns circle that way,
    they start again from the last plan among them, and keep to its pieces.
    """
    group = squeeze.group
    money = group.ranges[1].max(axis=1, keepdims=True) + 1e-100
    units = np.abs(point.own).mean(axis=1, keepdims=True) + np.abs(point.own).mean() / 10 + 1e-100
    course, felt = _Course(np.array([units, money, money * len(money)])), _felt(group, point)
    plan = kept = None
    for turn in range(_TURNS):
        if turn >= _TURNS // 2 and plan and not kept:
            kept, felt = plan, _felt(group, plan)
        last, (point, left_pieces) = point, _turn(squeeze, kept or point, felt, on_pieces=True)
        if not group.breach(point).any():
            group.keep_if_best(plan := point)
            if (np.abs(point.price - last.price) <= tolerances.SETTLED * money).all():
                break
        if group.is_spent:
            break
        is_new_map = squeeze.adapt(felt[2], point.shadow) or left_pieces
        felt = course.next(felt, _felt(group, point), afresh=is_new_map)
    return point


def _jump(squeeze: Squeeze, point: Point) -> Point | None:
    """The point with the components moved that earn more on other pieces, if that is worth it."""
    group = squeeze.group
    tables, extra = squeeze.eased(_tables(group, _felt(group, point)), point.shadow)
    here = group.items.search(_on_pieces(group, tables, point.price), group.everyone)
    best = group.items.best(tables)
    each = best.objective - np.nan_to_num(here.objective, neginf=1e300)
    gain = np.bincount(group.items.component, each)
    if np.maximum(gain, 0).sum() <= group.gap * abs(group.trace[-1]):
        return None
    best.plan[2] += extra
    moves = gain[group.items.component, None] > 0
    return group.point(np.where(moves, best.plan, np.array(point[:3])))


class _Course:
    """Where the turns are heading, from what the last few began and ended with."""

    def __init__(self, scale: Floats) -> None:
        self.scale = scale
        self.ends: list[Floats] = []
        self.moves: list[Floats] = []

    def next(self, began: Floats, ended: Floats, *, afresh: bool) -> Floats:
        move = ((ended - began) / self.scale).ravel()
        if afresh or (self.moves and move @ move > _WORSE * (self.moves[-1] @ self.moves[-1])):
            self.ends, self.moves = [], []
        self.ends = [*self.ends[-_MEMORY:], ended.ravel()]
        self.moves = [*self.moves[-_MEMORY:], move]
        if len(self.moves) == 1:
            return ended
        changes = np.diff(self.moves, axis=0)
        ridge = _RIDGE * (move @ move + 1e-200) * np.eye(len(changes))
        shares = np.linalg.lstsq(changes @ changes.T + ridge, changes @ move)[0]
        return np.asarray(ended - (shares @ np.diff(self.ends, axis=0)).reshape(ended.shape))


def _on_pieces(group: Group, tables: Floats, price: Floats) -> Floats:
    """The tables, with each week's range cut to the piece of the curve that its price is on."""
    knots, cut = group.weeks.curves[:, :1], tables.copy()
    near = price[..., None] * tolerances.PRICE
    below = np.where(knots < price[..., None] - near, knots, 0.0).max(axis=2)
    above = np.where(knots > price[..., None] + near, knots, math.inf).min(axis=2)
    cut[..., column.LOW] = np.maximum(group.ranges[0], below)
    cut[..., column.HIGH] = np.minimum(group.ranges[1], above)
    return cut
