"""Compiling the kernels before a run needs them, by pricing a tiny made-up shop.

`python -m pricecycle.rehearsal` does so for a whole run, as the Docker image does when it is built.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

from pricecycle.common.memory import collect_rarely
from pricecycle.common.release import release
from qcasm.caches import cache_folder

_SOLVE_ONLY = "--solve"


@contextmanager
def compiling_ahead(cores: int) -> Iterator[None]:
    """In a machine's first run, a spare core compiles the last stage during the earlier ones."""
    if cores == 1 or not _is_worth_a_helper():
        yield
        return
    command = [sys.executable, "-P", "-m", __name__, _SOLVE_ONLY]
    quiet = subprocess.DEVNULL
    # If it fails, the run compiles what it needs by itself.
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as helper:
        try:
            yield
        finally:
            helper.kill()
    _note_compiled()


def _marker() -> Path:
    return cache_folder() / f"rehearsed-{release()}"


def _is_worth_a_helper() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        return os.access(cache_folder(), os.W_OK) and not _marker().exists()
    except OSError:  # nothing that is compiled could be kept
        return False


def _note_compiled() -> None:
    """Only once a run has ended, since a first try often stops at a column that it cannot find."""
    with suppress(OSError):
        _marker().mkdir(parents=True)


def rehearse_solve() -> None:
    """For two SKUs under no rules. The kernels that most runs need come first."""
    import numpy as np

    from pricecycle.pricing.stage import solve
    from pricecycle.records.fits import KNOTS, Fits
    from pricecycle.records.inputs import Frame, Objective, Series
    from pricecycle.rules.schema import Rules

    rules, ones = Rules(), np.ones(2)
    weekly, blank = np.ones((2, rules.horizon_weeks)), np.array(["", ""], dtype=object)
    series = Series(
        id=np.arange(1, 3),
        sku=np.array(["A", "B"], dtype=object),
        location=blank,
        category=blank,
        cost=5 * ones,
        price=10 * ones,
        regular_price=10 * ones,
        base_price=10 * ones,
        tried_low=8 * ones,
        tried_high=14 * ones,
        weeks_since_change=np.inf * ones,
        stock=np.nan * ones,
        receipts=0 * weekly,
        promo=weekly == 0,
        promo_price=np.nan * weekly,
        approved_price=np.nan * weekly,
        promo_price_before=np.nan * ones,
    )
    knots = np.full((2, 2, KNOTS), np.nan)
    knots[:, :, :2] = [[[8, 14]], [[120, 60]]]
    codes, errors = np.zeros((2, 2), np.int8), np.zeros((2, 2, 2))
    none = 0 * ones
    columns: list[np.ndarray] = [*codes, *knots, weekly, 0 * weekly, ones, none, *errors, none]
    fits = Fits(*columns)
    frame = Frame(date(2026, 1, 5), 52, rules.horizon_weeks, Objective.PROFIT)
    solve(series, fits, frame, rules)
    gives, takes = np.zeros((2, *fits.gives.shape))
    gives[:, 0], takes[:, 0] = 0.3, 1
    solve(series, fits.replace(reference=series.price, gives=gives, takes=takes), frame, rules)
    solve(series.replace(stock=1000 * ones), fits, frame, rules)


def rehearse_run(rules: dict[str, Any] | None = None, weeks_of_stock: int | None = None) -> None:
    from pricecycle.notebook import reprice
    from pricecycle.simulation.shop import simulate_shop

    sales, stock = simulate_shop(12, 104, seed=1), None
    if weeks_of_stock:
        weekly = sales.groupby("sku")["units"].mean()[::2]
        stock = (weeks_of_stock * weekly).round().rename("stock").reset_index()
    reprice(sales, rules, stock=stock)


def main() -> None:
    collect_rarely()
    rehearse_solve()
    if _SOLVE_ONLY not in sys.argv:
        # A target takes the continuous planner, and a coarse ladder the search under stock.
        for rule in ({"max_left": "50%"}, {"endings": [0.49, 0.99], "max_changes": 3}):
            rehearse_run({"rule": [rule]}, weeks_of_stock=12)
        _note_compiled()


if __name__ == "__main__":
    main()
