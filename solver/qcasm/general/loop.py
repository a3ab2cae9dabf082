"""Algorithm 1, from a feasible point.

The paper assumes LIKQ, under which every release is followed by a fall of the objective. Without
it, releases can go round in a circle. So when too many in a row have gained nothing, or when the
multipliers prove nothing, all the pieces that meet at the point are searched. That yields a proof
or a strictly lower point, and so the method cannot cycle.
"""

import math
from collections.abc import Callable

from numpy.linalg import LinAlgError

from qcasm.arrays import Floats
from qcasm.general.optimality import Multipliers, find_exit
from qcasm.general.piece import Point, activate
from qcasm.general.relaxation import UndecidedError
from qcasm.general.settings import SETTINGS
from qcasm.general.step import Direction, find_direction, take_step
from qcasm.status import Status


class Descent:
    """One run of the method. `trace` holds the objective at the start and after each step."""

    def __init__(self, start: Point, max_iterations: int) -> None:
        self.point, self.max_iterations = activate(start), max_iterations
        self.trace = [self.point.objective]
        self._lowest = self._last_searched = math.inf
        self._idle_releases = 0

    @property
    def iterations(self) -> int:
        return len(self.trace) - 1

    def run(self, good_enough: Callable[[Floats], bool] = lambda _: False) -> Status:
        """Move `point` as far as it will go, or to a stationary point that is good enough."""
        try:
            return self._iterate(good_enough)
        except (UndecidedError, LinAlgError):
            return Status.STALLED

    def _iterate(self, good_enough: Callable[[Floats], bool]) -> Status:
        while True:
            direction = find_direction(self.point)  # line 2
            if direction is None:  # line 7: the point is signature stationary
                if good_enough(self.point.x):
                    return Status.FEASIBLE
                multipliers = Multipliers(self.point)
                if not self._is_circling() and (relaxed := multipliers.relax()):  # lines 8 to 12
                    self.point = relaxed
                    continue
                if multipliers.prove_optimal() or not (way_out := self._search_neighbours()):
                    return Status.OPTIMAL  # line 14
                self.point, direction = way_out
            if self.iterations >= self.max_iterations:
                return Status.ITERATION_LIMIT
            if (moved := take_step(self.point, direction)) is None:  # lines 3 to 6
                return Status.UNBOUNDED
            self.point = moved
            self.trace.append(moved.objective)

    def _is_circling(self) -> bool:
        self._idle_releases = 0 if self._is_below(self._lowest) else self._idle_releases + 1
        self._lowest = min(self._lowest, self.point.objective)
        return self._idle_releases > SETTINGS.patience + len(self.point.x)

    def _search_neighbours(self) -> tuple[Point, Direction] | None:
        if not self._is_below(self._last_searched):  # the last way out gained only rounding
            raise UndecidedError
        self._last_searched = self.point.objective
        return find_exit(self.point)

    def _is_below(self, objective: float) -> bool:
        rounding = SETTINGS.flat * float(self.point.gradient_sizes @ self.point.x_size)
        return self.point.objective + rounding < objective
