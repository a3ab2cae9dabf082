"""What a reviewer reads: a line for each SKU and zone. A location in no zone is one by itself."""

from typing import Any

import numpy as np
import pandas as pd

from pricecycle.common.money import to_amount
from pricecycle.records.inputs import PriceType
from pricecycle.review.concerns import Concern, Concerns
from pricecycle.review.explanations.market import market_of
from pricecycle.review.explanations.planned import Planned
from pricecycle.review.explanations.wording import strength
from pricecycle.review.tables import reason_texts
from pricecycle.store.plans import product_names, zones_of

_PRICE_TYPES = np.array([kind.name.lower() for kind in PriceType], dtype=object)
LINE_KEY = ["sku", "category", "zone", "alone"]
_LISTED, _LISTED_OF_EACH, _LINES_OF_A_SKU = 15, 3, 3


def series_table(planned: Planned, concerns: Concerns) -> pd.DataFrame:
    """A row for each series. `kept` is today's price, once any promotion has ended."""
    series, week, plans = planned.series, planned.week, planned.plans
    weekly = ("reason", "rule", "detail")
    first_week = plans.replace(**{name: getattr(plans, name)[:, week] for name in weekly})
    price, cost, connection = (
        planned.price[:, week],
        series.costs[:, week],
        planned.stored.connection,
    )
    on_promotion = series.price_type == PriceType.PROMOTION
    return pd.DataFrame(
        {
            "sku": series.sku,
            "name": product_names(connection, series),
            "location": series.location,
            "zone": zones_of(connection, planned.stored.run.id, series.id),
            "category": series.category,
            "cost": cost.round(4),
            "regular": planned.regular_today,
            "new_regular": to_amount(plans.regular[:, week]),
            "price_type": _PRICE_TYPES[plans.price_type[:, week]],
            "today": planned.today,
            "price": price,
            "kept": np.where(on_promotion, planned.regular_today, planned.today),
            "furthest": planned.price[np.arange(len(planned)), planned.furthest_week],
            "margin": (1 - cost / (series.net[:, week] * price)).round(4),
            **_market(planned),
            "reason": reason_texts(first_week, planned.stored.rules),
            "evidence": list(map(strength, planned.fits.evidence.tolist())),
            "gain": planned.gain.round(2),
            "stake": concerns.stake.round(2),
            "concerns": sum(rows * kind.bit for kind, rows in concerns.of.items()),
        }
    )


def _market(planned: Planned) -> dict[str, Any]:
    """The price per unit, and the cheapest competitor whose price counts, with our index to it."""
    series, rules, count = planned.series, planned.stored.rules, len(planned)
    unit, name = np.full((2, count), "", dtype=object)
    unit_price, price, index = np.full((3, count), np.nan)
    for row in np.flatnonzero(series.quotes.astype(bool) | (series.size > 0)).tolist():
        market = market_of(series, row, planned.price[row, planned.week], rules)
        if market["unit"]:
            unit[row], unit_price[row] = market["unit"], market["unit_price"]
        if usable := [one for one in market["competitors"] if not one["ignored"]]:
            name[row], price[row], index[row] = (
                usable[0][key] for key in ("name", "price", "index")
            )
    rival = {"competitor": name, "competitor_price": price, "competitor_index": index.round()}
    return {"unit": unit, "unit_price": unit_price} | rival


def in_review_order(table: pd.DataFrame) -> pd.DataFrame:
    """This week's changes first, and the most money at stake on top."""
    moves = table["moves"] if "moves" in table else table["price"] != table["today"]
    return table.iloc[np.lexsort((-table["stake"], ~moves))]


def with_line_key(series: pd.DataFrame) -> pd.DataFrame:
    return series.assign(alone=series["location"].where(series["zone"] == "", ""))


def join_zones(series: pd.DataFrame) -> pd.DataFrame:
    """The lines, in review order. Each has the index, location and reason of its first series.

    Prices are the lowest and the highest of its series, since a zone's may still differ.
    """
    series = with_line_key(in_review_order(series))
    move = series["price"] - series["today"]
    bits = {kind.name: series["concerns"] & kind.bit for kind in Concern}
    places = (series["location"] + " ").astype(object)
    counted = series.assign(up=move > 0, down=move < 0, locations=places, **bits)
    of_line = counted.groupby(LINE_KEY, sort=False)
    lines = series.drop_duplicates(LINE_KEY)
    sums = of_line[["today", "price", "gain", "stake", "up", "down"]].sum()
    ranges = {
        name + end: of_line[name].agg(how).to_numpy()
        for name in ("today", "price")
        for end, how in (("", "min"), ("_high", "max"))
    }
    lines = lines.assign(
        **ranges,
        **{name: sums[name].round(2).to_numpy() for name in ("gain", "stake", "up", "down")},
        series=of_line.size().to_numpy(),
        locations=of_line["locations"].sum().to_numpy(),
        later=(lines["furthest"] / lines["today"] - 1).where(lines["furthest"] != lines["price"]),
        change=(sums["price"] / sums["today"] - 1).round(6).to_numpy(),
        moves=(sums["up"] + sums["down"] > 0).to_numpy(),
        concerns=of_line[list(bits)].max().sum(axis=1).to_numpy(),
    )
    return in_review_order(lines)


def review_list(lines: pd.DataFrame) -> pd.DataFrame:
    """The first lines that need a look, and the first of each concern, so none is crowded out."""
    bits = {kind: kind.bit for kind in Concern}
    # In a catalogue whose prices seldom moved, most series are held.
    acted = sum(bits.values()) - bits[Concern.HELD]
    listed = pd.Series(False, lines.index)
    for mask, most in ((acted, _LISTED), *((bit, _LISTED_OF_EACH) for bit in bits.values())):
        chosen = lines[lines["concerns"] & mask > 0]
        # A SKU's lines mostly tell one story, so other SKUs come before its further ones.
        repeats = chosen.groupby("sku").cumcount() >= _LINES_OF_A_SKU
        listed[repeats.sort_values(kind="stable").index[:most]] = True
    return lines[listed]
