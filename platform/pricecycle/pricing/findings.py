"""Checking rules against today's catalogue, before any demand is fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pricecycle.errors import InputError
from pricecycle.pricing.priorities.conflicts import find_conflict
from pricecycle.pricing.priorities.meetings import meet, unmet_ties
from pricecycle.pricing.priorities.settlement import settle
from pricecycle.pricing.problems.problem import feasibility
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import NO_RULE, ExceptionKind
from pricecycle.rules.bundles import Bundle, split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.limits import QUOTAS, TRIED
from pricecycle.rules.schema import Rules
from pricecycle.rules.wording import Wording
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
    scope, limits = compiler.compile(bundle)
    limits = [limit for limit in limits if limit.kind not in TRIED]
    if feasibility(replace(scope, merged_only=True), limits) is Status.FEASIBLE:
        return

    def finding(
        kind: ExceptionKind, indices: tuple[int, ...], member: int, week: int, message: str
    ) -> Finding:
        names = tuple(compiler.rules.rule[index].name for index in indices if index != NO_RULE)
        first = bundle.members[member]
        return Finding(kind, names, first.sku, first.location, week, message)

    if found := find_conflict(compiler, bundle):
        yield finding(
            ExceptionKind.CONFLICT, found.rules, found.members[0], found.week, found.message
        )
        return
    wording = Wording(scope, compiler.rules, compiler.frame)
    met = meet(scope, limits, compiler.rules, None) if unmet_ties(scope, limits) else None
    settled = met[0] if met else settle(scope, limits, compiler.rules)
    for departure in settled.departures if settled else ():
        limit = departure.limit
        if not limit.weeks:
            continue
        count = len(limit.weeks)
        extent = "" if limit.kind in QUOTAS else f" in {count} week{'s' * (count > 1)}"
        verb = (
            "would give way"
            if departure.kind is ExceptionKind.GAVE_WAY
            else "would still be broken"
        )
        message = f"{wording.place(limit.members, limit.weeks[0])}: {wording.limit(limit)} {verb}"
        yield finding(
            departure.kind, (limit.rule,), limit.members[0], limit.weeks[0], message + extent
        )
