"""Units at the prices that a user names, from the model that a run would learn now."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_day
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.inputs import Batch, Inputs, demand_settings, open_inputs
from pricecycle.demand import stages
from pricecycle.demand.forecast.prediction import Prediction, Predictor, Questions
from pricecycle.demand.stages import DemandSettings
from pricecycle.errors import InputError
from pricecycle.forecasting.future import Future
from pricecycle.records.fits import Hold
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Ints

PLANNED_WEEKS = 260
"""How far ahead planned promotions are looked up."""
DECIMALS = 4
BATCH_SIZE = 500


def forecast(
    connection: Connection, future: Future, rules: Rules, show: ShowProgress = unheard
) -> tuple[pd.DataFrame, int, list[str]]:
    """The table, the number of its series, and warnings."""
    inputs, settings = open_inputs(connection, rules), demand_settings(rules)
    asked = _questions(future, inputs)
    ids = inputs.catalogue.id[asked.row]
    pool = stages.pool(_summaries(inputs, settings, show), inputs.frame, settings)
    inputs = _narrowed(inputs, asked)

    answers = Prediction(*np.full((4, len(asked)), np.nan))
    untried, hold = np.zeros(len(asked), dtype=bool), np.full(len(asked), Hold.NO_SALES)
    for batch in each_batch(inputs, "forecast", show):
        series = batch.series
        rows = pd.Index(series.id).get_indexer(pd.Index(ids))
        here = rows >= 0
        own = asked.take(here).replace(row=rows[here])
        planned = _planned(series.promo, own) & np.isnan(own.promo)
        predictor = Predictor(series, batch.history, pool, inputs.frame, settings)
        predicted = predictor.predict(own.replace(promo=np.where(planned, 1.0, own.promo)))
        for name, values in predicted.columns().items():
            answers.columns()[name][here] = values.round(DECIMALS)
        low, high = series.tried_low[own.row], series.tried_high[own.row]
        untried[here] = (own.price < low - 0.005) | (own.price > high + 0.005)
        hold[here] = predictor.fits.hold[own.row]

    figures = {name: np.nan_to_num(values) for name, values in answers.columns().items()}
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
    )


def _summaries(
    inputs: Inputs, settings: DemandSettings, show: ShowProgress
) -> Iterator[stages.Summary]:
    for batch in each_batch(inputs, "summarise", show):
        yield stages.summarise(batch.series, batch.history, inputs.frame, settings)


def _narrowed(inputs: Inputs, asked: Questions) -> Inputs:
    """All locations of the SKUs asked about, with their promotions up to the last week asked."""
    skus = set(inputs.catalogue.sku[asked.row])
    kept = np.array([sku in skus for sku in inputs.catalogue.sku])
    horizon = int(np.clip(asked.week.max() + 1, 1, PLANNED_WEEKS))
    return replace(
        inputs,
        frame=replace(inputs.frame, horizon_weeks=horizon),
        catalogue=inputs.catalogue.take(kept),
        bundles=inputs.bundles.take(kept),
    )


def _planned(promo: Bools, asked: Questions) -> Bools:
    week = np.clip(asked.week, 0, promo.shape[1] - 1)
    return promo[asked.row, week] & (week == asked.week)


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


def each_batch(inputs: Inputs, step: str, show: ShowProgress) -> Iterator[Batch]:
    """One pass over the store's series, in little memory."""
    done = 0
    for batch in inputs.batches(BATCH_SIZE):
        yield batch
        done += len(batch.series)
        show(step, done, len(inputs.catalogue))
    if not done:
        raise InputError("None of these series has a price on record. Import sales with prices.")
