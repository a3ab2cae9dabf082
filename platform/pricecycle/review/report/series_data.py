"""What the page's script reads: a row of the table for each series, and details for the first."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pricecycle.common.days import to_day
from pricecycle.common.text import natural_key, printable
from pricecycle.demand.history.weeks import WEEKS_USED
from pricecycle.records.inputs import History
from pricecycle.review.explanations.planned import Planned
from pricecycle.review.explanations.wording import Wording
from pricecycle.review.report.track_record import track_record
from pricecycle.store.inputs.sales import load_sales
from qcasm.arrays import Floats, Ints

DATA_BYTES = 16_000_000
"""For the table and the details together. The rest of a page takes under 3 MB."""
TABLE_BYTES = 12_000_000
MOST_DETAILS = 10_000
DETAILS_IN_CHUNK = 100
_CURVE_REACH = 0.04


def pack_table(table: pd.DataFrame) -> tuple[str, int]:
    """The first rows, as many as fit, and their number."""
    count = len(table)
    while True:
        # A column at a time, since Python's numbers take far more memory than their text.
        columns = (f'"{name}":{_dumps(_column(values[:count]))}' for name, values in table.items())
        packed = pack(f"{{{','.join(columns)}}}")
        if len(packed) <= TABLE_BYTES:
            return packed, count
        count = int(0.95 * count * TABLE_BYTES / len(packed))


def pack_details(planned: Planned, rows: Ints, forecast: Floats, room: int) -> list[str]:
    """Chunks of `DETAILS_IN_CHUNK` series, in the order of `rows`, as many as fit."""
    rows = rows[:MOST_DETAILS]
    details = {}
    for its, history in planned.histories(rows):
        stock = past_stock(planned, its)
        for place, row in enumerate(its.tolist()):
            own = history.take(slice(place, place + 1))
            details[row] = _dumps(_details(planned, row, own, stock[place], forecast[row]))
    chunks = []
    for start in range(0, len(rows), DETAILS_IN_CHUNK):
        chunk = pack(f"[{','.join(details[row] for row in rows[start:][:DETAILS_IN_CHUNK])}]")
        room -= len(chunk)
        if room < 0:
            break
        chunks.append(chunk)
    return chunks


def pack(text: str) -> str:
    """Base64 has no character that HTML could take for markup, whatever the text holds."""
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _dumps(document: Any) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False)


def _column(values: pd.Series) -> Any:
    """Text comes as its distinct words in order and a code for each row, which sorts alike."""
    if pd.api.types.is_numeric_dtype(values):
        return [None if value != value else value for value in values.tolist()]
    words = sorted(values.unique(), key=natural_key)
    codes = pd.Index(words).get_indexer(pd.Index(values))
    return {"words": list(map(printable, words)), "codes": codes.tolist()}


def details_of(planned: Planned, row: int) -> dict[str, Any]:
    """Of one series alone."""
    ((rows, history),) = planned.histories(np.array([row]))
    forecast = track_record(planned).forecast[row]
    return _details(planned, row, history, past_stock(planned, rows)[0], forecast)


def _details(
    planned: Planned, row: int, history: History, stock: Floats, forecast: Floats
) -> dict[str, Any]:
    series, wording = planned.series, Wording(planned, row, history)
    on_record = np.flatnonzero(~np.isnan(history.units[0, -WEEKS_USED:]))
    start = on_record[0] - min(WEEKS_USED, history.units.shape[1]) if len(on_record) else -1
    decimals = planned.stored.rules.currency_decimals
    return {
        "words": {topic: printable(words) for topic, words in wording.paragraphs().items()},
        "today": planned.today[row],
        "furthest": planned.price[row, planned.furthest_week[row]],
        "pastPrice": _numbers(history.price[0, start:], max(decimals, 2)),
        "pastUnits": _numbers(history.units[0, start:], 2),
        "pastStock": [] if np.isnan(stock).all() else _numbers(stock[start:], 1),
        "promo": np.flatnonzero(history.promo[0, start:]).tolist(),
        "soldOut": np.flatnonzero(history.sold_out[0, start:]).tolist(),
        "forecast": _numbers(forecast, 2),
        "price": planned.price[row].tolist(),
        "units": _numbers(planned.plans.units[row], 2),
        "stock": _numbers(np.append(series.stock[row], planned.stock_left[row]), 1),
        "steps": [[week, printable(reason)] for week, reason in wording.steps()],
        "tried": [series.tried_low[row], series.tried_high[row]],
        "curve": [_numbers(axis, 4) for axis in _curve(planned, row)],
    }


def _curve(planned: Planned, row: int) -> Sequence[Floats]:
    """Its corners, a little beyond all prices that were tried or are planned."""
    if np.isnan(planned.fits.knot_prices[row, 0]):
        return ()
    series, curve = planned.series, planned.fits.curve(row)
    shown = [series.tried_low[row], series.tried_high[row], series.price[row], *planned.price[row]]
    low, high = min(shown) * (1 - _CURVE_REACH), max(shown) * (1 + _CURVE_REACH)
    corners = [*curve.prices, *_where_sales_end(curve.prices, curve.units)]
    prices = np.array([low, *sorted(price for price in corners if low < price < high), high])
    return prices, planned.fits.take(np.array([row])).alone().demand(prices[None])[0]


def _where_sales_end(prices: Sequence[float], units: Sequence[float]) -> list[float]:
    end = next((k for k in range(1, len(units)) if units[k] < 0), len(units) - 1)
    fall = units[end - 1] - units[end]
    return [prices[end] + units[end] * (prices[end] - prices[end - 1]) / fall] if fall > 0 else []


def _numbers(values: Floats, decimals: int) -> list[float | None]:
    """Whole numbers are written without a fraction, and unknown ones as null."""
    rounded = values.round(decimals).tolist()
    return [None if x != x else int(x) if x.is_integer() else x for x in rounded]


def past_stock(planned: Planned, rows: Ints) -> Floats:
    """The last count in each week, or NaN. A snapshot keeps only the latest, so it reads sales."""
    frame = planned.stored.run.frame
    stock = np.full((len(rows), frame.history_weeks), np.nan)
    ids, start = planned.series.id[rows], to_day(frame.week(-frame.history_weeks))
    stocked = ids[~np.isnan(planned.series.stock[rows])]
    if len(stocked):
        days = (start, to_day(frame.first_week) - 1)
        sales = load_sales(planned.stored.connection, stocked, days)
        counts = pd.DataFrame(
            {
                "row": pd.Index(ids).get_indexer(pd.Index(sales.series_id)),
                "week": (sales.day - start) // 7,
                "stock": sales.stock,
            }
        )
        last = counts.dropna().drop_duplicates(["row", "week"], keep="last")
        stock[last["row"], last["week"]] = last["stock"]
    return stock
