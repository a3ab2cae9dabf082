"""The reason for each price: what keeps it from being any better, or else what makes it best."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pricecycle.pricing.markets import Markets
from pricecycle.pricing.planner import Priced
from pricecycle.pricing.problems.ladders import common_ladder, rung_from
from pricecycle.pricing.problems.problem import sharing
from pricecycle.pricing.reasons.blocks import Paths
from pricecycle.pricing.reasons.pulls import Position, Pulls, measure_pulls
from pricecycle.records.plans import NO_RULE, Reason
from pricecycle.rules.limits import LEVELS, OVERRIDE, PLANNED, REASONS, Limit, LimitKind
from pricecycle.rules.schema import KEYS
from qcasm.arrays import Bools, Floats, Ints

_SET_BY_A_RULE = {name for name, key in KEYS.items() if key.sets_price}
_OUTRANK_STOCK = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.LINK)


@dataclass(frozen=True)
class Reasons:
    code: NDArray[np.int16]
    rule: NDArray[np.int32]
    stock_raised: Bools


@dataclass(frozen=True, slots=True)
class _Shared:
    """The members of a bundle that share one price, and every limit on any of them."""

    priced: Priced
    members: list[int]
    limits: list[Limit]
    blockers: dict[object, Limit | None] = field(default_factory=dict)
    """Answers so far. The members of a large zone all ask the same questions."""

    @property
    def rows(self) -> list[int]:
        return [self.priced.bundle.rows[member] for member in self.members]


def find_reasons(
    markets: Markets, bundles: list[Priced], price: Ints, today: Ints, shadow: Floats, coin: int
) -> Reasons:
    """Reasons for the free weeks of these bundles. Other rows and weeks are left to the caller."""
    sets = [shared for priced in bundles for shared in _sets_of(priced)]
    at = Position(price, today, shadow, *_rungs(sets, price, coin), *_arrangement(sets, len(price)))
    pulls = measure_pulls(markets, at, coin)

    by_stock = (shadow != 0) & (pulls.without_stock != 0) & (pulls.without_stock != pulls.rung)
    cautious = (price == today[:, None]) & (pulls.coin == 0) & (pulls.without_caution != 0)
    code = np.select([by_stock, cautious], [Reason.STOCK, Reason.CAUTION], Reason.DEMAND)
    code = np.where((markets.hold != 0)[:, None], markets.hold[:, None], code).astype(np.int16)
    raised = (by_stock & (shadow > 0)).any(axis=1)
    reasons = Reasons(code, np.full(price.shape, NO_RULE, np.int32), raised)
    for shared in sets:
        for member, row in zip(shared.members, shared.rows, strict=True):
            _Explainer(shared, member, row, reasons).explain(markets, at, pulls)
    return reasons


class _Explainer:
    """Writes the reasons of one series, over those that hold where no limit is in the way."""

    def __init__(self, shared: _Shared, member: int, row: int, reasons: Reasons) -> None:
        self.shared, self.member, self.row = shared, member, row
        self.code, self.rule = reasons.code[row], reasons.rule[row]
        self.scope = shared.priced.scope
        self.paths = Paths(self.scope, shared.priced.found.prices)
        self.prices = self.paths.prices[member]
        self.free = range(self.scope.first_free, self.scope.weeks)

    def explain(self, markets: Markets, at: Position, pulls: Pulls) -> None:
        row = self.row
        rungs = {-1: at.rung_below[row].tolist(), 1: at.rung_above[row].tolist()}
        if all(markets.hold[other] for other in self.shared.rows):
            self._explain_held(rungs)
        else:
            self._explain_pulled(rungs, pulls, at.shadow[row].tolist())
        self._explain_set_prices()
        self._mark_outside_tried_range(rungs)

    def _explain_held(self, rungs: dict[int, list[int]]) -> None:
        today = self.scope.members[self.member].today
        for week in self.free:
            if self.prices[week] != today:
                wanted = rungs[1 if today > self.prices[week] else -1][week]
                self._name(week, self._blocker(week, wanted) or self._first(LimitKind.LADDER, week))

    def _explain_pulled(
        self, rungs: dict[int, list[int]], pulls: Pulls, shadow: list[float]
    ) -> None:
        by_rung, by_coin, alone = (
            pull[self.row].tolist() for pull in (pulls.rung, pulls.coin, pulls.alone)
        )
        codes, shares = self.code.tolist(), len(self.shared.members) > 1
        today = self.scope.members[self.member].today
        for week in self.free:
            limit = None
            if by_rung[week]:
                limit = self._blocker(week, rungs[by_rung[week]][week])
                if limit is None and by_rung[week] * shadow[week] < 0:
                    # No rule is in the way, so stock did not stretch to the next rung.
                    self.code[week] = Reason.STOCK
            elif by_coin[week]:
                wanted = self.prices[week] + by_coin[week] * self.scope.coin
                limit = self._blocker(week, wanted, LEVELS) or self._first(LimitKind.LADDER, week)
            follows = codes[week] > Reason.STOCK and self.prices[week] != today
            if shares and limit is None and (alone[week] or follows):
                limit = self._first(LimitKind.SAME, week)
            if limit and (codes[week] != Reason.STOCK or limit.kind in _OUTRANK_STOCK):
                self._name(week, limit)

    def _explain_set_prices(self) -> None:
        """Prices that are what they are because a rule says so, whichever way demand pulls."""
        for limit in self.shared.limits:
            if limit.kind is LimitKind.MAX_PROMOTIONS:
                weeks = [t for t in limit.weeks if self.paths.is_promoted(limit.members[0], t)]
            elif limit.kind is LimitKind.CEILING and limit.key in _SET_BY_A_RULE:
                weeks = [t for t in limit.weeks if self._is_set_by(limit, t)]
            else:
                continue
            for week in weeks:
                self._name(week, limit)

    def _is_set_by(self, ceiling: Limit, week: int) -> bool:
        """A key that leaves a choice of prices yields to a rule or stock that made the choice."""
        is_chosen = self.code[week] in (Reason.RULE, Reason.STOCK)
        return KEYS[ceiling.key].replaces_step or not is_chosen

    def _mark_outside_tried_range(self, rungs: dict[int, list[int]]) -> None:
        member = self.scope.members[self.member]
        low, high = member.tried
        if low <= min(self.prices) and max(self.prices) <= high:
            return
        is_new = False
        for week in self.free:
            price = self.prices[week]
            is_new = is_new or price != member.start
            if is_new and not low <= price <= high:
                inward = rungs[1 if price < low else -1][week]
                cause = self._cause_of_leaving(week, inward)
                self.code[week] = Reason.OUTSIDE_TRIED_RANGE
                self.rule[week] = cause.rule if cause else self.rule[week]

    def _cause_of_leaving(self, week: int, inward: int) -> Limit | None:
        widened = (x for x in self.shared.limits if x.key == "extrapolate" and week in x.weeks)
        return (
            self._blocker(week, inward, LEVELS)
            or next(widened, None)
            or self._first(LimitKind.SAME, week)
            or self._blocker(week, inward)
        )

    def _blocker(self, week: int, wanted: int, kinds: tuple[LimitKind, ...] = ()) -> Limit | None:
        shared, question = self.shared, (week, wanted, kinds)
        if question not in shared.blockers:
            limits = (x for x in shared.limits if not kinds or x.kind in kinds)
            blocking = (x for x in limits if self.paths.blocks(x, shared.members, week, wanted))
            shared.blockers[question] = next(blocking, None)
        return shared.blockers[question]

    def _first(self, kind: LimitKind, week: int) -> Limit | None:
        shared, question = self.shared, (week, kind)
        if question not in shared.blockers:
            binding = (x for x in shared.limits if x.kind is kind and week in x.weeks)
            shared.blockers[question] = next(binding, None)
        return shared.blockers[question]

    def _name(self, week: int, limit: Limit | None) -> None:
        if limit is None:
            return
        if limit.members[0] != self.member and limit.key in (PLANNED, OVERRIDE):
            limit = self._first(LimitKind.SAME, week) or limit
        self.code[week] = REASONS.get(limit.key, Reason.RULE)
        self.rule[week] = limit.rule


def _sets_of(priced: Priced) -> Iterator[_Shared]:
    limits = sorted(priced.limits, key=lambda limit: (limit.kind, limit.rule == NO_RULE))
    if len(priced.bundle.rows) == 1:
        yield _Shared(priced, [0], limits)
        return
    sets = [_Shared(priced, members, []) for members in sharing(len(priced.bundle.rows), limits)]
    set_of = {member: index for index, shared in enumerate(sets) for member in shared.members}
    for limit in limits:
        for index in {set_of[member] for member in limit.members}:
            sets[index].limits.append(limit)
    yield from sets


def _rungs(sets: list[_Shared], price: Ints, coin: int) -> tuple[Ints, Ints]:
    """The ladder's next price below and above each planned one, or the next coin."""
    below, above = price - coin, price + coin
    for shared in sets:
        ladders = {(x.value, x.weeks): None for x in shared.limits if x.kind is LimitKind.LADDER}
        if not ladders:
            continue
        weekly = [
            common_ladder(tuple(one for one, weeks in ladders if week in weeks), coin)
            for week in range(price.shape[1])
        ]
        for row in shared.rows:
            planned = list(zip(weekly, price[row].tolist(), strict=True))
            below[row] = [rung_from(ladder, own - 1, -1) or own for ladder, own in planned]
            above[row] = [rung_from(ladder, own + 1, 1) or own for ladder, own in planned]
    return below, above


def _arrangement(sets: list[_Shared], size: int) -> tuple[Ints, Ints]:
    together = [shared.rows for shared in sets if len(shared.members) > 1]
    alone = set(range(size)).difference(*together)
    parts = together + [[row] for row in alone]
    order = np.array([row for part in parts for row in part], dtype=np.int64)
    return order, np.cumsum([0, *map(len, parts[:-1])])
