"""The tables beside the prices file: the coming week's changes, and the curves' pieces."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.cycle.stored import Stored
from pricecycle.records.plans import Reason
from pricecycle.review.tables import SERIES_AT_ONCE, Piece, fit_table, price_tables
from pricecycle.store.approved import has_series
from pricecycle.store.decisions import approvals_for_week
from pricecycle.store.results import load_plans, planned_batches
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
    """On a piece, the demand in week `t` of the plan is `season_t * max(0, a - b * price)`,
    before the effects of neighbours and deals."""
    fits, effects = fit_table(connection, run), _effects(Stored(connection, run))
    weeks = [f"season_{week + 1}" for week in range(run.horizon_weeks)]
    for start in range(0, max(len(fits), 1), SERIES_AT_ONCE):
        some = fits.iloc[start : start + SERIES_AT_ONCE]
        lines = some["curve"].map(_lines).explode()
        pieces = pd.DataFrame(lines.tolist(), lines.index, _LINE, dtype=float).astype(
            {"piece": int}
        )
        season = pd.DataFrame(some["season"].tolist(), some.index, weeks)
        names = some[["sku", "location", "category", "family"]]
        table = names.join(pieces).join(some[["evidence", "borrowed"]]).join(season)
        yield table.join(effects, on=["sku", "location"])


def _effects(stored: Stored) -> pd.DataFrame:
    """The fields of `Fits` for neighbours and deals, by SKU and location."""
    parts = []
    for batch in planned_batches(stored.connection, stored.run.id):
        series = stored.series(batch)
        fits = stored.fits(batch, np.arange(len(series)))[1]
        known = np.where(np.isnan(series.base_price), series.price, fits.reference)
        columns: dict[str, Any] = {"sku": series.sku, "location": series.location}
        columns["reference_price"] = known
        for k, name in enumerate(("group", "brand", "size")):
            used = (fits.gives[:, k] > 0) | (fits.takes[:, k] > 0)
            columns[f"{name}_nest"] = np.where(used, np.char.mod("n%x", abs(fits.nest[:, k])), "")
            columns[f"{name}_gives"], columns[f"{name}_takes"] = fits.gives[:, k], fits.takes[:, k]
        # The lift is 1 in the weeks whose season holds it already.
        lift = fits.lift[np.arange(len(fits)), series.promo.argmin(axis=1)]
        columns |= {"diverted": fits.diverted, "lift": lift, "deal": fits.deal}
        columns |= {f"dip_{week}": dip for week, dip in enumerate(fits.dip.T, 1)}
        parts.append(pd.DataFrame(columns | {"assumed": fits.assumed}))
    return pd.concat(parts).drop_duplicates(["sku", "location"]).set_index(["sku", "location"])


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
