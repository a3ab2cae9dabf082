"""Units at the prices that a user names, from the model that a run would learn now."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_day
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.inputs import Inputs, demand_settings, open_inputs
from pricecycle.demand.forecast.prediction import Predictor, Questions
from pricecycle.forecasting.catalogue import each_batch, learn_catalogue
from pricecycle.forecasting.future import Future
from pricecycle.records.fits import Hold
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Ints

PLANNED_WEEKS = 260
"""How far ahead planned promotions are looked up."""
DECIMALS = 4


def forecast(
    connection: Connection, future: Future, rules: Rules, show: ShowProgress = unheard
) -> tuple[pd.DataFrame, int, list[str]]:
    """The table, the number of its series, and warnings."""
    inputs, settings = open_inputs(connection, rules), demand_settings(rules)
    asked = _questions(future, inputs)
    ids = inputs.catalogue.id[asked.row]
    horizon = int(np.clip(asked.week.max() + 1, 1, PLANNED_WEEKS))
    inputs = replace(inputs, frame=replace(inputs.frame, horizon_weeks=horizon))
    ((pool, totals),) = learn_catalogue(inputs, settings, show, [lambda *as_now: as_now])

    drafts: list[Any] = []
    places = []
    untried, hold = np.zeros(len(asked), dtype=bool), np.full(len(asked), Hold.NO_SALES)
    for batch in each_batch(_narrowed(inputs, asked), "forecast", show):
        series = batch.series
        rows = pd.Index(series.id).get_indexer(pd.Index(ids))
        here = np.flatnonzero(rows >= 0)
        own = asked.take(here).replace(row=rows[here])
        predictor = Predictor(series, batch.history, pool, inputs.frame, settings, totals)
        drafts.append(predictor.draft(own))
        places.append(here)
        low, high = series.tried_low[own.row], series.tried_high[own.row]
        untried[here] = (own.price < low - settings.coin / 2) | (
            own.price > high + settings.coin / 2
        )
        hold[here] = predictor.fits.hold[own.row]

    figures = {}
    for name, values in drafts[0].concatenate(drafts).answers().columns().items():
        figures[name] = np.zeros(len(asked))
        figures[name][np.concatenate(places)] = values.round(DECIMALS)
    table = future.as_written().drop(columns=list(figures), errors="ignore").assign(**figures)
    warnings = _warnings(future, inputs, asked.week < 0, untried, hold)
    return table, len(np.unique(ids)), list(warnings)


def _questions(future: Future, inputs: Inputs) -> Questions:
    rows = future.rows
    # The middle of a week that is named by its last day lies in the store's matching week.
    days = rows["week"].to_numpy(np.int64) - 3 * future.table.ends_weeks()
    return Questions(
        row=future.series_among(inputs.catalogue),
        week=(days - to_day(inputs.frame.first_week)) // 7,
        price=rows["price"].to_numpy(),
        promo=rows["promo"].to_numpy() if "promo" in rows else np.full(len(rows), np.nan),
        regular=rows["regular_price"].to_numpy()
        if "regular_price" in rows
        else np.zeros(len(rows)),
    )


def _narrowed(inputs: Inputs, asked: Questions) -> Inputs:
    """All locations of the SKUs asked about."""
    kept = pd.Index(inputs.catalogue.sku).isin(inputs.catalogue.sku[asked.row])
    return replace(inputs, catalogue=inputs.catalogue.take(kept), bundles=inputs.bundles.take(kept))


def _warnings(
    future: Future, inputs: Inputs, past: Bools, untried: Bools, hold: Ints
) -> Iterator[str]:
    yield from future.table.grid.notes
    for reason, rows in future.table.ledger.by_reason().items():
        if reason != "empty row":
            yield f"Rows left out ({reason}): {len(rows):,}."
    unlearned = hold == Hold.NO_SALES
    untried = untried & ~unlearned
    doubts = (
        (unlearned, "name a series with no sales on record, and get zeros"),
        (hold == Hold.DELISTED, "name a series that stopped selling, and assume that it is back"),
        (untried, "name a price outside the series' tried range, where the curve is a guess"),
        (past, f"lie before {inputs.frame.first_week}, and are forecast at the latest level"),
    )
    for marked, doubt in doubts:
        if marked.any():
            yield f"{marked.sum():,} of {len(marked):,} rows {doubt}."
