"""A series' price beside its cost, its size and its competitors, as figures and in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.common.text import counted
from pricecycle.records.inputs import Series
from pricecycle.records.quotes import quotes_in
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.figures import known
from pricecycle.review.explanations.planned import Planned
from pricecycle.rules.keys.competitors import days_of, sort_quotes
from pricecycle.rules.schema import Rules
from pricecycle.rules.selection import Catalogue

_METRIC = {"mass": ("kg", 1000), "volume": ("l", 1000), "length": ("m", 1), "count": ("piece", 1)}
_AMERICAN = {"mass": ("oz", 28.349523125), "volume": ("fl oz", 29.5735295625)}
_MOST_NAMED = 8


def market_of(series: Series, row: int, price: float, rules: Rules) -> dict[str, Any]:
    """An index is our price as a percentage of theirs. The series' own is against their mean."""
    quotes = quotes_in(series.quotes[row])
    days = _days(series, row, rules) if quotes else 0
    usable, ignored = sort_quotes(quotes, days)
    competitors = [
        {
            "name": quote.competitor,
            "price": quote.price / SCALE,
            "age_days": max(quote.age, 0),
            "ignored": None if quote in usable else "stale" if quote.age > days else "wild",
            "index": known(100 * price * SCALE / quote.price, 1) if quote in usable else None,
        }
        for quote in (*sorted(usable, key=lambda quote: quote.price), *ignored)
    ]
    mean = np.mean([quote.price for quote in usable]) / SCALE if usable else np.nan
    unit, amount = _unit(series.size[row], series.dimension[row])
    return {
        "unit": unit,
        "unit_price": known(price / amount),
        "competitors": competitors,
        "index": known(100 * price / mean, 1),
    }


def _days(series: Series, row: int, rules: Rules) -> int:
    """A price counts as long as any of the series' rules goes by it."""
    own = Catalogue(series.take(slice(row, row + 1)))
    stating = (rule for rule in rules.rule if rule.competitor is not None and own.select(rule))
    days = (days_of(rule, rules.competitor_days) for rule in stating)
    return max(days, default=rules.competitor_days)


def _unit(size: float, dimension: str) -> tuple[str | None, float]:
    """The measure in which the size is a round number, and how many of it a pack holds."""
    if not size > 0:
        return None, np.nan
    unit, factor = _AMERICAN.get(dimension, _METRIC[dimension])
    if size == round(size, 2) or abs(size / factor - round(size / factor, 3)) > 1e-6:
        unit, factor = _METRIC[dimension]
    return unit, size / factor


def margin_of(series: Series, row: int, week: int, price: float) -> dict[str, float | None]:
    cost, net = series.costs[row, week], series.net[row, week]
    return {
        "cost": known(cost, 6),
        "tax": known(1 / net - 1, 6),
        "margin": known(1 - cost / (net * price)),
    }


def market_paragraphs(planned: Planned, row: int) -> dict[str, str]:
    series, rules = planned.series, planned.stored.rules
    price = planned.price[row, planned.week]
    market, decimals = market_of(series, row, price, rules), rules.currency_decimals
    per_unit = ""
    if market["unit"]:
        unit_price = figures.price(market["unit_price"], decimals + (market["unit_price"] < 1))
        per_unit = f"{figures.price(price, decimals)} is {unit_price} per {market['unit']}."
    return {
        "margin": " ".join(_margin(planned, row)),
        "per_unit": per_unit,
        "rivals": " ".join(_competitors(market, decimals)),
    }


def _margin(planned: Planned, row: int) -> Iterator[str]:
    """Only where tax or a change in cost makes it more than meets the eye."""
    series, frame = planned.series, planned.stored.run.frame
    costs, rates = series.costs[row], 100 * (1 / series.net[row] - 1)

    def money(amount: float) -> str:
        return figures.price(amount, planned.stored.rules.currency_decimals)

    changes = (np.flatnonzero(np.abs(np.diff(costs)) > 0) + 1).tolist()
    if rates.any():
        yield f"Prices include {rates[0]:.4g}% tax, which margins and the gain leave out."
    for week in (np.flatnonzero(np.diff(rates))[:_MOST_NAMED] + 1).tolist():
        yield f"The tax is {rates[week]:.4g}% from {figures.day(frame.week(week))}."
    if (rates.any() or changes) and not np.isnan(costs[0]):
        for week in sorted({planned.week, *changes[:_MOST_NAMED]}):
            margin = margin_of(series, row, week, planned.price[row, week])["margin"]
            way = f"goes from {money(costs[week - 1])} to" if week in changes else "is"
            day = figures.day(frame.week(week))
            yield f"On {day} the cost {way} {money(costs[week])}, and the margin is {margin:.1%}."


def _competitors(market: dict[str, Any], decimals: int) -> Iterator[str]:
    for each in market["competitors"][:_MOST_NAMED]:
        said = f"{each['name']} charged {figures.price(each['price'], decimals)}"
        said += f", {counted(each['age_days'], 'day')} before the plan" * (each["age_days"] > 0)
        if each["ignored"]:
            yield f"{said}: that is {each['ignored']}, and was ignored."
        else:
            yield f"{said}: our index is {each['index']:.0f}."
    if sum(not each["ignored"] for each in market["competitors"]) > 1:
        yield f"Against the mean of all competitors, our index is {market['index']:.0f}."
