"""The whole check, and which of its breaches the stored exceptions excuse."""

import numpy as np

from pricecycle.checking.changes import check_changes
from pricecycle.checking.exact import written
from pricecycle.checking.levels import (
    check_coins_and_presets,
    check_levels,
    check_tried_range,
    preset_prices,
)
from pricecycle.checking.links import check_links
from pricecycle.checking.promotions import check_promotions
from pricecycle.checking.sheet import Breach, Sheet
from pricecycle.checking.stock import check_stock
from pricecycle.common.money import to_amount
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Frame, Objective, Series
from pricecycle.records.plans import NO_RULE, ExceptionKind, Reason, Solved
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools


def check_plans(
    series: Series, fits: Fits | None, solved: Solved, frame: Frame, rules: Rules
) -> list[Breach]:
    """The breaches that no exception excuses, for whole bundles. Only failed ones may lack fits."""
    plans = solved.plans
    sheet = Sheet(series, plans.price, frame, rules)
    failed = _with_exception(series, solved, ExceptionKind.FAILED)
    in_conflict = _with_exception(series, solved, ExceptionKind.CONFLICT)
    _check_holds(sheet, (failed | in_conflict)[:, None] & (plans.reason != Reason.OVERRIDE))
    check_coins_and_presets(sheet)
    check_levels(sheet)
    events = check_promotions(sheet)
    check_changes(sheet, events.exempt)
    check_links(sheet, events.promoted)
    if fits:
        no_cost = np.isnan(series.cost) & (frame.objective == Objective.PROFIT)
        check_tried_range(sheet, plans.reason.astype(np.int64), no_cost | (fits.hold != Hold.NONE))
        check_stock(sheet, plans, fits.demand(to_amount(plans.price)), ~failed)
    excuses = {(each.series_id, each.rule, each.week) for each in solved.exceptions}
    return [breach for breach in sheet.breaches if not _is_excused(breach, excuses)]


def _with_exception(series: Series, solved: Solved, kind: ExceptionKind) -> Bools:
    return np.isin(series.id, [each.series_id for each in solved.exceptions if each.kind == kind])


def _check_holds(sheet: Sheet, holds: Bools) -> None:
    preset = preset_prices(sheet)
    held = np.where(preset > 0, preset, sheet.today[:, None])
    for row, week in np.argwhere(holds & (sheet.price != held)).tolist():
        text = f"{written(sheet.price[row, week])} is not the held price {written(held[row, week])}"
        sheet.report(row, week, NO_RULE, text, excusable=False)


def _is_excused(breach: Breach, excuses: set[tuple[int, int, int | None]]) -> bool:
    return breach.excusable and any(
        (breach.series_id, rule, week) in excuses
        for rule in (breach.rule, NO_RULE)
        for week in (breach.week, None)
    )
