"""Limits on sums: price levels, the default one, and targets for margin, revenue and units."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pricecycle.checking.sheet import TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.common.money import LARGEST_AMOUNT, SCALE, to_amount
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import Solved
from pricecycle.rules.schema import DEFAULT_LEVEL, Rules
from qcasm.arrays import Bools, Floats, Ints

LEVELS = {"max_price_level": TOO_HIGH, "min_price_level": TOO_LOW}
TARGETS = ("min_total_margin", "min_total_revenue", "min_total_units")
# Weights are units, so a level is a float. This is far below one coin of one series.
_ROUNDING = 1e-10
# Of a set's sales, which rest on forecasts.
_TOLERANCE = 1e-6


def sets_of(sheet: Sheet, keys: Iterable[str], counted: Bools) -> Iterator[Selected]:
    """Each category and location of each rule with such a key. Its rows go by SKU."""
    series = sheet.series
    for who in (who for key in keys for who in sheet.having(key)):
        rows = who.rows[counted[who.rows]]
        for own in _split(rows, series.sku, series.category, series.location):
            yield replace(who, rows=own)


def competing_groups(sheet: Sheet, fits: Fits, counted: Bools) -> list[Selected]:
    series, competes = sheet.series, (fits.gives > 0).any(axis=1) & counted
    if not competes.any():
        return []
    names = (series.sku, series.category, series.group, series.location)
    groups = _split(np.flatnonzero(counted), *names)
    return [replace(sheet.everyone, rows=rows) for rows in groups if competes[rows].any()]


def check_price_levels(regular: Sheet, levels: list[Selected]) -> None:
    for who in levels:
        level, side = _level(regular, regular.price, who.rows), LEVELS[who.key]
        for week in np.flatnonzero(
            who.weeks & (side * (level - float(who.value.value)) > _ROUNDING)
        ):
            text = f"its category's price level is {level[week]:.4%}, against {who.value}"
            regular.report(who.rows[0], int(week), text, who)


def pushed_by_levels(regular: Sheet, levels: list[Selected], moved: Bools) -> Bools:
    """The series that a level may force to move, since it is broken or another series moves."""
    pushed = np.zeros_like(moved)
    for who in levels:
        side, start = LEVELS[who.key], _level(regular, regular.start[:, None], who.rows)
        is_broken = side * (start - float(who.value.value)) > -_ROUNDING
        if who.weeks.any() and (moved[who.rows].any() or is_broken):
            pushed[who.rows] = True
            regular.call_for(
                who, side, regular.coin if side == TOO_HIGH else LARGEST_AMOUNT * SCALE
            )
    return pushed


def check_default_level(regular: Sheet, groups: list[Selected], gives_way: Bools) -> None:
    """A level that starts above it may stay there."""
    for who in groups:
        start = _level(regular, np.maximum(regular.start, regular.today)[:, None], who.rows)
        most = np.maximum(start, float(DEFAULT_LEVEL.value)) + _ROUNDING
        level = _level(regular, regular.price, who.rows)
        for week in np.flatnonzero(who.weeks & (level > most) & ~gives_way[who.rows].any()):
            text = f"its group's price level is {level[week]:.4%}, against {DEFAULT_LEVEL}"
            regular.report(who.rows[0], int(week), text)


def check_targets(
    sheet: Sheet, targets: list[Selected], units: Floats, held_price: Floats, held_units: Floats
) -> None:
    """`units` are the plan's. The other two are those of holding regular prices."""
    series = sheet.series
    for who in targets:
        rows = who.rows[~np.isnan(series.cost[who.rows]) | (who.key != "min_total_margin")]
        weeks = [week for week in range(len(sheet.free)) if sheet.dated(who.rule, week)]
        cells = np.ix_(rows, np.array(weeks, np.int64))
        revenue = (series.net * to_amount(sheet.price) * units)[cells].sum()
        if who.key == "min_total_margin":
            reached, base = revenue - (series.costs * units)[cells].sum(), revenue
        elif who.key == "min_total_revenue":
            reached, base = revenue, (series.net * held_price * held_units)[cells].sum()
        else:
            reached, base = units[cells].sum(), held_units[cells].sum()
        least = float(who.value.value)
        if who.value.relative:
            least = base * (least + (who.key != "min_total_margin"))
        if len(rows) and weeks and reached < least - _TOLERANCE * (base + 1):
            text = f"its category reaches {reached:,.2f}, where `{who.key}` asks for {least:,.2f}"
            sheet.report(who.rows[0], None, text, who)


class WeeklyChanges:
    """`max_changes_per_week` reaches across solves, so their counts are added up."""

    def __init__(self, frame: Frame, rules: Rules) -> None:
        self.frame, self.rules = frame, rules
        self.counts: Counter[tuple[int, str, int]] = Counter()

    def add(self, series: Series, solved: Solved) -> None:
        """A change for which the rule has an exception is not counted."""
        if all(rule.max_changes_per_week is None for rule in self.rules.rule):
            return
        sheet = Sheet(series, solved.plans.price, self.frame, self.rules, ())
        changed = sheet.view(solved.plans.regular, sheet.regular_today).changed
        excused = {(one.series_id, one.rule, one.week) for one in solved.exceptions}
        for who in sheet.having("max_changes_per_week"):
            for place, week in np.argwhere(changed[who.rows] & who.weeks).tolist():
                row = who.rows[place]
                is_counted = (series.id[row], who.index, week) not in excused
                self.counts[who.index, series.location[row], week] += is_counted

    def faults(self) -> Iterator[tuple[int, int, str]]:
        """Each with its rule and week."""
        for (index, location, week), count in sorted(self.counts.items()):
            rule, place = self.rules.rule[index], f" at {location}" if location else ""
            if count > (rule.max_changes_per_week or 0):
                yield (
                    index,
                    week,
                    (
                        f"{count:,} prices change{place} in the week of {self.frame.week(week)}, "
                        f"where {rule.max_changes_per_week:,} may ({rule.name})"
                    ),
                )


def _level(sheet: Sheet, price: Ints, rows: Ints) -> Floats:
    """By week. NaN where the series have sold nothing."""
    weight = sheet.series.weight[rows]
    at_base = weight @ sheet.series.base_price[rows]
    return weight @ to_amount(price[rows]) / (at_base or np.nan) - 1


def _split(rows: Ints, order: np.ndarray, *names: np.ndarray) -> list[Ints]:
    found = defaultdict(list)
    for _, row, *key in sorted(
        zip(order[rows], rows, *(each[rows] for each in names), strict=True)
    ):
        found[tuple(key)].append(row)
    return list(map(np.array, found.values()))
