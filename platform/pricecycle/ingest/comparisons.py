"""Warnings for a file that disagrees sharply with what is stored."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.money import SCALE
from pricecycle.common.text import counted
from pricecycle.ingest.report import ImportReport, series_label
from pricecycle.store.imports import KEY, latest_prices, series_names
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.inputs.sales import Sales
from qcasm.arrays import Floats

# No promotion or season moves a price, a cost or a whole file's units by this factor.
SHARP = 5

_WAY_BACK = "Check the column and its unit. `pricecycle import undo` takes an import back."


def warn_of_ratios(what: str, ratios: Floats, names: pd.DataFrame, report: ImportReport) -> None:
    """`ratios` holds, for each series in `names`, the file's figure over the stored one, or NaN."""
    known = np.isfinite(ratios) & (ratios > 0)
    for sharp, factors, word in (
        (ratios >= SHARP, ratios, "larger"),
        (ratios <= 1 / SHARP, 1 / np.where(known, ratios, 1), "smaller"),
    ):
        if (found := known & sharp).any():
            example = series_label(*min(names[KEY][found].itertuples(index=False)))
            report.warnings.append(
                f"{what} are about {np.median(factors[found]):,.0f} times {word} than those "
                f"stored, for {found.sum():,} of {known.sum():,} series, "
                f"such as {example}. {_WAY_BACK}"
            )


def warn_of_listed_amounts(
    connection: Connection, rows: pd.DataFrame, report: ImportReport
) -> None:
    """Compare a list's prices and costs with each series' latest price and its cost."""
    if not {"price", "regular_price", "cost"} & {*rows}:
        return
    listed = load_catalogue(connection)
    price = latest_prices(connection).reindex(listed.id).to_numpy()
    price = np.where(np.isnan(price), listed.listed_price * SCALE, price)
    stored = pd.DataFrame({"sku": listed.sku, "at": listed.location}, dtype=object)
    stored = stored.assign(was_price=price, was_regular_price=price, was_cost=listed.cost * SCALE)
    both = (
        rows.merge(stored, on="sku")
        if (rows["location"] == "").all()
        else rows.merge(stored, left_on=KEY, right_on=["sku", "at"])
    )
    both["location"] = both["at"]
    for name, what in (("price", "Prices"), ("regular_price", "Regular prices"), ("cost", "Costs")):
        if name in rows:
            warn_of_ratios(what, (both[name] / both[f"was_{name}"]).to_numpy(), both, report)
    if "cost" in rows and (dear := int((both["cost"] >= SHARP * both["was_price"]).sum())):
        report.warnings.append(
            f"The cost is over {SHARP} times the price for {dear:,} series. {_WAY_BACK}"
        )


def warn_of_strangers(
    connection: Connection, rows: pd.DataFrame, report: ImportReport, *, blank_is_everywhere: bool
) -> None:
    """Rows for series that the store lacks do nothing, which a user must not learn from a plan."""
    known = set(series_names(connection)[KEY].itertuples(index=False, name=None))
    if blank_is_everywhere:
        known |= {(sku, "") for sku, _ in known}
    strangers = [key for key in zip(rows["sku"], rows["location"], strict=True) if key not in known]
    if known and strangers:
        report.warnings.append(
            f"No stored series has the SKU and location of {counted(len(strangers), 'row')}, such "
            f"as {series_label(*min(strangers))}. They take effect once one does."
        )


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
