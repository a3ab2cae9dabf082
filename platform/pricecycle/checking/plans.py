"""The whole check of some plans: prices, exceptions, reasons, figures and bounds."""

from collections.abc import Sequence

import numpy as np

from pricecycle.checking.changes import check_changes
from pricecycle.checking.departures import Departures
from pricecycle.checking.figures import check_figures
from pricecycle.checking.levels import (
    check_coins_and_presets,
    check_levels,
    check_tried_range,
    held_prices,
)
from pricecycle.checking.links import SHARED, check_links, find_ties, label_bundles
from pricecycle.checking.promotions import check_promotions
from pricecycle.checking.sheet import Breach, Selected, Sheet
from pricecycle.common.money import to_scaled
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Frame, Objective, Series
from pricecycle.records.plans import (
    NO_RULE,
    UNKNOWN_GAP,
    ExceptionKind,
    Override,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Floats, Ints


def check_plans(
    series: Series,
    fits: Fits | None,
    solved: Solved,
    frame: Frame,
    rules: Rules,
    overrides: Sequence[Override] = (),
) -> list[Breach]:
    """The breaches that no exception excuses, for whole bundles. Only failed ones may lack fits."""
    plans = solved.plans
    sheet = Sheet(series, plans.price, frame, rules, overrides)
    kept = Sheet(series, np.where(sheet.free, sheet.start[:, None], plans.price), frame, rules, ())
    ties = find_ties(sheet)
    bundle = label_bundles(len(series), ties)
    for each in (sheet, kept):
        _check_rules(each, ties)
    departures = Departures(sheet, kept.breaches, ties, bundle)
    for claim in solved.exceptions:
        if claim.series_id in sheet.row_of:
            departures.accept(claim)

    failed = _with_exception(series, solved, ExceptionKind.FAILED)
    in_conflict = _with_exception(series, solved, ExceptionKind.CONFLICT)
    held = held_prices(sheet)
    moved = (failed | in_conflict)[:, None] & (sheet.price != held)
    sheet.refuse(sheet.always, moved, "is not the held price {}", held)
    causes = _causes_of_holding(sheet, fits) if fits else {}
    unplanned = {Reason.FAILED: failed, Reason.CONFLICT: in_conflict}
    _check_reasons(sheet, plans, causes | unplanned, bundle)
    _check_failures(sheet, plans, failed, has_fits=bool(fits))
    if fits:
        holds = np.logical_or.reduce(list(causes.values()))
        check_tried_range(sheet, _followers(holds, ties))
        figures = check_figures(sheet, plans, fits, holds, failed)
        could_hold = ~(holds | failed | departures.must_move | departures.overridden)
        could_hold &= (kept.price == sheet.today[:, None]).all(axis=1)
        _check_gaps(sheet, plans.gap, bundle, np.where(could_hold, figures, np.nan))
    return list(filter(None, map(departures.unexcused, sheet.breaches)))


def _check_rules(sheet: Sheet, ties: list[Selected]) -> None:
    check_coins_and_presets(sheet)
    check_levels(sheet)
    events = check_promotions(sheet)
    check_changes(sheet, events.exempt)
    check_links(sheet, ties, events.promoted)


def _with_exception(series: Series, solved: Solved, kind: ExceptionKind) -> Bools:
    return np.isin(series.id, [each.series_id for each in solved.exceptions if each.kind == kind])


def _causes_of_holding(sheet: Sheet, fits: Fits) -> dict[Reason, Bools]:
    units = fits.knot_units
    return {
        Reason.NO_COST: np.isnan(sheet.series.cost) & (sheet.frame.objective == Objective.PROFIT),
        Reason.NO_RESPONSE: np.nanmax(units, axis=1) == np.nanmin(units, axis=1),
        **{Reason[hold.name]: fits.hold == hold for hold in Hold if hold != Hold.NONE},
    }


def _followers(holds: Bools, ties: list[Selected]) -> Bools:
    """The series that hold, and share a price with one that does not."""
    sharing = label_bundles(len(holds), [tie for tie in ties if tie.key in SHARED])
    return holds & np.isin(sharing, sharing[~holds])


def _check_reasons(sheet: Sheet, plans: Plans, causes: dict[Reason, Bools], bundle: Ints) -> None:
    """A reason that states a fact stands only where that is true."""
    low, high = (
        to_scaled(end)[:, None] for end in (sheet.series.tried_low, sheet.series.tried_high)
    )
    outside = (sheet.price < low) | (sheet.price > high)
    # A price that is set may also set those that are tied to it.
    overridden, stated = np.zeros((2, *outside.shape), dtype=bool)
    np.logical_or.at(overridden, bundle, sheet.overridden > 0)
    np.logical_or.at(stated, bundle, sheet.stated > 0)
    facts = {reason: where[:, None] for reason, where in causes.items()} | {
        Reason.OVERRIDE: overridden[bundle],
        Reason.LEAD_TIME: ~sheet.free,
        Reason.PLANNED_PROMOTION: stated[bundle],
        Reason.OUTSIDE_TRIED_RANGE: outside,
        Reason.RULE: plans.rule != NO_RULE,
    }
    false = ~np.isin(plans.reason, list(Reason))
    false |= (plans.rule < NO_RULE) | (plans.rule >= len(sheet.rules.rule))
    for reason, is_true in facts.items():
        false |= (plans.reason == reason) & ~is_true
    sheet.refuse(sheet.always, false, "has a reason that is not true of it")
    said = (Reason.OUTSIDE_TRIED_RANGE, Reason.OVERRIDE, Reason.PLANNED_PROMOTION)
    unsaid = outside & sheet.new & ~np.isin(plans.reason, [*said, Reason.FAILED, Reason.CONFLICT])
    sheet.refuse(sheet.everyone, unsaid, "is outside the tried range, and its reason hides that")


def _check_failures(sheet: Sheet, plans: Plans, failed: Bools, has_fits: bool) -> None:
    for row in np.flatnonzero(~failed & (not has_fits)).tolist():
        sheet.report(row, None, "it has a plan, but no curve")
    moved = (held_prices(sheet) != sheet.today[:, None]).any(axis=1) & has_fits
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
