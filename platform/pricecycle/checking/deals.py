"""A plan's two prices: which rules bind which, that each deal has a cause, and that none moves the
regular price."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pricecycle.checking.changes import (
    Changes,
    check_changes,
    check_default_min_change,
    weeks_waited,
)
from pricecycle.checking.levels import LADDERS, check_levels
from pricecycle.checking.links import SHARED, check_links
from pricecycle.checking.promotions import check_promotion_weeks, check_promotions, window_ends
from pricecycle.checking.sheet import TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.records.inputs import PriceType, RegularSource
from pricecycle.records.plans import Plans
from pricecycle.rules.schema import Rule
from qcasm.arrays import Bools, Ints

_ON_CHANGES = (
    "max_change",
    "min_change",
    "max_changes",
    "min_weeks_between_changes",
    "never_raise",
)
_REGULAR_ALONE = ("frozen", "max_drift", "keep_margin", "pass_on")
_OF_DEALS = (
    *("promotion", "max_promotion_weeks", "never_promoted_together"),
    *("markdown", "markdown_steps"),
)
_UNLESS_HELD = "deal"
"""As a key, it lets a bundle that has no plan go back to today's prices after the lead weeks."""


def _binds_regular(rule: Rule, key: str) -> bool:
    """Any other limit meets the regular price in the weeks in which that is charged."""
    always = key in (*_ON_CHANGES, *LADDERS, *_REGULAR_ALONE, "extrapolate")
    return key not in _OF_DEALS and (always or rule.regular_only)


def _binds_charged(rule: Rule, key: str) -> bool:
    return key in _OF_DEALS or not (rule.regular_only or key in _REGULAR_ALONE)


def _after(marked: Bools, first: Bools | bool = False) -> Bools:
    """Each week's view of the one before."""
    return np.column_stack([np.broadcast_to(first, len(marked)), marked[:, :-1]])


class TwoPrices:
    def __init__(self, sheet: Sheet, plans: Plans, ties: list[Selected], bundle: Ints) -> None:
        self.sheet, self.kind, self.ties, self.bundle = sheet, plans.price_type, ties, bundle
        start = np.column_stack([sheet.in_coins(sheet.regular_today), plans.regular])
        start, today = start[:, sheet.rules.lead_weeks], start[:, 0]
        sheet.discounted = np.where(start == today, sheet.discounted, start)
        self.stored_regular = plans.regular
        self.regular = sheet.view(
            # A price that is called regular is held to all that binds a regular one.
            np.where(self.kind == PriceType.REGULAR, plans.price, plans.regular),
            sheet.regular_today,
            applies=_binds_regular,
            noun="the regular price ",
            stated=np.zeros_like(sheet.stated),
        )
        self.deal = (self.kind != PriceType.REGULAR) & sheet.free
        self.starts_on_deal = sheet.start != start
        self.first = np.arange(len(sheet.free)) == sheet.rules.lead_weeks
        self.was_deal = _after(self.deal) | (self.first & self.starts_on_deal[:, None])
        is_stated = self._stated_in_bundle()
        new = self.deal & (sheet.price != sheet.start[:, None]) & ~is_stated
        self.charged = sheet.view(sheet.price, sheet.exact_today, applies=_binds_charged, new=new)

    def check(self, is_pushed: Bools) -> None:
        """`is_pushed` marks the series whose regular price a rule or an override may have moved."""
        events = check_promotions(self.charged)
        chosen = self._check_chosen()
        self._check_types(chosen)
        self._check_regular_stays(is_pushed, chosen)
        self._check_frozen()
        self._check_markdowns(events.exempt, is_pushed)
        check_changes(self.regular, self._regular_changes())
        check_default_min_change(self.regular)
        check_changes(self.charged, self._changes_in_deals(events.exempt))
        for sheet in (self.regular, self.charged):
            check_levels(sheet)
            check_links(sheet, self.ties, events.promoted | chosen)

    @cached_property
    def optimised(self) -> Sheet:
        """The deals that keep to the tried range: neither a step, nor a price that follows."""
        free_of_it = self._from_first("markdown_steps") | (self._may_follow & ~self._windowed)
        return self.sheet.view(
            self.sheet.price, self.sheet.exact_today, new=self.charged.new & ~free_of_it
        )

    @cached_property
    def _by_rule(self) -> Bools:
        """The weeks that a rule promotes in any case."""
        cells = np.zeros(self.deal.shape, dtype=bool)
        for who in self.sheet.having("promotion"):
            cells[who.cells] |= who.rule.max_promotion_weeks is None
        return cells

    @cached_property
    def _windowed(self) -> Bools:
        return self._by_rule | self._from_first("markdown")

    @cached_property
    def _fixed(self) -> Bools:
        return self._windowed | (self.sheet.stated > 0) & self.sheet.free

    @cached_property
    def _goes_on(self) -> Bools:
        """The weeks in which a deal that is under way has cause to last."""
        sheet, series = self.sheet, self.sheet.series
        kinds = np.column_stack([series.price_type, self.kind])[:, sheet.rules.lead_weeks]
        marked = (kinds == PriceType.MARKDOWN) | sheet.cells_of("markdown", "markdown_steps").any(1)
        kept = series.promo | (sheet.stated > 0) | (sheet.overridden == sheet.start[:, None])
        kept |= sheet.cells_of("frozen", "never_raise") | marked[:, None] | ~sheet.free
        return np.logical_and.accumulate(kept, axis=1) & self.starts_on_deal[:, None] & sheet.free

    @cached_property
    def _may_follow(self) -> Bools:
        """Another series of the bundle is on a deal of its own, and a rule ties charged prices."""
        own = self._fixed | self._goes_on | (self.deal & (self.sheet.overridden > 0))
        count, tied = np.zeros(own.shape, np.int64), np.zeros(own.shape, bool)
        np.add.at(count, self.bundle, own)
        for tie in self.ties:
            if tie.key not in _OF_DEALS and not tie.rule.regular_only:
                tied[self.bundle[tie.rows[0]]] |= tie.weeks
        return tied[self.bundle] & (count[self.bundle] > own)

    def _from_first(self, key: str) -> Bools:
        return np.logical_or.accumulate(self.sheet.cells_of(key), axis=1)

    def _stated_in_bundle(self) -> Bools:
        """A series may share a stated price with another, whatever its ladder."""
        sheet, found = self.sheet, np.zeros(self.deal.shape, dtype=bool)
        for row, week in np.argwhere(sheet.stated > 0).tolist() if self.ties else ():
            found[:, week] |= (self.bundle == self.bundle[row]) & (
                sheet.price[:, week] == sheet.stated[row, week]
            )
        return found

    def _check_types(self, chosen: Bools) -> None:
        sheet, kind = self.sheet, self.kind
        wrong = ~np.isin(kind, list(PriceType)) | (
            (kind == 0) != (sheet.price == self.stored_regular)
        )
        sheet.refuse(
            sheet.always,
            wrong,
            "is of a type that does not fit its regular price {}",
            self.stored_regular,
        )
        either = self._goes_on | self._may_follow
        promoted = either | chosen | self._by_rule | (sheet.stated > 0)
        marked = either | self._from_first("markdown") | self._from_first("markdown_steps")
        idle = ((kind == PriceType.PROMOTION) & ~promoted) | (
            (kind == PriceType.MARKDOWN) & ~marked
        )
        sheet.refuse(
            replace(sheet.everyone, key=_UNLESS_HELD),
            idle,
            "is a deal that nothing plans, asks for or keeps on",
        )
        approved = sheet.in_coins(sheet.series.approved_regular)
        set_alone = sheet.in_coins(sheet.series.approved_price) * np.isnan(sheet.series.promo_price)
        lead = np.select(
            [approved > 0, set_alone > 0], [approved, set_alone], self.regular.today[:, None]
        )
        differs = (self.regular.price != lead) & (self.regular.price != sheet.overridden)
        self.regular.refuse(
            replace(sheet.always, weeks=~sheet.free),
            differs,
            "is not the one already set, {}",
            lead,
        )
        self.regular.refuse(
            sheet.always, self.regular.price % sheet.coin != 0, "is not in whole coins"
        )

    def _check_regular_stays(self, is_pushed: Bools, chosen: Bools) -> None:
        """A price that others share goes on with them."""
        own = self._fixed | chosen | (self.deal & ~self._may_follow)
        series = self.sheet.series
        certain = series.flagged | (series.regular_source != RegularSource.INFERRED)
        resting = own | _after(own) | (self.first & (self.starts_on_deal & certain)[:, None])
        resting[is_pushed] = False
        for tie in self.ties:
            resting[tie.rows] &= tie.key not in SHARED
        fault = "moves from {} under a deal, or on the return from one"
        self.regular.refuse(
            replace(self.sheet.everyone, key=_UNLESS_HELD),
            resting & self.regular.changed,
            fault,
            self.regular.before,
        )

    def _check_frozen(self) -> None:
        sheet = self.sheet
        for who in sheet.having("frozen"):
            kept = self._goes_on & (sheet.price == sheet.start[:, None])
            frozen = np.where(kept, sheet.price, self.regular.start[:, None])[who.rows]
            for side in () if who.rule.regular_only else (TOO_LOW, TOO_HIGH):
                sheet.bound(who, side, frozen, "is not the frozen price {}")

    def _check_chosen(self) -> Bools:
        """Returns the promotions that the solver, or a person in its place, chose."""
        sheet = self.sheet
        chosen = (self.kind == PriceType.PROMOTION) & sheet.cells_of("max_promotion_weeks")
        chosen &= ~self._fixed & ~self._goes_on & ~self._may_follow
        by_hand = sheet.overridden > 0
        regular = np.where(by_hand, sheet.discounted[:, None], self.regular.price)
        for who in sheet.having("max_promotion_weeks"):
            bottom, top = window_ends(regular[who.rows], who.rule.promotion or (), sheet.coin)
            price, own = sheet.price[who.rows], chosen[who.rows]
            sheet.refuse(who, own & (price < bottom), "is below the window's bottom {}", bottom)
            sheet.refuse(
                who, own & ~by_hand[who.rows] & (price > top), "is above the window's top {}", top
            )
        check_promotion_weeks(sheet, chosen)
        return chosen

    def _check_markdowns(self, exempt: Bools, is_pushed: Bools) -> None:
        sheet, marked = self.sheet, self.kind == PriceType.MARKDOWN
        was_marked = _after(marked, sheet.series.price_type == PriceType.MARKDOWN)
        rises = was_marked & (sheet.price > sheet.before) & (self.kind != PriceType.PROMOTION)
        rises &= ~exempt & ~_after(self._may_follow)
        own, laddered = marked & ~self._may_follow, sheet.cells_of(*LADDERS)
        for who in sheet.having("markdown_steps"):
            later = replace(who, weeks=np.logical_or.accumulate(who.weeks))
            sheet.refuse(
                later, (rises & ~is_pushed[:, None])[who.rows], "goes back up after a markdown"
            )
            price, regular = sheet.price[who.rows], self.regular.price[who.rows]
            steps = [window_ends(regular, [off], sheet.coin)[1] for off in who.value]
            # On a ladder, a step is the next rung down.
            on_step = np.any([price == step for step in steps], axis=0)
            on_step |= laddered[who.rows] & (price <= steps[0])
            off_step = own[who.rows] & ~on_step & (price != sheet.start[who.rows, None])
            sheet.refuse(who, off_step, "is no step of its markdown from {}", regular)

    def _regular_changes(self) -> Changes:
        sheet, changed = self.sheet, self.regular.changed
        waited = weeks_waited(changed, sheet.series.weeks_since_regular_change)
        # A change in a week in which the charged price changes anyway waits for no deal.
        eventful = self._fixed | _after(self._fixed) | self.was_deal | self.deal
        eventful |= (
            self._goes_on
            | _after(self._goes_on)
            | sheet.cells_of("max_promotion_weeks") & (sheet.overridden > 0)
        )
        events = sheet.changed & (self._fixed | _after(self._fixed) | self.first | ~sheet.free)
        for_deals = weeks_waited(
            events & ~self._may_follow | events & self._fixed, sheet.series.weeks_since_change
        )
        return Changes(
            changed, changed, changed, changed, waited, np.where(eventful, np.inf, for_deals)
        )

    def _changes_in_deals(self, exempt: Bools) -> Changes:
        sheet = self.sheet
        stated, stepping = sheet.stated > 0, self._from_first("markdown_steps")
        own = self._windowed | ((self._goes_on | stepping) & ~self._may_follow)
        counted = sheet.changed & self.deal & own & ~exempt & ~stated & ~_after(stated)
        counted &= (self.was_deal | stepping) & ~(
            stepping & _after(self.kind == PriceType.PROMOTION)
        )
        counted &= (sheet.overridden == 0) | self._windowed | (self.kind == PriceType.MARKDOWN)
        sized = counted & ~stepping
        waited = weeks_waited(sheet.changed, sheet.series.weeks_since_change)
        return Changes(counted, sized, sized, counted | self.regular.changed, waited)
