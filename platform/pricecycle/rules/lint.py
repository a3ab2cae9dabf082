"""Warnings about rules that are valid, but probably do not do what was meant."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import chain, islice, pairwise

import numpy as np

from pricecycle.records.inputs import Frame, Names
from pricecycle.rules.bundles import find_ties
from pricecycle.rules.files.faults import listed
from pricecycle.rules.keys.packs import PER_UNIT
from pricecycle.rules.schema import KEYS, Rule, Rules
from pricecycle.rules.selection import SELECTORS, Catalogue, Tie

_MOST_WARNINGS = 20


def rule_warnings(names: Names, rules: Rules, frame: Frame | None = None) -> list[str]:
    """Warnings over a whole catalogue. Its `cost` and `stock` are looked at if it has them."""
    if not rules.rule:
        return []
    catalogue = Catalogue(names)
    ties = find_ties(catalogue, rules)
    tying = {tie.rule for tie in ties}
    found = list(islice(_circles(catalogue, ties, rules), _MOST_WARNINGS))
    for index, rule in enumerate(rules.rule):
        # Looking for a near name is slow, and only the first warnings are shown.
        suggest = len(found) < _MOST_WARNINGS
        faults = chain(
            _unknown_names(catalogue, rule, suggest),
            _without_effect(names, catalogue, rule, index in tying),
            _outside_plan(rule, frame) if frame else (),
        )
        found += [f'rule "{rule.name}": {fault}' for fault in islice(faults, 1)]
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [f"{len(found) - _MOST_WARNINGS:,} more rules have warnings."]
    return found


def _unknown_names(catalogue: Catalogue, rule: Rule, suggest: bool) -> Iterator[str]:
    for key in SELECTORS:
        others = {"sku": rule.named_skus(), "brand": (rule.above_brand, rule.below_brand)}
        named = chain(getattr(rule, key) or (), filter(None, others.get(key, ())))
        if unknown := [name for name in named if name not in catalogue.rows_by(key)]:
            known = catalogue.rows_by(key)
            near = difflib.get_close_matches(unknown[0], known, 1) if suggest else []
            hint = f' The nearest is "{near[0]}".' if near else ""
            quoted = listed([f'"{name}"' for name in unknown])
            yield f"{'SKU' if key == 'sku' else key} {quoted} matches nothing.{hint}"


def _without_effect(names: Names, catalogue: Catalogue, rule: Rule, ties: bool) -> Iterator[str]:
    if rule.named_skus():
        if not ties:
            yield "it matches nothing, as no selected location has two of its SKUs."
        return
    rows, stated = catalogue.select(rule), rule.stated()
    if not rows:
        yield "it matches nothing, as no series meets all of its selectors."
    if not stated:
        yield "it states no limit."
    if rows and not ties and (keys := stated.intersection(PER_UNIT)):
        yield f"`{min(keys)}` matches nothing, as no group has two such packs with a like `size`."
    is_taxed = rule.tax and rows and hasattr(names, "tax") and not np.isnan(names.tax[rows]).any()
    if is_taxed and not (rule.start or rule.until):
        yield "`tax` has no effect, as the files state a rate. With `from`, it beats them."
    for key in sorted(stated):
        values = getattr(names, column := KEYS[key].column, None)
        if values is not None and (missing := int(np.isnan(values[rows]).sum())):
            yield f"`{key}` skips {missing:,} series with no {column} on file."


def _outside_plan(rule: Rule, frame: Frame) -> Iterator[str]:
    if not (rule.start or rule.until):
        return
    first, beyond = frame.week(0), frame.week(frame.horizon_weeks)
    if not any(map(rule.covers, frame.weeks)):
        yield (
            f"its dates match nothing in the plan, whose weeks start from {first} "
            f"to {frame.week(frame.horizon_weeks - 1)}."
        )
    elif rule.max_left and rule.until and rule.until >= beyond:
        weeks = (rule.until - first).days // 7 + 1
        yield f"`max_left` has no effect yet. To reach {rule.until}, set horizon_weeks = {weeks}."


def _circles(catalogue: Catalogue, ties: list[Tie], rules: Rules) -> Iterator[str]:
    """Each circle of links once, however many locations it holds at."""
    skus = catalogue.texts["sku"]
    below: dict[int, dict[int, int]] = defaultdict(dict)
    for tie in ties:
        if tie.key == "above":
            below[tie.rows[0]][tie.rows[1]] = tie.rule
    while circle := _one_circle(below):
        linked = pairwise(circle)
        indices = {below[dearer][cheaper] for dearer, cheaper in linked}
        names = listed([f'"{rules.rule[index].name}"' for index in sorted(indices)])
        path = " above ".join(skus[row] for row in circle)
        yield f"rules {names} make a circle of links: {path}."
        broken = min(indices)
        below = {
            dearer: {row: rule for row, rule in cheaper.items() if rule != broken}
            for dearer, cheaper in below.items()
        }


def _one_circle(below: dict[int, dict[int, int]]) -> list[int]:
    """Rows, each above the next, that end where they began."""
    try:
        TopologicalSorter(below).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []
