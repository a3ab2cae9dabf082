"""The fitted curves as a flat table, with a row for each straight piece."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd
from sqlalchemy import Connection

from pricecycle.review.tables import SERIES_AT_ONCE, fit_table
from pricecycle.store.runs import Run

_LINE = ["piece", "from_price", "to_price", "a", "b"]
_Line = tuple[int, float | None, float | None, float, float]


def coefficient_tables(connection: Connection, run: Run) -> Iterator[pd.DataFrame]:
    """On a piece, the demand in week `t` of the plan is `season_t * max(0, a - b * price)`."""
    fits = fit_table(connection, run)
    weeks = [f"season_{week + 1}" for week in range(run.horizon_weeks)]
    for start in range(0, max(len(fits), 1), SERIES_AT_ONCE):
        some = fits.iloc[start : start + SERIES_AT_ONCE]
        lines = some["curve"].map(_lines).explode()
        pieces = pd.DataFrame(lines.tolist(), lines.index, _LINE, dtype=float).astype(
            {"piece": int}
        )
        season = pd.DataFrame(some["season"].tolist(), some.index, weeks)
        names = some[["sku", "location", "category", "family"]]
        yield names.join(pieces).join(some[["evidence", "borrowed"]]).join(season)


def _lines(knots: list[list[float]]) -> list[_Line]:
    """The outer pieces go on without end, so they have no outer price."""
    if len(knots) == 1:
        return [(1, None, None, knots[0][1], 0.0)]
    lines: list[_Line] = []
    for number, ((low, more), (high, fewer)) in enumerate(pairwise(knots), 1):
        b = (more - fewer) / (high - low)
        ends = (low if number > 1 else None, high if number < len(knots) - 1 else None)
        lines.append((number, *ends, more + b * low, b))
    return lines
