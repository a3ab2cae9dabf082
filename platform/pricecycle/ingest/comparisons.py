"""Warnings for a file that disagrees sharply with what is stored."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.money import SCALE
from pricecycle.common.text import counted
from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.columns.taxes import is_without_tax, speaks_of_tax
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.report import ImportReport, series_label
from pricecycle.records.quotes import WILD
from pricecycle.rules.schema import Rules
from pricecycle.store.imports import (
    KEY,
    ImportKind,
    knows_tax,
    load_facts,
    series_names,
)
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.inputs.packs import Sales
from pricecycle.store.inputs.sales import selling_spans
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
    # Of a series' dated costs, the latest is compared.
    rows = (
        rows.sort_values("first_day").drop_duplicates(KEY, keep="last")
        if "first_day" in rows and "cost" in rows
        else rows
    )
    stored = _stored_amounts(connection)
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


def _stored_amounts(connection: Connection) -> pd.DataFrame:
    listed = load_catalogue(connection)
    price = selling_spans(connection).set_index("id")["price"].reindex(listed.id).to_numpy()
    price = np.where(np.isnan(price), listed.listed_price * SCALE, price)
    stored = pd.DataFrame({"sku": listed.sku, "at": listed.location}, dtype=object)
    return stored.assign(was_price=price, was_regular_price=price, was_cost=listed.cost * SCALE)


def warn_of_wild_prices(connection: Connection, rows: pd.DataFrame, report: ImportReport) -> None:
    """Of competitors. The rows are indexed by file and row number."""
    ours = rows["sku"].map(_stored_amounts(connection).groupby("sku")["was_price"].median())
    wild = rows[(rows["price"] > WILD * ours) | (rows["price"] < ours / WILD)]
    if len(wild):
        (file, row), first = wild.index[0], wild.iloc[0]
        report.warnings.append(
            f"{report.files[file].file}, row {row}: {first['price'] / SCALE:,.10g} for "
            f"{first['sku']!r} is over twice or under half of the shop's own price, as in "
            f"{counted(len(wild), 'row')} in all. A run ignores such wild prices."
        )


def warn_of_dated_costs(connection: Connection, rows: pd.DataFrame, report: ImportReport) -> None:
    """A dated cost beats the SKU file's, which would otherwise seem to have been ignored."""
    if "cost" not in rows or not (log := load_log(connection)).sales:
        return
    dated = load_facts(connection, ImportKind.COSTS, *KEY, "first_day", "last_day", "cost")
    today = log.last_day + 1
    dated = dated[(dated["first_day"] <= today) & ~(dated["last_day"] < today)]
    dated = dated.sort_values("first_day").drop_duplicates(KEY, keep="last")
    both = rows[[*KEY, "cost"]].dropna().merge(dated, on="sku", suffixes=("", "_dated"))
    meet = (both["location_dated"] == "") | (both["location_dated"] == both["location"])
    if skus := set(both["sku"][meet & (both["cost"] != both["cost_dated"])]):
        report.warnings.append(
            f"Another cost with a date is in force for {counted(len(skus), 'SKU')}, such as "
            f"{min(skus)!r}, and beats this file's. Change it with `pricecycle import costs`."
        )


def warn_of_unknown_likes(connection: Connection, rows: pd.DataFrame, report: ImportReport) -> None:
    if "like" not in rows or not load_log(connection).sales:
        return
    if unknown := set(rows["like"].dropna()).difference(series_names(connection)["sku"]):
        report.warnings.append(
            f"`like` names {counted(len(unknown), 'SKU')} with no sales in the store, such as "
            f"{min(unknown)!r}. Until there are some, the new SKU learns from its group."
        )


def warn_of_unknown_tax(connection: Connection, report: ImportReport, rules: Rules) -> None:
    read = [column for file in report.files for column in file.columns]
    headers = [c.header for c in read] + [each for file in report.files for each in file.unused]
    speaking = [header for header in headers if speaks_of_tax(header)]
    settled = any(
        c.name == "tax" or (c.name in ("price", "revenue") and is_without_tax(c.header))
        for c in read
    )
    if not speaking or settled or any(rule.tax for rule in rules.rule) or knows_tax(connection):
        return
    report.warnings.append(
        f"{quoted(speaking[0])} speaks of tax, but no rate is known. If prices include tax, "
        'margins and profit are overstated until a `tax` column or a rule such as `tax = "20%"` '
        f"gives the rate. If they do not, {column_option('tax', '')} ends this warning."
    )


def warn_of_strangers(
    connection: Connection, rows: pd.DataFrame, report: ImportReport, *, blank_is_everywhere: bool
) -> None:
    """Rows for series that the store lacks do nothing, which a user must not learn from a plan."""
    known, rows = series_names(connection)[KEY], rows[KEY]
    if blank_is_everywhere:
        known = pd.concat([known, known[["sku"]].drop_duplicates().assign(location="")])
    both = pd.concat([known, rows]).groupby(KEY, sort=False).ngroup().to_numpy()
    strangers = rows[~np.isin(both[len(known) :], both[: len(known)])]
    if len(known) and len(strangers):
        first = min(strangers.itertuples(index=False))
        report.warnings.append(
            f"No stored series has the SKU and location of {counted(len(strangers), 'row')}, such "
            f"as {series_label(*first)}. They take effect once one does."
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
