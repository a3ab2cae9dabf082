"""How well the model would have forecast the latest weeks, had it seen only the earlier ones."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.inputs import Inputs, demand_settings, open_inputs
from pricecycle.demand import stages
from pricecycle.demand.forecast.holdout import Fold, last_folds, scores, summed
from pricecycle.demand.stages import DemandSettings
from pricecycle.errors import InputError
from pricecycle.forecasting.forecast import each_batch
from pricecycle.rules.schema import Rules

USUAL_WEEKS = 16
AHEAD = 4
"""The model is refitted after this many held-out weeks."""
FEWEST_EARLIER_WEEKS = 4


def backtest(
    connection: Connection, rules: Rules, weeks: int | None = None, show: ShowProgress = unheard
) -> dict[str, Any]:
    """By default the last 16 weeks are held out, or a third of a shorter history."""
    inputs, settings = open_inputs(connection, rules), demand_settings(rules)
    frame = inputs.frame
    weeks = weeks or max(min(USUAL_WEEKS, frame.history_weeks // 3), 1)
    if frame.history_weeks < weeks + FEWEST_EARLIER_WEEKS:
        raise InputError(
            f"This backtest needs {weeks + FEWEST_EARLIER_WEEKS} weeks of sales, and the store "
            f"holds {frame.history_weeks}. Import more, or hold out fewer with {option('weeks')}."
        )
    folds = last_folds(frame.history_weeks, weeks, AHEAD)
    sums = pd.concat(_sums(inputs, _pools(inputs, folds, settings, show), settings, show))
    if sums.empty:
        raise InputError(f"No series sold both before and in the last {weeks} weeks.")
    about = {"demand": rules.demand, "first_week": frame.week(-weeks), "held_out_weeks": weeks}
    categories = [{"category": str(name)} | _scores(own) for name, own in sums.groupby("category")]
    return about | _scores(sums) | {"categories": categories}


def _scores(sums: pd.DataFrame) -> dict[str, Any]:
    found = scores(sums)
    return asdict(found.all_weeks) | {"price_changed": asdict(found.price_changed)}


def _pools(
    inputs: Inputs, folds: list[Fold], settings: DemandSettings, show: ShowProgress
) -> dict[Fold, stages.Pool]:
    totals: dict[Fold, list[stages.Summary]] = {fold: [] for fold in folds}
    for batch in each_batch(inputs, "summarise", show):
        for fold in folds:
            earlier = fold.earlier(batch.series, batch.history, inputs.frame)
            totals[fold] = [stages.add_up([*totals[fold], stages.summarise(*earlier, settings)])]
    return {fold: stages.pool(total, inputs.frame, settings) for fold, total in totals.items()}


def _sums(
    inputs: Inputs, pools: dict[Fold, stages.Pool], settings: DemandSettings, show: ShowProgress
) -> Iterator[pd.DataFrame]:
    for batch in each_batch(inputs, "forecast", show):
        for fold, pool in pools.items():
            trials = fold.trials(batch.series, batch.history, pool, inputs.frame, settings)
            yield summed(trials, batch.series.category)
