"""The linear program that proposes shadow prices of stock: the best blend of the paths so far.

Weeks between two receipts or targets form a stretch, with one row that balances its stock:

    demand + closing stock - opening stock - lost units - orders = arrivals

The dual of that row is the shadow price of the stretch. The best path at those shadow prices is
the next column, and when it adds nothing, no shadow prices give a lower bound.

A small dense simplex method, which takes new columns between solves, maximises `costs @ x` subject
to `x @ columns = totals` and `x >= 0`. Its duals only propose shadow prices, and every bound is
worked out afresh from those, so an inexact answer costs time but never truth. That is why it can do
without refactoring or a rule against cycling.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import kernel
from qcasm.shelf.model.supply import Supply
from qcasm.shelf.settings import EXCESS_WEIGHT, SHADOW_ROUNDS, SHADOW_ROWS

_PIVOT = 1e-9
_GAIN = 1e-11


class Program(NamedTuple):
    columns: Floats
    """(column, row)."""
    costs: Floats
    basis: Ints
    """The basic column of each row, or -1 before the first solve."""
    inverse: Floats
    """The basis' inverse, starting as the identity."""
    amounts: Floats
    """The basic columns' values, starting as the totals."""
    starters: Ints
    """(row, 2): the column to start with if the row's total is positive, and if it is negative."""
    duals: Floats


@kernel
def solve_program(program: Program, count: int) -> float:
    """Optimise over the first `count` columns. Fills the duals, and returns the optimum."""
    rows = len(program.basis)
    direction = np.empty(rows)
    for turn in range(6 * rows + 20):
        if turn < rows and program.basis[turn] < 0:
            leaving = turn
            entering = program.starters[turn, 1 if program.amounts[turn] < 0 else 0]
        else:
            leaving, entering = -1, _best_column(program, count)
            if entering < 0:
                break
        least = np.inf
        choosing = leaving < 0
        for row in range(rows):
            rate = 0.0
            for other in range(rows):
                rate += program.inverse[row, other] * program.columns[entering, other]
            direction[row] = rate
            if choosing and rate > _PIVOT and program.amounts[row] / rate < least:
                least, leaving = program.amounts[row] / rate, row
        if leaving < 0:
            break
        _pivot(program, direction, leaving)
        program.basis[leaving] = entering
    total = 0.0
    for row in range(rows):
        total += program.costs[program.basis[row]] * program.amounts[row]
    return total


@kernel
def _best_column(program: Program, count: int) -> int:
    rows = len(program.basis)
    for other in range(rows):
        program.duals[other] = 0.0
    for row in range(rows):
        cost = program.costs[program.basis[row]]
        for other in range(rows if cost else 0):
            program.duals[other] += cost * program.inverse[row, other]
    best, most = -1, 0.0
    for column in range(count):
        gain = program.costs[column]
        size = abs(gain) + 1.0
        for row in range(rows):
            charge = program.duals[row] * program.columns[column, row]
            gain -= charge
            size += abs(charge)
        if gain > most and gain > _GAIN * size:
            best, most = column, gain
    return best


@kernel
def _pivot(program: Program, direction: Floats, leaving: int) -> None:
    rows = len(direction)
    program.amounts[leaving] /= direction[leaving]
    for other in range(rows):
        program.inverse[leaving, other] /= direction[leaving]
    for row in range(rows):
        if row != leaving and direction[row]:
            program.amounts[row] -= direction[row] * program.amounts[leaving]
            for other in range(rows):
                program.inverse[row, other] -= direction[row] * program.inverse[leaving, other]


class Blender:
    def __init__(self, supplies: dict[int, Supply], shape: tuple[int, ...], weight: float) -> None:
        """`supplies` go by their row in arrays of `shape`, the most pressing first."""
        self._weight = weight
        self._costs: list[float] = []
        self._entries: list[tuple[int, int, float]] = []
        # Row 0 makes the paths' shares add up to one.
        self._totals, self._starters = [1.0], [(0, 0)]
        self._row = np.zeros(shape, dtype=np.int64)
        for series, supply in supplies.items():
            if len(self._totals) < SHADOW_ROWS:
                self._add_supply(series, supply)
        self._count = len(self._costs)
        self._program = self._assemble()

    def add(self, gain: float, demand: Floats) -> float:
        """Take in a path and its demand (series, week). Returns the best blend's value."""
        program = self._program
        column = np.bincount(self._row.ravel(), demand.ravel(), len(self._totals))
        column[0] = 1.0
        program.columns[self._count], program.costs[self._count] = column, gain
        self._count += 1
        return solve_program(program, self._count)

    def shadows(self, otherwise: Floats) -> Floats:
        return np.where(self._row, self._program.duals[self._row], otherwise)

    def _add_supply(self, series: int, supply: Supply) -> None:
        weekly = any(supply.order_limits) or supply.holding_cost > 0
        first, opening = 0, None
        for week in range(supply.weeks):
            last = week + 1 == supply.weeks
            if not (last or weekly or supply.arrivals[week + 1] or supply.caps[week] < math.inf):
                continue
            row = len(self._totals)
            closing = self._column(supply.salvage * last - supply.holding_cost, row, 1.0)
            self._new_row(supply.arrivals[first], closing, self._column(-self._weight, row, -1.0))
            if opening is not None:
                self._entries.append((opening, row, -1.0))
            if supply.order_limits[week]:
                order = self._column(-supply.order_cost, row, -1.0)
                self._cap(order, supply.order_limits[week], math.inf)
            self._cap(closing, supply.caps[week], EXCESS_WEIGHT * self._weight)
            self._row[series, first : week + 1] = row
            first, opening = week + 1, closing

    def _cap(self, column: int, most: float, penalty: float) -> None:
        """Limit a column, which may go over at a penalty for each unit."""
        if most < math.inf:
            row = len(self._totals)
            self._entries.append((column, row, 1.0))
            slack = self._column(0.0, row, 1.0)
            over = self._column(-penalty, row, -1.0) if penalty < math.inf else slack
            self._new_row(most, slack, over)

    def _column(self, cost: float, row: int, entry: float) -> int:
        self._entries.append((len(self._costs), row, entry))
        self._costs.append(cost)
        return len(self._costs) - 1

    def _new_row(self, total: float, under: int, over: int) -> None:
        self._totals.append(total)
        self._starters.append((under, over))

    def _assemble(self) -> Program:
        rows = len(self._totals)
        columns = np.zeros((self._count + SHADOW_ROUNDS, rows))
        for column, row, entry in self._entries:
            columns[column, row] = entry
        self._starters[0] = (self._count, self._count)
        return Program(
            columns,
            np.array(self._costs + [0.0] * SHADOW_ROUNDS),
            np.full(rows, -1),
            np.eye(rows),
            np.array(self._totals),
            np.array(self._starters),
            np.zeros(rows),
        )
