"""Checking rules against today's catalogue, before any demand is fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pricecycle.errors import InputError
from pricecycle.pricing.meeting import meet, unmet_ties
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import NO_RULE, ExceptionKind
from pricecycle.rules.blaming import find_conflict
from pricecycle.rules.building import feasibility
from pricecycle.rules.compiling import Compiler
from pricecycle.rules.limits import QUOTAS, TRIED
from pricecycle.rules.members import Group, split_into_groups
from pricecycle.rules.schema import Rules
from pricecycle.rules.settling import settle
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
    """Conflicts, and rules that would give way or be returned to, for any set of whole groups."""
    compiler = Compiler(rules, frame)
    findings: list[Finding] = []
    for group in split_into_groups(series, rules):
        try:
            findings += _check_group(compiler, group)
        except TooManyStatesError as error:
            raise InputError(f"{group.members[0].label} cannot be priced: {error}.") from None
    return findings


def _check_group(compiler: Compiler, group: Group) -> Iterator[Finding]:
    terms, limits = compiler.compile(group)
    limits = [limit for limit in limits if limit.kind not in TRIED]
    if feasibility(replace(terms, merged_only=True), limits) is Status.FEASIBLE:
        return

    def finding(
        kind: ExceptionKind, indices: tuple[int, ...], member: int, week: int, message: str
    ) -> Finding:
        names = tuple(compiler.rules.rule[index].name for index in indices if index != NO_RULE)
        first = group.members[member]
        return Finding(kind, names, first.sku, first.location, week, message)

    if found := find_conflict(compiler, group):
        yield finding(
            ExceptionKind.CONFLICT, found.rules, found.members[0], found.week, found.message
        )
        return
    wording = Wording(terms, compiler.rules, compiler.frame)
    met = meet(terms, limits, compiler.rules, None) if unmet_ties(terms, limits) else None
    settled = met[0] if met else settle(terms, limits, compiler.rules)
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
