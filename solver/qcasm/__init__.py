"""The Quadratic Constrained Active Signature Method, and the fits and price plans built on it.

Only the names in `__all__` are public.
"""

from qcasm.curve import Curve
from qcasm.fitting.fits import Fit, Fits, fit_curve, fit_curves
from qcasm.general.builders import fit_form, pricing_form
from qcasm.general.form import AbsQuadratic
from qcasm.general.solve import Result, minimize
from qcasm.planning.plan import Plan
from qcasm.planning.problem import Item, Link, Orders, PricingProblem, Steps
from qcasm.planning.solving import plan_prices
from qcasm.status import Status

__all__ = [
    "AbsQuadratic",
    "Curve",
    "Fit",
    "Fits",
    "Item",
    "Link",
    "Orders",
    "Plan",
    "PricingProblem",
    "Result",
    "Status",
    "Steps",
    "fit_curve",
    "fit_curves",
    "fit_form",
    "minimize",
    "plan_prices",
    "pricing_form",
]
