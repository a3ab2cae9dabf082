"""Weekly repricing: learn demand from sales, then plan prices under stock and rules.

Only the names in `__all__` are public.
"""

from typing import TYPE_CHECKING, Any

from pricecycle.errors import InputError, PricecycleError

if TYPE_CHECKING:
    from pricecycle.notebook import Repricing, reprice

__all__ = ["InputError", "PricecycleError", "Repricing", "reprice"]


def __getattr__(name: str) -> Any:
    # Imported on first use, since the command line's `--help` must not wait for pandas and numba.
    if name in __all__:
        from pricecycle import notebook

        return getattr(notebook, name)
    raise AttributeError(f"module 'pricecycle' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
