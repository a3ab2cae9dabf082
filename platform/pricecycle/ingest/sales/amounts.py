"""Tells a row's total from the amount for one unit, whatever the header claims.

Within a series, the amount for one unit varies little, and the total varies with the units.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricecycle.ingest.columns.sample import column_option
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.sales.lines import Lines
from pricecycle.ingest.tables.table import Table
from qcasm.arrays import Floats

# The variance of the logarithm of an amount that moves by about a fifth, as real prices may.
_ORDINARY = 0.04


def mistaken_amounts(lines: Lines, table: Table) -> Iterator[str]:
    """Warnings."""
    units = np.where(lines.units > 0, lines.units, np.nan)
    for name in (name for name in ("price", "revenue", "cost") if name in table.places):
        title, amount = table.title(name), lines.cost if name == "cost" else lines.price
        otherwise = amount * units if name == "revenue" else amount / units
        if _scatter(amount, lines) <= max(3 * _scatter(otherwise, lines), _ORDINARY):
            continue
        if name == "revenue":
            doubt = "does not rise with the units, so it may be the price of one unit"
        else:
            doubt = "rises in step with the units, so it may be each row's total"
        fix = {"price": column_option("revenue", title), "revenue": column_option("price", title)}
        option = fix.get(name, "--column cost=")
        yield f"{quoted(title)} {doubt}. If so, undo the import and use {option}."


def _scatter(amounts: Floats, lines: Lines) -> float:
    known = (amounts > 0) & (lines.units > 0)
    logs = pd.Series(np.log(amounts[known]))
    apart = logs - logs.groupby(lines.series[known]).transform("mean")
    return float((apart**2).sum() / max(len(logs), 1))
