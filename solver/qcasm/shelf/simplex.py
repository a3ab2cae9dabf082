"""A small dense simplex method that takes new columns between solves.

It maximises `costs @ x` subject to `x @ columns = totals` and `x >= 0`. Its duals only propose
shadow prices, and every bound is worked out afresh from those, so an inexact answer costs time
but never truth. That is why it can do without refactoring or a rule against cycling.
"""

from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.compiling import kernel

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
