"""Algorithm 1, from a feasible point.

The paper assumes LIKQ, under which every release is followed by a fall of the objective. Without
it, releases can go round in a circle. So when too many in a row have gained nothing, or when the
multipliers prove nothing, all the pieces that meet at the point are searched. That yields a proof
or a strictly lower point, and so no signature's optimum is left twice.
"""

import math
from collections.abc import Callable

from qcasm.arrays import Floats
from qcasm.general.multipliers import Multipliers
from qcasm.general.neighbours import find_exit
from qcasm.general.piece import Point, activate
from qcasm.general.relaxation import UndecidedError
from qcasm.general.settings import SETTINGS
from qcasm.general.step import Direction, find_direction, take_step
from qcasm.status import Status


def descend(
    start: Point, max_iterations: int, good_enough: Callable[[Floats], bool] = lambda _: False
) -> tuple[Status, Point, list[float]]:
    """Why the method stopped, where, and the objective at the start and after each step."""
    point, progress = activate(start), _Progress(patience=start.piece.form.n + 10)
    trace = [point.objective]
    while True:
        direction = find_direction(point)  # line 2
        if direction is None:  # line 7: signature stationary
            if good_enough(point.x):
                return Status.FEASIBLE, point, trace
            multipliers = Multipliers(point)
            if not progress.is_circling(point) and (relaxed := multipliers.relax()):  # lines 8-12
                point = relaxed
                continue
            verdict = Status.OPTIMAL if multipliers.prove_optimal() else _search(point, progress)
            if isinstance(verdict, Status):  # line 14
                return verdict, point, trace
            point, direction = verdict
        if len(trace) > max_iterations:
            return Status.ITERATION_LIMIT, point, trace
        moved = take_step(point, direction)  # lines 3-6
        if moved is None:
            return Status.UNBOUNDED, point, trace
        point = moved
        trace.append(point.objective)


class _Progress:
    """Notices when releases, or searches of the neighbours, no longer lower the objective."""

    def __init__(self, patience: int) -> None:
        self.patience, self.idle = patience, 0
        self.lowest = self.last_searched = math.inf

    def is_circling(self, point: Point) -> bool:
        self.idle = 0 if _is_below(point, self.lowest) else self.idle + 1
        self.lowest = min(self.lowest, point.objective)
        return self.idle > self.patience


def _search(point: Point, progress: _Progress) -> Status | tuple[Point, Direction]:
    """A verdict on the point, or a way down from it into a neighbouring piece."""
    if not _is_below(point, progress.last_searched):
        return Status.STALLED
    progress.last_searched = point.objective
    try:
        return find_exit(point) or Status.OPTIMAL
    except UndecidedError:
        return Status.STALLED


def _is_below(point: Point, objective: float) -> bool:
    return point.objective + SETTINGS.flat * float(point.gradient_sizes @ point.x_size) < objective
