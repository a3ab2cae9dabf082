"""What a bundle does when its limits cannot all hold: which give way, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass

from pricecycle.pricing.priorities.slack import Accepted
from pricecycle.pricing.problems.problem import feasibility
from pricecycle.records.plans import NO_RULE, ExceptionKind
from pricecycle.rules.limits import DEFAULT_MIN_CHANGE, TRIED, Limit, LimitKind, Scope, lifted
from pricecycle.rules.schema import KEYS, Rules
from pricecycle.rules.wording import Departure
from qcasm.status import Status

_PACE = (LimitKind.MAX_CHANGE, LimitKind.SPACING)
_RETURNABLE = {name for name, key in KEYS.items() if key.returns}


@dataclass(frozen=True, slots=True)
class Settled:
    """Limits that hold together, and where they depart from the rules."""

    limits: list[Limit]
    departures: list[Departure]


def priority_of(limit: Limit, rules: Rules) -> int | None:
    return None if limit.rule == NO_RULE else rules.rule[limit.rule].priority


def is_returning(scope: Scope, limit: Limit) -> bool:
    """Whether the starting prices already break this limit."""
    if limit.key not in _RETURNABLE or not (limit.deferred or limit.weeks[0] == scope.first_free):
        return False
    return not limit.allows([scope.members[member].start for member in limit.members])


def firm_limits(limits: list[Limit], rules: Rules) -> list[Limit]:
    """The limits that never give way."""
    return [x for x in limits if not x.yields and priority_of(x, rules) is None]


def conflicting(scope: Scope, firm: list[Limit]) -> list[Limit] | None:
    """Firm limits that are proven not to hold together, or None if there is no conflict."""
    kept = [limit for limit in firm if not is_returning(scope, limit)]
    tests = [kept]
    if len(kept) < len(firm):
        tests.insert(0, [limit for limit in firm if not _sets_pace(limit)])
    return next((test for test in tests if feasibility(scope, test) is Status.INFEASIBLE), None)


def settle(
    scope: Scope, limits: list[Limit], rules: Rules, wishes: Sequence[list[Limit]] = ()
) -> Settled | None:
    """Loosen what may be loosened, by as little as will do. None if the rules conflict.

    Each of the `wishes` is met whole or not at all. They come after the rules, and before the
    limits that yield.
    """
    firm = firm_limits(limits, rules)
    if conflicting(scope, firm) is not None:
        return None
    accepted = Accepted(scope, [limit for limit in firm if not is_returning(scope, limit)])
    # A series' own floor or ceiling comes before a tie to another series.
    returning = sorted((x for x in firm if is_returning(scope, x)), key=lambda x: len(x.members))
    accepted.add(returning)
    accepted.add(by_importance([x for x in limits if not x.yields], rules)[len(firm) :])
    departures = [Departure(_why_loosened(scope, x, rules), x) for x in accepted.loosened]
    accepted.add_whole(wishes)
    add_yielding(accepted, [limit for limit in limits if limit.yields])
    return Settled(accepted.limits, departures)


def add_yielding(accepted: Accepted, limits: list[Limit]) -> None:
    """A price at rest comes first, and the default smallest change last, in the weeks it fits."""
    if accepted.admits(limits):
        accepted.limits += limits
        return
    smallest = [limit for limit in limits if limit.key == DEFAULT_MIN_CHANGE]
    others = [limit for limit in limits if limit.key != DEFAULT_MIN_CHANGE]
    accepted.add(
        sorted(others, key=lambda x: (x.kind is not LimitKind.MAX_CHANGE, x.kind not in TRIED))
    )
    if accepted.admits(smallest):
        accepted.limits += smallest
        return
    weeks = set(range(accepted.scope.weeks))
    accepted.add_whole(
        [lifted(smallest, tuple(LimitKind), weeks - {week}) for week in sorted(weeks)]
    )


def _sets_pace(limit: Limit) -> bool:
    return limit.kind in _PACE or limit.key == "per_weeks"


def by_importance(limits: list[Limit], rules: Rules) -> list[Limit]:
    """Firm limits, then the others from the highest priority down, in the order of the file."""

    def rank(limit: Limit) -> tuple[float, int]:
        priority = priority_of(limit, rules)
        return (-float("inf"), 0) if priority is None else (-priority, limit.rule)

    return sorted(limits, key=rank)


def _why_loosened(scope: Scope, limit: Limit, rules: Rules) -> ExceptionKind:
    gave_way = priority_of(limit, rules) is not None and not is_returning(scope, limit)
    return ExceptionKind.GAVE_WAY if gave_way else ExceptionKind.RETURNING
