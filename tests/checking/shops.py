"""Small series and fits, written out, for tests that need no history."""

from dataclasses import fields
from datetime import date, timedelta

import numpy as np

from pricecycle.records.fits import Family, Fits
from pricecycle.records.inputs import Series

WEEKS = [date(2027, 3, 1) + timedelta(weeks=week) for week in range(8)]


def make_series(count, weeks, **facts):
    weekly = {"receipts": 0.0, "promo": False, "promo_price": np.nan, "approved_price": np.nan}
    texts = {"sku": list("ABCDEF"[:count]), "location": "", "category": ""}
    single = {
        "id": np.arange(1, count + 1),
        "cost": 6.0,
        "price": 10.0,
        "regular_price": 10.0,
        "tried_low": 5.0,
        "tried_high": 20.0,
        "weeks_since_change": 3.0,
        "stock": np.nan,
        "promo_price_before": np.nan,
    }
    columns = {}
    for name, usual in (weekly | texts | single).items():
        kind = object if name in texts else np.asarray(usual).dtype
        columns[name] = np.empty((count, weeks) if name in weekly else count, kind)
        columns[name][...] = facts.get(name, usual)
    return Series(**columns)


def make_fits(count, weeks):
    """Each series sells `200 - 10 * price`."""
    known = {
        "family": np.full(count, Family.HINGE, np.int8),
        "hold": np.zeros(count, np.int8),
        "knot_prices": np.tile([5.0, 15.0], (count, 1)),
        "knot_units": np.tile([150.0, 50.0], (count, 1)),
        "season": np.ones((count, weeks)),
        "caution": np.zeros((count, weeks)),
    }
    needed = (field.name for field in fields(Fits) if not field.kw_only)
    return Fits(**{name: known.get(name, np.zeros(count)) for name in needed})
