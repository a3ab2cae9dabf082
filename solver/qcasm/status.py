"""Why a solve stopped."""

from enum import StrEnum


class Status(StrEnum):
    """The outcome of a solve, as a string. Bad input raises `ValueError` and has no status.

    >>> minimize(AbsQuadratic(a=[1])).status == Status.UNBOUNDED == "unbounded"
    True
    """

    OPTIMAL = "optimal"
    """Proven: a local optimum for `minimize`, and a closed gap for a price plan."""
    FEASIBLE = "feasible"
    """A plan that meets every constraint, whose search ended with the gap still open."""
    INFEASIBLE = "infeasible"
    """No point meets the constraints."""
    UNBOUNDED = "unbounded"
    """The objective improves without end along a feasible ray."""
    ITERATION_LIMIT = "iteration_limit"
    """The budget of iterations or nodes ran out first."""
    STALLED = "stalled"
    """No step improves the point, and yet nothing could be proven about it."""
