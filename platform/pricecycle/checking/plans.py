"""The whole check of some plans: prices, exceptions, reasons, figures and bounds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pricecycle.checking.changes import Changes, check_changes, weeks_waited
from pricecycle.checking.deals import TwoPrices
from pricecycle.checking.departures import Departures
from pricecycle.checking.experiments import check_asked, moved_by_experiment, obstructed
from pricecycle.checking.figures import check_figures
from pricecycle.checking.levels import (
    check_coins_and_presets,
    check_default_drift,
    check_levels,
    check_tried_range,
    held_prices,
)
from pricecycle.checking.links import SHARED, check_links, find_ties, label_bundles
from pricecycle.checking.margins import check_tax
from pricecycle.checking.promotions import check_chosen_by_price, check_promotions
from pricecycle.checking.sheet import STATED, Breach, Selected, Sheet
from pricecycle.checking.totals import (
    LEVELS,
    TARGETS,
    check_default_level,
    check_price_levels,
    competing_groups,
    pushed_by_levels,
    sets_of,
)
from pricecycle.common.money import to_scaled
from pricecycle.records.experiments import CONTROL, NO_ARM
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Frame, Objective, Series
from pricecycle.records.plans import (
    NO_RULE,
    UNKNOWN_GAP,
    ExceptionKind,
    Mark,
    Override,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Floats, Ints

_NO_PUSH = (STATED, "promotion", "max_promotion_weeks", "markdown", "never_promoted_together")
"""What asks for a deal is no cause to move a regular price."""


def check_plans(
    series: Series,
    fits: Fits | None,
    solved: Solved,
    frame: Frame,
    rules: Rules,
    overrides: Sequence[Override] = (),
) -> list[Breach]:
    """The breaches that no exception excuses, for whole neighbourhoods. Failed ones lack fits."""
    plans = solved.plans
    one_price = (plans.marks & Mark.ONE_PRICE > 0) & np.isnan(series.base_price)
    if one_price.any() and not one_price.all():
        parts = (
            (series.take(rows), fits and fits.take(rows), replace(solved, plans=plans.take(rows)))
            for rows in (one_price, ~one_price)
        )
        return [breach for part in parts for breach in check_plans(*part, frame, rules, overrides)]
    sheet = Sheet(series, plans.price, frame, rules, overrides)
    ties = find_ties(sheet)
    bundle = label_bundles(len(series), ties)
    two = None if one_price.any() else TwoPrices(sheet, plans, ties, bundle)
    kept = _check_kept(sheet, ties)
    check_coins_and_presets(sheet)
    failed = _with_exception(series, solved, ExceptionKind.FAILED)
    levels = list(sets_of(sheet, LEVELS, ~failed))
    totals = levels + list(sets_of(sheet, TARGETS, ~failed))
    groups = competing_groups(sheet, fits, ~failed) if fits else []
    part = label_bundles(len(series), ties + totals + groups) if totals or groups else bundle
    by_levels = np.zeros(len(series), dtype=bool)
    check_tax(sheet)
    if two:
        regular = sheet.view(plans.regular, sheet.regular_today)
        of_regular = _check_kept(regular, ties, levels)
        moving = [each.series_id for each in of_regular if each.key not in _NO_PUSH]
        pushed = np.isin(series.id, moving) | sheet.overridden.any(axis=1)
        stepped = moved_by_experiment(regular, plans)
        by_levels = pushed_by_levels(regular, levels, np.isin(part, part[pushed | stepped]))
        two.check(np.isin(bundle, bundle[pushed | by_levels]))
        check_price_levels(regular, levels)
        kept += of_regular
    else:
        check_one_price(sheet, ties)
    departures = Departures([sheet, two.regular] if two else [sheet], kept, ties, bundle)
    departures.widen(by_levels, part)
    claimed = plans.asked.any() or (plans.arm != NO_ARM).any()
    if two and (claimed or not np.isnan(series.control_price).all()):
        check_asked(regular, plans, ties, bundle, failed)
        blocked = obstructed(regular, plans, bundle, partial(_check_regular_alone, ties=ties))
        departures.allow_for_experiment(stepped, blocked)
    for claim in solved.exceptions:
        if claim.series_id in sheet.row_of:
            departures.accept(claim)

    in_conflict = _with_exception(series, solved, ExceptionKind.CONFLICT)
    held = held_prices(sheet)
    moved = (failed | in_conflict)[:, None] & (sheet.price != held)
    sheet.refuse(sheet.always, moved, "is not the held price {}", held)
    causes = _causes_of_holding(sheet, fits) if fits else {}
    unplanned = {Reason.FAILED: failed, Reason.CONFLICT: in_conflict}
    competing = [row for who in groups for row in who.rows.tolist()]
    _check_reasons(
        sheet, plans, causes | unplanned, bundle, two.regular if two else sheet, competing
    )
    if two:
        is_asked = departures.must_move | departures.overridden
        is_asked[[row for who in totals for row in who.rows]] = True
        _check_summaries(sheet, plans, is_asked, part)
        check_default_level(regular, groups, np.isin(part, part[is_asked | departures.clears]))
    _check_failures(sheet, plans, failed, has_fits=bool(fits))
    if fits:
        holds = np.logical_or.reduce(list(causes.values()))
        follows = _followers(holds, ties)
        for prices in (two.regular, two.optimised) if two else (sheet,):
            check_tried_range(prices, follows)
        if two:
            check_default_drift(two.regular, follows)
            departures.held_at = sheet.in_coins(sheet.regular_today) * holds
        figures = check_figures(sheet, plans, fits, holds, failed)
        could_hold = ~(holds | failed | departures.must_move | departures.overridden)
        could_hold &= (held == sheet.today[:, None]).all(axis=1) & ~sheet.on_deal
        could_hold &= ~plans.price_type.any(axis=1)
        could_hold[[row for who in totals for row in who.rows]] = False
        _check_gaps(sheet, plans.gap, part, np.where(could_hold, figures, np.nan))
    return list(filter(None, map(departures.unexcused, sheet.breaches)))


def check_one_price(sheet: Sheet, ties: list[Selected]) -> None:
    """The rules as they bind a plan that has no regular price beside the charged one."""
    check_levels(sheet)
    events = check_promotions(sheet)
    check_chosen_by_price(sheet, events)
    counted = sheet.changed & ~events.exempt
    waited = weeks_waited(sheet.changed, sheet.series.weeks_since_change)
    check_changes(sheet, Changes(counted, counted, sheet.changed, counted, waited))
    check_links(sheet, ties, events.promoted)


def _check_regular_alone(regular: Sheet, ties: list[Selected]) -> None:
    check_one_price(regular, ties)
    check_default_drift(regular, np.zeros(len(regular.price), dtype=bool))


def _check_kept(
    sheet: Sheet, ties: list[Selected], levels: Sequence[Selected] = ()
) -> list[Breach]:
    """What a plan would break if it never left these starting prices."""
    kept = sheet.kept()
    differs = (kept.stated > 0) & (kept.price != kept.stated)
    kept.refuse(replace(kept.everyone, key=STATED), differs, "is not the stated price")
    check_one_price(kept, ties)
    check_price_levels(kept, list(levels))
    return kept.breaches


def _check_summaries(sheet: Sheet, plans: Plans, is_pushed: Bools, part: Ints) -> None:
    """Only a solver can find the least change. But where nothing asks for one, it is none."""
    series = sheet.series
    is_set = is_pushed | sheet.on_deal | (held_prices(sheet) != sheet.today[:, None]).any(axis=1)
    is_set |= (plans.regular[:, ~sheet.free] != sheet.today[:, None]).any(axis=1)
    wrong = ~np.isfinite(plans.gain_from_rules) | (
        ~np.isin(part, part[is_set]) & (plans.gain_from_rules != 0)
    )
    for row in np.flatnonzero(wrong).tolist():
        sheet.report(row, None, "it claims a gain from rules that ask for no change")
    facts = {
        Mark.ONE_PRICE: np.zeros(len(series), bool),
        Mark.OPEN_PRICE: series.open_price,
        Mark.DEAL_ENDS: sheet.on_deal,
    }
    untrue = np.any([(plans.marks & mark > 0) > fact for mark, fact in facts.items()], axis=0)
    for row in np.flatnonzero(untrue).tolist():
        sheet.report(row, None, "the summary counts it for something that is not true of it")


def _with_exception(series: Series, solved: Solved, kind: ExceptionKind) -> Bools:
    return np.isin(series.id, [each.series_id for each in solved.exceptions if each.kind == kind])


def _causes_of_holding(sheet: Sheet, fits: Fits) -> dict[Reason, Bools]:
    units = fits.knot_units
    return {
        Reason.NO_COST: np.isnan(sheet.series.cost) & (sheet.frame.objective == Objective.PROFIT),
        Reason.OPEN_PRICE: sheet.series.open_price,
        Reason.NO_RESPONSE: np.nanmax(units, axis=1) == np.nanmin(units, axis=1),
        **{Reason[hold.name]: fits.hold == hold for hold in Hold if hold != Hold.NONE},
    }


def _followers(holds: Bools, ties: list[Selected]) -> Bools:
    """The series that hold, and share a price with one that does not."""
    sharing = label_bundles(len(holds), [tie for tie in ties if tie.key in SHARED])
    return holds & np.isin(sharing, sharing[~holds])


def _check_reasons(
    sheet: Sheet,
    plans: Plans,
    causes: dict[Reason, Bools],
    bundle: Ints,
    regular: Sheet,
    competing: list[int],
) -> None:
    """A reason that states a fact stands only where that is true."""
    low, high = (
        to_scaled(end)[:, None] for end in (sheet.series.tried_low, sheet.series.tried_high)
    )
    outside = (sheet.price < low) | (sheet.price > high)

    # What sets or limits a price may also set those that are tied to it.
    def in_bundle(marked: Bools) -> Bools:
        found = np.zeros(marked.shape, dtype=bool)
        np.logical_or.at(found, bundle, marked)
        return found[bundle]

    facts = {reason: where[:, None] for reason, where in causes.items()} | {
        Reason.OVERRIDE: in_bundle(sheet.overridden > 0),
        Reason.LEAD_TIME: ~sheet.free,
        Reason.PLANNED_PROMOTION: in_bundle(sheet.stated > 0),
        Reason.OUTSIDE_TRIED_RANGE: outside,
        Reason.RULE: plans.rule != NO_RULE,
        Reason.RETURN: (sheet.before != regular.before) & (sheet.price == regular.before),
        Reason.DEFAULT_LEVEL: np.isin(sheet.everyone.rows, competing)[:, None],
        Reason.CONTROL: (plans.arm == CONTROL) & (plans.asked > 0),
        Reason.PRICE_TEST: in_bundle(plans.asked.max(axis=1, keepdims=True) > 0),
        Reason.DEFAULT_DRIFT: in_bundle(sheet.by_default("max_drift")),
        Reason.DEFAULT_MIN_CHANGE: in_bundle(sheet.by_default("min_change")),
    }
    false = ~np.isin(plans.reason, list(Reason))
    false |= (plans.rule < NO_RULE) | (plans.rule >= len(sheet.rules.rule))
    for reason, is_true in facts.items():
        false |= (plans.reason == reason) & ~is_true
    if regular is not sheet:
        false |= _names_another_key(sheet, plans)
    sheet.refuse(sheet.always, false, "has a reason that is not true of it")
    said = (Reason.OUTSIDE_TRIED_RANGE, Reason.OVERRIDE, Reason.PLANNED_PROMOTION, Reason.RETURN)
    unsaid = (
        outside
        & regular.new
        & (plans.price_type == 0)
        & ~np.isin(
            plans.reason, [*said, Reason.CONTROL, Reason.PRICE_TEST, Reason.FAILED, Reason.CONFLICT]
        )
    )
    sheet.refuse(sheet.everyone, unsaid, "is outside the tried range, and its reason hides that")


def _names_another_key(sheet: Sheet, plans: Plans) -> Bools:
    """A reason that names a rule goes on with one of that rule's keys."""
    rules, wrong = sheet.rules.rule, np.zeros(plans.rule.shape, dtype=bool)
    named = (plans.rule >= 0) & (plans.rule < len(rules))
    pairs = list(zip(plans.rule[named].tolist(), plans.detail[named].tolist(), strict=True))
    stated = {
        (at, text): re.split("[,;]", text)[0] in rules[at].stated() for at, text in set(pairs)
    }
    wrong[named] = [not stated[pair] for pair in pairs]
    return wrong


def _check_failures(sheet: Sheet, plans: Plans, failed: Bools, has_fits: bool) -> None:
    for row in np.flatnonzero(~failed & (not has_fits)).tolist():
        sheet.report(row, None, "it has a plan, but no curve")
    moved = ((held_prices(sheet) != sheet.today[:, None]).any(axis=1) | sheet.on_deal) & has_fits
    for row in np.flatnonzero(failed & ~moved & (plans.value != plans.baseline)).tolist():
        sheet.report(row, None, "it could not be priced, yet claims a gain")


def _check_gaps(sheet: Sheet, gap: Floats, bundle: Ints, figures: Floats) -> None:
    """Only a solver can prove a bound. But one is false if holding today's prices passes it."""
    for row in np.flatnonzero(~((gap >= 0) & (gap <= 2 * UNKNOWN_GAP))).tolist():
        sheet.report(row, None, f"its gap of {gap[row]:.6g} is no share")
    planned, holding = (np.bincount(bundle, figure)[bundle] for figure in figures)
    beaten = holding - planned > gap * np.maximum(np.abs(holding), np.abs(planned))
    for row in np.flatnonzero(beaten & (gap >= 0) & (gap < UNKNOWN_GAP)).tolist():
        text = f"its gap of {gap[row]:.6g} is false, since holding today's prices earns more"
        sheet.report(row, None, text)
