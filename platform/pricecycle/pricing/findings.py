"""Checking rules against today's catalogue, before any demand is fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pricecycle.common.text import counted
from pricecycle.errors import InputError
from pricecycle.pricing.deals.layer import charged_layer
from pricecycle.pricing.planner import deal_conflict
from pricecycle.pricing.priorities.conflicts import Conflict, find_conflict
from pricecycle.pricing.priorities.meetings import meet, unmet_ties
from pricecycle.pricing.priorities.settlement import Settled, conflicting, firm_limits, settle
from pricecycle.pricing.problems.problem import feasibility
from pricecycle.pricing.problems.searches import search_settled
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import NO_RULE, ExceptionKind
from pricecycle.rules.bundles import Bundle, split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.limits import QUOTAS, Limit, Scope
from pricecycle.rules.schema import Rules
from pricecycle.rules.wording import Departure, Wording
from qcasm.shelf import TooManyStatesError
from qcasm.status import Status


@dataclass(frozen=True, slots=True)
class Finding:
    """An exception that a run under these rules would record."""

    kind: ExceptionKind
    rules: tuple[str, ...]
    """Their names. For a conflict, a smallest set that cannot hold together."""
    sku: str
    location: str
    week: int
    """The first week of the plan that it concerns."""
    message: str
    series: tuple[str, ...] = ()
    """The labels of all series that would have the exception."""


def check_rules(series: Series, frame: Frame, rules: Rules) -> list[Finding]:
    """Conflicts, and rules that would give way or be returned to, for any set of whole bundles."""
    compiler = Compiler(rules, frame)
    findings: list[Finding] = []
    for bundle in split_into_bundles(series, rules):
        try:
            findings += _check_bundle(compiler, bundle)
        except TooManyStatesError as error:
            raise InputError(f"{bundle.members[0].label} cannot be priced: {error}.") from None
    return findings


def _check_bundle(compiler: Compiler, bundle: Bundle) -> Iterator[Finding]:
    compiled = compiler.compile(bundle)
    regular = settle_stated(compiler, compiled.scope, compiled.limits)
    if regular is None:
        yield from _conflict(compiler, bundle, find_conflict(compiler, bundle))
        return
    layers = [(compiled.scope, regular)]
    if compiled.drafts and (nearest := search_settled(compiled.scope, regular.limits, None)):
        layer = charged_layer(compiler, compiled, nearest.prices, choosing=False)
        charged = settle_stated(compiler, layer.scope, layer.limits)
        if charged is None:
            yield from _conflict(compiler, bundle, deal_conflict(compiler, bundle, nearest.prices))
            return
        layers.append((layer.scope, charged))
    for scope, settled in layers:
        wording = Wording(scope, compiler.rules, compiler.frame)
        yield from (_departure(wording, one) for one in settled.departures if one.limit.weeks)


def settle_stated(compiler: Compiler, scope: Scope, limits: list[Limit]) -> Settled | None:
    limits = [limit for limit in limits if not limit.yields]
    if feasibility(replace(scope, merged_only=True), limits) is Status.FEASIBLE:
        return Settled(limits, [])
    if conflicting(scope, firm_limits(limits, compiler.rules)) is not None:
        return None
    met = meet(scope, limits, compiler.rules, None) if unmet_ties(scope, limits) else None
    return met[0] if met else settle(scope, limits, compiler.rules)


def _conflict(compiler: Compiler, bundle: Bundle, found: Conflict | None) -> Iterator[Finding]:
    if found:
        names, first = _names(compiler.rules, found.rules), bundle.members[found.members[0]]
        yield Finding(
            ExceptionKind.CONFLICT, names, first.sku, first.location, found.week, found.message
        )


def _departure(wording: Wording, departure: Departure) -> Finding:
    limit, kind = departure.limit, departure.kind
    first, week = wording.scope.members[limit.members[0]], limit.weeks[0]
    extent = "" if limit.kind in QUOTAS else f" in {counted(len(limit.weeks), 'week')}"
    verb = "would give way" if kind is ExceptionKind.GAVE_WAY else "would still be broken"
    message = f"{wording.place(limit.members, week)}: {wording.limit(limit)} {verb}{extent}"
    names = _names(wording.rules, (limit.rule,))
    others = tuple(wording.scope.members[member].label for member in limit.members)
    return Finding(kind, names, first.sku, first.location, week, message, others)


def _names(rules: Rules, indices: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(rules.rule[index].name for index in indices if index != NO_RULE)
