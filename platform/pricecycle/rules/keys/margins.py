"""Keys on what the shop keeps of a price: its tax, and its margin over each week's cost."""

from typing import Annotated, Any

import numpy as np

from pricecycle.records.inputs import Frame, Names
from pricecycle.rules.amounts import Rate
from pricecycle.rules.keys.key import Key
from pricecycle.rules.selection import Catalogue, Selection
from qcasm.arrays import Floats


def net_shares(names: Names, of_files: Floats, rules: Any, frame: Frame) -> Floats:
    """`Series.net`. No file can tell of a change to come, so a rule with dates beats the files."""
    rates = np.repeat(of_files[:, None], frame.horizon_weeks, axis=1)
    if stating := [rule for rule in rules.rule if rule.tax is not None]:
        catalogue, days = Catalogue(names), frame.weeks
        for rule in sorted(stating, key=lambda rule: bool(rule.start or rule.until)):
            rows = np.array(catalogue.select(rule), np.int64)
            rows = rows if rule.start or rule.until else rows[np.isnan(of_files[rows])]
            rates[np.ix_(rows, [rule.covers(day) for day in days])] = float(rule.tax.value)
    return 1 / (1 + np.nan_to_num(rates))


class MarginKeys(Selection):
    tax: Annotated[Rate | None, Key("prices include {} tax", accounts=True)] = None
