"""What the lines show beyond their totals: returns, outliers, and what absence means."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricecycle.common.days import to_date, week_of
from pricecycle.common.money import SCALE
from pricecycle.common.text import counted
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.doubts import location_option
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.options import Absent
from pricecycle.ingest.report import ImportReport, series_label
from pricecycle.ingest.sales.lines import UNIT, Lines, runs_of, starts_of
from pricecycle.ingest.sales.periods import Timing
from pricecycle.ingest.tables.table import Table
from pricecycle.store.inputs.packs import Sales
from qcasm.arrays import Floats

# An extreme order is this many times its series' usual row, and at least this many units.
_EXTREME_FACTOR = 50
# A promotion alone can multiply a week's sales by a hundred.
_EXTREME_WEEK_FACTOR = 500
_EXTREME_UNITS = 100
_STRAY_FACTOR = 8

# The variance of the logarithm of an amount that moves by about a fifth, as real prices may.
_ORDINARY = 0.04


class Findings:
    """Counts that grow part by part."""

    def __init__(self, timing: Timing, table: Table) -> None:
        self._timing, self._table = timing, table
        self._mistaken: list[str] | None = None
        self._factor = _EXTREME_WEEK_FACTOR if timing.weekly else _EXTREME_FACTOR
        self._lines = self._keys = self._zeros = self._returns = self._extremes = 0
        self._returned = self._unmatched = 0.0
        self._gaps = self._likely_zeros = 0
        self._largest = (0.0, 0, 0)
        self._strays = 0
        self._first_stray = (0, 0, 0.0)

    def add(self, lines: Lines, sales: Sales) -> None:
        """The lines are in order, and `sales` is their sum."""
        self._lines += int(lines.count.sum())
        self._keys += len(sales)
        self._zeros += int(lines.count[lines.units == 0].sum())
        back = lines.units < 0
        self._returns += int(lines.count[back].sum())
        self._returned -= float((lines.units[back] * lines.count[back]).sum()) / UNIT
        self._unmatched -= float(np.minimum(sales.units, 0).sum())
        self._find_extremes(lines)
        self._find_stray_prices(sales)
        if self._mistaken is None:
            self._mistaken = list(mistaken_amounts(lines, self._table))
        if self._timing.weekly:
            self._find_gaps(sales)

    def absent(self, was_zero: bool | None) -> tuple[Absent, str]:
        """What a week without a row means, and why. `was_zero` is what the store last took."""
        if not self._timing.weekly and self._lines > 1.2 * self._keys:
            return Absent.ZERO, "till lines leave out what did not sell"
        if self._zeros > 0.001 * self._lines:
            return Absent.UNKNOWN, "the file writes its zeros out"
        if not self._timing.weekly:
            return Absent.ZERO, "the file lists only the days that sold"
        if not self._gaps and was_zero is not None:
            return (
                Absent.ZERO if was_zero else Absent.UNKNOWN,
                "that is how the stored sales were read",
            )
        if not self._gaps:
            return Absent.UNKNOWN, "the file has no gaps to judge by"
        if self._likely_zeros >= self._gaps / 2:
            return Absent.ZERO, "the file has no zeros, and its gaps are in slow sellers"
        return Absent.UNKNOWN, "the series with gaps sell too well to have sold nothing"

    def tell(self, report: ImportReport, names: pd.DataFrame) -> None:
        """`names` is indexed by the series' ids."""
        report.warnings += self._mistaken or []
        if self._returns:
            note = (
                f"{counted(self._returns, 'return')}, of {counted(self._returned, 'unit')} in all, "
                "came off the sales that they undo."
            )
            if self._unmatched:
                note += (
                    f" For {counted(self._unmatched, 'unit')} the sale is not in the file, so "
                    "they come off the stored weeks up to their own."
                )
            report.notes.append(note)
        if self._extremes:
            units, series, day = self._largest
            report.warnings.append(
                f"Extreme orders, over {self._factor} times the usual for their series: "
                f"{self._extremes:,}. The largest is {counted(units, 'unit')} of "
                f"{series_label(*names.loc[-series])} on {to_date(day)}. "
                "They count as sales unless a return cancels them."
            )
        if self._strays:
            series, day, price = self._first_stray
            report.warnings.append(
                f"Prices over {_STRAY_FACTOR} times above or below the usual for their series: "
                f"{self._strays:,}, such as {price:,.10g} for {series_label(*names.loc[series])} "
                f"on {to_date(day)}. They count as prices that were tried, so correct any typos."
            )
        if self._timing.weekly and self._lines > self._keys:
            report.warnings.append(
                f"{counted(self._lines - self._keys, 'row')} had the same series and week as "
                "another, and the two were added up. If they are repeats, remove them. If they "
                f"are different places, use {location_option(self._table)}."
            )

    def _find_extremes(self, lines: Lines) -> None:
        large = lines.units >= _EXTREME_UNITS * UNIT
        if not large.any():
            return
        # The geometric mean is hardly moved by the order itself, and needs no sort.
        starts, weight = starts_of(lines.series), lines.count * (lines.units > 0)
        logs = weight * np.log(np.maximum(lines.units, 1))
        run = runs_of(starts, len(lines))
        others = np.add.reduceat(weight, starts)[run] - weight
        usual = np.exp((np.add.reduceat(logs, starts)[run] - logs) / np.maximum(others, 1))
        found = lines.take(large & (others > 0) & (lines.units > self._factor * usual))
        self._extremes += int(found.count.sum())
        if len(found):
            top = found.units.argmax()
            largest = (found.units[top] / UNIT, -int(found.series[top]), int(found.day[top]))
            self._largest = max(self._largest, largest)

    def _find_stray_prices(self, sales: Sales) -> None:
        starts, known = starts_of(sales.series_id), ~np.isnan(sales.price)
        logs = np.log(sales.price, where=known, out=np.zeros(len(sales)))
        usual = np.add.reduceat(logs, starts) / np.maximum(
            np.add.reduceat(known, starts, dtype=int), 1
        )
        distance = np.abs(logs - usual[runs_of(starts, len(sales))])
        found = sales.take(known & (distance > np.log(_STRAY_FACTOR)))
        if len(found) and not self._strays:
            self._first_stray = (found.series_id[0], found.day[0], found.price[0] / SCALE)
        self._strays += len(found)

    def _find_gaps(self, sales: Sales) -> None:
        starts = starts_of(sales.series_id)
        present = np.diff(starts, append=len(sales))
        weeks = week_of(sales.day, self._timing.week_start) // 7
        gaps = np.maximum.reduceat(weeks, starts) - weeks[starts] + 1 - present
        mean = np.add.reduceat(sales.units, starts) / present
        # Geometric sales, which scatter more than most, have one zero for every `mean - 1` weeks
        # that sell. A series that never comes near zero has none.
        plausible = gaps * (mean - 1) <= 3 * present
        near_zero = np.minimum.reduceat(sales.units, starts) <= 2
        self._gaps += int(gaps.sum())
        self._likely_zeros += int(gaps[plausible & near_zero].sum())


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
        other = {"price": ("revenue", title), "revenue": ("price", title), "cost": ("cost", "")}
        fix = column_option(*other[name])
        yield f"{quoted(title)} {doubt}. If so, undo the import and use {fix}."


def _scatter(amounts: Floats, lines: Lines) -> float:
    known = (amounts > 0) & (lines.units > 0)
    logs = pd.Series(np.log(amounts[known]))
    apart = logs - logs.groupby(lines.series[known]).transform("mean")
    return float((apart**2).sum() / max(len(logs), 1))
