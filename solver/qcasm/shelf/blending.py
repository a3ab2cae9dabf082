"""The linear program that proposes shadow prices of stock: the best blend of the paths so far.

Weeks between two receipts or targets form a stretch, with one row that balances its stock:

    demand + closing stock - opening stock - lost units - orders = arrivals

The dual of that row is the shadow price of the stretch. The best path at those shadow prices is
the next column, and when it adds nothing, no shadow prices give a lower bound.
"""

import math

import numpy as np

from qcasm.arrays import Floats
from qcasm.shelf.settings import EXCESS_WEIGHT, SHADOW_ROUNDS, SHADOW_ROWS
from qcasm.shelf.simplex import Program, solve_program
from qcasm.shelf.stock import Supply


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
