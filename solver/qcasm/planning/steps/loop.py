"""QCASM, the paper's Algorithm 1, for price plans: from a start to a local optimum."""

import math

from qcasm.arrays import Floats
from qcasm.kernels import inner
from qcasm.planning import tolerances
from qcasm.planning.model.ranges import spread
from qcasm.planning.model.variables import Model, Records, slack_at, use_at, value_at
from qcasm.planning.steps.direction import find_direction
from qcasm.planning.steps.length import add_broken_limits, measure, take_bold_step, take_step
from qcasm.planning.steps.multipliers import find_multipliers, release
from qcasm.planning.steps.working_set import State, form_clumps, read_signature

# After this many rounds of releases without a move, only the first candidate is added or
# released. That is Bland's rule, which ends the cycling that can set in where LIKQ fails.
_PATIENCE = 8

# Bold steps pay only in large problems, and only while the working set is far from right.
_BOLD_EDGES = 300
_BOLD_ROUNDS = 20


@inner
def climb(model: Model, state: State, trace: Floats) -> int:
    """Improve the points' `x` within the node's ranges, and return the number of steps.

    The start need not be feasible, and the points' `limit` is a first guess at the stock limits
    that bind. The objective after each step goes into `trace`, for as long as that has room.
    """
    _meet_edges(model, state)
    read_signature(model, state)
    add_broken_limits(model, state)
    most_steps = 100 + 10 * len(state.points)
    bold_steps = 200 + len(state.points) // 10 if len(model.edges) >= _BOLD_EDGES else 0
    stalls, rounds, settled = 0, 0, False
    for step in range(most_steps):
        form_clumps(model, state)
        find_direction(model, state)
        length = measure(model, state)
        bold = length < 1.0 and step < bold_steps and rounds < _BOLD_ROUNDS
        if bold and take_bold_step(model, state, min(1.0, 4.0 * max(length, 1e-3))):
            add_broken_limits(model, state)
        else:
            take_step(model, state, length, stalls > _PATIENCE)
        if step < len(trace):
            trace[step] = objective(model, state)
        if _moved(model, state, length):
            stalls = 0
        if length < 1.0 or add_broken_limits(model, state):
            continue
        find_multipliers(model, state)
        stalls, rounds = stalls + 1, rounds + 1
        if release(model, state, stalls > _PATIENCE):
            continue
        if settled or not _draw_in_limits(model, state):
            return step + 1
        settled = True
    return most_steps


@inner
def guess_limits(model: Model, duals: Records, points: Records) -> None:
    """Start with the stock limits that bind in the relaxed plan."""
    for index in range(len(points)):
        variable, pinned = model.variables[index], duals[index].pinned
        at_least = -1 if pinned == variable.least else 0
        points[index].limit = 1 if pinned == variable.most else at_least


@inner
def objective(model: Model, state: State) -> float:
    """The objective at the point, or minus infinity if that breaks a constraint."""
    variables, pieces, points = model.variables, model.pieces, state.points
    total = used = 0.0
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        total += value_at(pieces[point.piece], point.x)
        used = use_at(pieces[point.piece], point.x) + (0.0 if variable.opens else used)
        slack = tolerances.STOCK * variable.use_scale
        if not variable.least - slack <= used <= variable.most + slack:
            return -math.inf
    for edge in model.edges:
        if slack_at(edge, points) < -10.0 * tolerances.PRICE * variables[edge.above].price_scale:
            return -math.inf
    return total


@inner
def _meet_edges(model: Model, state: State) -> None:
    """Move halfway between the nearest prices above and below the start that meet all edges."""
    variables, points = model.variables, state.points
    for index in range(len(points)):
        variable, point = variables[index], points[index]
        point.low = point.high = min(max(point.x, variable.low), variable.high)
    spread(points, model.edges, math.inf)
    for point in points:
        point.x = 0.5 * (point.low + point.high)


@inner
def _moved(model: Model, state: State, length: float) -> bool:
    variables, points = model.variables, state.points
    for index in range(len(points)):
        if length * abs(points[index].move) > 1e-8 * variables[index].highest:
            return True
    return False


@inner
def _draw_in_limits(model: Model, state: State) -> bool:
    """Draw in each stock limit by what it gave way. False if another step would not help."""
    variables, points = model.variables, state.points
    helps = False
    for index in range(len(points)):
        point = points[index]
        if point.limit:
            if abs(point.excess) > 1e-4 * variables[index].use_scale:
                return False
            point.shift, helps = point.excess, True
    return helps
