"""Compiling the kernels before a run needs them, by pricing a tiny made-up shop.

`python -m pricecycle.rehearsal` does so for a whole run, as the Docker image does when it is built.
"""

import gc
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from pricecycle.common.release import release
from qcasm.caches import cache_folder

_SOLVE_ONLY = "--solve"


@contextmanager
def compiling_ahead(cores: int) -> Iterator[None]:
    """In a machine's first run, a spare core compiles the last stage during the earlier ones."""
    if cores == 1 or not _is_first():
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


def _is_first() -> bool:
    try:
        (cache_folder() / f"rehearsed-{release()}").mkdir(parents=True)
    except OSError:  # it is there, or nothing that is compiled could be kept
        return False
    return True


def rehearse_solve() -> None:
    """For two SKUs that compete, under no rules."""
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
    gives, takes = np.zeros((2, *fits.gives.shape))
    gives[:, 0], takes[:, 0] = 0.3, 1
    fits = fits.replace(reference=series.price, nest=0 * fits.nest, gives=gives, takes=takes)
    solve(series, fits, Frame(date(2026, 1, 5), 52, rules.horizon_weeks, Objective.PROFIT), rules)


def rehearse_run() -> None:
    from pricecycle.notebook import reprice
    from pricecycle.simulation.shop import simulate_shop

    _is_first()
    rehearse_solve()
    sales = simulate_shop(12, 104, seed=1)
    stock = (8 * sales.groupby("sku")["units"].mean()).round().rename("stock").reset_index()
    for rules in ({}, {"rule": [{"endings": [0.49, 0.99], "max_changes": 3}]}):
        reprice(sales, rules, stock=stock[::2])


if __name__ == "__main__":
    gc.disable()  # the compiler makes millions of objects, and this process is short
    rehearse_solve() if _SOLVE_ONLY in sys.argv else rehearse_run()
