"""All that `explain` says about one series, as one document."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.common.options import option
from pricecycle.cycle.stored import Stored
from pricecycle.records.inputs import History, PriceType, RegularSource
from pricecycle.review.decisions.requests import Lookup, Request, Requests, resolve
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.costs import Alternative, Cost, WhatIf, measure_cost, what_if
from pricecycle.review.explanations.figures import known
from pricecycle.review.explanations.market import margin_of, market_of
from pricecycle.review.explanations.neighbours import Neighbours
from pricecycle.review.explanations.planned import Planned, load_planned
from pricecycle.review.explanations.restraints import RestraintKind, find_restraints
from pricecycle.review.explanations.wording import Wording, reason_text, sales_on_record, strength
from pricecycle.rules.files.faults import listed
from pricecycle.store.plans import product_names
from pricecycle.store.runs import Run

LARGEST_BUNDLE = 1000
MOST_RESTRAINTS = 10


def load_series(
    connection: Connection, run: Run, sku: str, location: str | None
) -> tuple[Planned, int]:
    """The series' neighbourhood, and its row there."""
    found = Lookup(connection, run.id, [sku]).one(sku, location)
    key, batch = found.id, found.batch
    stored = Stored(connection, run)
    ids = stored.listed(batch).id[stored.around(batch, [key])]
    planned = load_planned(stored, {batch: ids.tolist()})
    return planned, int(np.flatnonzero(planned.series.id == key)[0])


def explanation(
    planned: Planned, row: int, price: Decimal | None = None, day: date | None = None
) -> dict[str, Any]:
    """With a `price`, it also says what that would earn in the week of `day`."""
    run, series, plans = planned.stored.run, planned.series, planned.plans
    other = None if price is None else _try_price(planned, row, price, day)
    ((_, history),) = planned.histories(np.array([row]))
    costs = _costs(planned, row)
    words = Wording(planned, row, history).paragraphs()
    linked = planned.stored.bundles(int(planned.batch[row])).label[planned.place]
    neighbours = Neighbours.of(planned, row)
    words["neighbours"] = " ".join(neighbours.sentences()) if neighbours else ""
    words["cost"] = " ".join(_cost_sentences(planned, costs))
    words["what_if"] = " ".join(_what_if_sentences(planned, row, other)) if other else ""
    gain = planned.gain[row] if planned.has_value[row] else np.nan
    is_split = planned.has_regular[row]
    by_rules = plans.gain_from_rules[row] if is_split and planned.has_value[row] else np.nan
    return {
        "run_id": run.id,
        "sku": series.sku[row],
        "location": series.location[row],
        "name": product_names(planned.stored.connection, series.take(slice(row, row + 1)))[0],
        "category": series.category[row],
        "objective": run.objective,
        "week": run.frame.week(planned.week),
        "current_price": planned.today[row],
        "price": planned.price[row, planned.week],
        "current_regular_price": planned.regular_today[row] if is_split else None,
        "regular_source": RegularSource(series.regular_source[row]).name.lower()
        if is_split
        else None,
        "base_price": known(series.base_price[row], 6),
        **_regular(planned, row, planned.week),
        "reason": reason_text(planned, row, planned.week),
        **margin_of(series, row, planned.week, planned.price[row, planned.week]),
        **market_of(series, row, planned.price[row, planned.week], planned.stored.rules),
        "expected_units": known(plans.units[row].sum()),
        "expected_gain": known(gain, 2),
        "gain_from_rules": known(by_rules, 2),
        "gain_from_pricing": known(round(gain, 2) - round(by_rules, 2), 2),
        "gain_low": known(gain - planned.gain_margin[row], 2),
        "gain_high": known(gain + planned.gain_margin[row], 2),
        "evidence": _evidence(planned, row, history),
        "linked_series": int((linked == linked[row]).sum()) - 1,
        "neighbours": neighbours and neighbours.to_json(),
        "rule_costs": [_cost_document(cost, row) for cost in costs],
        "exceptions": list({each.message: None for each in planned.exceptions.get(row, ())}),
        "weeks": list(_weeks(planned, row)),
        "what_if": other and _what_if_document(planned, other),
        "words": {topic: said for topic, said in words.items() if said},
    }


def _try_price(planned: Planned, row: int, price: Decimal, day: date | None) -> WhatIf:
    stored, series = planned.stored, planned.series
    day = day or stored.run.frame.week(planned.week)
    request = Requests([Request(series.sku[row], price, series.location[row], day)])
    (wish,) = resolve(stored.connection, stored.run, stored.rules, request)
    assert wish.price is not None
    return what_if(planned, row, wish.price, wish.week)


def _evidence(planned: Planned, row: int, history: History) -> dict[str, Any]:
    weeks, prices = sales_on_record(history, planned.stored.rules.currency_decimals)
    return {
        "strength": strength(planned.fits.evidence[row]),
        "score": known(planned.fits.evidence[row]),
        "borrowed": known(planned.fits.borrowed[row]),
        "level_borrowed": known(planned.fits.lent[row]),
        "weeks_with_sales": weeks,
        "prices_tried": prices,
        "tried_low": planned.series.tried_low[row],
        "tried_high": planned.series.tried_high[row],
    }


def _regular(planned: Planned, row: int, week: int) -> dict[str, Any]:
    if not planned.has_regular[row]:
        return {"regular_price": None, "price_type": None}
    return {
        "regular_price": float(to_amount(planned.plans.regular[row, week])),
        "price_type": PriceType(planned.plans.price_type[row, week]).name.lower(),
    }


def _weeks(planned: Planned, row: int) -> Iterator[dict[str, Any]]:
    for week, day in enumerate(planned.stored.run.frame.weeks):
        yield {
            "week": day,
            "price": planned.price[row, week],
            **_regular(planned, row, week),
            **margin_of(planned.series, row, week, planned.price[row, week]),
            "units": known(planned.plans.units[row, week]),
            "orders": known(planned.plans.orders[row, week]),
            "stock_left": known(planned.stock_left[row, week]),
            "reason": reason_text(planned, row, week),
        }


def _costs(planned: Planned, row: int) -> list[Cost]:
    """Of what decides one of its prices, and of any other rule of its own that has a cost."""
    if not planned.has_value[row]:
        return []
    own = [each for each in find_restraints(planned, join_tables=False) if row in each.rows]
    own = [each for each in own if each.kind is RestraintKind.RULE or row in each.decides]
    own.sort(key=lambda each: row not in each.decides)
    costs = (measure_cost(planned, each, LARGEST_BUNDLE) for each in own[:MOST_RESTRAINTS])
    return [c for c in costs if row in c.restraint.decides or abs(c.amount or 0) >= 0.005]


def _cost_document(cost: Cost, row: int) -> dict[str, Any]:
    return {
        "kind": cost.restraint.kind,
        "name": cost.restraint.name,
        "decides": row in cost.restraint.decides,
        "cost": None if cost.amount is None else known(cost.amount, 2),
    }


def _cost_sentences(planned: Planned, costs: list[Cost]) -> Iterator[str]:
    objective = planned.stored.run.objective
    for cost in costs:
        what = cost.restraint.subject
        if cost.amount is None:
            yield f"{what} was not measured: the linked series could not be planned again here."
        elif abs(cost.amount) < 0.005:
            yield f"{what} costs nothing: without it, the plan would earn the same."
        else:
            verb = "costs" if cost.amount > 0 else "earns"
            yield f"{what} {verb} {figures.money(abs(cost.amount))} in {objective}."
    if any(cost.amount for cost in costs):
        yield f"That is against a plan made without it, over all weeks{_with_linked(planned)}."


def _with_linked(planned: Planned) -> str:
    how = "planned with" if planned.fits.competes.any() else "linked to"
    return f" and with the {len(planned) - 1:,} series {how} this one" * (len(planned) > 1)


def _what_if_document(planned: Planned, other: WhatIf) -> dict[str, Any]:
    def alternative(one: Alternative) -> dict[str, Any]:
        difference = None if one.difference is None else known(one.difference, 2)
        return {"expected_units": known(one.units), "difference": difference, "breaks": one.breaks}

    return {
        "price": other.price,
        "week": planned.stored.run.frame.week(other.week),
        "units": known(other.units),
        "once": alternative(other.once),
        "kept": alternative(other.kept),
    }


def _what_if_sentences(planned: Planned, row: int, other: WhatIf) -> Iterator[str]:
    run, decimals = planned.stored.run, planned.stored.rules.currency_decimals
    price, series = other.price, planned.series

    def earns(one: Alternative) -> str:
        if one.difference is None:
            return f"sell {figures.units(one.units)} units in all"
        if abs(one.difference) < 0.005:
            return "earn the same as the plan"
        way = "more" if one.difference > 0 else "less"
        return f"earn {figures.money(abs(one.difference))} {way} {run.objective} than the plan"

    yield (
        f"At {figures.price(price, decimals)} in the week of "
        f"{figures.day(run.frame.week(other.week))}, it would sell {figures.units(other.units)} "
        f"units, against the plan's {figures.units(planned.plans.units[row, other.week])}."
    )
    around = "weeks" if len(planned) == 1 else "weeks and its linked series"
    around = "weeks and its neighbours" if planned.fits.competes[row] else around
    yield f"With the other {around} planned around that, it would {earns(other.once)}."
    if other.kept.weeks > 1:
        yield f"Kept for {other.kept.weeks} weeks, it would {earns(other.kept)}."
    if not series.tried_low[row] <= price <= series.tried_high[row]:
        yield "That price is outside the tried range, where the curve is a guess."
    elif other.once.too_risky or other.kept.too_risky:
        yield "The plan passes that gain over, as too small for the risk that the curve is wrong."
    if other.once.breaks:
        broken = listed([f"“{name}”" for name in other.once.breaks])
        yield f"An override would need {option('force')}, because of {broken}."
