"""Adding limits in order of importance, each loosened by as little as those before it need."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from operator import ge

from pricecycle.pricing.priorities.twins import DIRECTION, Twins, strictness
from pricecycle.pricing.problems.reach import furthest, own_item
from pricecycle.rules.limits import QUOTAS, TRIED, Limit, LimitKind, Scope, money_of

# No limit has this many steps in it, so with this slack it is gone.
_DROPPED = 2**40
_GROWTH = 16

Slack = list[int]
"""For each week of a limit, by how many of its smallest steps it is eased."""


@dataclass
class Accepted:
    """Limits that are known to hold together, and those that were loosened to get there."""

    scope: Scope
    limits: list[Limit]
    loosened: list[Limit] = field(default_factory=list)
    """As they were asked for, but only for the weeks in which they were loosened."""

    _known: Twins | None = None

    @property
    def _twins(self) -> Twins:
        # Limits are only ever added.
        if self._known is None or len(self._known.limits) != len(self.limits):
            self._known = Twins(self.scope, self.limits)
        return self._known

    def admits(self, more: list[Limit]) -> bool:
        return self._twins.admit(more)

    def add(self, wanted: list[Limit]) -> None:
        """Add limits, the most important first. Halving finds the few that do not fit."""
        if not wanted or self.admits(wanted):
            self.limits += wanted
            return
        # Once a zone's ties hold, its stores are twins, and what follows is asked once for all.
        tied = max((at for at, x in enumerate(wanted, 1) if x.kind is LimitKind.SAME), default=0)
        if 0 < tied < len(wanted):
            self.add(wanted[:tied])
            self.add(wanted[tied:])
        else:
            self._add_unfit(self._twins.grouped(wanted))

    def _add_unfit(self, groups: list[list[Limit]], refused: bool = True) -> None:
        """Where each gets by with the slack that it would need alone, one question settles all.

        If they were `refused`, they are known not to fit as they are.
        """
        slacks = [self._out_of_range(group[0]) for group in groups]
        pairs = zip(groups, slacks, strict=True)
        eased = [piece for group, slack in pairs for piece in self._eased(group[0], slack)]
        if (refused and not any(map(any, slacks))) or not self.admits(eased):
            if len(groups) > 1:
                self._add_unfit(groups[: len(groups) // 2], refused=False)
                self._add_unfit(groups[len(groups) // 2 :], refused=False)
                return
            slacks = [self._least_slack(groups[0][0], slacks[0])]
        for group, slack in zip(groups, slacks, strict=True):
            for limit in group:
                spare = (strictness(group[0]) - strictness(limit)) // self.scope.coin
                self._loosen(limit, [s if s == _DROPPED else max(s - spare, 0) for s in slack])

    def _loosen(self, limit: Limit, slack: Slack) -> None:
        self.limits += self._eased(limit, slack)
        if weeks := tuple(week for week, eased in zip(limit.weeks, slack, strict=True) if eased):
            self.loosened.append(limit._replace(weeks=weeks))

    def add_whole(self, wishes: Sequence[list[Limit]]) -> None:
        """Add each list of limits that fits as it is, the most important first."""
        wanted = [limit for wish in wishes for limit in wish]
        if not wanted or self.admits(wanted):
            self.limits += wanted
        elif len(wishes) > 1:
            self.add_whole(wishes[: len(wishes) // 2])
            self.add_whole(wishes[len(wishes) // 2 :])

    def _eased(self, limit: Limit, slack: Slack) -> list[Limit]:
        weeks_by_slack = defaultdict(list)
        for week, eased in zip(limit.weeks, slack, strict=True):
            if eased < _DROPPED:
                weeks_by_slack[eased].append(week)
        pieces = (
            limit._replace(weeks=tuple(weeks)).loosened(eased, self.scope.coin)
            for eased, weeks in weeks_by_slack.items()
        )
        return [piece for piece in pieces if piece]

    def _least_slack(self, limit: Limit, least: Slack) -> Slack:
        """Least in its worst week, then over soonest, then least in each week from the first.

        No week can do with less than `least`, which is not enough.
        """

        def fits(slack: Slack) -> bool:
            return all(map(ge, slack, least)) and self.admits(self._eased(limit, slack))

        guess = self._out_of_reach(limit)
        if guess and guess != least and fits(guess):
            return guess
        weeks = len(limit.weeks)
        worst = _least_unbounded(lambda eased: fits([eased] * weeks))
        if limit.kind in QUOTAS:
            return [worst] * weeks
        over = _least(lambda first: fits([worst] * first + [0] * (weeks - first)), 0, weeks)
        slack = [worst] * over + [0] * (weeks - over)
        for at in range(over):
            slack[at] = _least_in_week(fits, slack, at, least[at])
        return slack

    def _out_of_reach(self, limit: Limit) -> Slack | None:
        """How far a floor, ceiling or link lies beyond the prices that its series can get to.

        No less slack will do. That much is usually enough, which spares a search.
        """
        if any(self.scope.promotions[member].tops for member in limit.members):
            return None
        member = limit.members[0]
        if limit.kind is LimitKind.LINK:
            above, below = self._furthest(member, 1), self._furthest(limit.members[1], -1)
            ratio, by = limit.value
            short = [by - money_of(ratio, -below[week]) - above[week] for week in limit.weeks]
        elif direction := DIRECTION.get(limit.kind):
            if limit.kind in TRIED and self._may_keep_outside(limit, direction):
                return None
            reached = self._furthest(member, direction)
            short = [direction * (limit.value - reached[week]) for week in limit.weeks]
        else:
            return None
        return [max(-(-money // self.scope.coin), 0) for money in short]

    def _out_of_range(self, limit: Limit) -> Slack:
        """As `_out_of_reach`, but with what links let the series get to. It costs a search."""
        short, promotions = [0] * len(limit.weeks), self.scope.promotions
        known = limit.kind in (*DIRECTION, LimitKind.LINK) and len(promotions) > 1
        if not known or any(own.tops for own in promotions) or not (ranges := self._twins.ranges):
            return short
        own, start = ranges[limit.members[0]], self.scope.members[limit.members[0]].start
        for at, week in enumerate(limit.weeks):
            low, high = int(own.low[week]), int(own.high[week])
            if limit.kind is LimitKind.LINK:
                ratio, by = limit.value
                short[at] = by - money_of(ratio, -int(ranges[limit.members[1]].low[week])) - high
            elif not (limit.kind in TRIED and low <= start <= high):
                short[at] = limit.value - high if DIRECTION[limit.kind] > 0 else low - limit.value
        return [max(-(-money // self.scope.coin), 0) for money in short]

    def _furthest(self, member: int, direction: int) -> dict[int, int]:
        item = own_item(self.scope, member, self.limits)
        windows = (item.limits.low, item.limits.high, item.regular.low, item.regular.high)
        later = slice(self.scope.first_free + 1, None)
        if isinstance(item.step, tuple) or any(len(set(ends[later])) > 1 for ends in windows):
            # Where weeks differ, a change that is saved for later may get further.
            item = replace(item, quotas=())
        return furthest(self.scope, member, item, direction)

    def _may_keep_outside(self, tried: Limit, direction: int) -> bool:
        """A kept price needs no slack, however far outside the tried range it is."""
        member, first = tried.members[0], self.scope.first_free
        start, own = self.scope.members[member].start, own_item(self.scope, member, self.limits)
        may_keep = own.limits.low[first] <= start <= own.limits.high[first]
        return bool(may_keep and direction * (tried.value - start) > 0)


def _least(fits: Callable[[int], bool], too_little: int, enough: int) -> int:
    while enough - too_little > 1:
        middle = (too_little + enough) // 2
        too_little, enough = (too_little, middle) if fits(middle) else (middle, enough)
    return enough


def _least_unbounded(fits: Callable[[int], bool]) -> int:
    too_little, enough = 0, 1
    while enough < _DROPPED and not fits(enough):
        too_little, enough = enough, enough * _GROWTH
    return _least(fits, too_little, enough) if enough < _DROPPED else _DROPPED


def _least_in_week(fits: Callable[[Slack], bool], slack: Slack, at: int, least: int) -> int:
    def fits_with(eased: int) -> bool:
        return fits([*slack[:at], eased, *slack[at + 1 :]])

    # Most weeks need all of the slack or none, and each of those takes one question.
    if not fits_with(slack[at] - 1):
        return slack[at]
    if fits_with(least):
        return least
    too_little, enough = least, slack[at] - 1
    # Most others need just what the week before did, since prices are held.
    for guess in (slack[at - 1], slack[at - 1] - 1) if at else ():
        if too_little < guess < enough:
            too_little, enough = (too_little, guess) if fits_with(guess) else (guess, enough)
    return _least(fits_with, too_little, enough)
