"""Adding limits in order of importance, each loosened by as little as those before it need."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from pricecycle.rules.building import feasibility, without_demand
from pricecycle.rules.folding import fold_item, in_week
from pricecycle.rules.ladders import rung_from
from pricecycle.rules.limits import QUOTAS, TRIED, Kind, Limit, Terms, money_of
from qcasm import shelf
from qcasm.status import Status

# No limit has this many steps in it, so with this slack it is gone.
_DROPPED = 2**40
_GROWTH = 16

Slack = list[int]
"""For each week of a limit, by how many of its smallest steps it is eased."""


@dataclass
class Accepted:
    """Limits that are known to hold together, and those that were loosened to get there."""

    terms: Terms
    limits: list[Limit]
    loosened: list[Limit] = field(default_factory=list)
    """As they were asked for, but only for the weeks in which they were loosened."""

    def admits(self, more: list[Limit]) -> bool:
        return feasibility(self.terms, self.limits + more) is Status.FEASIBLE

    def add(self, wanted: list[Limit]) -> None:
        """Add limits, the most important first. Halving finds the few that do not fit."""
        if not wanted or self.admits(wanted):
            self.limits += wanted
        elif len(wanted) > 1:
            self.add(wanted[: len(wanted) // 2])
            self.add(wanted[len(wanted) // 2 :])
        else:
            (limit,) = wanted
            slack = self._least_slack(limit)
            self.limits += self._eased(limit, slack)
            weeks = tuple(week for week, eased in zip(limit.weeks, slack, strict=True) if eased)
            self.loosened.append(limit._replace(weeks=weeks))

    def _eased(self, limit: Limit, slack: Slack) -> list[Limit]:
        weeks_by_slack = defaultdict(list)
        for week, eased in zip(limit.weeks, slack, strict=True):
            if eased < _DROPPED:
                weeks_by_slack[eased].append(week)
        pieces = (
            limit._replace(weeks=tuple(weeks)).loosened(eased, self.terms.coin)
            for eased, weeks in weeks_by_slack.items()
        )
        return [piece for piece in pieces if piece]

    def _least_slack(self, limit: Limit) -> Slack:
        """Least in its worst week, then over soonest, then least in each week from the first."""

        def fits(slack: Slack) -> bool:
            return self.admits(self._eased(limit, slack))

        guess = self._out_of_reach(limit)
        if guess and any(guess) and fits(guess):
            return guess
        weeks = len(limit.weeks)
        worst = _least_unbounded(lambda eased: fits([eased] * weeks))
        if limit.kind in QUOTAS:
            return [worst] * weeks
        over = _least(lambda first: fits([worst] * first + [0] * (weeks - first)), 0, weeks)
        slack = [worst] * over + [0] * (weeks - over)
        for at in range(over):
            slack[at] = _least_in_week(fits, slack, at)
        return slack

    def _out_of_reach(self, limit: Limit) -> Slack | None:
        """How far a floor or ceiling lies beyond the prices that its series can get to.

        No less slack will do. That much is usually enough, which spares a search.
        """
        direction = _DIRECTION.get(limit.kind)
        member = limit.members[0]
        if direction is None or self.terms.promotions[member].tops:
            return None
        own = [other for other in self.limits if other.members == limit.members]
        series = without_demand(self.terms.members[member], self.terms.weeks)
        item = fold_item(self.terms, limit.members, own, (series,))
        start, first = self.terms.members[member].start, self.terms.first_free
        may_keep = item.limits.low[first] <= start <= item.limits.high[first]
        if limit.kind in TRIED and may_keep and direction * (limit.value - start) > 0:
            return None  # a kept price needs no slack, however far outside the range it is
        furthest = _furthest(item, self.terms, start, direction)
        short = [max(direction * (limit.value - furthest[week]), 0) for week in limit.weeks]
        return [-(-money // self.terms.coin) for money in short]


_DIRECTION = {Kind.FLOOR: 1, Kind.TRIED_LOW: 1, Kind.CEILING: -1, Kind.TRIED_HIGH: -1}


def _furthest(item: shelf.Item, terms: Terms, price: int, direction: int) -> dict[int, int]:
    """Each week's price on a path that goes up (1) or down (-1) as fast as it may."""
    nearer, edge = (min, item.limits.high) if direction > 0 else (max, item.limits.low)
    path, changed = {}, item.last_change
    for week in range(terms.first_free, terms.weeks):
        step = in_week(item.step, week)
        sizes = [money_of(size, price) for size in (step.rise, step.rise_share) if size is not None]
        if (step.never_up and direction > 0) or (
            changed is not None and week - changed < step.spacing
        ):
            sizes.append(0)
        bound = nearer([int(edge[week]), *(price + direction * size for size in sizes)])
        rung = rung_from(in_week(item.ladder, week), bound, -direction)
        must_turn_back = direction * (price - bound) > 0
        if rung and (must_turn_back or direction * (rung - price) > 0):
            price, changed = rung, week
        path[week] = price
    return path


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


def _least_in_week(fits: Callable[[Slack], bool], slack: Slack, at: int) -> int:
    def fits_with(eased: int) -> bool:
        return fits([*slack[:at], eased, *slack[at + 1 :]])

    # Most weeks need all of the slack or none, and each of those takes one question.
    if not fits_with(slack[at] - 1):
        return slack[at]
    return 0 if fits_with(0) else _least(fits_with, 0, slack[at] - 1)
