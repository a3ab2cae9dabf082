"""How well the model would have forecast the latest weeks, had it seen only the earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.cycle.inputs import Inputs, demand_settings, open_inputs
from pricecycle.cycle.units.start import ShowProgress, no_progress
from pricecycle.demand import stages
from pricecycle.demand.holdout import Fold, Trials, last_folds
from pricecycle.demand.settings import DemandSettings
from pricecycle.errors import InputError
from pricecycle.forecasting.batches import each_batch
from pricecycle.records.columns import Texts
from pricecycle.rules.schema import Rules

USUAL_WEEKS = 16
AHEAD = 4
"""The model is refitted after this many held-out weeks."""
FEWEST_EARLIER_WEEKS = 4


@dataclass(frozen=True)
class Score:
    """Errors are shares of the units sold, and None where none were."""

    weeks: int
    """Held-out weeks, summed over series."""
    units: float
    wape: float | None
    """The absolute errors of the median."""
    bias: float | None
    """The errors of the mean. Above zero, the forecast was too high."""
    coverage: float | None
    """The share of weeks inside the 80% interval."""
    naive_wape: float | None
    naive_bias: float | None


@dataclass(frozen=True)
class Scores:
    all_weeks: Score
    price_changed: Score


@dataclass(frozen=True)
class Backtest:
    first_week: date
    weeks: int
    overall: Scores
    categories: dict[str, Scores]


def backtest(
    connection: Connection, rules: Rules, weeks: int | None = None, show: ShowProgress = no_progress
) -> Backtest:
    """By default the last 16 weeks are held out, or a third of a shorter history."""
    inputs, settings = open_inputs(connection, rules), demand_settings(rules)
    frame = inputs.frame
    weeks = weeks or max(min(USUAL_WEEKS, frame.history_weeks // 3), 1)
    if frame.history_weeks < weeks + FEWEST_EARLIER_WEEKS:
        raise InputError(
            f"This backtest needs {weeks + FEWEST_EARLIER_WEEKS} weeks of sales, and the store "
            f"holds {frame.history_weeks}. Import more, or hold out fewer with --weeks."
        )
    folds = last_folds(frame.history_weeks, weeks, AHEAD)
    sums = pd.concat(_sums(inputs, _pools(inputs, folds, settings, show), settings, show))
    if sums.empty:
        raise InputError(f"No series sold both before and in the last {weeks} weeks.")
    categories = {str(name): _scores(own) for name, own in sums.groupby("category")}
    return Backtest(frame.week(-weeks), weeks, _scores(sums), categories)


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
            yield _summed(trials, batch.series.category)


def _summed(trials: Trials, category: Texts) -> pd.DataFrame:
    sold = trials.sold
    columns = {
        "category": category[trials.row],
        "price_changed": trials.price_changed,
        "weeks": 1,
        "units": sold,
        "wape": np.abs(trials.units - sold),
        "bias": trials.units_mean - sold,
        "coverage": (trials.units_low <= sold) & (sold <= trials.units_high),
        "naive_wape": np.abs(trials.naive - sold),
        "naive_bias": trials.naive - sold,
    }
    return pd.DataFrame(columns).groupby(["category", "price_changed"]).sum().reset_index()


def _scores(sums: pd.DataFrame) -> Scores:
    return Scores(_score(sums), _score(sums[sums["price_changed"]]))


def _score(sums: pd.DataFrame) -> Score:
    def share(part: str, whole: str = "units") -> float | None:
        total = sums[whole].sum()
        return round(float(sums[part].sum() / total), 4) if total else None

    return Score(
        weeks=int(sums["weeks"].sum()),
        units=round(float(sums["units"].sum()), 4),
        wape=share("wape"),
        bias=share("bias"),
        coverage=share("coverage", "weeks"),
        naive_wape=share("naive_wape"),
        naive_bias=share("naive_bias"),
    )
