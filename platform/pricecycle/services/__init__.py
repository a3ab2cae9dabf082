"""One function for each thing that a person can do, with every gate that stands before it.

Each takes a `Desk`, states its role with `access.needs`, and returns the command's JSON.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pricecycle.services import (  # noqa: F401
        cycles,
        decisions,
        experiments,
        exports,
        forecasts,
        imports,
        lines,
        overview,
        reviews,
        rules,
        runs,
        schedules,
        sessions,
        upkeep,
        users,
    )
else:

    def __getattr__(name: str) -> ModuleType:
        # On first use, since the command line's `--help` must not wait for pandas and numba.
        try:
            return import_module(f"{__name__}.{name}")
        except ModuleNotFoundError as error:
            raise AttributeError(str(error)) from error
