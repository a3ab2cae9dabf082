"""The reason for each price: what keeps it from being any better, or else what makes it best.

A limit is named where a move that would earn more breaks it. The move tried is the next rung, from
that week for as long as the price stands. Limits on the week itself come first.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import to_coins, to_scaled
from pricecycle.pricing.markets import Binding, Markets
from pricecycle.pricing.plain import Kind
from pricecycle.pricing.planner import Layered, Priced
from pricecycle.pricing.problems.ladders import common_ladder, rung_from
from pricecycle.pricing.problems.problem import sharing
from pricecycle.pricing.problems.searches import BundlePlan
from pricecycle.pricing.reasons.blocks import Move, Paths, is_short_of
from pricecycle.pricing.reasons.patterns import explain_by_pattern
from pricecycle.pricing.reasons.pulls import Position, Pulls, measure_pulls
from pricecycle.records.columns import Texts
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import NO_RULE, Reason
from pricecycle.rules.bundles import Prices
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.limits import (
    AT_REGULAR,
    DEFAULT_DRIFT,
    DEFAULT_MIN_CHANGE,
    DEFAULT_STEP,
    FOLLOWING,
    LEVELS,
    OVERRIDE,
    PLANNED,
    REASONS,
    RESTING,
    TRIED,
    Limit,
    LimitKind,
)
from pricecycle.rules.schema import KEYS
from qcasm.arrays import Bools, Floats, Ints

ASSUMED = "assumed elasticity"

_SET_BY_A_RULE = {name for name, key in KEYS.items() if key.sets_price}
_OUTRANK_STOCK = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.LINK)
_WALLS = (*LEVELS, *TRIED, LimitKind.NEVER_UP, LimitKind.MAX_CHANGE)
"""Each of these stops a move by itself, so all that do are named."""
_UNHINDERED = (Reason.DEMAND, Reason.CAUTION, Reason.DEFAULT_MIN_CHANGE)
_DEAL_WORDS = {PriceType.PROMOTION: "on promotion", PriceType.MARKDOWN: "marked down"}

_Bound = list[tuple[list[int], list[Limit]]]
"""Rows, with the limits that they have in common."""
_Block = tuple[Limit, int]
"""A limit, and the week in which it is in the way."""


@dataclass(frozen=True)
class Reasons:
    code: NDArray[np.int16]
    rule: NDArray[np.int32]
    detail: Texts
    stock_raised: Bools

    def mark(self, where: Any, reason: Reason) -> None:
        self.code[where], self.rule[where], self.detail[where] = reason, NO_RULE, ""


@dataclass(frozen=True, slots=True)
class _Shared:
    """The members of a bundle that share one price, and every limit on any of them."""

    priced: Priced
    members: list[int]
    limits: list[Limit]
    answers: dict[object, Any] = field(default_factory=dict)
    """The members of a large zone all ask the same questions."""

    @property
    def rows(self) -> list[int]:
        return [self.priced.bundle.rows[member] for member in self.members]

    def has_tried(self, price: int) -> bool:
        if price not in self.answers:
            ranges = (self.priced.scope.members[member].tried for member in self.members)
            self.answers[price] = any(low <= price <= high for low, high in ranges)
        return bool(self.answers[price])

    def those(self, test: Callable[[Limit], bool]) -> list[Limit]:
        if test not in self.answers:
            self.answers[test] = list(filter(test, self.limits))
        return list(self.answers[test])


def find_reasons(
    markets: Markets,
    compiler: Compiler,
    done: list[Layered],
    kinds: list[Kind],
    prices: Prices,
    shadow: Floats,
) -> Reasons:
    """For the free weeks of these bundles and lone series. The rest is left to the caller."""
    reasons = _of_layer(
        markets, compiler, [one.regular for one in done], prices.regular, shadow, kinds
    )
    if layers := [one.charged for one in done if one.charged]:
        of_deals = _of_layer(
            replace(markets, level=0 * markets.level), compiler, layers, prices.price, 0 * shadow
        )
        on_deal = prices.kind != PriceType.REGULAR
        for name in ("code", "rule", "detail"):
            getattr(reasons, name)[on_deal] = getattr(of_deals, name)[on_deal]
        reasons.stock_raised[on_deal.all(axis=1)] = False
    before = np.column_stack([markets.series.price_type, prices.kind[:, :-1]])
    steady = np.diff(prices.regular, prepend=0) == 0
    charged, today = (
        to_coins(markets.series.price, compiler.rules.currency_decimals),
        to_scaled(markets.today),
    )
    steady[:, 0] = (charged != today) & (prices.regular[:, 0] == today)
    reasons.mark((before > 0) & (prices.kind == 0) & steady, Reason.RETURN)
    for row in np.flatnonzero(markets.fits.assumed & (markets.hold == 0)).tolist():
        reasons.detail[row] = [_joined(own, ASSUMED) for own in reasons.detail[row]]
    return reasons


def _of_layer(
    markets: Markets,
    compiler: Compiler,
    bundles: list[Priced],
    price: Ints,
    shadow: Floats,
    kinds: Sequence[Kind] = (),
) -> Reasons:
    sets = [shared for priced in bundles for shared in _sets_of(priced)]
    today, season, shadow = to_scaled(markets.today), markets.fits.season.copy(), shadow.copy()
    for priced in bundles:
        for row, own, plan in zip(
            priced.bundle.rows, priced.series, priced.found.series, strict=True
        ):
            today[row], season[row], shadow[row] = own.today, own.season, plan.shadow
    bound = [(shared.rows, shared.limits) for shared in sets] + [
        (k.rows.tolist(), k.limits) for k in kinds
    ]
    rungs, order = _rungs(bound, price, compiler.coin), _arrangement(sets, len(price))
    at = Position(price, today, shadow, season, _smallest_changes(bound, price), *rungs, *order)
    pulls = measure_pulls(markets, at, compiler.coin)

    by_stock = (shadow != 0) & (pulls.without_stock != 0) & (pulls.without_stock != pulls.rung)
    cautious = (price == today[:, None]) & (pulls.coin == 0) & (pulls.without_caution != 0)
    code = np.select([by_stock, cautious], [Reason.STOCK, Reason.CAUTION], Reason.DEMAND)
    code = np.where((markets.hold != 0)[:, None], markets.hold[:, None], code).astype(np.int16)
    raised = (by_stock & (shadow > 0)).any(axis=1)
    detail = np.full(price.shape, "", dtype=object)
    reasons = Reasons(code, np.full(price.shape, NO_RULE, np.int32), detail, raised)
    for shared in sets:
        for member, row in zip(shared.members, shared.rows, strict=True):
            _Explainer(compiler, shared, member, row, reasons).explain(markets, at, pulls)
    for kind in kinds:
        _explain_kind(markets, compiler, kind, at, pulls, reasons)
    raised |= ((code == Reason.STOCK) & (shadow > 0) & (pulls.without_stock < 0)).any(axis=1)
    if markets.binding and (markets.binding.which >= 0).any():
        _name_totals(markets, markets.binding, at, compiler.coin, reasons)
    return reasons


def _explain_kind(
    markets: Markets, compiler: Compiler, kind: Kind, at: Position, pulls: Pulls, reasons: Reasons
) -> None:
    def explain(place: int) -> None:
        bundle, scope, limits = kind.member(row := kind.rows.item(place))
        found = BundlePlan.plain([at.price[row].tolist()], at.shadow[[row]], 0)
        (shared,) = _sets_of(Priced(bundle, scope, limits, [], found))
        _Explainer(compiler, shared, 0, row, reasons).explain(markets, at, pulls)

    series, price = markets.series, at.price[kind.rows]
    low, high = (to_scaled(end[kind.rows, None]) for end in (series.tried_low, series.tried_high))
    unusual = (markets.hold[kind.rows, None] > 0) | (price < low) | (price > high)
    unusual = unusual.any(axis=1) & (price != at.today[kind.rows, None]).any(axis=1)
    grids = (reasons.code, reasons.rule, reasons.detail)
    explain_by_pattern(kind, compiler, at, pulls, grids, unusual, explain)


def _name_totals(
    markets: Markets, binding: Binding, at: Position, coin: int, reasons: Reasons
) -> None:
    """Where no limit of its own is in the way, and the price would move but for a total."""
    free = replace(markets, charges=binding.free, level=0 * markets.level)
    unhindered, later = np.isin(reasons.code, _UNHINDERED), reasons.code == Reason.LATER_WEEK
    unhindered[later] = [text.startswith(DEFAULT_MIN_CHANGE) for text in reasons.detail[later]]
    pull = measure_pulls(free, at, coin).far * unhindered
    for place, (rule, key, side) in enumerate(binding.totals):
        cells = (binding.which == place) & (pull * side > 0 if side else pull != 0)
        reasons.mark(cells, Reason.DEFAULT_LEVEL if rule == NO_RULE else Reason.RULE)
        reasons.rule[cells], reasons.detail[cells] = rule, "" if rule == NO_RULE else key


class _Explainer:
    """Writes the reasons of one series, over those that hold where no limit is in the way."""

    def __init__(
        self, compiler: Compiler, shared: _Shared, member: int, row: int, reasons: Reasons
    ) -> None:
        self.compiler, self.shared, self.member, self.row = compiler, shared, member, row
        self.code, self.rule, self.detail = (
            reasons.code[row],
            reasons.rule[row],
            reasons.detail[row],
        )
        self.scope, self.weeks = shared.priced.scope, shared.priced.weeks
        self.paths = Paths(self.scope, shared.priced.found.prices)
        self.prices = self.paths.prices[member]
        self.free = sorted(self.weeks[member].kinds()) if self.weeks else self._not_as_asked()

    def _not_as_asked(self) -> list[int]:
        """The free weeks, but for those whose reason is that an experiment asked for the price."""
        asked = self.scope.members[self.member].asked
        return [t for t in self.compiler.free if t not in asked or asked[t][0] != self.prices[t]]

    def explain(self, markets: Markets, at: Position, pulls: Pulls) -> None:
        row = self.row
        rungs = {-1: at.rung_below[row].tolist(), 1: at.rung_above[row].tolist()}
        if all(markets.hold[other] for other in self.shared.rows):
            self._explain_held(rungs)
        else:
            self._explain_pulled(rungs, pulls, at.shadow[row].tolist())
        self._explain_set_prices()
        self._mark_outside_tried_range(rungs)
        if self.weeks:
            self._explain_deals()

    def _explain_held(self, rungs: dict[int, list[int]]) -> None:
        today = self.scope.members[self.member].today
        for week in self.free:
            if self.prices[week] != today:
                wanted = rungs[1 if today > self.prices[week] else -1][week]
                self._name(week, self._blocks(week, wanted) or self._first(LimitKind.LADDER, week))

    def _explain_pulled(
        self, rungs: dict[int, list[int]], pulls: Pulls, shadow: list[float]
    ) -> None:
        by_rung, far, by_coin, alone = (
            pull[self.row].tolist() for pull in (pulls.rung, pulls.far, pulls.coin, pulls.alone)
        )
        codes, shares = self.code.tolist(), len(self.shared.members) > 1
        today = self.scope.members[self.member].today
        for week in self.free:
            blocks: list[_Block] = []
            if by_rung[week]:
                blocks = self._blocks(week, rungs[by_rung[week]][week])
                blocks = self._most_telling(week, blocks, far[week] == by_rung[week])
                if by_rung[week] * shadow[week] < 0 and not (
                    blocks and blocks[0][0].kind in _WALLS
                ):
                    # No wall is in the way, so stock did not stretch to the next rung.
                    self.code[week] = codes[week] = Reason.STOCK
            elif by_coin[week]:
                wanted = self.prices[week] + by_coin[week] * self.scope.coin
                walls = [one for one in self._blocks(week, wanted) if one[0].kind in _WALLS]
                blocks = walls + self._first(LimitKind.LADDER, week)
            follows = codes[week] > Reason.STOCK and self.prices[week] != today
            if shares and not blocks and (alone[week] or follows):
                blocks = self._first(LimitKind.SAME, week)
            if blocks and (codes[week] != Reason.STOCK or blocks[0][0].kind in _OUTRANK_STOCK):
                self._name(week, blocks)

    def _most_telling(self, week: int, blocks: list[_Block], would_go_far: bool) -> list[_Block]:
        """The same limits, led by the one that fits the number. None does where a price is
        within the default smallest change of its best, and only stays the same for later weeks."""
        is_near = all(x.key == DEFAULT_MIN_CHANGE and when > week for x, when in blocks)
        if not blocks or (is_near and not would_go_far):
            return []
        (limit, when), before = blocks[0], self.paths.before(self.member, week)
        if limit.kind is LimitKind.MAX_CHANGE and when == week:
            if is_short_of(limit, before, self.prices[week]):
                return self._first(LimitKind.LADDER, week) + blocks
        elif limit.kind not in _WALLS:
            return sorted(
                blocks, key=lambda one: (one[0].kind is LimitKind.MIN_CHANGE) == would_go_far
            )
        return blocks

    def _explain_set_prices(self) -> None:
        """Prices that are what they are because a rule says so, whichever way demand pulls."""
        for limit in self.shared.those(_sets_a_price):
            if limit.kind is LimitKind.MAX_PROMOTIONS:
                weeks = [t for t in limit.weeks if self.paths.is_promoted(limit.members[0], t)]
            else:
                weeks = [t for t in limit.weeks if self._is_set_by(limit, t)]
            for week in weeks:
                self._name(week, [(limit, week)])

    def _is_set_by(self, ceiling: Limit, week: int) -> bool:
        """A key that leaves a choice of prices yields to a rule or stock that made the choice."""
        is_chosen = self.code[week] in (Reason.RULE, Reason.STOCK)
        return KEYS[ceiling.key].replaces == DEFAULT_STEP or not is_chosen

    def _explain_deals(self) -> None:
        own = self.weeks[self.member]
        for week in own.steps:
            self._name(week, self._first(LimitKind.LADDER, week))
        for week in own.follows:
            ties = [
                one for one in self._blocks(week, self.scope.highest) if len(one[0].members) > 1
            ]
            ties += self._first(LimitKind.SAME, week)
            self._name(week, sorted(ties, key=lambda one: not self._on_deal(one[0], week))[:1])
        for week in own.deals:
            is_kept = self.prices[week] == self.scope.members[self.member].charged.start
            if is_kept and self.code[week] in (Reason.DEMAND, Reason.CAUTION):
                self.code[week] = Reason.UNDER_WAY

    def _mark_outside_tried_range(self, rungs: dict[int, list[int]]) -> None:
        member = self.scope.members[self.member]
        low, high = member.tried
        if low <= min(self.prices) and max(self.prices) <= high:
            return
        is_new = False
        for week in self.compiler.free:
            price = self.prices[week]
            is_new = is_new or price != member.start
            if is_new and not low <= price <= high:
                inward = rungs[1 if price < low else -1][week]
                is_at_drift = (
                    DEFAULT_DRIFT in self.detail[week] or self.code[week] == Reason.DEFAULT_DRIFT
                )
                self._name(week, self._cause_of_leaving(week, inward))
                self.code[week] = Reason.OUTSIDE_TRIED_RANGE
                if is_at_drift and DEFAULT_DRIFT not in self.detail[week]:
                    self.detail[week] = _joined(self.detail[week], f"also {DEFAULT_DRIFT}")

    def _cause_of_leaving(self, week: int, inward: int) -> list[_Block]:
        blocks = self._blocks(week, inward)
        levels = [one for one in blocks if one[0].kind in LEVELS and one[1] == week]
        widened = [(x, week) for x in self.shared.those(_widens) if week in x.weeks]
        suits_another = self.shared.has_tried(self.prices[week])
        shared = self._first(LimitKind.SAME, week)
        return (levels or widened or (shared + blocks if suits_another else blocks + shared))[:1]

    def _blocks(self, week: int, wanted: int) -> list[_Block]:
        shared, last = self.shared, week
        if (week, wanted) not in shared.answers:
            while last + 1 < len(self.prices) and self.prices[last + 1] == self.prices[week]:
                last += 1
            found: list[_Block] = []
            for end in dict.fromkeys((last, week)):
                move = Move(frozenset(shared.members), week, end, wanted)
                weeks = ((x, self.paths.blocked_in(x, move)) for x in shared.limits)
                if found := [(limit, when) for limit, when in weeks if when is not None]:
                    break
            found.sort(key=lambda one: (one[0].kind not in _WALLS, not _rests(one[0]), one[1]))
            shared.answers[week, wanted] = _one_of_each(found)
        return list(shared.answers[week, wanted])

    def _first(self, kind: LimitKind, week: int) -> list[_Block]:
        shared, question = self.shared, (week, kind.name)
        if question not in shared.answers:
            binding = [(x, week) for x in shared.limits if x.kind is kind and week in x.weeks]
            shared.answers[question] = binding[:1]
        return list(shared.answers[question])

    def _name(self, week: int, blocks: list[_Block]) -> None:
        if not blocks:
            return
        limit, when = blocks[0]
        is_set = limit.key in (PLANNED, OVERRIDE) and not limit.soft
        if limit.members[0] != self.member and is_set and when == week:
            limit, when = (self._first(LimitKind.SAME, week) or blocks)[0]
        if limit.soft and limit.key in (PLANNED, "promotion") and not self.weeks:
            when = limit.weeks[-1]
        parts = [limit.key] if limit.rule != NO_RULE or when > week else []
        parts += self._on_deal(limit, week) or self._others(limit)
        if when > week:
            parts.append(f"for the week of {self.compiler.frame.week(when)}")
        walls = (x for x, _ in blocks[1:] if x.kind in _WALLS or x.kind is LimitKind.LADDER)
        others = dict.fromkeys(self._source(x) for x in walls if x[4:6] != limit[4:6])
        also = [f"also {' and '.join(others)}"] if others else []
        self.code[week] = Reason.RULE if limit.rule != NO_RULE else _default(limit, when > week)
        self.rule[week], self.detail[week] = (
            limit.rule,
            _joined(", ".join(parts), *also),
        )

    def _source(self, limit: Limit) -> str:
        if limit.rule == NO_RULE:
            return limit.key
        return f"{limit.key} of {self.compiler.rules.rule[limit.rule].name}"

    def _others(self, limit: Limit) -> list[str]:
        if limit.kind is not LimitKind.LINK:
            return []
        others = (member for member in limit.members if member not in self.shared.members)
        return [f"with {self.scope.members[member].sku}" for member in others]

    def _on_deal(self, limit: Limit, week: int) -> list[str]:
        """Another member of a tie that is on a deal of its own."""
        if not self.weeks or len(limit.members) == 1 or week in self.weeks[self.member].deals:
            return []
        kinds = ((m, self.weeks[m].deals.get(week)) for m in limit.members)
        return [f"{self.scope.members[m].label} {_DEAL_WORDS[kind]}" for m, kind in kinds if kind][
            :1
        ]


def _one_of_each(blocks: list[_Block]) -> list[_Block]:
    """Of the stores whose own limits of one key are in the way, only the first is ever named."""
    kept: dict[object, _Block] = {}
    for x, week in blocks:
        kept.setdefault(x if len(x.members) > 1 else (x.kind, x.rule, x.key, x.soft), (x, week))
    return list(kept.values())


def _sets_a_price(limit: Limit) -> bool:
    is_set = limit.kind is LimitKind.CEILING and limit.key in _SET_BY_A_RULE and not limit.soft
    return is_set or limit.kind is LimitKind.MAX_PROMOTIONS


def _widens(limit: Limit) -> bool:
    return limit.key == "extrapolate"


def _rests(limit: Limit) -> bool:
    """It keeps a regular price as it is for a markdown, whatever other limit stands behind it."""
    return limit.soft and limit.kind is LimitKind.MAX_CHANGE and limit.rule != NO_RULE


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def _default(limit: Limit, is_later: bool) -> Reason:
    """The reason for a limit that no rule states."""
    if is_later:
        return Reason.LATER_WEEK
    if limit.key in (AT_REGULAR, FOLLOWING) or (limit.soft and limit.key in (PLANNED, RESTING)):
        return Reason.UNDER_WAY
    return REASONS[limit.key]


def _smallest_changes(bound: _Bound, price: Ints) -> Ints:
    least = np.zeros_like(price)
    for rows, limits in bound:
        for size in {x.value for x in limits if x.kind is LimitKind.MIN_CHANGE}:
            money = size if isinstance(size, int) else float(size) * price[rows]
            least[rows] = np.maximum(least[rows], money)
    return least


def _sets_of(priced: Priced) -> Iterator[_Shared]:
    named = (limit for limit in priced.limits if not limit.silent)
    limits = sorted(named, key=lambda limit: (limit.kind, limit.rule == NO_RULE))
    if len(priced.bundle.rows) == 1:
        yield _Shared(priced, [0], limits)
        return
    sets = [_Shared(priced, members, []) for members in sharing(len(priced.bundle.rows), limits)]
    set_of = {member: index for index, shared in enumerate(sets) for member in shared.members}
    for limit in limits if priced.weeks else _distinct(priced, limits, set_of):
        for index in {set_of[member] for member in limit.members}:
            sets[index].limits.append(limit)
    yield from sets


def _distinct(priced: Priced, limits: list[Limit], set_of: dict[int, int]) -> list[Limit]:
    """A zone repeats its limits for each store. Where those stand alike, the first says it all."""
    scope, kinds = priced.scope, dict[object, int]()
    standings = (
        (set_of[at], one.sku, one.today, one.last_change, own.fixed, *own.tops.items(), *path)
        for at, (one, own, path) in enumerate(
            zip(scope.members, scope.promotions, priced.found.prices, strict=True)
        )
    )
    kind = [kinds.setdefault(standing, len(kinds)) for standing in standings]
    kept: dict[object, Limit] = {}
    for limit in limits:
        alike = limit._replace(members=tuple(kind[member] for member in limit.members))
        kept.setdefault((alike, type(limit.value)), limit)
    return list(kept.values())


def _rungs(bound: _Bound, price: Ints, coin: int) -> tuple[Ints, Ints]:
    """The ladder's next price below and above each planned one, or the next coin."""
    below, above = price - coin, price + coin
    for rows, limits in bound:
        ladders = {(x.value, x.weeks): None for x in limits if x.kind is LimitKind.LADDER}
        if not ladders:
            continue
        weekly = [
            common_ladder(tuple(one for one, weeks in ladders if week in weeks), coin)
            for week in range(price.shape[1])
        ]
        for row in rows:
            planned = list(zip(weekly, price[row].tolist(), strict=True))
            below[row] = [rung_from(ladder, own - 1, -1) or own for ladder, own in planned]
            above[row] = [rung_from(ladder, own + 1, 1) or own for ladder, own in planned]
    return below, above


def _arrangement(sets: list[_Shared], size: int) -> tuple[Ints, Ints]:
    together = [shared.rows for shared in sets if len(shared.members) > 1]
    if not together:
        return np.arange(size), np.arange(size)
    alone = set(range(size)).difference(*together)
    parts = together + [[row] for row in alone]
    order = np.array([row for part in parts for row in part], dtype=np.int64)
    return order, np.cumsum([0, *map(len, parts[:-1])])
