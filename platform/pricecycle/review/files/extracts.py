"""The tables beside the prices file: the coming week's changes, and the curves' pieces."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.records.plans import Reason
from pricecycle.review.tables import SERIES_AT_ONCE, Piece, fit_table, price_tables
from pricecycle.store.approved import has_series
from pricecycle.store.decisions import approvals_for_week
from pricecycle.store.results import load_plans
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, find_run
from qcasm.arrays import Bools

_LINE = ["piece", "from_price", "to_price", "a", "b"]
_Line = tuple[int, float | None, float | None, float, float]


def change_tables(connection: Connection, run: Run) -> Iterator[pd.DataFrame]:
    """The rows of the prices file for the first week in which prices can change, where they do.

    A promotion's row says when it ends and what it returns to, and the return has its own row.
    Another run for that week may have been approved and sent to the shops already. So a price that
    differs from such a run's is listed too, though it be today's. So is an overridden lead week.
    """
    week = coming_week(connection, run)
    sent = list(_approved_for_same_week(connection, run))

    def keep(piece: Piece) -> Bools:
        price, ids = piece.plans.price[:, week], piece.series["series_id"].to_numpy()
        kept = np.zeros(piece.plans.price.shape, dtype=bool)
        kept[:, :week] = piece.plans.reason[:, :week] == Reason.OVERRIDE
        kept[:, week] = price != piece.before[:, week]
        regular = np.column_stack([piece.series["current_regular_price"], piece.plans.regular])
        kept[:, week] |= np.abs(np.diff(regular.astype(np.float64))[:, week]) > 0
        for other in sent:
            shared = has_series(connection, other.id, ids)
            theirs = load_plans(connection, other, ids[shared]).plans.price
            kept[shared, week] |= price[shared] != theirs[:, week]
        return kept

    return price_tables(connection, run, keep)


def coming_week(connection: Connection, run: Run) -> int:
    return rules_of(connection, run.rules_version).lead_weeks


def _approved_for_same_week(connection: Connection, run: Run) -> Iterator[Run]:
    """Withdrawn approvals count, since their prices may have been sent before that."""
    approvals = approvals_for_week(connection, run.first_week)
    own = next((one.id for one in approvals if one.run_id == run.id and not one.withdrawn_at), None)
    ids = {one.run_id for one in approvals if own is None or one.id < own or one.withdrawn_at}
    for other in (find_run(connection, other_id) for other_id in ids - {run.id}):
        if coming_week(connection, other) == coming_week(connection, run):
            yield other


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
