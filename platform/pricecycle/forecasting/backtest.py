"""How well the model would have forecast the latest weeks, had it seen only the earlier ones."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.inputs import Inputs, demand_settings, open_inputs
from pricecycle.demand.forecast.holdout import Fold, last_folds, scores, summed
from pricecycle.demand.stages import DemandSettings
from pricecycle.errors import InputError
from pricecycle.forecasting.catalogue import Learned, each_batch, learn_catalogue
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
    learned = learn_catalogue(inputs, settings, show, [fold.earlier for fold in folds])
    sums = pd.concat(_sums(inputs, dict(zip(folds, learned, strict=True)), settings, show))
    if sums.empty:
        raise InputError(f"No series sold both before and in the last {weeks} weeks.")
    about = {"demand": rules.demand, "first_week": frame.week(-weeks), "held_out_weeks": weeks}
    categories = [{"category": str(name)} | _scores(own) for name, own in sums.groupby("category")]
    return about | _scores(sums) | {"categories": categories}


def _scores(sums: pd.DataFrame) -> dict[str, Any]:
    found = scores(sums)
    return asdict(found.all_weeks) | {"price_changed": asdict(found.price_changed)}


def _sums(
    inputs: Inputs, learned: dict[Fold, Learned], settings: DemandSettings, show: ShowProgress
) -> Iterator[pd.DataFrame]:
    """A category is scored once all of its series are drafted, and only the others are kept."""
    left, waiting = Counter(inputs.catalogue.category[inputs.priced]), defaultdict(list)
    for batch in each_batch(inputs, "forecast", show):
        left -= Counter(batch.series.category)
        for fold, (pool, totals) in learned.items():
            drafted = fold.trials(batch.series, batch.history, pool, inputs.frame, settings, totals)
            waiting[fold].append(drafted)
            if left.keys() >= set(batch.series.category):
                continue
            parts = zip(*waiting[fold], strict=True)
            trials, draft = (each[0].concatenate(each) for each in parts)
            later = pd.Index(trials.category).isin(left)
            waiting[fold] = [(trials.take(later), draft.take(later))]
            yield summed(trials.take(~later), draft.take(~later).answers())
