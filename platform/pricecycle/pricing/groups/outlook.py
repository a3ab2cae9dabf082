"""Whether stated price levels can be met. That needs no demand, so `rules check` can tell."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.common.text import counted
from pricecycle.pricing.findings import Finding, settle_stated
from pricecycle.pricing.groups.levels import furthest, outranks
from pricecycle.pricing.groups.shortfalls import kind_of_miss
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import ExceptionKind
from pricecycle.rules.bundles import Bundle, split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.keys.totals import SIDES
from pricecycle.rules.schema import Rules
from qcasm.arrays import Floats

_ROUNDING = 1e-10
_VERBS = {
    ExceptionKind.RETURNING: "would still be broken",
    ExceptionKind.GAVE_WAY: "would give way",
    ExceptionKind.CONFLICT: "cannot be met",
}

_Set = tuple[int, str, str, str]
"""A rule and its key, a category and a location."""


class LevelOutlook:
    """A category may span batches, so its weighted prices are added up as they come."""

    def __init__(self, frame: Frame, rules: Rules) -> None:
        self.compiler, self.rules = Compiler(rules, frame), rules
        self.sums: dict[_Set, Floats] = defaultdict(lambda: np.zeros(2 + frame.horizon_weeks))
        """Of the base prices, the starting ones, and the furthest in each week."""
        self.members: dict[_Set, list[tuple[str, str]]] = defaultdict(list)

    def add(self, series: Series) -> None:
        """Any set of whole bundles."""
        stating = [
            (index, key)
            for index, rule in enumerate(self.rules.rule)
            for key in sorted(rule.stated() & SIDES.keys())
        ]
        for bundle in split_into_bundles(series, self.rules) if stating else ():
            for index, key in stating:
                if any(index in own for own in bundle.selected_by):
                    self._add_bundle(series, bundle, index, key)

    def findings(self) -> Iterator[Finding]:
        for found, (base, *amounts) in sorted(self.sums.items()):
            if base > 0:
                yield from self._missed(found, np.array(amounts) / base - 1)

    def _add_bundle(self, series: Series, bundle: Bundle, index: int, key: str) -> None:
        scope, limits, *_ = self.compiler.compile(bundle)
        paths = None
        if settled := settle_stated(self.compiler, scope, limits):
            priority = self.rules.rule[index].priority
            standing = [one for one in settled.limits if outranks(one, self.rules, priority)]
            paths = furthest(scope, standing, SIDES[key])
        for at, (row, member) in enumerate(zip(bundle.rows, bundle.members, strict=True)):
            if index in bundle.selected_by[at]:
                own = to_amount(
                    [member.start, *(paths[at] if paths else [member.start] * scope.weeks)]
                )
                found = (index, key, series.category[row], member.location)
                self.sums[found] += series.weight[row] * np.append(series.base_price[row], own)
                self.members[found].append((member.sku, member.label))

    def _missed(self, found: _Set, levels: Floats) -> Iterator[Finding]:
        """`levels` has the starting one, and then each week's best."""
        index, key, category, location = found
        rule, frame = self.rules.rule[index], self.compiler.frame
        asked = getattr(rule, key)
        at_start, *broken = SIDES[key] * (levels - float(asked.value)) > _ROUNDING
        if weeks := [week for week in self.compiler.dated(index).weeks if broken[week]]:
            kind, (sku, label) = kind_of_miss(at_start, (), rule.priority), min(self.members[found])
            place = (category or "The series") + (f" at {location}" if location else "")
            message = (
                f"{place}, week of {frame.week(weeks[0])}: {key} of {asked} ({rule.name}) "
                f"{_VERBS[kind]} in {counted(len(weeks), 'week')}. The other rules and the largest "
                f"change let the level reach {levels[weeks[0] + 1]:.2%}"
            )
            excepted = () if kind is ExceptionKind.CONFLICT else (label,)
            yield Finding(kind, (rule.name,), sku, location, weeks[0], message, excepted)
