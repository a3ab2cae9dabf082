"""Forecasts of real launches, by the weeks of sales that each had so far.

python -m benchmarks.launches [FILE...]

The files name no `like`, so one is picked by rule: the established series of the same kind and
location whose price is nearest.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.reference import reference
from benchmarks.sales_files import read_file
from pricecycle.demand import stages
from pricecycle.demand.forecast.holdout import Fold
from pricecycle.demand.forecast.prediction import Predictor, Questions
from pricecycle.demand.pooling.peers import SETTLED_WEEKS
from pricecycle.records.columns import Texts
from pricecycle.records.inputs import Frame, History, Series
from qcasm.arrays import Floats, Ints

AHEAD, EARLIEST, CUTS = 4, 20, 8
AGES = {"0": 0, "1": 1, "2": 2, "3 to 4": 4, "5 to 8": 8}
SETTINGS = stages.DemandSettings()


def shop(name: str) -> tuple[Series, History, Frame, Texts]:
    """With each series' kind: its subtype, or the number that its variants share."""
    series, history, frame = read_file(name)
    if name != "uk-markdown":
        return series, history, frame, pd.Series(series.sku).str[:5].to_numpy(object)
    items = pd.read_csv(reference("data/uk-markdown/Items.csv")).drop_duplicates("ItemID")
    items = items.set_index("ItemID").reindex(series.sku).fillna("")
    category, group, kind = (items[c].to_numpy(object) for c in ("Category", "Type", "SubType"))
    return series.replace(category=category, group=group), history, frame, kind


def pick_likes(series: Series, past: History, kind: Texts, age: Ints) -> Ints:
    """The row of each new series' like, or -1."""
    table = pd.DataFrame({"kind": kind, "at": series.location, "sku": series.sku})
    table = table.assign(price=np.log(series.price), row=table.index).sort_values(["price", "sku"])
    sells = (past.units[:, -SETTLED_WEEKS:] > 0).any(axis=1)
    old, new = (table[own[table["row"]]] for own in ((age > 8) & sells, age <= 8))
    pairs = pd.merge_asof(new, old, on="price", by=["kind", "at"], direction="nearest")
    pairs = pairs[pairs["sku_x"] != pairs["sku_y"]].dropna()
    likes = np.full(len(series), -1)
    likes[pairs["row_x"]] = pairs["row_y"]
    return likes


def naive(series: Series, past: History, age: Ints) -> Floats:
    """The series' own median week, or before any, that of its group's usual series."""
    on_sale = np.logical_or.accumulate(past.units > 0, axis=1)
    own = pd.DataFrame(np.where(on_sale, past.units, np.nan)[:, -8:]).median(axis=1)
    usual = own.where(own > 0).groupby([series.group, series.location]).transform("median")
    return np.where(age > 0, own, usual.fillna(own[own > 0].median()))


def trials(series: Series, history: History, frame: Frame, kind: Texts, cut: int) -> pd.DataFrame:
    sold = history.units > 0
    age = np.where(sold.any(axis=1), cut - sold.argmax(axis=1), -1)
    series, history, kind, age = (
        series.take(kept := age >= 0),
        history.take(kept),
        kind[kept],
        age[kept],
    )
    then, past, frame = Fold(cut, cut + AHEAD).earlier(series, history, frame)
    price = np.where(age > 0, then.price, history.price[:, cut])
    then = then.replace(price=price, regular_price=np.where(age > 0, then.regular_price, price))
    then = then.replace(tried_low=np.where(age > 0, then.tried_low, price))
    then = then.replace(tried_high=np.where(age > 0, then.tried_high, price))
    pool = stages.pool([stages.summarise(then, past, frame, SETTINGS)], frame, SETTINGS)
    likes = pick_likes(then, past, kind, age)
    of_like = past.take(likes)
    liking = past.replace(
        like_price=of_like.price,
        like_units=np.where(likes[:, None] >= 0, of_like.units, np.nan),
        like_promo=of_like.promo,
    )
    later = slice(cut, cut + AHEAD)
    known = ~np.isnan(history.units[:, later]) & ~history.sold_out[:, later]
    row, week = np.nonzero(known & (age <= 8)[:, None])
    charged = np.fmin(history.price[row, cut + week], np.inf)
    asked = Questions(row, week, np.where(charged < np.inf, charged, price[row]), np.nan * week)
    table = {"row": row, "age": age[row], "sold": history.units[row, cut + week]}
    table |= {"has_like": likes[row] >= 0, "naive": naive(then, past, age)[row]}
    for way, seen, learned in (
        ("alone", past, replace(pool, peers=None)),
        ("peers", past, pool),
        ("like", liking, pool),
    ):
        answer = Predictor(then, seen, learned, frame, SETTINGS).draft(asked).answers()
        inside = (answer.units_low <= table["sold"]) & (table["sold"] <= answer.units_high)
        table |= {way: answer.units, f"{way} mean": answer.units_mean, f"{way} inside": inside}
    return pd.DataFrame(table).assign(cut=cut)


def scores(table: pd.DataFrame) -> Iterator[str]:
    def wape(rows: pd.DataFrame, way: str) -> str:
        return f"{(rows[way] - rows['sold']).abs().sum() / rows['sold'].sum():.0%}"

    ages = pd.cut(table["age"], [-1, *AGES.values()], labels=list(AGES))
    for age, rows in table.groupby(ages, observed=True):
        liked = rows[rows["has_like"]]
        bias = rows["peers mean"].sum() / rows["sold"].sum() - 1
        cells = [age, len(rows.groupby(["cut", "row"]))]
        cells += [wape(rows, way) for way in ("naive", "alone", "peers")]
        cells += [f"{bias:+.0%}", f"{rows['peers inside'].mean():.0%}"]
        cells += [len(liked.groupby(["cut", "row"])), wape(liked, "peers"), wape(liked, "like")]
        yield " | ".join(map(str, cells))


def main() -> None:
    print("file | weeks | launches | naive | alone | ours | bias | inside | liked | group | like")
    for name in sys.argv[1:] or ("uk-markdown", "online-retail"):
        series, history, frame, kind = shop(name)
        cuts = np.linspace(EARLIEST, frame.history_weeks - AHEAD, CUTS).astype(int).tolist()
        table = pd.concat(trials(series, history, frame, kind, cut) for cut in cuts)
        for line in scores(table):
            print(f"{name} | {line}")


if __name__ == "__main__":
    main()
