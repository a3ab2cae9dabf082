"""The entry points."""

from qcasm.shelf.problem import ShelfProblem
from qcasm.shelf.result import ShelfPlan
from qcasm.status import Status


def plan_shelf(problem: ShelfProblem) -> ShelfPlan:
    """The best shelf prices that the search finds, and a bound on any others."""
    raise NotImplementedError


def feasibility(problem: ShelfProblem) -> Status:
    """Whether any prices meet every limit, whatever the demand and stock.

    `FEASIBLE` and `INFEASIBLE` are proven. `ITERATION_LIMIT` says that neither could be.
    """
    raise NotImplementedError


def nearest_prices(problem: ShelfProblem) -> ShelfPlan:
    """The allowed prices nearest to today's, whatever the demand and stock."""
    raise NotImplementedError
