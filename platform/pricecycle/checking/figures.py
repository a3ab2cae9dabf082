"""A plan's units and money, worked out again. They are floats, so they have a tolerance."""

from dataclasses import dataclass

import numpy as np

from pricecycle.checking.levels import held_prices
from pricecycle.checking.sheet import Sheet
from pricecycle.checking.totals import TARGETS, check_targets, sets_of
from pricecycle.common.money import SCALE, to_amount
from pricecycle.records.experiments import NO_ARM
from pricecycle.records.fits import DEEPEST_DEAL, Fits
from pricecycle.records.inputs import Objective, PriceType
from pricecycle.records.plans import Mark, Plans
from qcasm.arrays import Bools, Floats

# A share of the series' demand and stock over the plan, or of one unit if that is more.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Trade:
    """What some prices and orders come to."""

    units: Floats
    value: Floats
    lost: Floats
    excess: Floats


class Books:
    """Each series' demand, cost and stock, under its rules."""

    def __init__(self, sheet: Sheet, fits: Fits, failed: Bools) -> None:
        self.sheet, self.fits, self.failed = sheet, fits, failed
        series, shape = sheet.series, sheet.price.shape
        self.cost = series.costs if sheet.frame.objective == Objective.PROFIT else np.zeros(shape)
        self.stock = np.maximum(series.stock, 0)
        self.limited = np.zeros(shape, dtype=bool)
        self.limited[:, : sheet.rules.stock_weeks] = True
        self.target = np.full(shape, np.inf)
        for who in sheet.having("max_left"):
            outlasts = who.rule.until and sheet.dated(who.rule, len(sheet.free))
            if who.weeks.any() and not outlasts:
                week = np.flatnonzero(who.weeks)[-1]
                most = float(who.value.value) * (self.stock[who.rows] if who.value.relative else 1)
                self.target[who.rows, week] = np.minimum(self.target[who.rows, week], most)
                self.limited[who.rows, : week + 1] = True
        self.limited[np.isnan(self.stock)] = False
        self.most_ordered = np.zeros(shape)
        for who in sheet.having("orders"):
            self.most_ordered[who.cells] = np.inf
        self.is_ordering = self.most_ordered.any(axis=1)
        for who in sheet.having("max_order"):
            self.most_ordered[who.cells] = self.most_ordered[who.cells].clip(max=float(who.value))

    def demand(self, price: Floats, regular: Floats) -> Floats:
        """`regular` is the price itself, but in the weeks of a promotion."""
        fits, weeks = self.fits, np.arange(price.shape[1])
        depth = np.log(regular.clip(min=1e-9) / price.clip(min=1e-9)).clip(0, DEEPEST_DEAL)
        effect = fits.deal[:, None] * depth
        for week in weeks[depth.any(axis=0)]:
            later = weeks[week + 1 : week + 1 + fits.dip.shape[1]]
            effect[:, later] -= fits.dip[:, : len(later)] * depth[:, [week]]
        lasting = self._with_neighbours(self._on_curve(price))
        return lasting * np.exp(effect) * np.where(depth > 0, fits.lift, 1.0)

    def _with_neighbours(self, own: Floats) -> Floats:
        """Each nest's losses are pooled. A series takes its share of all but its own."""
        fits, total = self.fits, own.copy()
        lost = self._on_curve(fits.reference[:, None]) - own if fits.gives.any() else None
        for nest, gives, takes in zip(fits.nest.T, fits.gives.T, fits.takes.T, strict=True):
            if lost is not None and gives.any():
                given, which = (
                    lost * (gives * ~self.failed)[:, None],
                    np.unique(nest, return_inverse=True)[1],
                )
                pooled = np.column_stack([np.bincount(which, week) for week in given.T])
                total += (takes * ~self.failed)[:, None] * (pooled[which] - given)
        return total.clip(min=0)

    def _on_curve(self, price: Floats) -> Floats:
        """The first knot's units, plus what each piece adds. The outer pieces have no end."""
        knots, units = self.fits.knot_prices, self.fits.knot_units
        width = np.diff(knots)
        longest = np.where(np.isnan(np.diff(knots[:, 1:], append=np.nan)), np.inf, width)
        total = np.repeat(units[:, :1], price.shape[1], axis=1)
        for piece, slope in enumerate((np.diff(units) / width).T):
            run = (price - knots[:, [piece]]).clip(0 if piece else None, longest[:, [piece]])
            total += np.nan_to_num(slope[:, None] * run)
        return self.fits.season * total.clip(min=0)

    def trade(self, price: Floats, regular: Floats, orders: Floats) -> Trade:
        demand = self.demand(price, regular)
        balance = self.stock[:, None] + np.cumsum(self.sheet.series.receipts + orders - demand, 1)
        unmet = -np.minimum.accumulate(np.where(self.limited, balance, 0).clip(max=0), axis=1)
        left = np.where(self.limited, balance + unmet, 0)
        units = demand - np.diff(unmet, prepend=0)
        closing = left[np.arange(len(left)), self.limited.sum(axis=1) - 1]
        margin = self.sheet.series.net * price - self.cost
        value = (margin * units).sum(axis=1) + self._salvage() * closing
        value -= self._highest("order_cost") * orders.sum(axis=1)
        value -= self._highest("holding_cost") * left.sum(axis=1)
        excess = np.fmax(left - self.target, 0).max(axis=1)
        return Trade(units, np.nan_to_num(value), unmet[:, -1], excess)

    def latest_orders(self, demand: Floats) -> Floats:
        """Each shortage is ordered for the last week that has room, and never before a target."""
        orders = np.zeros(demand.shape)
        for row in np.flatnonzero(self.is_ordering):
            left = self.stock[row]
            for week in np.flatnonzero(self.limited[row]):
                left += self.sheet.series.receipts[row, week] - demand[row, week]
                first = max(np.flatnonzero(self.target[row, :week] < np.inf) + 1, default=0)
                for placed in range(week, first - 1, -1):
                    more = np.clip(-left, 0, self.most_ordered[row, placed] - orders[row, placed])
                    orders[row, placed] += more
                    left += more
                left = max(left, 0)
        return orders

    def _salvage(self) -> Floats:
        fetches, cost = np.full(len(self.cost), np.nan), np.nan_to_num(self.sheet.series.cost)
        for who in self.sheet.having("salvage"):
            if who.weeks.any():
                stated = float(who.value.value) * (cost[who.rows] if who.value.relative else 1)
                fetches[who.rows] = np.fmin(fetches[who.rows], stated)
        return np.nan_to_num(fetches - self.cost[:, 0])

    def _highest(self, key: str) -> Floats:
        highest = np.zeros(len(self.cost))
        for who in self.sheet.having(key):
            highest[who.rows] = np.maximum(highest[who.rows], float(who.value) * who.weeks.any())
        return highest * self.is_ordering


def _unplanned(sheet: Sheet) -> Floats:
    """The prices that would be charged without a plan. An override of a lead week sets one."""
    unset = sheet.view(sheet.price, sheet.exact_today, overridden=sheet.overridden * ~sheet.free)
    return to_amount(held_prices(unset))


def _planned_promotions(sheet: Sheet, plans: Plans) -> Bools:
    """The weeks that are promoted whatever the plan: stated, already priced, or going on."""
    series = sheet.series
    going = (series.price_type == PriceType.PROMOTION)[:, None] & sheet.free
    going &= np.cumsum(~series.promo, axis=1) == 0
    return going | (sheet.stated > 0) | (~sheet.free & (plans.price_type == PriceType.PROMOTION))


def _under_control(sheet: Sheet, plans: Plans, fits: Fits) -> tuple[Floats, Floats]:
    """What an experiment's cells would charge and sell with their regular prices of before."""
    series, price, regular = sheet.series, to_amount(sheet.price), to_amount(plans.regular)
    tested, promoted = series.arm != NO_ARM, plans.price_type == PriceType.PROMOTION
    if not tested.any():
        return np.zeros(price.shape), np.zeros(price.shape)
    before = np.where(tested, series.control_price[:, None], regular)
    charged = np.where(np.isnan(series.promo_price), before * price / regular, price)
    books = Books(sheet, fits, np.zeros(len(series), dtype=bool))
    wanted = books.demand(price, np.where(promoted, regular, price))
    units = books.demand(charged, np.where(promoted, before, charged))
    units *= np.divide(plans.units, wanted, out=np.ones(price.shape), where=wanted > 0)
    return charged * tested, np.nan_to_num(units) * tested


def check_figures(sheet: Sheet, plans: Plans, fits: Fits, held: Bools, failed: Bools) -> Floats:
    """Returns, (2, n), the plan's objective less caution, and the least that holding earns.

    Both are NaN where stock is missed, since a plan then ranks by its miss first.
    """
    books, price, orders = (
        Books(sheet, fits, failed),
        to_amount(sheet.price),
        np.nan_to_num(plans.orders),
    )
    today = np.broadcast_to(to_amount(sheet.in_coins(sheet.regular_today))[:, None], price.shape)
    one_price = (plans.marks & Mark.ONE_PRICE > 0)[:, None]
    baseline = np.where(_planned_promotions(sheet, plans) & ~one_price, _unplanned(sheet), today)
    # In release 0.1.0, a series that held its price ordered for it before rounding.
    ordered_for = np.where(held[:, None] & one_price, sheet.series.price[:, None], baseline)
    wanted = books.demand(ordered_for, np.where(one_price, ordered_for, today))
    promoted = plans.price_type == PriceType.PROMOTION
    planned = books.trade(price, np.where(promoted, to_amount(plans.regular), price), orders)
    holding = books.trade(baseline, today, books.latest_orders(wanted))
    volume = (planned.units + wanted + orders + sheet.series.receipts).sum(axis=1) + planned.lost
    units = TOLERANCE * (1 + volume + np.nan_to_num(books.stock))
    money = units * np.fmax(np.maximum(price, today), books.cost).max(axis=1)

    def compare(stated: Floats, right: Floats, slack: Floats, text: str) -> None:
        wrong = ~(np.abs(stated.T - right.T) <= slack) & ~failed
        for row, *week in np.argwhere(wrong.T).tolist():
            cell = (row, *week)
            sheet.report(row, week[0] if week else None, text.format(stated[cell], right[cell]))

    for stated, right, slack, text in (
        (plans.units, planned.units, units, "{:.6g} units are planned, but its price and stock"),
        (plans.lost_units, planned.lost, units, "{:.6g} units are reported lost, but its prices"),
        (plans.excess_units, planned.excess, units, "{:.6g} units miss its target, but its prices"),
        (plans.value, planned.value, money, "its expected value is {:.2f}, but its prices"),
        (
            plans.baseline,
            holding.value,
            money,
            "its baseline is {:.2f}, but today's regular prices",
        ),
    ):
        compare(stated, right, slack, text + " give {:.6g}")
    charged, sold = _under_control(sheet, plans, fits)
    for stated, right, slack, text in (
        (to_amount(plans.control_price), charged, np.full(len(price), 1 / SCALE), "charge"),
        (np.nan_to_num(plans.control_units), sold, units + TOLERANCE * sold.sum(axis=1), "sell"),
    ):
        compare(stated, right, slack, f"a control is said to {text} {{:.6g}}, not {{:.6g}}")
    check_targets(
        sheet, list(sets_of(sheet, TARGETS, ~failed)), planned.units, baseline, holding.units
    )
    allowed = orders.clip(0, books.most_ordered)
    compare(orders, allowed, units, "{:.6g} units are ordered, where {:.6g} are allowed")
    for row in np.flatnonzero(plans.stock_raised & np.isnan(books.stock)).tolist():
        sheet.report(row, None, "stock is said to have raised its price, but it has no limit")

    caution = (fits.caution * np.abs(price - today)).sum(axis=1)
    missed = planned.lost + planned.excess + holding.lost + holding.excess > 0
    return np.where(missed, np.nan, [planned.value - caution, holding.value - money])
