"""One series' plan in plain words. `explain` and the report say the same."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pricecycle.common.text import counted, moment
from pricecycle.records.fits import WEAK_EVIDENCE, Hold
from pricecycle.records.inputs import History, PriceType, RegularSource
from pricecycle.records.plans import NO_RULE, Reason
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.market import market_paragraphs
from pricecycle.review.explanations.planned import Planned
from pricecycle.rules.wording import rule_terms

STRONG_EVIDENCE = 0.8
_RISE = 0.1
_MOST_EXCEPTIONS = 3

_WHY = {
    Reason.DEMAND: "The demand curve decides it: no other price is expected to earn more "
    "{objective}{risk}.",
    Reason.CAUTION: "Another price might earn a little more, but too little to be worth the "
    "risk that the curve is wrong.",
    Reason.STOCK: "Stock decides it: the price is set so that sales fit the stock.",
    Reason.RULE: "{rule} decides it{terms}.",
    Reason.TRIED_RANGE: "It is at the edge of the tried range, {tried}. The curve would go "
    "further, but no sales show what happens there.",
    Reason.DEFAULT_STEP: "The curve would go further, but a price moves by at most 15% a week.",
    Reason.DEFAULT_LEVEL: "The curve would go higher, but where SKUs compete, their price level "
    "rises by at most 5%, and others earn more from that room.",
    Reason.NO_SALES: "It has no sales to learn from, so it holds its price.",
    Reason.ONE_WEEK: "It has only one week of sales to learn from, so it holds its price.",
    Reason.ONE_PRICE: "It has only sold at one price, so nothing shows how its sales respond, "
    "and it holds that price.",
    Reason.NO_COST: "It has no cost, so its profit is unknown, and it holds its price.",
    Reason.OUTSIDE_TRIED_RANGE: "{rule} takes it outside the tried range, {tried}, where the "
    "curve is a guess.",
    Reason.LEAD_TIME: "It was already set, because new prices need time to start.",
    Reason.PLANNED_PROMOTION: "It is the price of a planned promotion.",
    Reason.CONFLICT: "Its rules conflict, so it was not priced, and holds today's price.",
    Reason.OVERRIDE: "An override decides it{override}.",
    Reason.FAILED: "It could not be priced, and holds today's price.",
    Reason.DELISTED: "It no longer sells, so it holds its price.",
    Reason.RISING: "Its sales rise with price, so something that the file does not show drives "
    "both, and it holds its price.",
    Reason.NO_RESPONSE: "Its sales do not respond to price, so it holds its price.",
    Reason.OPEN_PRICE: "It is a till key whose price is typed in at each sale, so there is no list "
    "price to set, and it is held.",
    Reason.RETURN: "A deal ends, and it goes back to its regular price at once.",
    Reason.DEFAULT_DRIFT: "The curve would go further, but a regular price stays within 25% of its "
    "base price, {base}. `max_drift` sets another limit.",
    Reason.DEFAULT_MIN_CHANGE: "The best price is less than 1% away, and so small a change is not "
    "made. `min_change` sets another limit.",
    Reason.LATER_WEEK: "A later week decides it: another price now would not fit that week's.",
    Reason.CONTROL: "It is in a control group, which keeps its regular prices.",
    Reason.PRICE_TEST: "A price test decides it, so that its sales show how shoppers respond.",
    Reason.UNDER_WAY: "A deal is under way, and goes on.",
}
_SOURCES = {
    RegularSource.INFERRED: "inferred from its sales, as no file states it",
    RegularSource.SALES: "as the sales state",
    RegularSource.SKU_FILE: "as the SKU file states",
    RegularSource.PLAN: "as the approved plan has it",
}
_EVIDENCE = {
    "none": "None.",
    "weak": "Weak: its response to price is only loosely known.",
    "fair": "Fair: its response to price is roughly known.",
    "strong": "Strong: its response to price is well known.",
}


def strength(evidence: float) -> str:
    if not evidence > 0:
        return "none"
    if evidence < WEAK_EVIDENCE:
        return "weak"
    return "fair" if evidence < STRONG_EVIDENCE else "strong"


def reason_text(planned: Planned, row: int, week: int) -> str:
    """As in a prices file."""
    index = planned.plans.rule[row, week]
    name = None if index == NO_RULE else planned.stored.rules.rule[index].name
    return Reason(planned.plans.reason[row, week]).text(name, planned.plans.detail[row, week])


@dataclass(frozen=True)
class Wording:
    planned: Planned
    row: int
    history: History
    """Of this series alone."""

    def paragraphs(self) -> dict[str, str]:
        """By topic. A topic with nothing to say is left out."""
        topics = {
            "price": self._price(),
            "regular": self._regular(),
            "why": self._why(),
            "exceptions": self._exceptions(),
            "expected": self._expected(),
            "stock": self._stock(),
            "evidence": self._evidence(),
        }
        said = {topic: " ".join(sentences) for topic, sentences in topics.items()}
        said |= market_paragraphs(self.planned, self.row)
        return {topic: words for topic, words in said.items() if words}

    def steps(self) -> list[tuple[int, str]]:
        """The weeks in which the price changes, and the first, each with its reason."""
        changes = np.flatnonzero(np.diff(self.planned.plans.price[self.row], prepend=0)).tolist()
        return [(week, reason_text(self.planned, self.row, week)) for week in changes]

    def _money(self, price: float) -> str:
        return figures.price(price, self.planned.stored.rules.currency_decimals)

    def _day(self, week: int) -> str:
        return figures.day(self.planned.stored.run.frame.week(week))

    def _tried(self) -> str:
        series, row = self.planned.series, self.row
        return f"{self._money(series.tried_low[row])} to {self._money(series.tried_high[row])}"

    def _price(self) -> Iterator[str]:
        first, furthest = self.planned.week, int(self.planned.furthest_week[self.row])
        today, prices = self.planned.today[self.row], self.planned.price[self.row]

        def at(week: int) -> str:
            return f"{self._money(prices[week])} ({figures.change(prices[week] / today - 1)})"

        by_hand = self.planned.plans.reason[self.row, :first] == Reason.OVERRIDE
        for week in np.flatnonzero(by_hand).tolist():
            yield f"An override sets it to {at(week)} on {self._day(week)}, in the lead time."
        before = prices[first - 1] if first else today
        if prices[first] == before != today:
            yield f"It is still {self._money(before)} on {self._day(first)}."
        elif before != today:
            yield f"It then goes to {at(first)} on {self._day(first)}."
        elif prices[first] != today:
            way = "up" if prices[first] > today else "down"
            yield f"Goes {way} from {self._money(today)} to {at(first)} on {self._day(first)}."
        else:
            span = "for the whole plan" if furthest == first else f"on {self._day(first)}"
            yield f"Stays at {self._money(today)} {span}."
        if furthest != first:
            yield f"It reaches {at(furthest)} on {self._day(furthest)}."

    def _regular(self) -> Iterator[str]:
        planned, row = self.planned, self.row
        if not planned.has_regular[row] or planned.series.open_price[row]:
            return
        source = _SOURCES[RegularSource(planned.series.regular_source[row])]
        if planned.series.regular_source[row] == 0 and not (self.history.price > 0).any():
            source = "since that is its only price on record"
        yield f"Its regular price is {self._money(planned.regular_today[row])}, {source}."
        if planned.today[row] != planned.regular_today[row]:
            yield f"Today's price is a {PriceType(planned.series.price_type[row]).name.lower()}."
        if planned.read_as_markdown[row]:
            yield "That is inferred, as it fell in steps. A promo flag would make it a promotion."
        for kind in (PriceType.PROMOTION, PriceType.MARKDOWN):
            if len(weeks := np.flatnonzero(planned.plans.price_type[row] == kind)):
                span = f"{counted(len(weeks), 'week')}, from {self._day(int(weeks[0]))}"
                yield f"The plan has it on {kind.name.lower()} for {span}."

    def _why(self) -> Iterator[str]:
        first, furthest = self.planned.week, int(self.planned.furthest_week[self.row])
        by_hand = np.flatnonzero(self.planned.plans.reason[self.row, :first] == Reason.OVERRIDE)
        if len(by_hand):
            yield self._because(int(by_hand[0]))
            later = self._because(first)
            yield f"On {self._day(first)}, {later[0].lower()}{later[1:]}"
            return
        now, later = self._because(first), self._because(furthest)
        yield now
        planned, row = self.planned, self.row
        by_rule = planned.plans.reason[row, first] == Reason.RULE
        if by_rule and planned.price[row, first] == planned.today[row] and self._on_ladder(first):
            yield "Today's price may be kept, and no new price that it allows would do better."
        if later != now:
            yield f"On {self._day(furthest)}, {later[0].lower()}{later[1:]}"

    def _on_ladder(self, week: int) -> bool:
        """The deciding rule lists prices. Those bind new prices only."""
        index, detail = (
            self.planned.plans.rule[self.row, week],
            self.planned.plans.detail[self.row, week],
        )
        stated: Collection[str] = (
            () if index == NO_RULE else self.planned.stored.rules.rule[index].stated()
        )
        stated = re.split("[,;]", detail)[:1] if detail else stated
        return any(key in stated for key in ("endings", "multiple_of", "allowed_prices"))

    def _because(self, week: int) -> str:
        planned, row = self.planned, self.row
        reason, index = Reason(planned.plans.reason[row, week]), planned.plans.rule[row, week]
        rule = None if index == NO_RULE else planned.stored.rules.rule[index]
        made = planned.made_overrides.get((planned.series.id[row], week))
        note = f" (“{made.note}”)" if made and made.note else ""
        cautious = planned.fits.caution[row, week] > 0
        words = _WHY[reason].format(
            objective=planned.stored.run.objective,
            risk=" for its risk" if cautious else "",
            rule=f"The rule “{rule.name}”" if rule else "Another limit",
            terms=f": {rule_terms(rule)}" if rule else "",
            tried=self._tried(),
            override=f", made by {made.made_by} on {moment(made.made_at)}{note}" if made else "",
            base=self._money(planned.series.base_price[row]),
        )
        detail = planned.plans.detail[row, week]
        return f"{words[:-1]} ({detail})." if detail else words

    def _exceptions(self) -> Iterator[str]:
        """The first week's message about each rule."""
        frame, by_rule = self.planned.stored.run.frame, defaultdict(list)
        for exception in self.planned.exceptions.get(self.row, ()):
            by_rule[exception.kind, exception.rule].append(exception)
        for first, *others in islice(by_rule.values(), _MOST_EXCEPTIONS):
            message = first.message.rstrip(".")
            if first.week is not None:
                # A stored message opens with the series and the week, for lists of many.
                message = message.rpartition(f", week of {frame.week(first.week)}: ")[2]
                message = f"On {self._day(first.week)}: {message}"
            yield f"{message}."
            if weeks := len({each.week for each in others} - {first.week}):
                yield f"The same goes for {counted(weeks, 'more week')}."
        if len(by_rule) > _MOST_EXCEPTIONS:
            yield f"For the others, run: pricecycle verify {self.planned.stored.run.id}"

    def _expected(self) -> Iterator[str]:
        planned, row, run = self.planned, self.row, self.planned.stored.run
        if not planned.has_forecast[row]:
            return
        sold, weeks = planned.plans.units[row], counted(run.horizon_weeks, "week")
        yield (
            f"{figures.units(sold[planned.week])} units in the week of {self._day(planned.week)}, "
            f"and {figures.units(sold.sum())} over {weeks}."
        )
        if {planned.regular_today[row]} == {planned.today[row], *planned.price[row]}:
            return
        held = "today's regular price" if planned.has_regular[row] else "today's price"
        yield f"At {held}, demand would be {figures.units(planned.demand_today[row].sum())}."
        if not planned.has_value[row]:
            return
        gain, margin = planned.gain[row], planned.gain_margin[row]
        yield (
            f"The plan {'gains' if gain >= 0 else 'loses'} {figures.money(abs(gain))} in "
            f"{run.objective} against holding {held} (80% interval "
            f"{figures.signed(gain - margin)} to {figures.signed(gain + margin)})."
        )
        if planned.has_regular[row]:
            by_rules = planned.plans.gain_from_rules[row]
            yield (
                f"Obeying the rules brings {figures.signed(by_rules)} of that, and pricing "
                f"{figures.signed(gain - by_rules)}."
            )

    def _stock(self) -> Iterator[str]:
        series, plans, row = self.planned.series, self.planned.plans, self.row
        left = self.planned.stock_left[row]
        weeks = int((~np.isnan(left)).sum())
        if not weeks:
            return
        parts = [f"{figures.units(max(series.stock[row], 0))} units on hand"]
        for flow, words in ((series.receipts, "due to arrive"), (plans.orders, "to order")):
            if total := np.nansum(flow[row, :weeks]):
                parts.append(f"{figures.units(total)} {words}")
        after = counted(weeks, "week")
        yield f"{', '.join(parts)}; {figures.units(left[weeks - 1])} left after {after}."
        if weeks < len(left):
            yield "Resupply is assumed after that."
        if plans.lost_units[row] >= 0.5:
            yield f"Demand for {figures.units(plans.lost_units[row])} more cannot be met."
        if plans.excess_units[row] >= 0.5:
            yield f"{figures.units(plans.excess_units[row])} stay above the stock target."

    def _evidence(self) -> Iterator[str]:
        fits, row = self.planned.fits, self.row
        weeks, prices = sales_on_record(self.history, self.planned.stored.rules.currency_decimals)
        sales = f"{counted(weeks, 'week')} with sales"
        if prices:
            span = f", from {self._tried()}" if prices > 1 else ""
            sales += f", at {counted(prices, 'price')}{span}"
        yield f"{_EVIDENCE[strength(fits.evidence[row])]} It has {sales}."
        if np.isnan(fits.evidence[row]):
            return
        if fits.lent[row] >= 0.005:
            like = self.planned.series.like[row]
            lender = f"SKU {like}" if (self.history.like_units > 0).any() else "its group"
            yield f"It is new, and {fits.lent[row]:.0%} of its level is borrowed from {lender}."
        if fits.assumed[row]:
            yield "Its response is mostly assumed, by `assumed_elasticity`."
        if fits.hold[row] != Hold.NONE:
            if fits.borrowed[row] >= 0.005:
                yield f"{fits.borrowed[row]:.0%} of its curve is borrowed from similar series."
            return
        today = self.planned.today[row]
        prices = today * np.array([[1, 1 + _RISE]])
        at_today, raised = fits.take(np.array([row])).alone().demand(prices)[0]
        if at_today > 0:
            fall = 1 - raised / at_today
            sells = f"{fall:.0%} less" if fall > 0.005 else "about the same"
            yield f"A price {_RISE:.0%} above today's would sell {sells}."
        if fits.borrowed[row] < 0.005:
            yield "Nothing is borrowed from other series."
        else:
            yield (
                f"{fits.borrowed[row]:.0%} of that response is borrowed from similar series, "
                "and the rest comes from its own sales."
            )


def sales_on_record(history: History, decimals: int) -> tuple[int, int]:
    """How many weeks of one series had sales, and at how many prices."""
    sold = history.units > 0
    prices = history.price[sold]
    return int(sold.sum()), len(np.unique(prices[prices > 0].round(decimals)))
