"""Several files of one import that hold the same series and date."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pricecycle.common.text import counted
from pricecycle.ingest.options import Overlap
from pricecycle.ingest.report import ImportReport
from pricecycle.ingest.sales.lines import Lines
from pricecycle.store.inputs.sales import sale_keys

_WARNINGS = {
    Overlap.ADD: "They were added up. If the files repeat the same sales, use --overlap replace.",
    Overlap.REPLACE: "The later file counts. If they are different sales, use --overlap add.",
}


def decide_overlap(parts: Iterable[Lines], weekly: bool, report: ImportReport) -> Overlap:
    """Exports of overlapping dates agree on their totals, and those of two tills do not."""
    shared = agreeing = 0
    for lines in parts:
        by_file = [sale_keys(lines.series, lines.day), lines.file]
        totals = pd.Series(lines.units * lines.count).groupby(by_file).sum()
        spread = totals.groupby(level=0).agg(["size", "min", "max"])
        spread = spread[spread["size"] > 1]
        shared += len(spread)
        agreeing += int((spread["min"] == spread["max"]).sum())
    overlap = Overlap.REPLACE if weekly or agreeing > 0.8 * shared else Overlap.ADD
    if shared:
        report.warnings.append(
            f"Several files hold the same series and date, {counted(shared, 'time')}. "
            + _WARNINGS[overlap]
        )
    return overlap


def from_latest_file(lines: Lines) -> Lines:
    latest = pd.Series(lines.file).groupby(sale_keys(lines.series, lines.day)).transform("max")
    return lines.take(np.asarray(lines.file == latest.to_numpy()))
