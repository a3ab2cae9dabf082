"""How the file's prices, costs and units compare with the stored ones of the same series."""

import numpy as np
import pandas as pd

from pricecycle.ingest.comparisons import SHARP, warn_of_ratios
from pricecycle.ingest.report import ImportReport
from pricecycle.store.inputs.sales import Sales


class Changes:
    def __init__(self) -> None:
        self._ratios: list[pd.DataFrame] = []

    def add(self, sales: Sales, stored: Sales) -> None:
        if len(stored):
            self._ratios.append(pd.DataFrame(np.exp(_levels(sales) - _levels(stored))))

    def tell(self, report: ImportReport, names: pd.DataFrame, cost_ratios: pd.Series) -> None:
        warn_of_ratios("Costs", cost_ratios.to_numpy(), names.loc[cost_ratios.index], report)
        if not self._ratios:
            return
        ratios = pd.concat(self._ratios)
        names = names.loc[ratios.index]
        warn_of_ratios("Prices", ratios["price"].to_numpy(), names, report)
        # One series' units can leap for good reasons, but not those of most series at once.
        units = ratios["units"].dropna()
        if len(units) and not 1 / SHARP < units.median() < SHARP:
            warn_of_ratios("Units", ratios["units"].to_numpy(), names, report)


def _levels(sales: Sales) -> pd.DataFrame:
    """The mean logarithm of each series' price, and of its units a day when it sold."""
    daily = np.where(sales.units > 0, sales.units / sales.days, np.nan)
    logs = pd.DataFrame({"price": np.log(sales.price), "units": np.log(daily)})
    return logs.groupby(sales.series_id).mean()
