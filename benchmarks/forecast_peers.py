"""Other ways to forecast held-out weeks. Each is told the true price and promotion."""

import lightgbm
import numpy as np
import pandas as pd

from pricecycle.demand.forecast.holdout import Fold
from pricecycle.records.inputs import History, Series
from qcasm.arrays import Floats

HALF_LIFE = 6.0
"""In weeks: how fast the log-log model's level forgets."""
RIDGE = np.diag([0.05, 0.5])


def log_log(series: Series, history: History, fold: Fold) -> Floats:
    """Each series' log sales on log price and advert, around a level that drifts: (n, weeks)."""
    weeks = np.arange(fold.start)
    nearness = 0.5 ** (np.abs(weeks[:, None] - weeks) / HALF_LIFE)
    terms = np.stack([np.log(_prices(history)), history.promo], axis=2)
    forecast = np.zeros((len(series), fold.stop - fold.start))
    for row, units in enumerate(history.units[:, : fold.start]):
        known = np.flatnonzero(~np.isnan(units) & ~history.sold_out[row, : fold.start])
        if not len(known):
            continue
        both = np.column_stack([terms[row, known], np.log1p(units[known])])
        near = nearness[np.ix_(known, known)]
        level = near @ both / near.sum(axis=1, keepdims=True)
        x, y = (both - level)[:, :2], (both - level)[:, 2]
        slopes = np.linalg.solve(x.T @ x + RIDGE, x.T @ y)
        ahead = terms[row, fold.start : fold.stop] - level[-1, :2]
        forecast[row] = np.expm1(level[-1, 2] + ahead @ slopes)
    return np.maximum(forecast, 0.0)


def pooled_lightgbm(series: Series, history: History, fold: Fold) -> Floats:
    """One untuned model of log sales for all series, with recent sales and last year's, past
    deals, and the prices and promotions of the neighbours."""
    ahead = fold.stop - fold.start
    units = np.where(history.sold_out, np.nan, history.units)[:, : fold.stop]
    units[:, fold.start :] = np.nan
    logs = pd.DataFrame(np.log1p(units).T)
    price = pd.DataFrame(np.log(_prices(history)[:, : fold.stop]).T)
    week = np.arange(fold.stop)
    # Each week is described as it looked at the start of its block of weeks.
    origin = week - (week - fold.start) % ahead - 1

    def before(table: pd.DataFrame) -> Floats:
        return table.ffill().reindex(origin).to_numpy()

    means = {size: logs.rolling(size, min_periods=1).mean() for size in (1, 4, 8, 26)}
    level = before(means[8])
    cut = price - price.rolling(13, min_periods=1).median()
    promo = pd.DataFrame(history.promo[:, : fold.stop].T.astype(float))
    shelf = pd.factorize(series.category + "/" + series.group + "/" + series.location)[0]
    volume = np.nan_to_num(np.expm1(logs.mean().to_numpy())) + 1e-6

    def of_others(table: pd.DataFrame, weight: Floats) -> pd.DataFrame:
        total = (table * weight).T.groupby(shelf).transform("sum").T - table * weight
        return total / np.maximum(np.bincount(shelf, weight)[shelf] - weight, 1e-9)

    features = [
        *(cut, cut.shift(1), cut.shift(2), promo.shift(1), cut.T.groupby(shelf).transform("min").T),
        *(of_others(cut, volume), of_others(promo, volume), of_others(cut, np.ones(len(series)))),
        price - of_others(price, volume),
        *(before(mean) - level for size, mean in means.items() if size != 8),
        *(level, price, price - before(price.rolling(8, min_periods=1).mean()), price.diff()),
        *(history.promo[:, : fold.stop].T, logs.shift(52) - before(means[8].shift(52))),
        *((week - origin)[:, None], week[:, None] % 52),
        *(pd.factorize(names)[0] for names in (series.sku, series.category)),
    ]
    x = np.stack(np.broadcast_arrays(*map(np.asarray, features)), axis=2)
    target = logs.to_numpy() - level
    known = ~np.isnan(target)
    settings = {"num_threads": 1, "verbose": -1, "seed": 0, "deterministic": True}
    model = lightgbm.train(settings, lightgbm.Dataset(x[known], target[known]))
    change = model.predict(x[fold.start :].reshape(-1, x.shape[2])).reshape(ahead, -1)
    return np.maximum(np.expm1(np.nan_to_num(level[fold.start :]) + change), 0.0).T


def _prices(history: History) -> Floats:
    return pd.DataFrame(history.price).ffill(axis=1).bfill(axis=1).fillna(1.0).to_numpy()
