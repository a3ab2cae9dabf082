"""A series' demand as the solver takes it, where the series has deals.

The solver knows a curve and a factor for each week. What a deal adds, and takes from the weeks
after, goes into those factors at the deal's likely price. The plan's own figures are exact.
"""

from dataclasses import replace

import numpy as np

from pricecycle.common.money import SCALE, to_amount
from pricecycle.pricing.deals.layer import Weeks
from pricecycle.pricing.problems.ladders import common_ladder, rung_from
from pricecycle.pricing.problems.stocks import less
from pricecycle.records.fits import DEEPEST_DEAL, Fits
from pricecycle.records.inputs import PriceType
from pricecycle.rules.keys.key import Draft
from pricecycle.rules.limits import LimitKind, Member
from qcasm import shelf
from qcasm.arrays import Floats

_LOWS = (LimitKind.FLOOR, LimitKind.TRIED_LOW)


def beneath_deals(
    series: shelf.Series, fit: Fits, draft: Draft, clears: bool = False
) -> shelf.Series:
    """For the regular price, which sells nothing in a deal's weeks, nor from the stock it takes.

    Stock is a markdown's matter, unless the regular price `clears` what the deepest would leave.
    """
    member = draft.member
    regular = [*member.lead, *(member.start for _ in draft.free)]
    price, factor = _likely(fit, draft, regular)
    for floor in (x for x in draft.of_deals if clears and x.kind is LimitKind.FLOOR):
        if floor.key == "markdown":
            week = floor.weeks[0]
            ladders = (
                x.value for x in draft.limits if x.kind is LimitKind.LADDER and week in x.weeks
            )
            lows = (x.value for x in (floor, *draft.limits) if x.kind in _LOWS and week in x.weeks)
            deepest = rung_from(common_ladder(tuple(ladders), draft.coin), max(lows), 1)
            price[week:] = (deepest or floor.value) / SCALE
    on_deal = (price != to_amount(regular)) | np.isin(np.arange(len(price)), list(draft.deals))
    season, stock = series.season * factor, series.stock
    if draft.steps or (PriceType.MARKDOWN in draft.deals.values() and not clears):
        stock = None
    elif stock:
        taken = on_deal * factor * fit.own(price[None])[0]
        if clears and stock.targets:
            taken[max(stock.targets)[0] + 1 :] = 0.0
        stock = less(stock, taken)
    return replace(series, season=season * ~on_deal, stock=stock)


def with_deals(
    series: shelf.Series, fit: Fits, draft: Draft, member: Member, regular: list[int], weeks: Weeks
) -> shelf.Series:
    """For the charged price, of a member as that layer has it."""
    season = series.season * _likely(fit, draft, regular)[1]
    lift = _net_lift(fit, series, regular, weeks.offers) if weeks.offers else 1.0
    return replace(series, season=season, today=member.today, lead=member.lead, lift=lift)


def _likely(fit: Fits, draft: Draft, regular: list[int]) -> tuple[Floats, Floats]:
    """Each week's price if every deal is as slight as it may be, and the factor on its demand."""
    charged = draft.member.charged
    tops = [x for x in draft.of_deals if x.kind is LimitKind.CEILING]
    price = [*charged.lead, *regular[len(charged.lead) :]]
    for week in draft.deals:
        price[week] = min((x.value for x in tops if week in x.weeks), default=charged.start)
    lead = dict.fromkeys(range(len(charged.lead)), charged.kind or PriceType.PROMOTION)
    lasting = [
        regular[week] if (lead | draft.deals).get(week) == PriceType.PROMOTION else own
        for week, own in enumerate(price)
    ]
    return to_amount(price), fit.deal_factor(to_amount([price]), to_amount([lasting]))[0]


def _net_lift(
    fit: Fits, series: shelf.Series, regular: list[int], offers: dict[int, tuple[int, ...]]
) -> float:
    """The learned lift at the best price on offer, less what the weeks after it lose."""
    week = max(offers)
    cost = np.asarray(series.cost)[week] / max(np.asarray(series.weight)[week], 1e-9)
    price, full = to_amount(offers[week]), regular[week] / SCALE
    alone, depth = fit.alone(), np.minimum(np.log(full / price), DEEPEST_DEAL)
    earned = (price - cost) * alone.own(price[None])[0]
    usual = max(full - cost, 0.0) * alone.own(np.array([[full]])).item()
    gross = fit.lift[0, week] * np.exp(fit.deal[0] * depth)
    lost = usual * (1 - np.exp(-np.outer(depth, fit.dip[0]))).sum(axis=1)
    best = int(np.argmax(gross * earned - lost))
    net = gross[best] - (lost[best] / earned[best] if earned[best] > 0 else 0.0)
    return max(float(net), 0.0)
