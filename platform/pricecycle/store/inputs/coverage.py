"""What the imports say about each location's weeks of history, beyond their rows of sales."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_day
from pricecycle.records.columns import Columns, Texts
from pricecycle.records.inputs import Frame, History
from pricecycle.store.inputs.calendar import load_log, whole_weeks
from pricecycle.store.inputs.queries import in_force
from pricecycle.store.models.inputs import CoverageRow
from qcasm.arrays import Bools


@dataclass(frozen=True)
class Coverage(Columns):
    """Locations by weeks of history."""

    location: Texts
    complete: Bools
    absent_is_zero: Bools

    def applied(self, history: History, locations: Texts) -> History:
        """A partly covered week is unknown. After launch, a week with no row may be a zero."""
        own = self.take(pd.Index(self.location, dtype=object).get_indexer(pd.Index(locations)))
        launched = np.logical_or.accumulate(history.units > 0, axis=1)
        absent = np.isnan(history.units) & launched & own.absent_is_zero
        units = np.where(absent, 0.0, history.units)
        return history.replace(units=np.where(own.complete, units, np.nan))


def load_coverage(connection: Connection, locations: Texts, frame: Frame) -> Coverage:
    """It reads a row for each location and import, which is too much to repeat for each batch."""
    row_of = {location: row for row, location in enumerate(sorted(set(locations)))}
    start, weeks = to_day(frame.week(-frame.history_weeks)), frame.history_weeks
    covered = np.zeros((len(row_of), 7 * weeks), dtype=bool)
    absent_is_zero = np.zeros((len(row_of), weeks), dtype=bool)
    span = ("first_day", "last_day", "absent_is_zero")
    query = in_force(CoverageRow, "location", *span).order_by(CoverageRow.import_id, *span)
    for (first, last, is_zero), alike in groupby(connection.execute(query), lambda row: row[1:]):
        rows = [row_of[each.location] for each in alike if each.location in row_of]
        days = slice(max(first - start, 0), max(last - start + 1, 0))
        covered[rows, days] = True
        absent_is_zero[rows, days.start // 7 : (days.stop + 6) // 7] = is_zero
    complete = whole_weeks(covered, start, load_log(connection))
    return Coverage(np.array(list(row_of), dtype=object), complete, absent_is_zero)
