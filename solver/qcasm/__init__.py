"""The Quadratic Constrained Active Signature Method, and the fits and price plans built on it.

Only the names in `__all__` are public.
"""

from qcasm.curve import Curve
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Item, Link, Orders, PricingProblem, Steps
from qcasm.status import Status

__all__ = [
    "Curve",
    "Item",
    "Link",
    "Orders",
    "Plan",
    "PricingProblem",
    "Status",
    "Steps",
]
