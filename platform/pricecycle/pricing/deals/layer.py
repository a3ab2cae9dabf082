"""The limits on a bundle's charged prices, once its regular prices are known.

Each week of each member is one of these:

- a deal in any case, because it is planned, under way, or asked for by a rule;
- open to a markdown's steps, or to a promotion that the solver may choose;
- following: tied to a series that is on a deal, so that it may have to come down with it;
- or else at its regular price.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from pricecycle.pricing.problems.ladders import common_ladder, rung_from
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.compiler import Compiled, Compiler
from pricecycle.rules.keys.deals import window_off
from pricecycle.rules.keys.key import Dated, Draft
from pricecycle.rules.limits import (
    AT_REGULAR,
    FOLLOWING,
    LEVELS,
    TRIED,
    UNDER_WAY,
    Limit,
    LimitKind,
    Member,
    Promotions,
    Rungs,
    Scope,
    lifted,
)
from qcasm.shelf import Ladder

OFFERS = 64
"""The most prices of a window that a chosen promotion is offered."""
FOLLOWER_RUNGS = 400

_SIZES = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE)
_PACE = (LimitKind.SPACING, LimitKind.MAX_CHANGES)


@dataclass(frozen=True, slots=True)
class Weeks:
    """What may become of one member's weeks. All others are at the regular price."""

    deals: dict[int, PriceType]
    steps: tuple[int, ...]
    offers: dict[int, tuple[int, ...]]
    """The prices at which it may be promoted."""
    follows: dict[int, PriceType]

    def kinds(self) -> dict[int, PriceType]:
        """What each open week is, if its price is not the regular one."""
        chosen = dict.fromkeys(self.offers, PriceType.PROMOTION)
        return self.follows | chosen | dict.fromkeys(self.steps, PriceType.MARKDOWN) | self.deals


@dataclass(frozen=True, slots=True)
class Layer:
    scope: Scope
    limits: list[Limit]
    weeks: list[Weeks]


def sets_deal(draft: Draft, week: int) -> bool:
    """Whether the override of this week sets a deal's price, and leaves the regular one."""
    stepping = any(week >= dated.weeks[0] for dated in draft.steps)
    return week in draft.deals or (stepping and draft.overridden[week] <= draft.member.start)


def charged_layer(
    compiler: Compiler, compiled: Compiled, regular: list[list[int]], choosing: bool = True
) -> Layer:
    """Unless `choosing`, no promotion is on offer."""
    ties, broken = _ties(compiled, regular)
    causes: dict[int, PriceType] = {}
    for week in {week for tie in compiled.ties if tie.kind in LEVELS for week in tie.weeks}:
        if kinds := [draft.deals[week] for draft in compiled.drafts if week in draft.deals]:
            causes[week] = min(kinds)
    shared = any(tie.kind is LimitKind.SAME for tie in ties)
    stated = [draft.member.stated for draft in compiled.drafts if shared and draft.member.stated]
    members, promotions, weeks, limits = [], [], [], []
    for draft, own in zip(compiled.drafts, regular, strict=True):
        path = _Path(compiler, draft, own)
        weeks.append(path.weeks(causes, broken[draft.position], choosing))
        limits += path.limits(weeks[-1], stated)
        members.append(path.member())
        promotions.append(path.promotions(weeks[-1]))
    clearing = frozenset(at for at, own in enumerate(weeks) if own.steps)
    scope = replace(
        compiled.scope, members=tuple(members), promotions=tuple(promotions), clearing=clearing
    )
    return Layer(scope, limits + ties, weeks)


def _ties(compiled: Compiled, regular: list[list[int]]) -> tuple[list[Limit], dict[int, set[int]]]:
    """The ties, but for the weeks in which the regular prices had to break them; and those weeks,
    by member."""
    ties: list[Limit] = []
    broken: dict[int, set[int]] = defaultdict(set)
    for tie in compiled.ties:
        deals = [compiled.drafts[member].deals for member in tie.members]
        weeks = {
            week
            for week in tie.weeks
            if not tie.allows([regular[member][week] for member in tie.members])
            and all(own.get(week) != PriceType.MARKDOWN for own in deals)
        }
        ties += lifted([tie], LEVELS, weeks)
        for member in tie.members:
            broken[member] |= weeks
    return ties, broken


class _Path:
    """One member's part of the layer."""

    def __init__(self, compiler: Compiler, draft: Draft, regular: list[int]) -> None:
        self.draft, self.regular, self.free = draft, regular, draft.free
        self.general = [limit for limit in draft.limits if compiler.binds_deals(limit)]
        path = pairwise([draft.member.today, *regular])
        self.changed = {week for week, (before, now) in enumerate(path) if before != now}
        levels = (x for x in (*self.general, *draft.of_deals) if x.kind in LEVELS)
        self.unsound = {t for x in levels for t in x.weeks if not x.allows([regular[t]])}
        """The weeks in which the regular price could not be charged without breaking a rule."""
        first = self.free[0]
        self.restarts = first not in draft.deals and draft.member.charged.start != regular[first]
        self.promoted = {t for t, kind in draft.deals.items() if kind == PriceType.PROMOTION}

    def member(self) -> Member:
        """A deal that ends must not be kept, so the series then starts from its regular price."""
        member, first = self.draft.member, self.free[0]
        today, exact, lead, last, *_ = member.charged
        if self.restarts:
            today = exact = self.regular[first]
            lead = (*lead[:-1], today) if lead else ()
        return replace(member, today=today, exact_today=exact, lead=lead, last_change=last)

    def weeks(self, causes: dict[int, PriceType], broken: set[int], choosing: bool) -> Weeks:
        deals, steps = self.draft.deals, self._step_weeks(broken)
        follows = {
            week: kind
            for week, kind in causes.items()
            if week not in deals and week not in steps and week not in self.unsound
        }
        taken = {*steps, *follows, *broken, *self.unsound, *self.draft.member.planned}
        # A promotion returns to the price that it left, and the next change waits as after any.
        spacings = (x.value for x in self.general if x.kind is LimitKind.SPACING)
        wait = max(spacings, default=1)
        taken |= {t for t in self.free if any(0 <= week - t <= wait for week in self.changed)}
        taken |= {week + side for week in deals for side in (-1, 0, 1)} | {*self.draft.overridden}
        chosen = {week for dated in self.draft.choices for week in dated.weeks if choosing} - taken
        offers = {week: prices for week in sorted(chosen) if (prices := self._offers(week))}
        return Weeks(deals, steps, offers, follows)

    def promotions(self, weeks: Weeks) -> Promotions:
        draft = self.draft
        tops = {week: prices[-1] for week, prices in weeks.offers.items()}
        return Promotions(tops, draft.member.planned | draft.promoted)

    def limits(self, weeks: Weeks, stated: list[dict[int, int]]) -> list[Limit]:
        """`stated` has the planned promotions of the series that may share its price."""
        draft, is_open = self.draft, weeks.kinds()
        windowed = {*weeks.deals} - {*weeks.steps, *draft.member.stated}
        limits = _only(self.general, LEVELS, is_open) + _only(draft.of_deals, LimitKind, is_open)
        limits += _only(self.general, (LimitKind.LADDER, *TRIED), windowed)
        for price, closed in self._by_regular(t for t in self.free if t not in is_open).items():
            limits += draft.between((price, price), closed, NO_RULE, AT_REGULAR)
        return [
            *limits,
            *self._on_changes(weeks, windowed),
            *self._true_discounts(),
            *self._markdown(weeks),
            *self._chosen(weeks),
            *self._following(weeks, stated),
        ]

    def _step_weeks(self, broken: set[int]) -> tuple[int, ...]:
        """A markdown never goes back up, so it begins after all that would call for that."""
        draft = self.draft
        if not draft.steps:
            return ()
        first = min(dated.weeks[0] for dated in draft.steps)
        obstacles = {*self.changed, *self.unsound, *broken, *(week + 1 for week in self.promoted)}
        after = max(obstacles, default=-1) + 1
        marked = [week for week, kind in draft.deals.items() if kind == PriceType.MARKDOWN]
        by_hand = [week for week in draft.overridden if sets_deal(draft, week)]
        begin = max(first, min([after, *marked, *(t for t in by_hand if t not in self.promoted)]))
        return tuple(week for week in self.free if week >= begin and week not in self.promoted)

    def _on_changes(self, weeks: Weeks, windowed: set[int]) -> list[Limit]:
        """Within a deal, changes are bound as any others, but for the size of a step."""
        draft, first = self.draft, self.free[0]
        going = {week + 1 for week in weeks.deals} | (
            {first} if draft.member.charged.kind else set()
        )
        inner = (windowed & going) - draft.exempt
        stepping = {week for week in weeks.steps if week - 1 not in self.promoted} - draft.exempt
        own_rules = {dated.index for dated in draft.steps}
        limits = []
        for limit in self.general:
            binds_steps = limit.kind in _PACE or (limit.kind in _SIZES and limit.rule in own_rules)
            if limit.kind is LimitKind.MAX_CHANGES:
                left = max(limit.value - len(self.changed.intersection(limit.weeks)), 0)
                limit = limit._replace(value=left)
            if limit.kind is LimitKind.SPACING and self.restarts:
                soon = {week for week in inner | stepping if week < first + limit.value}
                wait = limit._replace(kind=LimitKind.MAX_CHANGE, value=0)
                limits += _only([wait], LimitKind, soon if limit.value > 1 else ())
            kinds = (*_SIZES, *_PACE, LimitKind.NEVER_UP)
            limits += _only([limit], kinds, inner | stepping if binds_steps else inner)
        return limits

    def _true_discounts(self) -> list[Limit]:
        """A window lies off the starting regular price, and if it can, off that week's too."""
        draft, limits = self.draft, []
        for dated in draft.rules:
            if dated.rule.promotion and dated.rule.max_promotion_weeks is None:
                for price, weeks in self._by_regular(dated.weeks).items():
                    ends = window_off(price, dated.rule.promotion, draft.coin)
                    moved = weeks if price != draft.member.start else ()
                    limits += draft.between(ends, moved, dated.index, "promotion", soft=True)
        return limits

    def _markdown(self, weeks: Weeks) -> list[Limit]:
        draft, key, limits = self.draft, "markdown_steps", []
        start, returns = draft.member.charged.start, {week + 1 for week in self.promoted}
        if draft.stays:
            marked = [week for week in self.free if week not in self.promoted]
            falling = [week for week in marked if week not in draft.exempt and week not in returns]
            limits += draft.limit(LimitKind.NEVER_UP, None, falling, NO_RULE, UNDER_WAY, soft=True)
            waiting = [week for week in marked if week <= max(self.promoted, default=-2) + 1]
            limits += draft.between((start, start), waiting, NO_RULE, UNDER_WAY, soft=True)
        if not weeks.steps:
            return limits
        falling = [week for week in weeks.steps if week not in returns]
        limits += draft.limit(LimitKind.NEVER_UP, None, falling, draft.steps[0].index, key)
        ladders = defaultdict(list)
        for week in weeks.steps:
            selecting = [dated for dated in draft.steps if week in dated.weeks]
            # Once its rules have ended, a markdown stays as deep as it is.
            ended = [dated for dated in draft.steps if dated.weeks[-1] < week and not selecting]
            for dated in selecting or ended[-1:]:
                ladders[dated.index, self._steps(dated, week)].append(week)
            if ended and week not in returns and week not in draft.exempt:
                limits += draft.limit(
                    LimitKind.MAX_CHANGE, 0, [week], ended[-1].index, key, soft=True
                )
        for (rule, rungs), its in ladders.items():
            limits += draft.limit(LimitKind.LADDER, Rungs(rungs), its, rule, key)
        return limits

    def _steps(self, dated: Dated, week: int) -> tuple[int, ...]:
        """Each is the highest price on the series' ladders that takes off at least that much."""
        draft, regular = self.draft, self.regular[week]
        tops = (window_off(regular, (off, off), draft.coin)[1] for off in dated.rule.markdown_steps)
        rungs = {rung_from(self._ladder(week), top, -1) for top in tops if top > 0}
        kept = draft.member.charged.start if draft.stays else regular
        return tuple(sorted(filter(None, {*rungs, regular, kept})))

    def _offers(self, week: int) -> tuple[int, ...]:
        draft, regular = self.draft, self.regular[week]
        choosing = (dated.rule.promotion for dated in draft.choices if week in dated.weeks)
        lows, highs = map(
            list, zip(*(window_off(regular, off, draft.coin) for off in choosing), strict=True)
        )
        for limit in self.general:
            if limit.kind in TRIED and week in limit.weeks:
                (lows if limit.kind is LimitKind.TRIED_LOW else highs).append(limit.value)
        ladder = self._ladder(week)
        first, stop = ladder.rank(max(*lows, 1)), ladder.rank(min(*highs, regular - 1) + 1)
        ranks = {first + (stop - 1 - first) * at // (OFFERS - 1) for at in range(OFFERS)}
        return tuple(sorted(filter(None, map(ladder.price, ranks)))) if first < stop else ()

    def _chosen(self, weeks: Weeks) -> list[Limit]:
        draft, key, limits, ladders = self.draft, "max_promotion_weeks", [], defaultdict(list)
        for week, prices in weeks.offers.items():
            ladders[(*prices, self.regular[week])].append(week)
        for rungs, its in ladders.items():
            limits += draft.limit(LimitKind.LADDER, Rungs(rungs), its, NO_RULE, AT_REGULAR)
        for dated in draft.choices:
            floors = (x for x in draft.of_deals if (x.rule, x.key) == (dated.index, key))
            by_hand = [week for floor in floors for week in floor.weeks]
            left = dated.rule.max_promotion_weeks - len(by_hand)
            offered = [week for week in dated.weeks if week in weeks.offers]
            limits += draft.limit(LimitKind.MAX_PROMOTIONS, max(left, 0), offered, dated.index, key)
            # A week beyond the quota cannot be promoted, which an override must be told.
            for price, its in self._by_regular(by_hand[left:] if left < 0 else ()).items():
                limits += draft.limit(LimitKind.FLOOR, price, its, dated.index, key)
        return limits

    def _following(self, weeks: Weeks, stated: list[dict[int, int]]) -> list[Limit]:
        """It comes down by as little as the ties need."""
        draft, limits = self.draft, []
        for price, its in self._by_regular(weeks.follows).items():
            limits += draft.limit(LimitKind.CEILING, price, its, NO_RULE, AT_REGULAR)
            limits += draft.limit(LimitKind.FLOOR, price, its, NO_RULE, FOLLOWING, soft=True)
        for week in weeks.follows:
            ladder, price = self._ladder(week), self.regular[week]
            if ladder.tick != draft.coin:
                below = range(max(ladder.rank(price) - FOLLOWER_RUNGS, 0), ladder.rank(price))
                rungs = {price, *map(ladder.price, below), *(own.get(week) for own in stated)}
                value = Rungs(tuple(sorted(filter(None, rungs))))
                stating = next(
                    x for x in self.general if x.kind is LimitKind.LADDER and week in x.weeks
                )
                limits += draft.limit(LimitKind.LADDER, value, [week], stating.rule, stating.key)
        return limits

    def _ladder(self, week: int) -> Ladder:
        ladders = (x.value for x in self.general if x.kind is LimitKind.LADDER and week in x.weeks)
        return common_ladder(tuple(ladders), self.draft.coin)

    def _by_regular(self, weeks: Iterable[int]) -> dict[int, list[int]]:
        found = defaultdict(list)
        for week in sorted(weeks):
            found[self.regular[week]].append(week)
        return found


def _only(limits: list[Limit], kinds: Iterable[LimitKind], weeks: Collection[int]) -> list[Limit]:
    """The limits of these kinds, in these weeks alone."""
    wanted = set(kinds)
    cut = (
        limit._replace(weeks=tuple(week for week in limit.weeks if week in weeks))
        for limit in (limits if weeks else ())
        if limit.kind in wanted
    )
    return [limit for limit in cut if limit.weeks]
