"""What holds prices back: the rules, the limits that hold without rules, stock and caution."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Series
from pricecycle.records.plans import Mark, Reason
from pricecycle.review.explanations.planned import Planned
from pricecycle.rules.bundles import find_ties
from pricecycle.rules.schema import KEYS, Rule, Rules
from pricecycle.rules.selection import Catalogue
from pricecycle.rules.wording import rule_terms
from qcasm.arrays import Bools, Ints

_TABLE_ROW = re.compile(r", row \d+$")
_ACCOUNTING = {name for name, key in KEYS.items() if key.accounts}


class RestraintKind(StrEnum):
    RULE = "rule"
    STEP = "default_step"
    TRIED_RANGE = "tried_range"
    DRIFT = "default_drift"
    MIN_CHANGE = "default_min_change"
    LEVEL = "default_price_level"
    STOCK = "stock"
    CAUTION = "caution"


_BUILT_IN = {
    RestraintKind.STEP: (
        Reason.DEFAULT_STEP,
        "15% step limit",
        "the default, where no rule limits a step",
    ),
    RestraintKind.TRIED_RANGE: (Reason.TRIED_RANGE, "tried range", "against going 10% beyond it"),
    RestraintKind.DRIFT: (
        Reason.DEFAULT_DRIFT,
        "25% drift limit",
        "the default, which max_drift replaces",
    ),
    RestraintKind.MIN_CHANGE: (
        Reason.DEFAULT_MIN_CHANGE,
        "no change under 1%",
        "the default, which min_change replaces",
    ),
    RestraintKind.LEVEL: (
        Reason.DEFAULT_LEVEL,
        "5% limit on the price level",
        "the default where SKUs compete, which max_price_level replaces",
    ),
    RestraintKind.STOCK: (Reason.STOCK, "stock", "against unlimited stock and no stock targets"),
    RestraintKind.CAUTION: (Reason.CAUTION, "caution", "against trusting every curve in full"),
}
_SUBJECTS = {
    RestraintKind.STEP: "The 15% step limit",
    RestraintKind.TRIED_RANGE: "Staying in the tried range, rather than going up to 10% beyond it,",
    RestraintKind.DRIFT: "Staying within 25% of the base price",
    RestraintKind.MIN_CHANGE: "Making no change of under 1%",
    RestraintKind.LEVEL: "Keeping the group's price level within 5%",
    RestraintKind.STOCK: "The stock limit",
    RestraintKind.CAUTION: "Caution",
}
_WIDER = {
    RestraintKind.STEP: Rule.model_validate({"max_change": "10000%"}),
    RestraintKind.TRIED_RANGE: Rule.model_validate({"extrapolate": "10%"}),
    RestraintKind.DRIFT: Rule.model_validate({"max_drift": "10000%"}),
    RestraintKind.MIN_CHANGE: Rule.model_validate({"min_change": 0}),
    RestraintKind.LEVEL: Rule.model_validate({"max_price_level": "10000%"}),
}


@dataclass(frozen=True)
class Restraint:
    kind: RestraintKind
    name: str
    terms: str
    """What it asks, or what it is measured against."""
    rows: Ints
    """The series that it applies to."""
    decides: Ints
    """The series for which it is the stored reason of some price."""
    indices: tuple[int, ...] = ()
    """Its rules. The rows of a table count as one restraint."""

    @property
    def subject(self) -> str:
        """Its name at the start of a sentence."""
        return _SUBJECTS.get(self.kind, f"The rule “{self.name}”")

    def lifted(self, series: Series, fits: Fits, rules: Rules) -> tuple[Series, Fits, Rules]:
        """The same problem without it. Every rule keeps its index."""
        if self.kind is RestraintKind.STOCK:
            return series.replace(stock=np.full(len(series), np.nan)), fits, rules
        if self.kind is RestraintKind.CAUTION:
            return series, fits.replace(caution=np.zeros_like(fits.caution)), rules
        eased = list(rules.rule)
        for index in self.indices:
            eased[index] = _emptied(eased[index])
        if self.kind in _WIDER:
            eased.append(_WIDER[self.kind])
        return series, fits, rules.model_copy(update={"rule": tuple(eased)})


def find_restraints(planned: Planned, *, join_tables: bool) -> list[Restraint]:
    """The rules that select a series, and the other limits that decide a price."""
    return [*_rules(planned, join_tables), *_built_in(planned)]


def _rules(planned: Planned, join_tables: bool) -> Iterator[Restraint]:
    rules = planned.stored.rules
    selected = _selected(planned.series, rules)
    together = defaultdict(list)
    for index, rule in enumerate(rules.rule):
        if selected[index] and rule.stated() - _ACCOUNTING:
            in_table = join_tables and _TABLE_ROW.search(rule.name)
            name = rule.name[: in_table.start()] if in_table else rule.name
            together[name, None if in_table else index].append(index)

    decided: dict[int, list[int]] = defaultdict(list)
    rows, weeks = np.nonzero(planned.plans.rule >= 0)
    for pair in np.unique(planned.plans.rule[rows, weeks] * np.int64(len(planned)) + rows).tolist():
        decided[pair // len(planned)].append(pair % len(planned))

    for (name, _), indices in together.items():
        first, count = rules.rule[indices[0]], len(indices)
        terms = rule_terms(first) if count == 1 else f"{count:,} rows of a table"
        rows, decides = (
            np.unique(np.array([row for index in indices for row in rows_of[index]], np.int64))
            for rows_of in (selected, decided)
        )
        yield Restraint(RestraintKind.RULE, name, terms, rows, decides, tuple(indices))


def _selected(series: Series, rules: Rules) -> dict[int, list[int]]:
    catalogue = Catalogue(series)
    selected = {
        index: [] if rule.named_skus() else catalogue.select(rule)
        for index, rule in enumerate(rules.rule)
    }
    for tie in find_ties(catalogue, rules):
        selected[tie.rule] += tie.rows
    return selected


def _built_in(planned: Planned) -> Iterator[Restraint]:
    for kind, (reason, name, terms) in _BUILT_IN.items():
        decides: Bools = (planned.plans.reason == reason).any(axis=1)
        applies = np.ones(len(planned), dtype=bool)
        if kind is RestraintKind.DRIFT:
            decides |= planned.plans.marks & Mark.AT_DRIFT_LIMIT > 0
        if kind is RestraintKind.STOCK:
            applies = ~np.isnan(planned.series.stock)
            decides |= planned.plans.lost_units > 0
        if decides.any():
            yield Restraint(kind, name, terms, np.flatnonzero(applies), np.flatnonzero(decides))


def _emptied(rule: Rule) -> Rule:
    """A price level is lifted, or the default would take its place."""
    unset = {key: Rule.model_fields[key].default for key in rule.stated() - _ACCOUNTING}
    if rule.max_price_level:
        unset["max_price_level"] = _WIDER[RestraintKind.LEVEL].max_price_level
    return rule.model_copy(update=unset)
