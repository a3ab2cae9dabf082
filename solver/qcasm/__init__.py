"""The Quadratic Constrained Active Signature Method, and the fits and price plans built on it.

Only the names in `__all__` are public. Each is imported when first used, so that a program which
only needs a curve does not wait for numba and scipy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qcasm.curve import Curve
    from qcasm.fitting.fits import Fit, Fits, fit_curve, fit_curves
    from qcasm.general.builders import fit_form, pricing_form
    from qcasm.general.form import AbsQuadratic
    from qcasm.general.solve import Result, minimize
    from qcasm.planning.plan import Plan
    from qcasm.planning.problem import Item, Link, Nest, Orders, PricingProblem, Steps
    from qcasm.planning.solve import plan_prices
    from qcasm.status import Status

__all__ = [
    "AbsQuadratic",
    "Curve",
    "Fit",
    "Fits",
    "Item",
    "Link",
    "Nest",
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

_HOMES = {
    "curve": ("Curve",),
    "fitting.fits": ("Fit", "Fits", "fit_curve", "fit_curves"),
    "general.builders": ("fit_form", "pricing_form"),
    "general.form": ("AbsQuadratic",),
    "general.solve": ("Result", "minimize"),
    "planning.plan": ("Plan",),
    "planning.problem": ("Item", "Link", "Nest", "Orders", "PricingProblem", "Steps"),
    "planning.solve": ("plan_prices",),
    "status": ("Status",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"qcasm.{home}"), name))
        raise AttributeError(f"module 'qcasm' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
