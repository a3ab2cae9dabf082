"""A run's totals by category."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricecycle.review.explanations.planned import Planned
from qcasm.arrays import Ints

MOST_CATEGORIES = 500


@dataclass(frozen=True)
class Total:
    name: str
    series: int
    up: int
    down: int
    revenue: float
    baseline: float
    gain: float
    margin: float
    """Half the width of the gain's 80% interval."""


def category_totals(planned: Planned) -> list[Total]:
    """The largest gain or loss first. Beyond `MOST_CATEGORIES`, the rest make one total."""
    rows_of = pd.Series(planned.gain).groupby(planned.series.category).indices
    parts = [(str(name) or "No category", np.asarray(rows)) for name, rows in rows_of.items()]
    parts.sort(key=lambda part: -abs(planned.gain[part[1]].sum()))
    if len(parts) > MOST_CATEGORIES:
        rest = [rows for _, rows in parts[MOST_CATEGORIES - 1 :]]
        parts[MOST_CATEGORIES - 1 :] = [(f"{len(rest):,} other categories", np.concatenate(rest))]
    return [total_of(planned, name, rows) for name, rows in parts]


def total_of(planned: Planned, name: str, rows: Ints) -> Total:
    move = planned.price[rows, planned.week] - planned.today[rows]
    return Total(
        name,
        series=len(rows),
        up=int((move > 0).sum()),
        down=int((move < 0).sum()),
        revenue=float(planned.revenue[rows].sum()),
        baseline=float(planned.plans.baseline[rows].sum()),
        gain=float(planned.gain[rows].sum()),
        margin=planned.margin_of(rows),
    )
