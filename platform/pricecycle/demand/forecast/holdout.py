"""Forecasts of past weeks from the weeks before them, beside what really sold."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricecycle.demand import stages
from pricecycle.demand.forecast.prediction import (
    Draft,
    PaperDraft,
    Prediction,
    Predictor,
    Questions,
)
from pricecycle.demand.groups.survey import Survey
from pricecycle.demand.history.rows import latest, median_of
from pricecycle.demand.history.weeks import differ, usable_weeks
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.inputs import Frame, History, Series
from qcasm.arrays import Bools, Floats, Ints

NAIVE_WEEKS = 8


@dataclass(frozen=True)
class Trials(Columns):
    """One row for each held-out week of a series."""

    row: Ints
    week: Ints
    """Its column in the history."""
    category: Texts
    counted: Bools
    """Its sales are its demand. The others only set the scene for their neighbours."""
    price_changed: Bools
    """From the week before."""
    sold: Floats
    naive: Floats
    """The median of the last `NAIVE_WEEKS` known weeks."""


@dataclass(frozen=True)
class Fold:
    """The weeks from `start` up to `stop` are forecast from those before `start`."""

    start: int
    stop: int

    def earlier(
        self, series: Series, history: History, frame: Frame
    ) -> tuple[Series, History, Frame]:
        """The inputs as they stood, with no price of a later week. Costs are today's."""
        past = History(*(column[:, : self.start].copy() for column in history.columns().values()))
        priced, one = past.price > 0, np.ones(len(series))
        price = median_of(past.price, latest(priced, 1), one)
        series = series.replace(
            price=price,
            regular_price=np.fmax(past.regular[:, -1], price),
            price_type=np.zeros_like(series.price_type),
            tried_low=np.fmin(np.fmin.reduce(past.price, axis=1), price),
            tried_high=np.fmax(np.fmax.reduce(past.price, axis=1), price),
            promo=np.zeros_like(series.promo),
        )
        first_week = frame.week(self.start - frame.history_weeks)
        return series, past, replace(frame, first_week=first_week, history_weeks=self.start)

    def trials(
        self,
        series: Series,
        history: History,
        pool: stages.Pool,
        frame: Frame,
        settings: DemandSettings,
        totals: Survey | None = None,
    ) -> tuple[Trials, Draft | PaperDraft]:
        """`pool` and `totals` come from the earlier weeks. A series is forecast if it had sold
        before. The model is told each week's prices and promotions."""
        then, past, past_frame = self.earlier(series, history, frame)
        seen = History(*(column[:, : self.stop] for column in history.columns().values()))
        weeks, length = usable_weeks(series, seen, settings.coin), self.stop - self.start
        launched = (past.units > 0).any(axis=1, keepdims=True)
        row, ahead = np.nonzero((weeks.listed & weeks.known)[:, -length:] & launched)
        at = ahead - length
        flagged = weeks.promo[row, at] | (past.promo.sum(axis=1) > 0)[row]
        promo = np.where(flagged, weeks.promo[row, at], np.nan)
        asked = Questions(row, ahead, weeks.price[row, at], promo)
        known = latest(~np.isnan(past.units) & ~past.sold_out, NAIVE_WEEKS)
        trials = Trials(
            row=row,
            week=self.start + ahead,
            category=series.category[row],
            counted=weeks.counted[row, at],
            price_changed=differ(asked.price, weeks.price[row, at - 1], settings.coin),
            sold=weeks.units[row, at],
            naive=median_of(past.units, known, np.zeros(len(series)))[row],
        )
        return trials, Predictor(then, past, pool, past_frame, settings, totals).draft(asked)


def last_folds(history_weeks: int, held_out: int, ahead: int) -> list[Fold]:
    """Folds of `ahead` weeks that cover the last `held_out`."""
    starts = range(history_weeks - held_out, history_weeks, ahead)
    return [Fold(start, min(start + ahead, history_weeks)) for start in starts]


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


def summed(trials: Trials, answers: Prediction) -> pd.DataFrame:
    trials, answers = trials.take(trials.counted), answers.take(trials.counted)
    sold = trials.sold
    columns = {
        "category": trials.category,
        "price_changed": trials.price_changed,
        "weeks": 1,
        "units": sold,
        "wape": np.abs(answers.units - sold),
        "bias": answers.units_mean - sold,
        "coverage": (answers.units_low <= sold) & (sold <= answers.units_high),
        "naive_wape": np.abs(trials.naive - sold),
        "naive_bias": trials.naive - sold,
    }
    return pd.DataFrame(columns).groupby(["category", "price_changed"]).sum().reset_index()


def scores(sums: pd.DataFrame) -> Scores:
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
